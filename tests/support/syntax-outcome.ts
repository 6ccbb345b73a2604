import { analyze, parse, SyntaxFailure } from "../../src/syntax/index.ts";

export const DONT_IMPLY_DEDENT = 0x200;
export const TYPE_COMMENTS = 0x1000;
export const ALLOW_INCOMPLETE_INPUT = 0x4000;

function doubles(real, imag) {
  const bytes = Buffer.alloc(16);
  bytes.writeDoubleBE(real, 0);
  bytes.writeDoubleBE(imag, 8);
  return bytes.toString("hex");
}

const CONSTANTS = {
  none: () => ["None"],
  ellipsis: () => ["Ellipsis"],
  bool: ({ value }) => [value ? "True" : "False"],
  int: ({ value }) => ["int", value.toString(16)],
  float: ({ value }) => ["float", doubles(value, 0)],
  complex: ({ real, imag }) => ["complex", doubles(real, imag)],
  bytes: ({ value }) => ["bytes", [...value]],
  str: ({ value, points }) => ["str", points ?? Array.from(value, (character) => character.codePointAt(0))],
};

function plain(node) {
  if (Array.isArray(node)) return node.map(plain);
  if (node === null || typeof node !== "object") return node;
  if (node.kind === undefined) return CONSTANTS[node.type](node);
  return Object.fromEntries(
    Object.keys(node)
      .sort()
      .map((name) => [name, plain(node[name])]),
  );
}

/** What our parser makes of a source text, in the form that syntax_oracle.py gives for CPython. */
export function outcome(source, mode = "exec", flags = 0) {
  const warnings = [];
  const options = {
    onWarning: ({ lineno, message }) => warnings.push(`${lineno}: ${message}`),
    dontImplyDedent: (flags & DONT_IMPLY_DEDENT) !== 0,
    typeComments: (flags & TYPE_COMMENTS) !== 0,
    allowIncompleteInput: (flags & ALLOW_INCOMPLETE_INPUT) !== 0,
  };
  try {
    const tree = parse(source, mode, options);
    analyze(tree, options);
    return { tree: plain(tree), warnings: warnings.sort() };
  } catch (error) {
    if (!(error instanceof SyntaxFailure)) throw error;
    const { className, msg, lineno, offset, end_lineno, end_offset, text } = error;
    return { error: [className, msg, lineno, offset, end_lineno, end_offset, text] };
  }
}
