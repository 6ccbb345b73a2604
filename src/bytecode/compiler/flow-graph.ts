/** Instructions in basic blocks, as the compiler holds them before they are assembled. */
import { FLOWS, type SourceRange } from "../index.ts";
import { Flow, Op } from "../opcodes.ts";
import type { Constant } from "./constants.ts";

/** Absent for an instruction that belongs to no line. */
export type Location = SourceRange | undefined;

/** A variable of the frame. Its index is known only once all have been met. */
export class Variable {
  index = -1;
  /** Its `VariableKind` bits. */
  kind = 0;

  constructor(readonly name: string) {}
}

/** Where exceptions go. The depth of the stack there is that at the `NOP` that opens the protected code. */
export class Handler {
  readonly block = new Block();
  depth = 0;

  /** @param dropped How many values on the stack at that `NOP` the handler does not keep. */
  constructor(
    readonly keepsOffset: boolean,
    readonly dropped: number,
  ) {}
}

export class Instruction {
  /** What the assembler works the argument out from, if anything. Any plain jump is a `JUMP_FORWARD` until then. */
  target: Block | undefined = undefined;
  variable: Variable | undefined = undefined;
  constant: Constant | undefined = undefined;
  opens: Handler | undefined = undefined;

  constructor(
    public opcode: Op,
    public arg: number,
    public location: Location,
    public handler: Handler | undefined,
  ) {}

  get line(): number {
    return this.location === undefined ? -1 : this.location.lineno;
  }

  get isJump(): boolean {
    return this.opcode === Op.JUMP_FORWARD || this.opcode === Op.JUMP_BACKWARD_NO_INTERRUPT;
  }

  /** Where it can jump. The target of `END_ASYNC_FOR` only tells tools which loop it ends. */
  get destination(): Block | undefined {
    return this.opcode === Op.END_ASYNC_FOR ? undefined : this.target;
  }

  copy(): Instruction {
    return Object.assign(new Instruction(this.opcode, this.arg, this.location, this.handler), this);
  }

  becomeNop(): void {
    this.opcode = Op.NOP;
    this.arg = 0;
    this.target = undefined;
    this.constant = undefined;
  }
}

export class Block {
  instructions: Instruction[] = [];
  /** The block that follows in the code. */
  next: Block | undefined = undefined;
  /** The ways in; 0 if the block cannot be reached. */
  entries = 0;
  /** The depth of the stack on the way in, and the variables that are bound then. */
  depth = -1;
  bound = -1;
  offset = 0;

  get last(): Instruction | undefined {
    return this.instructions.length === 0 ? undefined : this.instructions[this.instructions.length - 1];
  }

  get fallsThrough(): boolean {
    const { last } = this;
    return last === undefined || FLOWS[last.opcode] <= Flow.BRANCH;
  }

  get exits(): boolean {
    const { last } = this;
    return last !== undefined && FLOWS[last.opcode] === Flow.EXIT;
  }

  insertAfter(instructions: Instruction[]): Block {
    const added = new Block();
    added.instructions = instructions;
    added.next = this.next;
    this.next = added;
    return added;
  }
}
