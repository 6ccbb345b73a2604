import type { Node } from "../ast.ts";

export type ScopeKind =
  | "module"
  | "class"
  | "function"
  | "lambda"
  /** A list, set or dict comprehension, or a generator expression. */
  | "comprehension"
  /** An `__annotate__` function. */
  | "annotations"
  | "typeParams"
  | "typeAlias"
  /** The bound, constraints or default of a type parameter. */
  | "typeVariable";

/** Which of the scopes that a node opens is meant. */
export type ScopeRole =
  /** Of a module, def, lambda, class, comprehension or generator expression; the value of a type alias. */
  | "body"
  /** The `__annotate__` function of a def, or that of the variables of a class or module. */
  | "annotations"
  /** Of a generic def, class or type alias. */
  | "typeParams"
  /** Of a type parameter. */
  | "bound"
  | "default";

/** In a module or class, "local" and "globalImplicit" names are looked up in the namespace at run time. */
export type Binding = "local" | "cell" | "free" | "globalExplicit" | "globalImplicit";

// How a scope uses a name. The values are those that the `symtable` module exposes.
export const DEF_GLOBAL = 1;
export const DEF_LOCAL = 2;
export const DEF_PARAM = 4;
export const DEF_NONLOCAL = 8;
export const USE = 16;
/** A class binds the name itself, and also passes the enclosing function's cell of that name on to its methods. */
export const DEF_FREE_CLASS = 64;
export const DEF_IMPORT = 128;
export const DEF_ANNOT = 256;
export const DEF_COMP_ITER = 512;
export const DEF_TYPE_PARAM = 1024;
export const DEF_COMP_CELL = 2048;
export const DEF_BOUND = DEF_LOCAL | DEF_PARAM | DEF_IMPORT;

export interface ScopeSymbol {
  binding: Binding;
  /** A combination of `USE` and the `DEF_` bits. */
  flags: number;
}

export class Scope {
  readonly children: Scope[] = [];
  /** By mangled name, in order of first mention. Names that only pass through to inner scopes come last. */
  readonly symbols = new Map<string, ScopeSymbol>();
  /**
   * Mangled, in the order of `co_varnames`: positional, keyword-only, `*args`, `**kwargs`. Implicit ones start with
   * a dot: ".0" (a comprehension's iterator), ".format", ".defaults" and ".kwdefaults".
   */
  readonly parameters: string[] = [];
  /** The class whose private names are mangled here. */
  className: string | null = null;
  /** Among a generic class's type parameters and bases, only these names are mangled. */
  mangledNames: Set<string> | null = null;
  /** A comprehension that runs in its parent's frame (PEP 709). It has symbols for every name it mentions. */
  inlined = false;
  /** Lies inside a function, at any depth. */
  isNested = false;
  isGenerator = false;
  /** An async def, or a comprehension or module that awaits. */
  isCoroutine = false;
  /** The class must make a `__class__` cell. Like the next two cells, it has no entry in the class's `symbols`. */
  needsClassCell = false;
  /** The class must make a `__classdict__` cell holding its namespace. */
  needsClassDict = false;
  /** The class (as a cell) or module (as a global) must make the `__conditional_annotations__` set. */
  hasConditionalAnnotations = false;
  /** Free and implicitly global names are first looked up in `__classdict__`. */
  canSeeClassScope = false;
  /** The `__annotate__` scope of the annotated variables of this block. */
  annotationScope: Scope | null = null;
  /** Where the scope begins; 0 for a module. */
  lineno = 0;

  constructor(
    readonly kind: ScopeKind,
    /** As `symtable` names it: "top", "lambda", "genexpr", "listcomp", "__annotate__", or the name defined. */
    readonly name: string,
    readonly parent: Scope | null,
    readonly node: Node,
  ) {}

  /** Whether the scope's variables live in a frame rather than in a namespace mapping. */
  get isFunctionLike(): boolean {
    return this.kind !== "module" && this.kind !== "class";
  }

  mangle(name: string): string {
    if (this.className === null || (this.mangledNames !== null && !this.mangledNames.has(name))) return name;
    return manglePrivateName(this.className, name);
  }
}

/** Turns `__name` into `_Class__name`. */
export function manglePrivateName(className: string, name: string): string {
  if (!name.startsWith("__") || name.endsWith("__") || name.includes(".")) return name;
  const stripped = className.replace(/^_+/, "");
  return stripped === "" ? name : `_${stripped}${name}`;
}

export interface Analysis {
  /** The inherited future flags and those that the source turns on. */
  readonly futureFlags: number;
  readonly root: Scope;
  /** The scope that `node` opens in `role`, which must exist: a def has "annotations" only if it has any. */
  scopeOf(node: Node, role?: ScopeRole): Scope;
}
