/** From source text to code objects. The parser and the compiler load on first need. */
import type { CompiledCode, Constant } from "../../bytecode/compiler/index.ts";
import { loadChunk } from "../../host/assets.ts";
import type { ast, ParseMode, ParseOptions, SyntaxFailure, WarningHandler } from "../../syntax/index.ts";
import { newFrozenSet } from "../containers/set-algebra.ts";
import {
  Ellipsis,
  EMPTY_TUPLE,
  internedText,
  interpreter,
  makeError,
  None,
  PyBytes,
  PyCode,
  PyComplex,
  PyFloat,
  PySlice,
  PySyntaxError,
  PyTuple,
  type Str,
  strFromCodePoints,
  strFromText,
  type Value,
} from "../core/index.ts";
import { decodeSource } from "./source.ts";
import { errorFromSyntaxFailure, syntaxWarningHandler } from "./syntax-failures.ts";

export interface CompileOptions extends Omit<ParseOptions, "onWarning"> {
  /** The `-O` level; the interpreter's by default. */
  readonly optimize?: number;
  readonly allowTopLevelAwait?: boolean;
  /** Told of each `SyntaxWarning`. */
  readonly beforeWarning?: () => void;
}

/** The bits of `co_flags` that stand for `__future__` features. */
export const FUTURE_FLAGS = 0x1fe0000;

const syntax = () => loadChunk<typeof import("../../syntax/index.ts")>("syntax");
const compiler = () => loadChunk<typeof import("../../bytecode/compiler/index.ts")>("bytecode/compiler");

function decoded(source: string | Uint8Array, filename: Str): string {
  const text = typeof source === "string" ? source : decodeSource(source, filename);
  if (text.includes("\0")) throw makeError(PySyntaxError, "source code string cannot contain null bytes");
  return text;
}

export function parseSource(
  source: string | Uint8Array,
  filename: Str,
  mode: ParseMode,
  options: CompileOptions = {},
): ast.Mod {
  const text = decoded(source, filename);
  const maxIntDigits = interpreter().maxIntDigits;
  return reportingFailures(
    filename,
    (onWarning) => syntax().parse(text, mode, { maxIntDigits, ...options, onWarning }),
    options.beforeWarning,
  );
}

export function compileSource(
  source: string | Uint8Array,
  filename: Str,
  mode: ParseMode,
  options: CompileOptions = {},
): PyCode {
  return compileTree(parseSource(source, filename, mode, options), filename, options);
}

export function compileTree(tree: ast.Mod, filename: Str, options: CompileOptions): PyCode {
  const analysis = reportingFailures(
    filename,
    (onWarning) => syntax().analyze(tree, { ...options, onWarning }),
    options.beforeWarning,
  );
  return codeOf(compiler().compile(tree, analysis, options.optimize ?? interpreter().optimize), filename);
}

/** Code objects to run in turn. If the source ends in an expression, the last one evaluates it. */
export function compileSnippet(text: string, filename: Str, options: CompileOptions): PyCode[] {
  const tree = parseSource(text, filename, "exec", options) as ast.Module;
  const last = tree.body.at(-1);
  if (last?.kind !== "Expr") return [compileTree(tree, filename, options)];
  const result: ast.Expression = { kind: "Expression", body: last.value };
  if (tree.body.length === 1) return [compileTree(result, filename, options)];
  const statements = compileTree({ ...tree, body: tree.body.slice(0, -1) }, filename, options);
  return [statements, compileTree(result, filename, { ...options, futureFlags: statements.flags & FUTURE_FLAGS })];
}

function codeOf(compiled: CompiledCode, filename: Str): PyCode {
  const { firstLine, flags, positionalCount, positionalOnlyCount, keywordOnlyCount, stackSize } = compiled;
  const [name, qualifiedName] = [strFromText(compiled.name), strFromText(compiled.qualifiedName)];
  const header = {
    positionalCount,
    positionalOnlyCount,
    keywordOnlyCount,
    stackSize,
    flags,
    filename,
    name,
    qualifiedName,
    firstLine,
  };
  return new PyCode(header, () => ({
    bytes: compiled.bytes,
    constants: compiled.constants.map((constant) => constantValue(constant, filename)),
    names: compiled.names.map(internedText),
    variables: compiled.variables.map(internedText),
    variableKinds: compiled.variableKinds,
    lineTable: compiled.lineTable,
    exceptionTable: compiled.exceptionTable,
  }));
}

/** A longer constant is unlikely to be used as a name or a key. */
const MAX_INTERNED_LENGTH = 64;

function constantValue(constant: Constant, filename: Str): Value {
  switch (constant.type) {
    case "str": {
      const { value, points } = constant;
      if (points !== undefined) return strFromCodePoints(points);
      return strFromText(value.length <= MAX_INTERNED_LENGTH ? internedText(value) : value);
    }
    case "none":
      return None;
    case "ellipsis":
      return Ellipsis;
    case "bool":
    case "int":
      return constant.value;
    case "float":
      return new PyFloat(constant.value);
    case "complex":
      return new PyComplex(constant.real, constant.imag);
    case "bytes":
      return new PyBytes(constant.value);
    case "code":
      return codeOf(constant, filename);
    default: {
      const items = constant.items.map((item) => constantValue(item, filename));
      if (constant.type === "slice") return new PySlice(items[0], items[1], items[2]);
      if (constant.type === "frozenset") return newFrozenSet(items);
      return items.length === 0 ? EMPTY_TUPLE : new PyTuple(items);
    }
  }
}

/** Runs a step of the front end, and turns its warnings and its failure into Python's. */
export function reportingFailures<T>(
  filename: Str,
  step: (onWarning: WarningHandler) => T,
  beforeWarning?: () => void,
): T {
  const issue = syntaxWarningHandler(filename);
  try {
    return step((warning) => {
      beforeWarning?.();
      issue(warning);
    });
  } catch (thrown) {
    throw thrown instanceof syntax().SyntaxFailure ? errorFromSyntaxFailure(thrown as SyntaxFailure, filename) : thrown;
  }
}
