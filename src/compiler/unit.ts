/** One compiled file or string. */
import { type Analysis, type ast, FUTURE_ANNOTATIONS } from "../syntax/index.ts";
import { CodeObject } from "./code-object.ts";
import { type ResumableSource, resumableSource } from "./forms/resumable.ts";
import { type SpecializeOptions, specialize } from "./forms/specialized.ts";
import { TracedForm } from "./forms/traced.ts";
import { moduleDefinition } from "./lowering/modules.ts";
import type { CodeTemplate } from "./template.ts";

export class Unit {
  readonly template: CodeTemplate;
  private readonly codeObjects: CodeObject[] = [];

  /** Compiles the compact form of every code object. `optimize` is the `-O` level. */
  constructor(
    readonly tree: ast.Mod,
    readonly analysis: Analysis,
    readonly optimize: number,
  ) {
    this.template = new CodeObject(this, moduleDefinition(this), undefined).compile();
  }

  get hasStringAnnotations(): boolean {
    return (this.analysis.futureFlags & FUTURE_ANNOTATIONS) !== 0;
  }

  register(code: CodeObject): number {
    return this.codeObjects.push(code) - 1;
  }

  codeObject(scopeId: number): CodeObject {
    return this.codeObjects[scopeId];
  }

  /** The traced form of a code object, in the shape of `CodeTemplate.source`. */
  trace(scopeId: number): string {
    return new TracedForm(this.codeObjects[scopeId]).writeFunction();
  }

  resumable(scopeId: number, isTraced: boolean): ResumableSource {
    return resumableSource(this.codeObjects[scopeId], isTraced);
  }

  /** Whether a template, perhaps from a cache, has the places that this unit's code of the same number has. */
  matches({ scopeId, positions }: CodeTemplate): boolean {
    const own = this.codeObjects[scopeId]?.tables.positions;
    return own?.length === positions.length && own.every((number, index) => number === positions[index]);
  }

  /** The specialised form of a code object or of one of its loops: the body of a factory that takes `r` and `L`. */
  specialize(scopeId: number, options: SpecializeOptions): string {
    return specialize(this.codeObjects[scopeId], options);
  }
}
