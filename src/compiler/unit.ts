/** One compiled file or string. */
import { type Analysis, type ast, FUTURE_ANNOTATIONS } from "../syntax/index.ts";
import { CodeObject } from "./code-object.ts";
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

  /** The traced form of a code object, in the shape of `CodeTemplate.source`. */
  trace(scopeId: number): string {
    return new TracedForm(this.codeObjects[scopeId]).writeFunction();
  }

  /** The specialised form of a code object or of one of its loops: the body of a factory that takes `r` and `L`. */
  specialize(scopeId: number, options: SpecializeOptions): string {
    return specialize(this.codeObjects[scopeId], options);
  }
}
