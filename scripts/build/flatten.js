// Rewrites each class that derives straight from one with no fields, so that it has no constructor to chain to.
//
// V8 always inlines a very short constructor, and `super()` alone makes one too long for that. Without this, a large
// Python function pays for a call with each float, tuple or list that it makes.

const EMPTY_BASES = "PyObject|PyIterator";

/** A class at the top level of esbuild's output. */
const DERIVED_CLASS = new RegExp(
  `^var (\\w+) = (class(?: \\w+)?) extends (${EMPTY_BASES}) \\{\\n((?:(?:  .*)?\\n)*)\\};\\n`,
  "gm",
);

export function flattenClasses(code) {
  return code.replace(DERIVED_CLASS, (whole, name, keyword, base, body) => {
    const superCalls = body.match(/\bsuper\(/g) ?? [];
    const flat = body.replace(/^ {4}super\((\.\.\.arguments)?\);\n/m, "");
    if (superCalls.length !== 1 || flat === body) return whole;
    return `var ${name} = ${keyword} {\n${flat}};\nObject.setPrototypeOf(${name}.prototype, ${base}.prototype);\n`;
  });
}
