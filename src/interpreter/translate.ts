/** From a basic block of verified bytecode to the interpreter's instructions. */
import {
  type BlockFacts,
  handlerAt,
  InstructionReader,
  inputCount,
  outputCount,
  variableBit,
} from "../bytecode/index.ts";
import { CompareBits, Op } from "../bytecode/opcodes.ts";
import { formOf, handlerFor, initialCache } from "./handlers.ts";
import { Instruction } from "./instruction.ts";
import { MAX_TRACKED_DEPTH, OperandStack } from "./operand-stack.ts";
import type { Routine } from "./routine.ts";
import { Own } from "./signals.ts";

/** How many of its inputs an instruction leaves where they are. It is given the lowest of them, and those above them. */
function keptInputs(opcode: Op, arg: number): number {
  switch (opcode) {
    case Op.GET_ANEXT:
    case Op.GET_LEN:
    case Op.MATCH_MAPPING:
    case Op.MATCH_SEQUENCE:
    case Op.IMPORT_FROM:
    case Op.CHECK_EXC_MATCH:
    case Op.FOR_ITER:
    case Op.SEND:
      return 1;
    case Op.MATCH_KEYS:
    case Op.WITH_EXCEPT_START:
      return inputCount(opcode, arg);
    case Op.DICT_MERGE:
      return inputCount(opcode, arg) - 1;
    case Op.LIST_APPEND:
    case Op.LIST_EXTEND:
    case Op.SET_ADD:
    case Op.SET_UPDATE:
    case Op.MAP_ADD:
    case Op.DICT_UPDATE:
    case Op.RERAISE:
      return arg;
    default:
      return 0;
  }
}

/** How many registers an instruction that is one of `OPERATIONS` writes. */
export function outputsOf({ opcode, arg }: Instruction): number {
  return outputCount(opcode as Op, arg) - keptInputs(opcode as Op, arg);
}

class Translator {
  private readonly reader: InstructionReader;
  private readonly stack: OperandStack;
  private bound: number;
  private last: Instruction | undefined = undefined;
  /** Whether the top of the stack is the result of `last`, which a store can then take over. */
  private hasFreshResult = false;
  private isOver = false;

  /**
   * @param first Is filled in as the first instruction.
   * @param successor Gives the instruction that goes on at an offset.
   * @param isSingle Whether to stop after one bytecode instruction, and so to join none.
   */
  constructor(
    private readonly routine: Routine,
    private readonly first: Instruction,
    facts: Pick<BlockFacts, "depth" | "bound" | "nulls">,
    private readonly successor: (offset: number) => Instruction,
    private readonly isSingle: boolean,
  ) {
    this.reader = new InstructionReader(routine.body.bytes);
    this.stack = new OperandStack(routine.stackStart, routine.scratch, (to, from) => this.move(to, from));
    this.bound = facts.bound;
    for (let place = 0; place < facts.depth; place++) this.stack.push(this.stack.free, facts.nulls.includes(place));
  }

  run(start: number): void {
    const { reader } = this;
    for (reader.read(start); ; reader.read(reader.end)) {
      this.translate(reader.opcode, reader.arg);
      if (this.isOver) return;
      if (this.endsAt(reader.end)) return this.goTo(reader.end);
    }
  }

  private endsAt(offset: number): boolean {
    return this.isSingle || this.routine.facts.has(offset);
  }

  private emit(opcode: Op | Own, arg: number): Instruction {
    const { last, reader } = this;
    const run = handlerFor(opcode, arg);
    const added = last === undefined ? this.first : new Instruction(run, opcode, reader.offset);
    if (last !== undefined) last.next = added;
    added.run = run;
    added.form = formOf(opcode);
    added.opcode = opcode;
    added.offset = reader.offset;
    added.arg = arg;
    added.cache = initialCache(opcode);
    added.out = this.routine.scratch;
    this.last = added;
    this.hasFreshResult = false;
    return added;
  }

  private move(to: number, from: number): void {
    const move = this.emit(Own.MOVE, 0);
    move.out = to;
    move.a = from;
  }

  /** Notes where a tracer that starts during the last instruction can take over. */
  private markEnd(): void {
    (this.last as Instruction).end = this.stack.isSettled ? this.reader.end : -1;
  }

  private goTo(offset: number): void {
    this.stack.settleAll();
    (this.last ?? this.emit(Op.NOP, 0)).next = this.successor(offset);
    this.isOver = true;
  }

  private translate(opcode: Op, arg: number): void {
    const { stack, routine } = this;
    switch (opcode) {
      case Op.LOAD_FAST:
      case Op.LOAD_FAST_BORROW:
      case Op.LOAD_FAST_CHECK:
        return this.load(arg);
      case Op.STORE_FAST:
        return this.store(arg);
      case Op.LOAD_FAST_LOAD_FAST:
      case Op.LOAD_FAST_BORROW_LOAD_FAST_BORROW:
        this.load(arg >> 4);
        return this.load(arg & 15);
      case Op.STORE_FAST_LOAD_FAST:
        this.store(arg >> 4);
        return this.load(arg & 15);
      case Op.STORE_FAST_STORE_FAST:
        this.store(arg >> 4);
        return this.store(arg & 15);
      case Op.LOAD_FAST_AND_CLEAR:
        this.push(arg, true);
        return this.unbind(arg);
      case Op.DELETE_FAST:
        this.checkBound(arg);
        return this.unbind(arg);
      case Op.LOAD_CONST:
        return this.loadConstant(arg);
      case Op.LOAD_SMALL_INT:
        return this.loadConstant(~arg);
      case Op.PUSH_NULL:
        return this.push(routine.nullRegister, true);
      case Op.COPY:
        return this.push(stack.peek(arg), false);
      case Op.SWAP:
        this.hasFreshResult = false;
        return stack.swap(arg);
      case Op.END_SEND:
        stack.swap(2);
        return this.drop();
      case Op.POP_TOP:
      case Op.END_FOR:
        return this.drop();
      case Op.POP_ITER:
        return routine.body.bytes[2 * this.reader.start - 2] === Op.END_FOR
          ? this.drop()
          : void this.operate(opcode, arg);
      case Op.NOP:
      case Op.NOT_TAKEN:
        return;
      default:
        return this.translateOperation(opcode, arg);
    }
  }

  private translateOperation(opcode: Op, arg: number): void {
    const { routine, reader } = this;
    const { names } = routine.body;
    switch (opcode) {
      case Op.LOAD_GLOBAL:
        this.operate(opcode, arg >> 1, 0, 1).name = names[arg >> 1];
        if (arg & 1) this.push(routine.nullRegister, true);
        return this.markEnd();
      case Op.LOAD_ATTR:
        this.operate(arg & 1 ? Own.LOAD_METHOD : opcode, arg, 1, 1 + (arg & 1)).name = names[arg >> 1];
        return;
      case Op.LOAD_SUPER_ATTR:
        this.operate(opcode, arg).name = names[arg >> 2];
        return;
      case Op.LOAD_NAME:
      case Op.STORE_NAME:
      case Op.DELETE_NAME:
      case Op.STORE_ATTR:
      case Op.DELETE_ATTR:
      case Op.STORE_GLOBAL:
      case Op.DELETE_GLOBAL:
      case Op.IMPORT_NAME:
      case Op.IMPORT_FROM:
      case Op.LOAD_FROM_DICT_OR_GLOBALS:
        this.operate(opcode, arg).name = names[arg];
        return;
      case Op.MAKE_FUNCTION:
        return void this.operate(opcode, routine.definitionCount++);
      case Op.MAKE_CELL:
        this.bound |= variableBit(arg);
        return void this.operate(opcode, arg);
      case Op.COPY_FREE_VARS:
        for (let count = 1; count <= arg; count++) this.bound |= variableBit(routine.stackStart - count);
        return void this.operate(opcode, arg);
      case Op.TO_BOOL:
      case Op.COMPARE_OP:
      case Op.IS_OP:
      case Op.CONTAINS_OP:
        return this.test(opcode, arg);
      case Op.POP_JUMP_IF_FALSE:
      case Op.POP_JUMP_IF_TRUE:
        return this.branch(Own.BRANCH, 0, 1);
      case Op.POP_JUMP_IF_NONE:
      case Op.POP_JUMP_IF_NOT_NONE:
        return this.branch(Op.POP_JUMP_IF_NONE, 0, 1);
      case Op.JUMP_FORWARD:
      case Op.JUMP_BACKWARD_NO_INTERRUPT:
        // Nothing else could stop a loop of jumps that do not poll.
        return reader.target <= reader.start && !this.mayJumpUnpolled() ? this.jumpBack() : this.goTo(reader.target);
      case Op.JUMP_BACKWARD:
        return this.jumpBack();
      case Op.FOR_ITER:
      case Op.SEND:
        return this.advance(opcode, arg);
      case Op.RESUME:
      case Op.YIELD_VALUE:
      case Op.RETURN_GENERATOR:
        this.settleUnder(inputCount(opcode, arg));
        this.operate(opcode, arg);
        this.hasFreshResult = false;
        return;
      case Op.RETURN_VALUE:
      case Op.RAISE_VARARGS:
      case Op.RERAISE:
        this.operate(opcode, arg);
        this.isOver = true;
        return;
      default:
        this.operate(opcode, arg);
    }
  }

  /** A jump back from just after a `RESUME`, which polls, is that of `yield from` or `await`. */
  private mayJumpUnpolled(): boolean {
    return this.last?.opcode === Op.RESUME;
  }

  private push(register: number, mayBeNull: boolean): void {
    this.stack.push(register, mayBeNull);
    this.hasFreshResult = false;
  }

  private drop(): void {
    this.stack.pop();
    this.hasFreshResult = false;
  }

  private checkBound(variable: number): void {
    if (this.bound & variableBit(variable)) return;
    this.operate(Own.CHECK_BOUND, 0, 0, 0).a = variable;
    (this.last as Instruction).end = -1;
    this.bound |= variableBit(variable);
  }

  private load(variable: number): void {
    this.checkBound(variable);
    this.push(variable, false);
  }

  private loadConstant(key: number): void {
    const { constantKeys, nullRegister, body } = this.routine;
    const index = constantKeys.indexOf(key);
    if (index >= 0) this.push(nullRegister + 1 + index, false);
    else this.operate(Op.LOAD_CONST, 0).cache = key < 0 ? ~key : body.constants[key];
  }

  /** Ahead of a change to a variable, settles the entries under the top `inputs` that still name it. */
  private release(variable: number, inputs: number): number {
    const { stack } = this;
    const index = stack.entries.indexOf(variable);
    const isNamed = index >= 0 && index < stack.depth - inputs;
    if (isNamed) stack.untangle(inputs);
    const source = inputs > 0 ? stack.pop() : this.routine.nullRegister;
    if (isNamed) stack.settleVariables(0);
    return source;
  }

  private unbind(variable: number): void {
    this.move(variable, this.release(variable, 0));
    this.bound &= ~variableBit(variable);
  }

  private store(variable: number): void {
    const { stack, last } = this;
    const bit = variableBit(variable);
    this.bound = stack.mayBeNull(1) ? this.bound & ~bit : this.bound | bit;
    if (last === undefined || !this.hasFreshResult || stack.entries.includes(variable)) {
      this.move(variable, this.release(variable, 1));
    } else if (last.opcode === Op.UNPACK_SEQUENCE) {
      const index = last.operands.indexOf(stack.pop());
      (last.operands as number[])[index] = variable;
      this.hasFreshResult = index < last.arg - 1;
    } else {
      stack.pop();
      last.out = variable;
      this.hasFreshResult = false;
    }
    this.markEnd();
  }

  /** Settles all that lies under the top `inputs` entries. */
  private settleUnder(inputs: number): void {
    this.stack.untangle(inputs);
    this.stack.settleUpTo(this.stack.depth - inputs);
  }

  /** Emits an instruction that takes its inputs from the stack and leaves its results there. */
  private operate(
    opcode: Op | Own,
    arg: number,
    inputs = inputCount(opcode as Op, arg),
    outputs = outputCount(opcode as Op, arg),
  ): Instruction {
    const { stack, routine } = this;
    const kept = keptInputs(opcode as Op, arg);
    const protectedDepth =
      routine.handlers.length === 0 ? 0 : (handlerAt(routine.handlers, this.reader.offset)?.depth ?? 0);
    if (protectedDepth > stack.depth - inputs + kept) stack.settleAll();
    else stack.untangle(inputs - kept);
    const operands = stack.popMany(inputs - kept);
    if (runsNoPython(opcode)) stack.settleUpTo(protectedDepth);
    else stack.settleVariables(protectedDepth);
    const site = this.emit(opcode, arg);
    this.assignOperands(site, kept === 0 ? operands : [...this.keptOperands(opcode, arg, kept), ...operands]);
    site.live = stack.live | (protectedDepth > 0 ? (1 << Math.min(protectedDepth, MAX_TRACKED_DEPTH)) - 1 : 0);
    this.pushResults(site, outputs - kept);
    return site;
  }

  private keptOperands(opcode: Op | Own, arg: number, kept: number): number[] {
    const { stack } = this;
    if (opcode === Op.WITH_EXCEPT_START) return [stack.peek(5), stack.peek(4), stack.peek(1)];
    if (opcode === Op.DICT_MERGE) return [stack.peek(kept), stack.peek(arg)];
    return opcode === Op.MATCH_KEYS ? [stack.peek(2), stack.peek(1)] : [stack.peek(kept)];
  }

  private assignOperands(site: Instruction, operands: number[]): void {
    const { opcode } = site;
    const { nullRegister } = this.routine;
    if (opcode === Op.CALL_KW) site.c = operands.pop() as number;
    else site.c = operands.length > 2 ? operands[2] : nullRegister;
    site.a = operands.length > 0 ? operands[0] : nullRegister;
    site.b = operands.length > 1 ? operands[1] : nullRegister;
    if (opcode === Op.CALL || opcode === Op.CALL_KW) site.operands = operands.slice(2);
    else if (operands.length > 3 || isDisplay(opcode)) site.operands = operands;
  }

  private pushResults(site: Instruction, count: number): void {
    const { stack } = this;
    const { opcode } = site;
    const first = stack.free;
    const endsInNull = opcode === Own.LOAD_METHOD || opcode === Op.LOAD_SPECIAL || opcode === Op.LOAD_SUPER_ATTR;
    if (count > 0) site.out = first;
    for (let index = 0; index < count; index++) stack.push(first + index, index === 1 && endsInNull);
    if (opcode === Op.UNPACK_SEQUENCE) site.operands = stack.entries.slice(stack.depth - count).reverse();
    this.hasFreshResult = opcode === Op.UNPACK_SEQUENCE ? count > 0 : count === 1;
    this.markEnd();
  }

  /** A test that only a branch uses is joined to it. */
  private test(opcode: Op, arg: number): void {
    const { reader, routine } = this;
    const following = this.endsAt(reader.end) ? Op.NOP : routine.body.bytes[2 * reader.end];
    const givesBool = opcode !== Op.COMPARE_OP || (arg & CompareBits.AS_BOOL) !== 0;
    if (!givesBool || (following !== Op.POP_JUMP_IF_FALSE && following !== Op.POP_JUMP_IF_TRUE)) {
      this.operate(opcode, arg);
    } else {
      this.branch(opcode === Op.TO_BOOL ? Own.BRANCH : opcode, arg, inputCount(opcode, arg), true);
    }
  }

  /** `isJoined` says that the jump is the bytecode instruction after this one. */
  private branch(opcode: Op | Own, arg: number, inputs: number, isJoined = false): void {
    const { reader } = this;
    this.settleUnder(inputs);
    const site = this.operate(opcode, arg, inputs, 0);
    if (isJoined) reader.read(reader.end);
    const jumpsIfHolds = reader.opcode === Op.POP_JUMP_IF_TRUE || reader.opcode === Op.POP_JUMP_IF_NONE;
    site.next = this.successor(jumpsIfHolds ? reader.target : reader.end);
    site.target = this.successor(jumpsIfHolds ? reader.end : reader.target);
    site.end = -1;
    this.isOver = true;
  }

  private jumpBack(): void {
    this.stack.settleAll();
    const site = this.operate(Op.JUMP_BACKWARD, 0);
    site.next = this.successor(this.reader.target);
    site.end = -1;
    this.isOver = true;
  }

  /** When the iterator ends, its result goes to the register `c`, whichever `out` has become. */
  private advance(opcode: Op, arg: number): void {
    this.settleUnder(opcode === Op.SEND ? 1 : 0);
    const site = this.operate(opcode, arg);
    site.c = site.out;
    site.target = this.successor(this.reader.target);
  }
}

function runsNoPython(opcode: Op | Own): boolean {
  if (opcode === Op.LOAD_GLOBAL || opcode === Op.LOAD_DEREF || opcode === Op.LOAD_CONST) return true;
  return opcode === Op.BUILD_TUPLE || opcode === Op.BUILD_LIST || opcode === Op.IS_OP || opcode === Own.CHECK_BOUND;
}

/** Whether the instruction takes any number of inputs, all in `operands`. */
export function isDisplay(opcode: Op | Own): boolean {
  return opcode >= Op.BUILD_LIST && opcode <= Op.BUILD_TUPLE && opcode !== Op.BUILD_SLICE;
}

export function translateBlock(routine: Routine, first: Instruction): void {
  const facts = routine.facts.get(first.offset) as BlockFacts;
  new Translator(routine, first, facts, (offset) => routine.blockAt(offset), false).run(first.offset);
}

/** Translates the one bytecode instruction that starts at `start`, and assumes nothing of the variables. */
export function translateSingle(
  routine: Routine,
  start: number,
  depth: number,
  successor: (offset: number) => Instruction,
): Instruction {
  const first = new Instruction(handlerFor(Op.NOP, 0), Op.NOP, start);
  const nulls = Array.from({ length: depth }, (_, place) => place);
  new Translator(routine, first, { depth, bound: 0, nulls }, successor, true).run(start);
  return first;
}
