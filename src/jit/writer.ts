/**
 * The JavaScript of one compilation, and what is known where it has got to.
 *
 * Registers are JavaScript variables, and a function has no frame until it does something that could look at one or
 * raise: an *effect*. Ahead of each effect the frame is brought up to date, so that during it the frame is exactly what
 * the interpreter would have. Compiled code can therefore stop after any effect, simply by returning.
 *
 * No text of the program's is ever written into the code: values are reached through `refer`.
 */
import type { Instruction, Link } from "../interpreter/index.ts";
import {
  type Assumable,
  boolType,
  floatType,
  intType,
  PyFloat,
  PyFrame,
  strType,
  thread,
  type Value,
} from "../runtime/index.ts";
import { type ExitFrame, type ExitKind, exitFunction, type Owner, PASSED } from "./exits.ts";
import { Box, EMPTY, type Fact, factOfType, type State, UNBOXED, UNKNOWN } from "./facts.ts";
import { exactKindOf } from "./profile.ts";
import type { Receiver } from "./receivers.ts";

/** The compiled function, or one that is being inlined into it. */
export interface Activation {
  readonly link: Link;
  readonly level: number;
  /** The number that its register 0 has in the `State`. */
  readonly base: number;
  /** JavaScript for the function, and for the continuation of its frame if that has one. */
  readonly callee: string;
  readonly continuation: string | undefined;
  site: Instruction;
}

/** A value in the generated code: a register, a constant or an expression with no effects. */
export interface Operand extends Fact {
  readonly value: string;
  readonly number: string;
  /** Its number in the `State`, if it is a register. */
  readonly register?: number;
}

const HOLD_NOTHING: readonly Fact["type"][] = [boolType, intType, floatType, strType];

export class Writer {
  readonly pieces: string[] = [];
  readonly activations: Activation[] = [];
  readonly references = new Map<unknown, string>();
  readonly variables = new Set<string>();
  readonly assumed = new Set<Assumable>();
  /** The number of characters so far. */
  length = 0;
  /** Absent where the code cannot be reached. */
  state: State | undefined = undefined;
  /** The greatest number of activations so far. */
  height = 0;
  /** How many temporary variables are in use. Each is free again once its instruction has been written. */
  temporaryCount = 0;
  private labelCount = 0;
  private readonly referents = new Map<string, unknown>([["void 0", undefined]]);

  constructor(private readonly owner: Owner) {}

  get activation(): Activation {
    return this.activations[this.activations.length - 1];
  }

  get known(): State {
    return this.state as State;
  }

  /** The variable for the innermost frame, and the depth of the stack with that on it. */
  get frame(): string {
    return `f${this.activation.level}`;
  }

  get depth(): string {
    return `D+${this.activations.length}`;
  }

  emit(code: string): void {
    this.pieces.push(code);
    this.length += code.length;
  }

  assume(subject: Assumable): void {
    this.assumed.add(subject);
  }

  refer(value: unknown): string {
    let name = this.references.get(value);
    if (name === undefined) {
      name = `k${this.references.size}`;
      this.references.set(value, name);
      this.referents.set(name, value);
    }
    return name;
  }

  label(): string {
    return `L${this.labelCount++}`;
  }

  /** A new variable, given the value of `code` if there is any. */
  temporary(code?: string): string {
    this.known.setHolding(~this.temporaryCount, true);
    const name = this.declare(`t${this.temporaryCount++}`);
    if (code !== undefined) this.emit(`${name}=${code};`);
    return name;
  }

  /** The one variable for a value that is needed only in the next statement, and that keeps nothing alive. */
  scratch(code: string): string {
    this.emit(`${this.declare("x")}=${code};`);
    return "x";
  }

  /** As `temporary`, for a number. */
  numeric(code: string): string {
    this.known.setHolding(~this.temporaryCount, false);
    const name = this.declare(`t${this.temporaryCount++}`);
    this.emit(`${name}=${code};`);
    return name;
  }

  private declare(name: string): string {
    this.variables.add(name);
    return name;
  }

  constant(value: Value | undefined): Operand {
    if (value === undefined) return { ...EMPTY, value: "void 0", number: "" };
    const isLiteral = typeof value === "boolean" || typeof value === "number";
    const type = exactKindOf(value);
    const number = type === floatType ? floatLiteral((value as PyFloat).value) : "";
    return { ...UNKNOWN, type, constant: value, value: isLiteral ? `(${value})` : this.refer(value), number };
  }

  expression(value: string, type?: Fact["type"]): Operand {
    return { ...factOfType(type), value, number: `${value}.value` };
  }

  float(number: string): Operand {
    return { ...UNBOXED, value: "null", number };
  }

  /** A register of the innermost activation. */
  read(register: number): Operand {
    const { base, link } = this.activation;
    if (register > link.routine.scratch) return this.constant(link.template[register]);
    return this.operandAt(base + register, this.known);
  }

  operandAt(register: number, state: State): Operand {
    const fact = state.facts[register] as Fact;
    if (fact.constant !== undefined)
      return { ...this.constant(fact.constant ?? undefined), receivers: fact.receivers, isDirty: fact.isDirty };
    const hasNumber = fact.type === floatType || fact.box !== Box.PRESENT;
    const { type, box, constant, receivers, isDirty } = fact;
    return {
      type,
      box,
      constant,
      receivers,
      isDirty,
      register,
      value: this.declare(`r${register}`),
      number: hasNumber ? this.declare(`d${register}`) : `r${register}.value`,
    };
  }

  /** JavaScript for the operand as a Python value. */
  boxed({ box, value, number }: Operand): string {
    if (box === Box.PRESENT) return value;
    const made = `new ${this.refer(PyFloat)}(${number})`;
    return box === Box.ABSENT ? made : `(${value}===null?${made}:${value})`;
  }

  write(register: number, operand: Operand): void {
    this.writeAt(this.activation.base + register, operand);
  }

  writeAt(register: number, operand: Operand): void {
    const { type, box, constant, receivers } = operand;
    const variable = `r${register}`;
    const { holders, facts } = this.known;
    const isAssigned = constant === undefined && box !== Box.ABSENT;
    if (!isAssigned && holders.includes(register)) this.emit(`${this.declare(variable)}=null;`);
    if (constant === undefined) this.emit(this.assignment(register, operand));
    this.known.setHolding(register, isAssigned && !HOLD_NOTHING.includes(type));
    facts[register] = { type, box, constant, receivers, isDirty: true };
  }

  private assignment(register: number, { type, box, value, number }: Operand): string {
    const variable = this.declare(`r${register}`);
    const code = box === Box.ABSENT ? "" : `${variable}=${value};`;
    const source = number === `${value}.value` ? `${variable}.value` : number;
    return type === floatType || box !== Box.PRESENT ? `${code}${this.declare(`d${register}`)}=${source};` : code;
  }

  /** As `narrow`, for a test of the shape. */
  narrowShape(operand: Operand, receivers: readonly Receiver[]): Operand {
    const { facts } = this.known;
    if (operand.register !== undefined) facts[operand.register] = { ...(facts[operand.register] as Fact), receivers };
    return { ...operand, receivers };
  }

  /** Records that a test has shown the operand to be of a type, and gives it as such. */
  narrow(operand: Operand, type: NonNullable<Fact["type"]>): Operand {
    const { register, value, box } = operand;
    if (operand.type === type) return operand;
    if (register === undefined) return { ...operand, type };
    if (type === floatType) {
      const load = `${this.declare(`d${register}`)}=${value}.value;`;
      this.emit(box === Box.PRESENT ? load : `if(${value}!==null)${load}`);
    }
    const fact = this.known.facts[register] as Fact;
    this.known.facts[register] = { ...fact, type, box: type === floatType ? box : Box.PRESENT };
    if (HOLD_NOTHING.includes(type)) this.known.setHolding(register, false);
    return this.operandAt(register, this.known);
  }

  /** Whether the register is needed once the activation's instruction has taken its inputs. */
  private isLive({ link: { routine }, site }: Activation, register: number): boolean {
    return (
      register < routine.stackStart ||
      (register < routine.scratch && (site.live & (1 << (register - routine.stackStart))) !== 0)
    );
  }

  /** Forgets the inputs of the present instruction, but for the registers that it has written since `before`. */
  dropInputs(results: readonly number[]): void {
    const { activation } = this;
    const { stackStart, scratch } = activation.link.routine;
    for (let register = stackStart; register <= scratch; register++) {
      if (!this.isLive(activation, register) && !results.includes(register))
        this.known.facts[activation.base + register] = undefined;
    }
  }

  /** Whether the present instruction, which has not yet given any result, leaves the register unused. */
  private isPassedOver(register: number): boolean {
    const { activation } = this;
    const { a, b, c, operands } = activation.site;
    const own = register - activation.base;
    return own >= 0 && !this.isLive(activation, own) && ![a, b, c, ...operands].includes(own);
  }

  /** Until V8 has optimised the code, a variable keeps its value alive. A collection must not see one that is spent. */
  releaseSpent(isUnused: (register: number) => boolean = () => false): void {
    const state = this.known;
    const isSpent = (holder: number): boolean =>
      holder < 0 ? ~holder >= this.temporaryCount : state.facts[holder] === undefined || isUnused(holder);
    const spent = state.holders.filter(isSpent);
    if (spent.length === 0) return;
    state.holders = state.holders.filter((holder) => !spent.includes(holder));
    this.emit(`${spent.map((holder) => this.declare(holder < 0 ? `t${~holder}` : `r${holder}`)).join("=")}=0;`);
  }

  /** The code that gives an activation a frame, with the values that `state` says its registers have. */
  private frameCreation(activation: Activation, state: State, keepsInputs: boolean): string {
    const { level, link, base, callee, continuation, site } = activation;
    const slots = Array.from({ length: link.routine.scratch }, (_, register) => {
      const isKept = state.facts[base + register] !== undefined && (keepsInputs || this.isLive(activation, register));
      return isKept ? this.boxed(this.operandAt(base + register, state)) : "void 0";
    });
    const [frame, stack] = [this.declare(`f${level}`), this.refer(thread)];
    const parts = [
      callee,
      this.refer(link),
      `${this.declare(`s${level}`)}=[${slots}]`,
      this.refer(site),
      `${stack}.frame`,
      true,
    ];
    const ending = continuation === undefined ? "" : `${frame}.continuation=${continuation};`;
    return `${stack}.frame=${frame}=new ${this.refer(PyFrame)}(${parts});${stack}.depth=D+${level + 1};${ending}`;
  }

  /** The code that brings a frame up to date. It marks in `state` what it has stored. */
  private frameUpdate(activation: Activation, state: State, isNew: boolean): string {
    const { level, link, base, site } = activation;
    let code = isNew ? "" : `f${level}.at=${this.refer(site)};`;
    for (let register = 0; register < link.routine.scratch; register++) {
      const fact = state.facts[base + register];
      if (fact === undefined || !fact.isDirty || !this.isLive(activation, register)) continue;
      if (!isNew) code += `s${level}[${register}]=${this.boxed(this.operandAt(base + register, state))};`;
      state.facts[base + register] = { ...fact, isDirty: false };
    }
    return code;
  }

  /** Call ahead of an effect. */
  syncFrames(): void {
    const state = this.known;
    for (const activation of this.activations.slice(Math.max(state.frameCount - 1, 0))) {
      const isNew = activation.level >= state.frameCount;
      if (isNew) this.emit(this.frameCreation(activation, state, false));
      this.emit(this.frameUpdate(activation, state, isNew));
    }
    state.frameCount = this.activations.length;
    state.forgetShapes();
    this.releaseSpent((register) => this.isPassedOver(register));
  }

  /** Takes frames off the stack until so many are left. */
  dropFrames(count: number): void {
    const state = this.known;
    if (state.frameCount <= count) return;
    const stack = this.refer(thread);
    this.emit(`${stack}.frame=f${count}.back;${stack}.depth=D+${count};`);
    state.frameCount = count;
    for (let register = this.activations[count].base; register < state.facts.length; register++) {
      const fact = state.facts[register];
      if (fact?.isDirty === false) state.facts[register] = { ...fact, isDirty: true };
    }
  }

  /** The code that takes the registers and frames from how `from` has them to how `to` does. */
  conversion(from: State, to: State): string {
    let code = "";
    if (to.frameCount > from.frameCount) {
      const state = from.copy();
      for (const activation of this.activations.slice(Math.max(from.frameCount - 1, 0), to.frameCount)) {
        const isNew = activation.level >= from.frameCount;
        code += isNew ? this.frameCreation(activation, state, true) : this.frameUpdate(activation, state, false);
      }
    }
    for (let register = 0; register < to.facts.length; register++) {
      const fact = to.facts[register];
      const given = from.facts[register];
      if (fact === given || fact === undefined || given === undefined || fact.constant !== undefined) continue;
      if (given.constant !== undefined) code += this.assignment(register, this.operandAt(register, from));
      else if (fact.box === Box.OPTIONAL && given.box === Box.ABSENT) code += `${this.declare(`r${register}`)}=null;`;
    }
    return code;
  }

  /** Hands the innermost activation to the interpreter at `site`, and all the others with it. */
  exit(site: Instruction, kind: ExitKind): void {
    const state = this.known;
    const values: string[] = [];
    const frames = this.activations.map((activation): ExitFrame => {
      const { level, link, base, callee, continuation } = activation;
      const exists = level < state.frameCount;
      values.push(...(exists ? [`f${level}`] : [callee, continuation ?? "void 0"]));
      const registers: number[] = [];
      for (let register = 0; register <= link.routine.scratch; register++) {
        const fact = state.facts[base + register];
        if (fact === undefined || (exists ? !fact.isDirty : fact.constant === null)) continue;
        if (activation !== this.activation && !this.isLive(activation, register)) continue;
        registers.push(register);
        values.push(this.boxed(this.operandAt(base + register, state)));
      }
      return { link, exists, registers, at: activation === this.activation ? site : activation.site };
    });
    const fixed = values.map((code) => (this.referents.has(code) ? this.referents.get(code) : PASSED));
    const leave = exitFunction({ owner: this.owner, kind, frames }, fixed);
    this.emit(`return ${this.refer(leave)}(${values.filter((code) => !this.referents.has(code))});`);
    this.state = undefined;
  }
}

function floatLiteral(number: number): string {
  return Object.is(number, -0) ? "(-0)" : `(${number})`;
}

/** A place where paths meet. What each must do on its way there is written once all are known. */
export class Junction {
  readonly label: string;
  private readonly edges: { piece: number; state: State }[] = [];

  constructor(private readonly writer: Writer) {
    this.label = writer.label();
  }

  /** The most frames that a path so far has. */
  get frameCount(): number {
    return Math.max(...this.edges.map(({ state }) => state.frameCount));
  }

  get isReached(): boolean {
    return this.edges.length > 0;
  }

  open(): this {
    this.writer.emit(`${this.label}:{`);
    return this;
  }

  /** Ends the present path here, if it can be reached. */
  jump(): void {
    const { writer } = this;
    if (writer.state === undefined) return;
    this.edges.push({ piece: writer.pieces.length, state: writer.state });
    writer.emit(`break ${this.label};`);
    writer.state = undefined;
  }

  /** `widen` may weaken what holds afterwards. */
  close(widen?: (state: State) => State): void {
    const { writer, edges } = this;
    writer.emit("}");
    if (edges.length === 0) return;
    if (edges.length === 1 && widen === undefined) {
      writer.state = edges[0].state;
      return;
    }
    const common = edges.slice(1).reduce((state, edge) => state.join(edge.state), edges[0].state.copy());
    const joined = widen?.(common) ?? common;
    for (const { piece, state } of edges)
      writer.pieces[piece] = writer.conversion(state, joined) + writer.pieces[piece];
    writer.state = joined;
  }
}
