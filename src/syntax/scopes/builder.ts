import type { Context, Mod, Node, Position } from "../ast.ts";
import { Findings } from "../checks/findings.ts";
import { failureAt } from "../errors.ts";
import { type AnalyzeOptions, FUTURE_ANNOTATIONS } from "../options.ts";
import type { Futures } from "./future.ts";
import {
  DEF_BOUND,
  DEF_COMP_ITER,
  DEF_GLOBAL,
  DEF_NONLOCAL,
  DEF_PARAM,
  DEF_TYPE_PARAM,
  Scope,
  type ScopeKind,
  type ScopeRole,
  type ScopeSymbol,
  USE,
} from "./scope.ts";

/** A block that affects `break`, `continue` and `return`. */
export type ControlBlock = "loop" | "finally" | "except*";

/** Where the walk is within one scope. */
export class Place {
  readonly blocks: ControlBlock[] = [];
  /** Inside a statement whose body may not run. */
  inConditional = false;
  inIterationTarget = false;
  /** Inside the iterable of a comprehension, however deep in nested scopes. */
  inIterable: boolean;
  /** Inside the annotation of a local variable, which is never evaluated. */
  inUnevaluatedAnnotation = false;
  /** The first `return` with a value, which is an error if the function turns out to be an async generator. */
  valueReturn: Position | null = null;
  /** Ends the sentence "... cannot be used within", in the scopes that forbid `yield`, `await` and `:=`. */
  restriction: string | null = null;

  constructor(
    readonly scope: Scope,
    readonly outer: Place | null,
  ) {
    this.inIterable = outer?.inIterable ?? false;
  }
}

/** Gathers the scopes and the uses of names, as the functions in `statements.ts` and `expressions.ts` walk the tree. */
export class ScopeBuilder {
  readonly root: Scope;
  scope: Scope;
  place: Place;
  readonly findings = new Findings();
  readonly scopes: Record<ScopeRole, Map<Node, Scope>> = {
    body: new Map(),
    annotations: new Map(),
    typeParams: new Map(),
    bound: new Map(),
    default: new Map(),
  };
  /** Where each name was first declared `global` or `nonlocal`. */
  readonly declarations = new Map<ScopeSymbol, Position>();
  readonly stringifiesAnnotations: boolean;

  constructor(
    tree: Mod,
    readonly futures: Futures,
    readonly options: AnalyzeOptions,
  ) {
    this.root = this.scope = new Scope("module", "top", null, tree);
    this.place = new Place(this.root, null);
    this.scopes.body.set(tree, this.root);
    this.stringifiesAnnotations = (futures.flags & FUTURE_ANNOTATIONS) !== 0;
  }

  enter(kind: ScopeKind, name: string, node: Node, role: ScopeRole): Scope {
    const parent = this.scope;
    const scope = new Scope(kind, name, parent, node);
    if ("lineno" in node) scope.lineno = node.lineno;
    scope.isNested = parent.isNested || parent.isFunctionLike;
    scope.className = kind === "class" ? name : parent.className;
    scope.mangledNames = kind === "class" ? null : parent.mangledNames;
    // Annotations that become strings use no variables, so they are left out of name resolution.
    if (kind !== "annotations" || !this.stringifiesAnnotations) parent.children.push(scope);
    this.scopes[role].set(node, scope);
    this.resume(scope);
    return scope;
  }

  /** Enters a scope that is evaluated on demand, by a function that takes the annotation format. */
  enterLazy(kind: ScopeKind, name: string, node: Node, role: ScopeRole, where: Position): Scope {
    const scope = this.enter(kind, name, node, role);
    scope.lineno = where.lineno;
    this.define(".format", DEF_PARAM | USE, where).binding = "local";
    return scope;
  }

  resume(scope: Scope): void {
    this.scope = scope;
    this.place = new Place(scope, this.place);
  }

  leave(): void {
    this.place = this.place.outer ?? this.place;
    this.scope = this.place.scope;
  }

  /** Lets the scope just entered read the names of the class around it, if there is one. */
  seeClassScope(where: Position): void {
    const { parent } = this.scope;
    if (parent === null || (parent.kind !== "class" && !parent.canSeeClassScope)) return;
    this.scope.canSeeClassScope = true;
    this.define("__classdict__", USE, where);
  }

  flagsOf(name: string, scope = this.scope): number {
    return scope.symbols.get(scope.mangle(name))?.flags ?? 0;
  }

  define(name: string, flags: number, where: Position, scope = this.scope): ScopeSymbol {
    if (flags & DEF_TYPE_PARAM) scope.mangledNames?.add(name);
    const mangled = scope.mangle(name);
    const symbol = symbolIn(scope, mangled);
    if (flags !== USE) this.checkDefinition(name, symbol.flags, flags, where);
    if (this.place.inIterationTarget) this.markIterationVariable(name, symbol, flags, where);
    symbol.flags |= flags;
    if (flags & DEF_PARAM) scope.parameters.push(mangled);
    else if (flags & DEF_GLOBAL) symbolIn(this.root, mangled).flags |= flags;
    return symbol;
  }

  /** Records a `global` or `nonlocal` declaration, written or implied. */
  declare(name: string, flag: number, where: Position): void {
    const symbol = this.define(name, flag, where);
    if (!this.declarations.has(symbol)) this.declarations.set(symbol, where);
  }

  private checkDefinition(name: string, earlier: number, flags: number, where: Position): void {
    if (flags & DEF_BOUND) checkAssignable(name, "Store", where);
    if (flags & earlier & DEF_PARAM) throw failureAt(where, `duplicate argument '${name}' in function definition`);
    if (flags & earlier & DEF_TYPE_PARAM) throw failureAt(where, `duplicate type parameter '${name}'`);
  }

  private markIterationVariable(name: string, symbol: ScopeSymbol, flags: number, where: Position): void {
    if ((symbol.flags | flags) & (DEF_GLOBAL | DEF_NONLOCAL)) {
      throw failureAt(where, `comprehension inner loop cannot rebind assignment expression target '${name}'`);
    }
    symbol.flags |= DEF_COMP_ITER;
  }

  get inAsyncDef(): boolean {
    return this.scope.kind === "function" && this.scope.isCoroutine;
  }

  get allowsTopLevelAwait(): boolean {
    return this.scope.kind === "module" && this.options.allowTopLevelAwait === true;
  }
}

export function symbolIn(scope: Scope, mangled: string): ScopeSymbol {
  let symbol = scope.symbols.get(mangled);
  if (symbol === undefined) {
    symbol = { binding: "globalImplicit", flags: 0 };
    scope.symbols.set(mangled, symbol);
  }
  return symbol;
}

export function checkAssignable(name: string | null, ctx: Context, where: Position): void {
  if (name !== "__debug__" || ctx === "Load") return;
  throw failureAt(where, ctx === "Del" ? "cannot delete __debug__" : "cannot assign to __debug__");
}
