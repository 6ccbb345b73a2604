/** Reading, assigning and deleting names. */
import type { ast, Scope } from "../../syntax/index.ts";
import type { Emitter } from "../emitter.ts";
import { ABSENT, effect, type Operand } from "../operand.ts";
import { freeNamesOf } from "../variables.ts";
import { quote } from "../writer.ts";

type Place =
  | { readonly kind: "local" | "cell"; readonly slot: number }
  | { readonly kind: "global" | "namespace"; readonly slot?: undefined };

function slotPlace(e: Emitter, slot: number): Place {
  return { kind: e.code.variables.holdsCell(slot) ? "cell" : "local", slot };
}

/** The slot that an enclosing inlined comprehension gives the name. */
function inlinedSlot(e: Emitter, name: string): number | undefined {
  for (let scope = e.scope; scope.inlined; scope = scope.parent as Scope) {
    const slot = e.code.variables.own(scope, name);
    if (slot !== undefined) return slot;
  }
  return undefined;
}

function placeOf(e: Emitter, name: string): Place {
  const { scope, variables } = e.code;
  const slot = inlinedSlot(e, name) ?? (scope.isFunctionLike ? variables.own(scope, name) : undefined);
  if (slot !== undefined) return slotPlace(e, slot);
  // A comprehension in a class body does not see the class's names.
  const skipsClass = scope.kind === "class" && e.scope !== scope;
  const binding = (skipsClass ? e.scope : scope).symbols.get(name)?.binding;
  const free = binding === "free" ? variables.free(name) : undefined;
  if (free !== undefined) return { kind: "cell", slot: free };
  const isGlobal = binding === "globalExplicit" || scope.isFunctionLike || skipsClass || e.namesAreGlobals;
  return { kind: isGlobal ? "global" : "namespace" };
}

/** The cell through which a nested scope sees the name. */
export function cellOf(e: Emitter, name: string): string {
  const { scope, variables } = e.code;
  return e.slot((inlinedSlot(e, name) ?? variables.own(scope, name) ?? variables.free(name)) as number);
}

export function closureFor(e: Emitter, scope: Scope): string {
  const names = freeNamesOf(scope);
  return names.length === 0 ? e.runtime("NO_CELLS") : `[${names.map((name) => cellOf(e, name)).join(",")}]`;
}

export function loadName(e: Emitter, id: string, node: ast.Position): Operand {
  if (id === "__debug__") return e.literal(e.code.unit.optimize === 0);
  const name = e.scope.mangle(id);
  const place = placeOf(e, name);
  const value = loadPlace(e, place, name, node);
  const classNamespace = shadowingNamespace(e, place, name);
  if (classNamespace === undefined) return value();
  // The fall-back must stay one expression, so that it runs only when the class lacks the name.
  const fallback = place.kind === "cell" ? value().code : e.helper("global", String(e.site(node)), "L", e.name(name));
  return effect(`(${e.helperAt(node, "findName", classNamespace, quote(name))}??${fallback})`);
}

/** The class namespace that is asked before the name's own place, if any. */
function shadowingNamespace(e: Emitter, place: Place, name: string): string | undefined {
  const { scope, variables } = e.code;
  if (e.scope !== scope) return undefined;
  if (scope.kind === "class") return place.kind === "cell" ? "f.namespace" : undefined;
  const binding = scope.symbols.get(name)?.binding;
  const isOuter = binding === "free" || binding === "globalImplicit";
  if (!scope.canSeeClassScope || !isOuter || variables.free("__classdict__") === undefined) return undefined;
  return `${cellOf(e, "__classdict__")}.value`;
}

function loadPlace(e: Emitter, place: Place, name: string, node: ast.Position): () => Operand {
  switch (place.kind) {
    case "local": {
      const isSafe = e.assigned.has(place.slot) && !e.code.deletableNames.has(name);
      return () => e.readLocal(place.slot, isSafe ? undefined : unbound(e, place.slot, node));
    }
    case "cell":
      return () => e.readCell(place.slot, unbound(e, place.slot, node));
    case "global":
      return () => e.loadGlobal(name, node);
    case "namespace":
      return () => effect(e.helper("loadName", String(e.site(node)), "f", e.name(name)));
  }
}

function unbound(e: Emitter, slot: number, node: ast.Position): string {
  return e.helper("unbound", String(e.site(node)), String(slot));
}

/** The variable's value, or `undefined` if it has none. */
export function peekSlot(e: Emitter, slot: number): Operand {
  return e.code.variables.holdsCell(slot) ? effect(`${e.slot(slot)}.value`) : e.readLocal(slot, undefined);
}

/** The same by name, where the form can read one with no effect. */
export function peekName(e: Emitter, id: string): Operand | undefined {
  const name = e.scope.mangle(id);
  const place = placeOf(e, name);
  if (shadowingNamespace(e, place, name) !== undefined) return undefined;
  if (place.slot !== undefined) return peekSlot(e, place.slot);
  return place.kind === "global" ? e.peekGlobal?.(name) : undefined;
}

export function storeName(e: Emitter, id: string, value: Operand, node: ast.Position): void {
  const name = e.scope.mangle(id);
  const place = placeOf(e, name);
  switch (place.kind) {
    case "local":
      e.writeLocal(place.slot, value);
      e.assigned.add(place.slot);
      return;
    case "cell":
      e.writeCell(place.slot, value);
      return;
    case "global":
      e.storeGlobal(name, value);
      return;
    case "namespace":
      e.out.emit(`${e.helper("storeName", String(e.site(node)), "f", e.name(name), value.code)};`);
  }
}

export function deleteName(e: Emitter, id: string, node: ast.Position): void {
  const name = e.scope.mangle(id);
  const place = placeOf(e, name);
  if (place.slot === undefined) {
    const namespace = place.kind === "global" ? "L.globals" : "f.namespace";
    e.out.emit(`${e.helperAt(node, "deleteName", namespace, e.name(name))};`);
    return;
  }
  e.discard(loadPlace(e, place, name, node)());
  if (place.kind === "local") e.writeLocal(place.slot, ABSENT);
  else e.out.emit(`${e.slot(place.slot)}.value=void 0;`);
}
