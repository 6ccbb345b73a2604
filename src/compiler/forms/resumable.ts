/**
 * The resumable form, for green threads: the compact or the traced form as a JavaScript generator. A call gives either
 * its result or a `Request`, which the body yields to the scheduler; yielding `null` offers other threads a turn.
 *
 * `R` is the runtime's record of this run, `q` a call's outcome, and `w*` the thread's count of waits as a turn began.
 */
import type { ast } from "../../syntax/index.ts";
import type { CodeObject, LoopEntry } from "../code-object.ts";
import type { Arguments, PendingCall } from "../emitter.ts";
import { arrayOf, effect, type Operand } from "../operand.ts";
import { CompactForm } from "./compact.ts";
import { TracedForm } from "./traced.ts";

export interface ResumableSource {
  /** In the shape of `CodeTemplate.source`. */
  readonly source: string;
  /** How many places look as if they could wait. The code notes each in `R.habits.tried` when it gets there. */
  readonly suspectCount: number;
  /** For each loop, the range of those places that lie inside it. */
  readonly loopSuspects: readonly (readonly [start: number, end: number])[];
}

/** Only a hint: code is not taken to be free of waits until such calls have been seen to run. */
const WAITING_METHOD =
  /^(acquire|wait\w*|join|get|put|result|sleep|select|poll|accept|communicate|shutdown|(recv|send|read)\w*)$/;

/** A turn in this form costs as much as many specialised steps. */
const FUEL_PER_TURN = 16;

export function resumableSource(code: CodeObject, isTraced: boolean): ResumableSource {
  const Form = resumableVariantOf(isTraced ? TracedForm : CompactForm);
  return new Form(code).write();
}

function resumableVariantOf(Base: typeof CompactForm): new (code: CodeObject) => { write(): ResumableSource } {
  return class ResumableForm extends Base {
    private suspectCount = 0;
    private readonly loopSuspects: [number, number][] = [];
    private readonly openLoops: number[] = [];

    write(): ResumableSource {
      const body = this.writeBody();
      const variables = ["q", ...this.loopSuspects.map((_, index) => `w${index}`)];
      const source = `(function*(f,v,L,k,R){var ${variables};${this.out.declarations()}\n${body}\n})`;
      return { source, suspectCount: this.suspectCount, loopSuspects: this.loopSuspects };
    }

    override get depth(): string {
      return "f.depth";
    }

    override outcomeOf(call: string): string {
      return `((q=${call})instanceof r.Request?yield q:q)`;
    }

    override nextItem(iterator: string): string {
      return this.outcomeOf(`r.attemptNext(R,${iterator})`);
    }

    override helper(name: string, ...args: string[]): string {
      if (name === "callVector") return this.outcomeOf(super.helper("attemptSpread", "R", ...args));
      if (name === "contextOf") return this.suspect(super.helper("attemptContext", "R", super.helper(name, ...args)));
      const code = super.helper(name, ...args);
      return name === "makeFunction" && this.isGeneratorExpression(Number(args[1]))
        ? super.helper("generatorMaker", code)
        : code;
    }

    override observedCall(callee: Operand, { values, keywords }: Arguments, node: ast.Position): string {
      const names = keywords.length === 0 ? "void 0" : this.keywordNames(keywords);
      const helper = this.isParameter(callee) ? "attemptCallback" : "attemptCall";
      return this.outcomeOf(this.helper(helper, "R", String(this.site(node)), callee.code, arrayOf(values), names));
    }

    override method(object: Operand, name: string, node: ast.Position): PendingCall {
      const pending = super.method(object, name, node);
      return WAITING_METHOD.test(name) ? { ...pending, callee: effect(this.suspect(pending.callee.code)) } : pending;
    }

    /** Asked for just before the head of the same loop. */
    override loopStep(): string {
      const index = this.loopSuspects.length;
      return [super.loopStep(), `r.endTurn(R,${index},w${index})`].filter(Boolean).join(",");
    }

    override loopHead(_entry: LoopEntry, state: readonly Operand[], breakLabel: string): void {
      const index = this.loopSuspects.push([this.suspectCount, this.suspectCount]) - 1;
      this.openLoops.push(index);
      const outcome = this.out.temporary();
      const run = `yield*${outcome}(${["f", ...state.map((operand) => operand.code)]})`;
      this.out.emit(`if(r.spend(${FUEL_PER_TURN}))yield null;w${index}=r.waitCount();`);
      this.out.emit(`if(--L.program.fuel<0&&(${outcome}=r.quietLoop(R,f,${index}))){`);
      this.out.emit(
        `if((${outcome}=${run})===void 0)break;if(${outcome}===null)break ${breakLabel};return ${outcome}}`,
      );
    }

    override loopEnd(): void {
      this.loopSuspects[this.openLoops.pop() as number][1] = this.suspectCount;
    }

    private isGeneratorExpression(child: number): boolean {
      const {
        kind,
        definition: { name },
      } = this.code.children[child];
      return name === "<genexpr>" && kind === "generator";
    }

    private suspect(code: string): string {
      return `(R.habits.tried[${this.suspectCount++}]=1,${code})`;
    }

    private isParameter({ code }: Operand): boolean {
      return Array.from({ length: this.code.parameterCount }, (_, slot) => this.slot(slot)).includes(code);
    }
  };
}
