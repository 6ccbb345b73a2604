/** The traced form, for debuggers: the compact form, telling the runtime of every place that it reaches. */
import type { ast } from "../../syntax/index.ts";
import type { LoopEntry } from "../code-object.ts";
import type { Operand } from "../operand.ts";
import { CompactForm } from "./compact.ts";

export class TracedForm extends CompactForm {
  private loopCount = 0;

  override mark(node: ast.Position): string {
    return this.helper("reachSite", String(this.site(node)));
  }

  override reached(node: ast.Position): void {
    this.out.emit(`${this.helper("reachSite", String(this.lineSite(node)))};`);
  }

  override beforeLine(value: Operand, node: ast.Position): Operand {
    return super.beforeLine(this.hold(value), node);
  }

  override loopStep(): string {
    return this.helper("jumpBack", "f");
  }

  /** A frame that nobody watches may still move to a faster form. */
  override loopHead(_entry: LoopEntry, state: readonly Operand[], breakLabel: string): void {
    this.out.block(`if(${this.helper("isUnwatched")})`, () => this.offerLoop(this.loopCount++, state, breakLabel));
  }
}
