import type { CodeObject } from "../code-object.ts";
import type { Observations } from "../template.ts";
import { CompactForm } from "./compact.ts";

export interface SpecializeOptions {
  readonly observations: Observations;
  readonly loop?: number;
  readonly namesAreGlobals?: boolean;
  readonly keepsLocals: boolean;
}

export class SpecializedForm extends CompactForm {
  constructor(code: CodeObject, _options: SpecializeOptions) {
    super(code);
  }
  writeLoop(_index: number): string {
    return "";
  }
}
