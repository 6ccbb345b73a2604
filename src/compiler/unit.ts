/** One compiled file or string. */
import { type Analysis, type ast, FUTURE_ANNOTATIONS, type Scope } from "../syntax/index.ts";
import { CodeObject } from "./code-object.ts";
import { type ResumableSource, resumableSource } from "./forms/resumable.ts";
import { type SpecializeOptions, specialize } from "./forms/specialized.ts";
import { TracedForm } from "./forms/traced.ts";
import { moduleDefinition } from "./lowering/modules.ts";
import type { CodeTemplate } from "./template.ts";

export class Unit {
  /** Every scope, in an order that does not depend on what has been lowered. A template's `scopeId` is its place here. */
  private readonly scopes: Scope[] = [];
  private readonly scopeIds = new Map<Scope, number>();
  private readonly codeObjects = new Map<Scope, CodeObject>();
  private readonly root: CodeObject;

  /** Lowers nothing yet. `optimize` is the `-O` level. */
  constructor(
    readonly tree: ast.Mod,
    readonly analysis: Analysis,
    readonly optimize: number,
  ) {
    this.root = new CodeObject(this, moduleDefinition(this), undefined);
    this.listScopes(this.root.scope);
  }

  /** Compiles the compact form of every code object. */
  compile(): CodeTemplate {
    return this.root.compile();
  }

  private listScopes(scope: Scope): void {
    this.scopeIds.set(scope, this.scopes.push(scope) - 1);
    for (const child of scope.children) this.listScopes(child);
  }

  get hasStringAnnotations(): boolean {
    return (this.analysis.futureFlags & FUTURE_ANNOTATIONS) !== 0;
  }

  register(code: CodeObject): void {
    this.codeObjects.set(code.scope, code);
  }

  idOf(scope: Scope): number {
    return this.scopeIds.get(scope) as number;
  }

  /** Lowers only the code objects on the way to this one, since a file is parsed again for the sake of a few. */
  codeObject(scopeId: number): CodeObject {
    return this.lowerDownTo(this.scopes[scopeId]) as CodeObject;
  }

  private lowerDownTo(scope: Scope | null | undefined): CodeObject | undefined {
    if (!scope) return undefined;
    if (!this.codeObjects.has(scope)) this.lowerDownTo(scope.parent);
    return this.codeObjects.get(scope)?.lower();
  }

  /** The traced form of a code object, in the shape of `CodeTemplate.source`. */
  trace(scopeId: number): string {
    return new TracedForm(this.codeObject(scopeId)).writeFunction();
  }

  resumable(scopeId: number, isTraced: boolean): ResumableSource {
    return resumableSource(this.codeObject(scopeId), isTraced);
  }

  /** Whether a template, perhaps from a cache, has the places that this unit's code of the same number has. */
  matches({ scopeId, positions }: CodeTemplate): boolean {
    const own = this.lowerDownTo(this.scopes[scopeId])?.tables.positions;
    return own?.length === positions.length && own.every((number, index) => number === positions[index]);
  }

  /** The specialised form of a code object or of one of its loops: the body of a factory that takes `r` and `L`. */
  specialize(scopeId: number, options: SpecializeOptions): string {
    return specialize(this.codeObject(scopeId), options);
  }
}
