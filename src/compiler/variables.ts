/** Gives the variables of one code object their slots; `CodeTemplate.variables` describes the order. */
import { DEF_FREE_CLASS, type Scope } from "../syntax/index.ts";

export function freeNamesOf(scope: Scope): string[] {
  const names: string[] = [];
  for (const [name, { binding, flags }] of scope.symbols) {
    if (binding === "free" || flags & DEF_FREE_CLASS) names.push(name);
  }
  return names.sort();
}

/** Defaults are attached after a generic function is made, so its type-parameter scope takes no arguments. */
export function parametersOf(scope: Scope): readonly string[] {
  return scope.kind === "typeParams" ? [] : scope.parameters;
}

export class Variables {
  readonly names: string[] = [];
  readonly cellSlots: number[] = [];
  readonly firstFree: number;
  readonly firstInlined: number;
  private readonly ownSlots = new Map<Scope, Map<string, number>>();
  private readonly freeSlots = new Map<string, number>();

  constructor(scope: Scope) {
    if (scope.isFunctionLike) {
      for (const name of parametersOf(scope)) this.add(scope, name, scope.symbols.get(name)?.binding === "cell");
      this.addBound(scope);
    }
    if (scope.needsClassCell) this.add(scope, "__class__", true);
    if (scope.needsClassDict) this.add(scope, "__classdict__", true);
    if (scope.kind === "class" && scope.hasConditionalAnnotations) this.add(scope, "__conditional_annotations__", true);
    this.firstFree = this.names.length;
    for (const name of freeNamesOf(scope)) this.freeSlots.set(name, this.names.push(name) - 1);
    this.firstInlined = this.names.length;
    this.addInlined(scope);
  }

  /** The slot of a variable that `scope`, the code's own or one inlined into it, binds. */
  own(scope: Scope, name: string): number | undefined {
    return this.ownSlots.get(scope)?.get(name);
  }

  slotsOf(scope: Scope): number[] {
    return [...(this.ownSlots.get(scope)?.values() ?? [])];
  }

  free(name: string): number | undefined {
    return this.freeSlots.get(name);
  }

  holdsCell(slot: number): boolean {
    return (slot >= this.firstFree && slot < this.firstInlined) || this.cellSlots.includes(slot);
  }

  private addBound(scope: Scope): void {
    for (const [name, { binding }] of scope.symbols) {
      const isBound = binding === "local" || binding === "cell";
      if (isBound && this.own(scope, name) === undefined) this.add(scope, name, binding === "cell");
    }
  }

  private addInlined(scope: Scope): void {
    for (const child of scope.children) {
      if (!child.inlined) continue;
      this.addBound(child);
      this.addInlined(child);
    }
  }

  private add(scope: Scope, name: string, isCell: boolean): void {
    if (name === ".0" && scope.inlined) return;
    const slot = this.names.push(name) - 1;
    this.ownSlots.set(scope, (this.ownSlots.get(scope) ?? new Map<string, number>()).set(name, slot));
    if (isCell) this.cellSlots.push(slot);
  }
}
