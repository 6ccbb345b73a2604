/** What the compiler hands to the runtime. A template is plain JSON, so that caches can store it. */

/** A constant. Plain strings, safe ints, booleans and `None` (as `null`) stand for themselves. */
export type Literal =
  | null
  | boolean
  | number
  | string
  | { readonly type: "ellipsis" }
  /** The value is a number's text, or one character for each byte. */
  | { readonly type: "bigint" | "float" | "bytes"; readonly text: string }
  | { readonly type: "complex"; readonly real: string; readonly imag: string }
  /** A `str` that holds surrogate code units; see `ast.StrValue` for `points`. */
  | { readonly type: "wide"; readonly text: string; readonly points?: readonly number[] }
  | { readonly type: "tuple" | "frozenset"; readonly items: readonly Literal[] }
  /** The keywords of a call. */
  | { readonly type: "names"; readonly names: readonly string[] };

export type CodeKind = "function" | "generator" | "coroutine" | "asyncGenerator";

export interface CodeTemplate {
  readonly name: string;
  readonly qualifiedName: string;
  readonly firstLine: number;
  /** Finds the code's scope again after the source has been parsed anew. */
  readonly scopeId: number;
  readonly kind: CodeKind;
  /** False for a module or a class body, whose names live in a mapping. */
  readonly isFunction: boolean;
  readonly isNested: boolean;
  readonly isMethod: boolean;
  /** Whether it has a `try` or a `with`, so that closing it while suspended may run code. */
  readonly hasHandlers: boolean;
  /** Whether it mentions a name by which code looks at its own variables, or one that starts a debugger. */
  readonly mayInspectLocals: boolean;
  readonly mayStartDebugger: boolean;
  readonly hasDocstring: boolean;
  readonly doc: Literal;

  /** Counts the positional-only parameters too. */
  readonly positionalCount: number;
  readonly positionalOnlyCount: number;
  readonly keywordOnlyCount: number;
  readonly hasRest: boolean;
  readonly hasRestKeywords: boolean;

  /**
   * The variables by slot: parameters, other locals, the free variables from `firstFree`, and from `firstInlined`
   * those of inlined comprehensions.
   */
  readonly variables: readonly string[];
  readonly firstFree: number;
  readonly firstInlined: number;
  /** The slots, other than free ones, that hold a cell. */
  readonly cellSlots: readonly number[];

  /** The global and attribute names that the code mentions. */
  readonly names: readonly string[];
  readonly constants: readonly Literal[];
  readonly children: readonly CodeTemplate[];
  /** Four numbers for each site: line, end line, column and end column. */
  readonly positions: readonly number[];
  /** The compact form: a function expression, in which `r` is the runtime's helpers and `S` the array of sites. */
  readonly source: string;
}

/** A kind of block that holds something while it runs, so that a jump cannot enter it from outside. */
export type HeldState = "for" | "asyncFor" | "with" | "asyncWith" | "except" | "exceptStar";

/** A statement that a debugger can jump to. */
export interface Landing {
  readonly firstLine: number;
  /** The last line of a simple statement; for a compound one, its first. */
  readonly lastLine: number;
  /** The blocks around it, outermost first. */
  readonly held: readonly HeldState[];
}
