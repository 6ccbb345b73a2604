/**
 * Checks bytecode before it runs, since a program can make any with `CodeType` or `marshal`.
 *
 * It proves that every reachable instruction is whole and has its argument in range, that the stack has one depth at
 * each place and never runs out, and that a null goes only where one is expected. It also finds the variables that are
 * sure to be bound. What *kind* of object an instruction is given is left to the instruction to check.
 */
import { type HandlerRange, handlerAt } from "./exception-table.ts";
import { FLOWS, InstructionReader, inputCount, outputCount } from "./instructions.ts";
import {
  Binary,
  CodeFlags,
  CommonConstant,
  Compare,
  CompareBits,
  Flow,
  Intrinsic1,
  Intrinsic2,
  Op,
  Special,
} from "./opcodes.ts";

export class MalformedCode {
  constructor(readonly message: string) {}
}

export interface CodeToVerify {
  readonly bytes: Uint8Array;
  readonly handlers: readonly HandlerRange[];
  readonly flags: number;
  readonly constantCount: number;
  readonly nameCount: number;
  readonly variableCount: number;
  readonly parameterCount: number;
}

/** What holds on every path to the start of a basic block. */
export interface BlockFacts {
  readonly depth: number;
  /** A bit for each of the first `TRACKED_VARIABLES` variables, set if it is bound. */
  bound: number;
  /** The places on the stack that may hold a null, lowest first. */
  nulls: readonly number[];
  /** Whether the code has made its generator, and so may yield. */
  readonly isResumable: boolean;
}

export interface VerifiedCode {
  /** By the offset at which each reachable block starts. */
  readonly blocks: ReadonlyMap<number, BlockFacts>;
  readonly stackSize: number;
  /** The first few indices that `LOAD_CONST` uses, and complements of the ints that `LOAD_SMALL_INT` does, each once. */
  readonly constants: readonly number[];
}

/** So that the set of bound variables is a small integer. Any others are checked whenever they are read. */
const TRACKED_VARIABLES = 30;
/** The interpreter gives these registers, which every call has to fill. */
const LISTED_CONSTANTS = 24;
const MAX_STACK_SIZE = 1 << 20;
const NO_NULLS: readonly number[] = [];

export function variableBit(index: number): number {
  return index < TRACKED_VARIABLES ? 1 << index : 0;
}

enum Mark {
  INSIDE,
  INSTRUCTION,
  BLOCK,
}

/** Reused, since making a typed array costs more than verifying a small function. */
let sharedMarks = new Uint8Array(4096);

class Verifier implements VerifiedCode {
  readonly blocks = new Map<number, BlockFacts>();
  readonly constants: number[] = [];
  stackSize = 0;
  private readonly reader: InstructionReader;
  private readonly length: number;
  private readonly marks: Uint8Array;
  private readonly pending: number[] = [];
  private depth = 0;
  private bound = 0;
  private nulls = NO_NULLS;
  private isResumable = false;

  constructor(private readonly code: CodeToVerify) {
    this.reader = new InstructionReader(code.bytes);
    this.length = code.bytes.length >> 1;
    if (sharedMarks.length < this.length) sharedMarks = new Uint8Array(2 * this.length);
    this.marks = sharedMarks.fill(Mark.INSIDE, 0, this.length);
  }

  run(): this {
    this.findBlocks();
    this.bound = (1 << Math.min(this.code.parameterCount, TRACKED_VARIABLES)) - 1;
    this.reach(0, 0, NO_NULLS);
    for (let start = this.pending.pop(); start !== undefined; start = this.pending.pop()) this.followBlock(start);
    return this;
  }

  private fail(problem: string): never {
    throw new MalformedCode(`${problem} at offset ${2 * this.reader.offset}`);
  }

  private findBlocks(): void {
    const { reader, marks, length } = this;
    const starts = [0];
    for (let start = 0; start < length; start = reader.end) {
      reader.read(start);
      marks[start] = Mark.INSTRUCTION;
      const flow = FLOWS[reader.opcode];
      if (flow > Flow.NEXT && flow !== Flow.EXIT) starts.push(reader.target);
      // A loop and a `SEND` go on in the same block, so that the interpreter can join them to the store that follows.
      if (flow === Flow.BRANCH && reader.opcode !== Op.FOR_ITER && reader.opcode !== Op.SEND) starts.push(reader.end);
    }
    let previousEnd = 0;
    for (const { start, end, target } of this.code.handlers) {
      if (start < previousEnd) this.fail("exception ranges out of order");
      previousEnd = end;
      starts.push(target);
    }
    for (const start of starts)
      if (start >= 0 && start < length && marks[start] !== Mark.INSIDE) marks[start] = Mark.BLOCK;
  }

  /** Joins what holds now to what is known of the block at `start`, and queues the block if that is news. */
  private reach(start: number, depth: number, nulls: readonly number[]): void {
    if (start < 0 || start >= this.length || this.marks[start] !== Mark.BLOCK) this.fail("jump to no instruction");
    const { bound, isResumable } = this;
    const known = this.blocks.get(start);
    if (known === undefined) {
      this.stackSize = Math.max(this.stackSize, depth);
      this.blocks.set(start, { depth, bound, nulls, isResumable });
      this.pending.push(start);
      return;
    }
    if (known.depth !== depth || known.isResumable !== isResumable) this.fail("paths meet with different stacks");
    const hasNewNulls = nulls !== known.nulls && nulls.some((place) => !known.nulls.includes(place));
    if (!hasNewNulls && (known.bound & bound) === known.bound) return;
    known.bound &= bound;
    if (hasNewNulls) known.nulls = [...new Set([...known.nulls, ...nulls])].sort((a, b) => a - b);
    this.pending.push(start);
  }

  private followBlock(first: number): void {
    const { reader, marks } = this;
    const { handlers } = this.code;
    const facts = this.blocks.get(first) as BlockFacts;
    this.depth = facts.depth;
    this.bound = facts.bound;
    this.nulls = facts.nulls;
    this.isResumable = facts.isResumable;
    for (let start = first; ; start = reader.end) {
      reader.read(start);
      const flow = FLOWS[reader.opcode];
      if (flow === Flow.INVALID || reader.end > this.length || reader.arg < 0) this.fail("invalid instruction");
      if (handlers.length > 0) this.reachHandler();
      this.applyArgument(reader.opcode, reader.arg);
      this.applyToStack(reader.opcode, reader.arg);
      if (flow === Flow.EXIT) return;
      if (flow !== Flow.NEXT) this.reach(reader.target, this.depth, this.nulls);
      if (flow === Flow.JUMP || flow === Flow.JUMP_BACK) return;
      if (reader.end >= this.length) this.fail("code runs past its end");
      if (marks[reader.end] === Mark.BLOCK) break;
    }
    this.reach(reader.end, this.depth, this.nulls);
  }

  private reachHandler(): void {
    const handler = handlerAt(this.code.handlers, this.reader.offset);
    if (handler === undefined) return;
    const { depth } = handler;
    if (depth > this.depth) this.fail("exception handler deeper than the stack");
    if (this.reader.opcode === Op.RETURN_GENERATOR) this.fail("generator made inside an exception range");
    const isKept = this.nulls.length === 0 || this.nulls[this.nulls.length - 1] < depth;
    const nulls = isKept ? this.nulls : this.nulls.filter((place) => place < depth);
    this.reach(handler.target, depth + (handler.keepsOffset ? 2 : 1), nulls);
  }

  private checkRange(value: number, lowest: number, end: number): void {
    if (value < lowest || value >= end) this.fail("argument out of range");
  }

  private setBound(index: number, isBound: boolean): void {
    this.checkRange(index, 0, this.code.variableCount);
    this.bound = isBound ? this.bound | variableBit(index) : this.bound & ~variableBit(index);
  }

  private listConstant(key: number): void {
    if (this.constants.length < LISTED_CONSTANTS && !this.constants.includes(key)) this.constants.push(key);
  }

  private mayBeNull(fromTop: number): boolean {
    return this.nulls.length > 0 && this.nulls.includes(this.depth - fromTop);
  }

  /** Checks the argument, and notes what the instruction does to variables. A load that succeeds proves one bound. */
  private applyArgument(opcode: Op, arg: number): void {
    const { code } = this;
    switch (opcode) {
      case Op.LOAD_FAST:
      case Op.LOAD_FAST_BORROW:
      case Op.LOAD_FAST_CHECK:
      case Op.MAKE_CELL:
        return this.setBound(arg, true);
      case Op.STORE_FAST:
        return this.setBound(arg, !this.mayBeNull(1));
      case Op.DELETE_FAST:
      case Op.LOAD_FAST_AND_CLEAR:
        return this.setBound(arg, false);
      case Op.LOAD_FAST_LOAD_FAST:
      case Op.LOAD_FAST_BORROW_LOAD_FAST_BORROW:
        this.setBound(arg >> 4, true);
        return this.setBound(arg & 15, true);
      case Op.STORE_FAST_LOAD_FAST:
      case Op.STORE_FAST_STORE_FAST:
        this.setBound(arg >> 4, !this.mayBeNull(1));
        return this.setBound(arg & 15, opcode === Op.STORE_FAST_LOAD_FAST || !this.mayBeNull(2));
      case Op.COPY_FREE_VARS:
        for (let count = 1; count <= arg; count++) this.setBound(code.variableCount - count, true);
        return;
      case Op.LOAD_DEREF:
      case Op.STORE_DEREF:
      case Op.DELETE_DEREF:
      case Op.LOAD_FROM_DICT_OR_DEREF:
        return this.checkRange(arg, 0, code.variableCount);
      case Op.LOAD_CONST:
        this.listConstant(arg);
        return this.checkRange(arg, 0, code.constantCount);
      case Op.LOAD_SMALL_INT:
        this.listConstant(~arg);
        return this.checkRange(arg, 0, 256);
      case Op.LOAD_ATTR:
      case Op.LOAD_GLOBAL:
        return this.checkRange(arg >> 1, 0, code.nameCount);
      case Op.LOAD_SUPER_ATTR:
        return this.checkRange(arg >> 2, 0, code.nameCount);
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
        return this.checkRange(arg, 0, code.nameCount);
      case Op.RETURN_GENERATOR:
        if (this.isResumable || !(code.flags & CodeFlags.RESUMABLE)) this.fail("generator made where none can be");
        this.isResumable = true;
        return;
      case Op.YIELD_VALUE:
        if (!this.isResumable) this.fail("yield outside a generator");
        if (arg !== 0 && (this.depth < 2 || this.mayBeNull(2))) this.fail("yield with no delegate");
        return;
      default:
        return this.checkSelector(opcode, arg);
    }
  }

  private checkSelector(opcode: Op, arg: number): void {
    switch (opcode) {
      case Op.BINARY_OP:
        return this.checkRange(arg, 0, Binary.SUBSCRIPT + 1);
      case Op.COMPARE_OP:
        return this.checkRange(arg >> CompareBits.SHIFT, 0, Compare.GE + 1);
      case Op.CALL_INTRINSIC_1:
        return this.checkRange(arg, 1, Intrinsic1.TYPEALIAS + 1);
      case Op.CALL_INTRINSIC_2:
        return this.checkRange(arg, 1, Intrinsic2.SET_TYPEPARAM_DEFAULT + 1);
      case Op.LOAD_COMMON_CONSTANT:
        return this.checkRange(arg, 0, CommonConstant.ANY + 1);
      case Op.LOAD_SPECIAL:
        return this.checkRange(arg, 0, Special.AEXIT + 1);
      case Op.CONVERT_VALUE:
        return this.checkRange(arg, 1, 4);
      case Op.BUILD_SLICE:
        return this.checkRange(arg, 2, 4);
      case Op.BUILD_INTERPOLATION:
        return this.checkRange(arg, 0, 16);
      case Op.RAISE_VARARGS:
      case Op.GET_AWAITABLE:
        return this.checkRange(arg, 0, 3);
      case Op.IS_OP:
      case Op.CONTAINS_OP:
        return this.checkRange(arg, 0, 2);
      case Op.COPY:
      case Op.SWAP:
      case Op.LIST_APPEND:
      case Op.LIST_EXTEND:
      case Op.SET_ADD:
      case Op.SET_UPDATE:
      case Op.MAP_ADD:
      case Op.DICT_UPDATE:
      case Op.DICT_MERGE:
        return this.checkRange(arg, 1, MAX_STACK_SIZE);
      default:
        return this.checkRange(arg, 0, MAX_STACK_SIZE);
    }
  }

  private applyToStack(opcode: Op, arg: number): void {
    const base = this.depth - inputCount(opcode, arg);
    if (base < 0) this.fail("stack underflow");
    const { nulls } = this;
    if (nulls.length > 0 && nulls[nulls.length - 1] >= base) this.nulls = this.nullsAfter(opcode, arg, base);
    this.depth = base + outputCount(opcode, arg);
    if (this.depth > this.stackSize) this.stackSize = this.depth;
    if (this.depth > MAX_STACK_SIZE) this.fail("stack overflow");
    if (pushesNull(opcode, arg))
      this.nulls = this.nulls.length === 0 ? [this.depth - 1] : [...this.nulls, this.depth - 1];
  }

  /** For an instruction that reaches a place that may hold a null. */
  private nullsAfter(opcode: Op, arg: number, base: number): readonly number[] {
    const top = this.depth - 1;
    const kept: number[] = [];
    for (const place of this.nulls) {
      if (opcode === Op.SWAP) kept.push(place === top ? base : place === base ? top : place);
      else if (place < base || passesOver(opcode, arg, place - base, top - place)) kept.push(place);
      else if (!takesNull(opcode, place - base)) this.fail("null where a value is needed");
    }
    if (opcode === Op.SWAP) kept.sort((a, b) => a - b);
    return kept.length === 0 ? NO_NULLS : kept;
  }
}

/** Whether the topmost output may be a null. */
function pushesNull(opcode: Op, arg: number): boolean {
  if (opcode === Op.LOAD_ATTR || opcode === Op.LOAD_GLOBAL || opcode === Op.LOAD_SUPER_ATTR) return (arg & 1) === 1;
  return opcode === Op.PUSH_NULL || opcode === Op.LOAD_SPECIAL || opcode === Op.LOAD_FAST_AND_CLEAR;
}

/** Whether the instruction consumes a null as its input of this index. */
function takesNull(opcode: Op, index: number): boolean {
  if (opcode === Op.CALL || opcode === Op.CALL_KW) return index === 1;
  if (opcode === Op.CALL_FUNCTION_EX) return index === 1 || index === 3;
  return opcode === Op.POP_TOP || (opcode >= Op.STORE_FAST && opcode <= Op.STORE_FAST_STORE_FAST);
}

/** Whether the instruction leaves this input on the stack, and does not mind if it is a null. */
function passesOver(opcode: Op, arg: number, index: number, fromTop: number): boolean {
  switch (opcode) {
    case Op.COPY:
      return index > 0;
    case Op.WITH_EXCEPT_START:
      return index === 1;
    case Op.RERAISE:
      return fromTop > 0;
    case Op.DICT_MERGE:
      return index > 0 && fromTop > 0 && fromTop !== arg;
    case Op.LIST_APPEND:
    case Op.LIST_EXTEND:
    case Op.SET_ADD:
    case Op.SET_UPDATE:
    case Op.DICT_UPDATE:
    case Op.MAP_ADD:
      return index > 0 && index < arg;
    default:
      return false;
  }
}

/** Throws `MalformedCode`. */
export function verify(code: CodeToVerify): VerifiedCode {
  return new Verifier(code).run();
}
