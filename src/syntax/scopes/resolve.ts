/** Decides the binding of each name, once every use has been gathered. */

import type { Position } from "../ast.ts";
import { failureAt } from "../errors.ts";
import {
  type Binding,
  DEF_BOUND,
  DEF_FREE_CLASS,
  DEF_GLOBAL,
  DEF_NONLOCAL,
  DEF_TYPE_PARAM,
  type Scope,
  type ScopeSymbol,
} from "./scope.ts";

type Declarations = ReadonlyMap<ScopeSymbol, Position>;

/** Outer scopes go first, since an inner one may turn their locals into cells. */
export function resolveScope(scope: Scope, declarations: Declarations): void {
  scope.symbols.forEach((symbol, name) => {
    const { flags } = symbol;
    if (flags & (DEF_GLOBAL | DEF_NONLOCAL)) symbol.binding = declaredBinding(scope, name, symbol, declarations);
    else symbol.binding = flags & DEF_BOUND ? "local" : inheritedBinding(scope, name);
  });
  for (const child of scope.children) resolveScope(child, declarations);
}

function declaredBinding(scope: Scope, name: string, symbol: ScopeSymbol, declarations: Declarations): Binding {
  if (!(symbol.flags & DEF_NONLOCAL)) return "globalExplicit";
  const where = declarations.get(symbol) as Position;
  if (symbol.flags & DEF_GLOBAL) throw failureAt(where, `name '${name}' is nonlocal and global`);
  if (scope.parent === null) throw failureAt(where, "nonlocal declaration not allowed at module level");
  const owner = findOwner(scope, name);
  if (owner === null) throw failureAt(where, `no binding for nonlocal '${name}' found`);
  if (isTypeParameter(scope, owner, name))
    throw failureAt(where, `nonlocal binding not allowed for type parameter '${name}'`);
  capture(scope, owner, name);
  return "free";
}

/** A class between the two scopes that rebinds the name hides that it is a type parameter. */
function isTypeParameter(user: Scope, owner: Scope, name: string): boolean {
  for (let scope = user.parent; scope !== null && scope !== owner; scope = scope.parent) {
    if (scope.symbols.get(name)?.binding === "local") return false;
  }
  return ((owner.symbols.get(name)?.flags ?? 0) & DEF_TYPE_PARAM) !== 0;
}

function inheritedBinding(scope: Scope, name: string): Binding {
  if (scope.canSeeClassScope) {
    const inClass = visibleClass(scope).symbols.get(name)?.binding;
    if (inClass === "globalExplicit") return inClass;
    if (inClass === "local" && name !== "__classdict__") return "globalImplicit";
  }
  const owner = findOwner(scope, name);
  if (owner === null) return "globalImplicit";
  capture(scope, owner, name);
  return "free";
}

function visibleClass(scope: Scope): Scope {
  return scope.kind === "class" || scope.parent === null ? scope : visibleClass(scope.parent);
}

function isClassCell(name: string): boolean {
  return name === "__class__" || name === "__classdict__" || name === "__conditional_annotations__";
}

/** The enclosing scope whose variable `name` refers to, or null for a global. */
function findOwner(user: Scope, name: string): Scope | null {
  let sharesFrame = user.inlined;
  for (let scope = user.parent; scope !== null && scope.kind !== "module"; scope = scope.parent) {
    if (scope.kind === "class") {
      // A class's own cells are for the functions in it, not for code that runs in its body.
      if (isClassCell(name)) return sharesFrame ? null : scope;
    } else {
      const flags = scope.symbols.get(name)?.flags ?? 0;
      if (flags & DEF_GLOBAL) return null;
      if (flags & DEF_BOUND && !(flags & DEF_NONLOCAL)) return scope;
    }
    sharesFrame &&= scope.inlined;
  }
  return null;
}

/** Threads a variable from its owner to its user. It becomes a cell unless they share a frame. */
function capture(user: Scope, owner: Scope, name: string): void {
  let sharesFrame = user.inlined;
  for (let scope = user.parent; scope !== null && scope !== owner; scope = scope.parent) {
    const symbol = scope.symbols.get(name);
    if (symbol === undefined) scope.symbols.set(name, { binding: "free", flags: 0 });
    else if (symbol.binding !== "free") symbol.flags |= DEF_FREE_CLASS;
    sharesFrame &&= scope.inlined;
  }
  if (owner.kind === "class") {
    if (name === "__class__") owner.needsClassCell = true;
    else if (name === "__classdict__") owner.needsClassDict = true;
    else owner.hasConditionalAnnotations = true;
  } else if (!sharesFrame) {
    (owner.symbols.get(name) as ScopeSymbol).binding = "cell";
  }
}
