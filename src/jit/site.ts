/** One instruction while it is being compiled: its inline cases, and its general form for when none fits. */
import { type Instruction, pending, runFrames } from "../interpreter/index.ts";
import { boolType, floatType, intType, None, type PyType, strType, type Value } from "../runtime/index.ts";
import type { Compiler } from "./compiler.ts";
import { ExitKind, leaveAfter } from "./exits.ts";
import { Box } from "./facts.ts";
import type { SiteProfile } from "./profile.ts";
import { Junction, type Operand, type Writer } from "./writer.ts";

/** After so many compilations have had to leave at a site, it gets its general form too. */
const MAX_FAILURES = 2;

/** Runs the frames that a call has left above `depth`. */
function finishCall(depth: number): Value | undefined {
  return runFrames(depth, pending.signal);
}

export class Site {
  readonly writer: Writer;
  /** The registers that the instruction has written. */
  readonly results: number[] = [];
  private end: Junction | undefined = undefined;
  private fallback = "";
  /** Whether an inline case has no checks, so that nothing after it can be reached. */
  private isSettled = false;

  constructor(
    readonly compiler: Compiler,
    readonly instruction: Instruction,
    readonly profile: SiteProfile,
  ) {
    this.writer = compiler.writer;
  }

  get a(): Operand {
    return this.writer.read(this.instruction.a);
  }

  get b(): Operand {
    return this.writer.read(this.instruction.b);
  }

  get c(): Operand {
    return this.writer.read(this.instruction.c);
  }

  get operands(): Operand[] {
    return this.instruction.operands.map((register) => this.writer.read(register));
  }

  get hasFailed(): boolean {
    return this.profile.failures >= MAX_FAILURES;
  }

  refer(value: unknown): string {
    return this.writer.refer(value);
  }

  boxed(operand: Operand): string {
    return this.writer.boxed(operand);
  }

  /** JavaScript for a call of a function of the runtime. */
  call(callee: unknown, ...args: (string | Operand)[]): string {
    return `${this.refer(callee)}(${args.map((arg) => (typeof arg === "string" ? arg : this.boxed(arg)))})`;
  }

  /** The kinds that an input is known or has been seen to have. */
  kinds(index: number, operand: Operand): readonly PyType[] {
    return operand.type === undefined ? this.profile.inputs[index].items : [operand.type];
  }

  /**
   * Writes an inline case, which is tried after those before it. `write` may give up at run time with `check`, but only
   * before it has changed anything.
   */
  inline(write: () => void): void {
    const { writer } = this;
    const before = writer.known;
    const { temporaryCount } = writer;
    if (this.isSettled) return;
    this.isSettled = true;
    this.end ??= new Junction(writer).open();
    this.fallback = writer.label();
    writer.emit(`${this.fallback}:{`);
    writer.state = before.copy();
    write();
    this.end.jump();
    writer.emit("}");
    writer.state = before;
    writer.temporaryCount = temporaryCount;
  }

  check(condition: string): void {
    if (condition === "true") return;
    this.isSettled = false;
    this.writer.emit(`if(!(${condition}))break ${this.fallback};`);
  }

  /** Ends an inline case that turns out never to apply. */
  giveUp(): void {
    this.check("false");
    this.writer.state = undefined;
  }

  /** JavaScript that tells whether the operand is of a kind. */
  test({ value, box, type: known }: Operand, type: PyType): string {
    if (known !== undefined) return String(known === type);
    if (type === intType || type === strType || type === boolType) {
      return `typeof ${value}==="${type === intType ? "number" : type === strType ? "string" : "boolean"}"`;
    }
    const isOfType = `${value}.type===${this.refer(type)}`;
    if (box === Box.PRESENT) return isOfType;
    return type === floatType ? `(${value}===null||${isOfType})` : `(${value}!==null&&${isOfType})`;
  }

  /** Checks the kind of an operand, and gives it as one of that kind. */
  expect(operand: Operand, type: PyType): Operand {
    const current =
      operand.register === undefined ? operand : this.writer.operandAt(operand.register, this.writer.known);
    if (current.type !== type) this.check(this.test(current, type));
    return this.writer.narrow(current, type);
  }

  /** Checks that the operand is one particular object. */
  expectValue(operand: Operand, value: Value): void {
    if (operand.constant !== value) this.check(`${this.object(operand)}===${this.refer(value)}`);
  }

  /** JavaScript for an operand whose properties are to be tested. A float with no box has none. */
  object({ box, value }: Operand): string {
    return box === Box.PRESENT ? value : box === Box.ABSENT ? "(0)" : `(${value}??0)`;
  }

  /** Ends the cases. If they cover all that the site has met, anything else leaves the compiled code. */
  otherwise(isCovered: boolean, general: () => void): void {
    const { writer, end } = this;
    if (end === undefined) return general();
    if (this.isSettled) {
      writer.state = undefined;
    } else if (isCovered && !this.hasFailed) {
      writer.exit(this.instruction, ExitKind.GUARD);
    } else {
      const { frameCount } = writer.known;
      general();
      // A frame that only this path needs must not burden the others.
      if (writer.state !== undefined)
        writer.dropFrames(end.isReached ? Math.max(frameCount, end.frameCount) : frameCount);
      end.jump();
    }
    end.close();
    this.end = undefined;
  }

  give(result: Operand, register = this.instruction.out): void {
    this.results.push(register);
    this.writer.write(register, result);
  }

  giveCode(code: string, type?: PyType): void {
    this.give(this.writer.expression(code, type));
  }

  /** The result of arithmetic, in an inline case. */
  giveFloat(code: string): void {
    const { writer, instruction } = this;
    const number = writer.numeric(code);
    if (instruction.out < writer.activation.link.routine.stackStart) this.check(`${number}===${number}`);
    this.give(writer.float(number));
  }

  /** Writes an effect, and gives the variable that has its result. It must be the last thing that the instruction does. */
  effect(code: string): string {
    this.writer.syncFrames();
    return this.afterEffect(this.writer.temporary(code));
  }

  /** The same for a call that gives its result as an `Entry` does. */
  entryEffect(code: string): string {
    this.writer.syncFrames();
    return this.entryResult(code);
  }

  entryResult(code: string): string {
    const { writer } = this;
    const result = writer.temporary(code);
    writer.emit(`if(${result}===void 0&&(${result}=${this.call(finishCall, writer.depth)})===void 0)return;`);
    return this.afterEffect(result);
  }

  afterEffect(result: string): string {
    const { frame } = this.writer;
    this.writer.emit(`if(!${frame}.isCompiled)return ${this.call(leaveAfter, frame, result)};`);
    return result;
  }

  get none(): Operand {
    return this.writer.constant(None);
  }
}
