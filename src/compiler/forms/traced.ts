/**
 * The traced form, for debuggers: the compact form, telling the runtime of every place that it reaches. `J` is the
 * frame's `Jumps`; see `seeking.ts`.
 */
import type { ast } from "../../syntax/index.ts";
import type { LoopEntry } from "../code-object.ts";
import type { Operand } from "../operand.ts";
import type { HeldState, Landing } from "../template.ts";
import { render } from "../writer.ts";
import { CompactForm } from "./compact.ts";
import { ALWAYS, landingHead, seekable } from "./seeking.ts";

export class TracedForm extends CompactForm {
  private loopCount = 0;
  private isReporting = true;
  private readonly landings: Landing[] = [];
  private readonly held: HeldState[] = [];

  protected override writeBody(): string {
    const body = this.out.collect(() => this.jumpsWithin(() => this.code.definition.write(this)));
    // As text, the table costs nothing until there is a jump.
    const table = JSON.stringify(JSON.stringify(this.landings));
    const begin = `var J=${this.helper("beginJumps", "f", table)};`;
    return begin + render(this.landings.length === 0 ? body : seekable(body));
  }

  override mark(node: ast.Position): string {
    return this.isReporting ? this.helper("reachSite", String(this.site(node))) : `${this.site(node)}`;
  }

  override reached(node: ast.Position): void {
    this.out.emit(`${this.helper("reachSite", String(this.lineSite(node)))};`);
  }

  override beforeLine(value: Operand, node: ast.Position): Operand {
    return super.beforeLine(this.hold(value), node);
  }

  override unreported(write: () => void): void {
    this.isReporting = false;
    write();
    this.isReporting = true;
  }

  override landing(firstLine: number, lastLine: number): void {
    const landing = this.landings.push({ firstLine, lastLine, held: [...this.held] });
    const arrive = `J.seek=0;${this.helper("setHandled", this.depth, this.handled)};`;
    this.out.block(landingHead(landing), () => this.out.emit(arrive));
    this.out.emit(`J.landing=${landing};`);
  }

  override holding(state: HeldState, temporaries: readonly string[], write: () => void): void {
    const saved = `J.held[${this.held.length}]`;
    this.held.push(state);
    this.out.block("", () => {
      this.out.emit(`${ALWAYS}if(J.seek)[${temporaries}]=${saved};else ${saved}=[${temporaries}];`);
      write();
    });
    this.held.pop();
  }

  override setUp(code: string): string {
    const temporary = this.out.temporary();
    this.out.emit(`${ALWAYS}${temporary}=${code};`);
    return temporary;
  }

  override jumpsWithin(write: () => void): void {
    const first = this.landings.length + 1;
    const again = this.out.label();
    this.out.block(`${again}:for(;;)`, () => {
      this.out.block("try", write);
      this.out.emit(`catch(x){J.turn(x,${first},${this.landings.length});continue ${again}}`);
      this.out.emit(`${ALWAYS}break;`);
    });
  }

  override helper(name: string, ...args: string[]): string {
    return super.helper(name === "callVector" ? "reportedCall" : name, ...args);
  }

  override nextItem(iterator: string): string {
    return this.helper("reportedNext", iterator);
  }

  override returnValue(value: Operand): void {
    // A class body ends with assignments that belong to no line.
    if (this.code.scope.kind === "class") this.out.emit(`${this.helper("backToLastLine", "f")};`);
    super.returnValue(value);
  }

  override loopStep(): string {
    return this.helper("jumpBack", "f");
  }

  /** A frame that nobody watches may still move to a faster form. */
  override loopHead(_entry: LoopEntry, state: readonly Operand[], breakLabel: string): void {
    this.out.block(`if(${this.helper("isUnwatched")})`, () => this.offerLoop(this.loopCount++, state, breakLabel));
  }
}
