import {
  arg,
  call,
  decodeSource,
  defineModule,
  defineType,
  errorFromSyntaxFailure,
  errorWithMessage,
  importAttribute,
  isStr,
  PyDict,
  PyList,
  PyObject,
  PySyntaxError,
  readableBytes,
  type Str,
  strFromText,
  syntaxWarningHandler,
  textOf,
  typeError,
  typeOf,
  type Value,
  valueError,
} from "../runtime/index.ts";
import {
  analyze,
  type Binding,
  DEF_ANNOT,
  DEF_BOUND,
  DEF_COMP_CELL,
  DEF_COMP_ITER,
  DEF_FREE_CLASS,
  DEF_GLOBAL,
  DEF_IMPORT,
  DEF_LOCAL,
  DEF_NONLOCAL,
  DEF_PARAM,
  DEF_TYPE_PARAM,
  parse,
  type Scope,
  type ScopeKind,
  type ScopeSymbol,
  SyntaxFailure,
  USE,
} from "../syntax/index.ts";

const SCOPE_OFF = 12;
/** CPython lists this name in the annotated block, and we in the scope that evaluates the annotations. */
const CONDITIONAL_ANNOTATIONS = "__conditional_annotations__";
const BINDINGS: Record<Binding, number> = { local: 1, globalExplicit: 2, globalImplicit: 3, free: 4, cell: 5 };
const TABLE_TYPES: Record<ScopeKind, number> = {
  function: 0,
  lambda: 0,
  comprehension: 0,
  class: 1,
  module: 2,
  annotations: 3,
  typeAlias: 4,
  typeParams: 5,
  typeVariable: 6,
};

/** A scope as CPython shows it, with its inlined comprehensions merged into it. */
class Entry extends PyObject {
  readonly id: number;
  readonly symbols = new PyDict();
  readonly children = new PyList([]);

  constructor(
    readonly scope: Scope,
    nextId: () => number,
  ) {
    super();
    this.id = nextId();
    const symbols = new Map(scope.symbols);
    this.adoptChildren(scope, symbols, nextId);
    if (scope.hasConditionalAnnotations)
      symbols.set(CONDITIONAL_ANNOTATIONS, { flags: USE, binding: "globalImplicit" });
    if (scope.kind === "annotations") symbols.delete(CONDITIONAL_ANNOTATIONS);
    for (const [name, { flags, binding }] of symbols)
      this.symbols.set(strFromText(name), flags | (BINDINGS[binding] << SCOPE_OFF));
  }

  private adoptChildren(parent: Scope, symbols: Map<string, ScopeSymbol>, nextId: () => number): void {
    for (const child of parent.children) {
      if (child.inlined) {
        mergeInlined(symbols, child, this.scope.isFunctionLike);
        this.adoptChildren(child, symbols, nextId);
      } else {
        this.children.items.push(new Entry(child, nextId));
      }
    }
  }
}

function mergeInlined(symbols: Map<string, ScopeSymbol>, comprehension: Scope, inFunction: boolean): void {
  for (const [name, symbol] of comprehension.symbols) {
    if (symbol.flags & DEF_PARAM) continue;
    const outer = symbols.get(name);
    const { flags, binding } = outer === undefined || outer.flags === 0 ? symbol : outer;
    const isCell = symbol.binding === "cell";
    symbols.set(name, {
      flags: isCell ? flags | DEF_COMP_CELL : flags,
      binding: isCell && inFunction && binding === "local" ? "cell" : binding,
    });
  }
}

defineType<Entry>({
  name: "symtable entry",
  layout: Entry,
  slots: { repr: (self) => strFromText(`<symtable entry ${self.scope.name}(${self.id}), line ${self.scope.lineno}>`) },
  members(type) {
    type.member("id", (self) => self.id);
    type.member("name", (self) => strFromText(self.scope.name));
    type.member("type", (self) => TABLE_TYPES[self.scope.kind]);
    type.member("lineno", (self) => self.scope.lineno);
    type.member("nested", (self) => Number(self.scope.isNested));
    type.member("symbols", (self) => self.symbols);
    type.member("varnames", (self) => new PyList(self.scope.parameters.map(strFromText)));
    type.member("children", (self) => self.children);
  },
});

function sourceText(source: Value, filename: Str): string {
  if (!isStr(source) && typeOf(source).slots.buffer === undefined) {
    throw typeError("symtable() arg 1 must be a string or bytes object");
  }
  const text = isStr(source) ? textOf(source) : decodeSource(readableBytes(source), filename);
  if (text.includes("\0")) throw errorWithMessage(PySyntaxError, "source code string cannot contain null bytes");
  return text;
}

function symtable(source: Value, path: Value, mode: string): Value {
  const filename = call(importAttribute("os", "fsdecode"), path) as Str;
  const text = sourceText(source, filename);
  if (mode !== "exec" && mode !== "eval" && mode !== "single")
    throw valueError("symtable() arg 3 must be 'exec' or 'eval' or 'single'");
  try {
    const tree = parse(text, mode, { onWarning: syntaxWarningHandler(filename) });
    let count = 0;
    return new Entry(analyze(tree, { symbolsOnly: true }).root, () => ++count);
  } catch (error) {
    throw error instanceof SyntaxFailure ? errorFromSyntaxFailure(error, filename) : error;
  }
}

export default defineModule("_symtable", "The compiler's tables of scopes and names.", (module) => {
  module.function(
    "symtable(source, filename, startstr, /) -- Analyse the scopes of a source text.",
    [arg.any, arg.any, arg.name],
    symtable,
  );
  module.values({
    USE,
    DEF_GLOBAL,
    DEF_NONLOCAL,
    DEF_LOCAL,
    DEF_PARAM,
    DEF_TYPE_PARAM,
    DEF_FREE_CLASS,
    DEF_IMPORT,
    DEF_BOUND,
    DEF_ANNOT,
    DEF_COMP_ITER,
    DEF_COMP_CELL,
    TYPE_FUNCTION: TABLE_TYPES.function,
    TYPE_CLASS: TABLE_TYPES.class,
    TYPE_MODULE: TABLE_TYPES.module,
    TYPE_ANNOTATION: TABLE_TYPES.annotations,
    TYPE_TYPE_ALIAS: TABLE_TYPES.typeAlias,
    TYPE_TYPE_PARAMETERS: TABLE_TYPES.typeParams,
    TYPE_TYPE_VARIABLE: TABLE_TYPES.typeVariable,
    LOCAL: BINDINGS.local,
    GLOBAL_EXPLICIT: BINDINGS.globalExplicit,
    GLOBAL_IMPLICIT: BINDINGS.globalImplicit,
    FREE: BINDINGS.free,
    CELL: BINDINGS.cell,
    SCOPE_OFF,
    SCOPE_MASK: 15,
  });
});
