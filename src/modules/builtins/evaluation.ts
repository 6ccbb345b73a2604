/** `compile`, `exec`, `eval`, `globals` and `locals`. */
import { loadChunk } from "../../host/assets.ts";
import {
  arg,
  audit,
  type CompileOptions,
  callSpecial,
  compileSource,
  compileText,
  compileTree,
  currentBuiltins,
  decodeBytes,
  encodeText,
  FUTURE_FLAGS,
  frameAt,
  freeVariableCount,
  interpreter,
  isBytesLike,
  isStr,
  localsOf,
  type ModuleBuilder,
  None,
  PyBytes,
  PyCell,
  PyCode,
  PyDict,
  PyTuple,
  parseSource,
  readableBytes,
  runCode,
  type Str,
  systemError,
  textOf,
  typeError,
  typeName,
  typeOf,
  type Value,
  valueError,
} from "../../runtime/index.ts";
import type { ParseMode } from "../../syntax/index.ts";

const DONT_IMPLY_DEDENT = 0x200;
const ONLY_AST = 0x400;
const TYPE_COMMENTS = 0x1000;
const ALLOW_TOP_LEVEL_AWAIT = 0x2000;
const ALLOW_INCOMPLETE_INPUT = 0x4000;
const OPTIMIZE_AST = 0x8000;
/** `CO_NESTED`, once the flag of a `__future__` feature, is accepted and ignored. */
const OBSOLETE = 0x10;
const KNOWN_FLAGS =
  DONT_IMPLY_DEDENT |
  ONLY_AST |
  TYPE_COMMENTS |
  ALLOW_TOP_LEVEL_AWAIT |
  ALLOW_INCOMPLETE_INPUT |
  OPTIMIZE_AST |
  FUTURE_FLAGS |
  OBSOLETE;

const astModule = () => loadChunk<typeof import("../_ast/index.ts")>("modules/_ast");

function inheritedFutureFlags(): number {
  return (frameAt(0)?.code.flags ?? 0) & FUTURE_FLAGS;
}

function sourceOf(source: Value): string | Uint8Array | undefined {
  if (typeof source === "string") return source;
  if (!isStr(source)) return isBytesLike(source) ? readableBytes(source) : undefined;
  // Source must be encodable, which rules out lone surrogates.
  encodeText(source, "utf-8", "strict");
  return source.text;
}

function filenameOf(value: Value): Str {
  const path = isStr(value) || value instanceof PyBytes ? value : callSpecial(value, "__fspath__");
  if (!isStr(path) && !(path instanceof PyBytes)) {
    throw typeError(`expected str, bytes or os.PathLike object, not ${typeName(value)}`);
  }
  const name = isStr(path) ? path : decodeBytes(path.bytes, "utf-8", "surrogateescape");
  if (textOf(name).includes("\0")) throw valueError("embedded null character");
  return name;
}

function checkMode(mode: string, flags: number): ParseMode {
  if (mode === "exec" || mode === "eval" || mode === "single") return mode;
  const wantsTree = (flags & ONLY_AST) !== 0;
  if (mode !== "func_type") {
    throw valueError(
      `compile() mode must be 'exec', 'eval'${wantsTree ? ", 'single' or 'func_type'" : " or 'single'"}`,
    );
  }
  if (!wantsTree) throw valueError("compile() mode 'func_type' requires flag PyCF_ONLY_AST");
  return mode;
}

function compile(
  source: Value,
  filename: Str,
  modeName: string,
  flags: number,
  dontInherit: boolean,
  optimize: number,
  featureVersion: number,
): Value {
  if (flags & ~KNOWN_FLAGS) throw valueError("compile(): unrecognised flags");
  if (optimize < -1 || optimize > 2) throw valueError("compile(): invalid optimize value");
  const mode = checkMode(modeName, flags);
  const options = {
    optimize: optimize < 0 ? interpreter().optimize : optimize,
    futureFlags: (flags & FUTURE_FLAGS) | (dontInherit ? 0 : inheritedFutureFlags()),
    allowTopLevelAwait: (flags & ALLOW_TOP_LEVEL_AWAIT) !== 0,
    allowIncompleteInput: (flags & ALLOW_INCOMPLETE_INPUT) !== 0,
    dontImplyDedent: (flags & DONT_IMPLY_DEDENT) !== 0,
    typeComments: (flags & TYPE_COMMENTS) !== 0,
    featureVersion: featureVersion >= 0 && flags & ONLY_AST ? featureVersion : undefined,
  } satisfies CompileOptions;
  const text = sourceOf(source);
  if (text === undefined && !astModule().isAstObject(source)) {
    throw typeError("compile() arg 1 must be a string, bytes or AST object");
  }
  audit("compile", source, filename);
  if (text !== undefined && !(flags & ONLY_AST)) return compileSource(text, filename, mode, options);
  const { treeFromPython, treeToPython, optimizeTree } = astModule();
  const tree = text === undefined ? treeFromPython(source, mode) : parseSource(text, filename, mode, options);
  if (!(flags & ONLY_AST)) return compileTree(tree, filename, options);
  if (flags & OPTIMIZE_AST) optimizeTree(tree, options.optimize);
  return treeToPython(tree);
}

export function currentLocals(): Value {
  const frame = frameAt(0);
  if (frame === undefined) throw systemError("frame does not exist");
  return localsOf(frame);
}

function currentGlobals(): PyDict {
  const frame = frameAt(0);
  if (frame === undefined) throw systemError("globals and locals cannot be NULL");
  return frame.linked.globals;
}

function isMapping(value: Value): boolean {
  return typeOf(value).slots.getItem !== undefined;
}

function namespaces(givenGlobals: Value, givenLocals: Value): [PyDict, Value] {
  const globals = givenGlobals instanceof PyDict ? givenGlobals : currentGlobals();
  const fallback = (): Value => (givenGlobals === None ? currentLocals() : globals);
  const locals = givenLocals === None ? fallback() : givenLocals;
  globals.setDefault("__builtins__", currentBuiltins());
  return [globals, locals];
}

function codeFrom(source: Value, mode: "exec" | "eval"): PyCode {
  let text = sourceOf(source);
  if (text === undefined) throw typeError(`${mode}() arg 1 must be a string, bytes or code object`);
  if (mode === "eval") text = withoutIndent(text);
  return compileText(text, mode, inheritedFutureFlags());
}

function withoutIndent(text: string | Uint8Array): string | Uint8Array {
  if (typeof text === "string") return text.replace(/^[ \t]+/, "");
  const start = text.findIndex((byte) => byte !== 0x20 && byte !== 0x09);
  return text.subarray(start < 0 ? text.length : start);
}

function evaluate(source: Value, globals: Value, locals: Value): Value {
  if (locals !== None && !isMapping(locals)) throw typeError("locals must be a mapping");
  if (globals !== None && !(globals instanceof PyDict)) {
    throw typeError(
      isMapping(globals) ? "globals must be a real dict; try eval(expr, {}, mapping)" : "globals must be a dict",
    );
  }
  const scope = namespaces(globals, locals);
  const code = source instanceof PyCode ? source : codeFrom(source, "eval");
  if (freeVariableCount(code) > 0) throw typeError("code object passed to eval() may not contain free variables");
  audit("exec", code);
  return runCode(code, ...scope);
}

function closureFor(code: PyCode, closure: Value): readonly PyCell[] {
  const needed = freeVariableCount(code);
  if (needed === 0 && closure !== None) throw typeError("cannot use a closure with this code object");
  const cells = closure instanceof PyTuple ? closure.items : [];
  if (cells.length === needed && cells.every((cell) => cell instanceof PyCell)) return cells;
  throw typeError(`code object requires a closure of exactly length ${needed}`);
}

function execute(source: Value, globals: Value, locals: Value, closure: Value): void {
  if (globals !== None && !(globals instanceof PyDict))
    throw typeError(`exec() globals must be a dict, not ${typeName(globals)}`);
  if (locals !== None && !isMapping(locals))
    throw typeError(`locals must be a mapping or None, not ${typeName(locals)}`);
  if (closure !== None && !(source instanceof PyCode))
    throw typeError("closure can only be used when source is a code object");
  const scope = namespaces(globals, locals);
  const code = source instanceof PyCode ? source : codeFrom(source, "exec");
  const cells = closureFor(code, closure);
  audit("exec", code);
  runCode(code, ...scope, cells);
}

export function addEvaluationBuiltins(module: ModuleBuilder): void {
  module.function(
    "compile(source, filename, mode, flags=0, dont_inherit=False, optimize=-1, *, _feature_version=-1)" +
      " -- Compile source text or a syntax tree into a code object.",
    [arg.any, filenameOf, arg.name, arg.int32, arg.bool, arg.int32, arg.int32],
    compile,
  );
  module.function(
    "eval(source, /, globals=None, locals=None) -- Evaluate an expression and return its value.",
    [arg.any, arg.any, arg.any],
    evaluate,
  );
  module.function(
    "exec(source, /, globals=None, locals=None, *, closure=None) -- Run statements.",
    [arg.any, arg.any, arg.any, arg.any],
    execute,
  );
  module.function("globals() -- Return the dict of the current global variables.", [], currentGlobals);
  module.function("locals() -- Return the current local variables by name.", [], currentLocals);
}
