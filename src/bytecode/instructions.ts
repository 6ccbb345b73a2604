/** What each instruction takes from the stack and puts on it, how long it is, and where it can go next. */
import { Flow, Op } from "./opcodes.ts";

/** Stands for a count that `inputCount` or `outputCount` works out from the argument. */
const VARIES = 15;

export const FLOWS = new Uint8Array(256);
/** The units of padding after each instruction. */
export const PADDING = new Uint8Array(256);
const INPUTS = new Uint8Array(256);
const OUTPUTS = new Uint8Array(256);

function describe(inputs: number, outputs: number, flow: Flow, opcodes: readonly Op[]): void {
  for (const opcode of opcodes) {
    INPUTS[opcode] = inputs;
    OUTPUTS[opcode] = outputs;
    FLOWS[opcode] = flow;
  }
}

// biome-ignore format: a table
function describeAll(): void {
  describe(0, 0, Flow.NEXT, [
    Op.NOP, Op.NOT_TAKEN, Op.RESUME, Op.EXTENDED_ARG, Op.SETUP_ANNOTATIONS, Op.COPY_FREE_VARS, Op.MAKE_CELL,
    Op.DELETE_DEREF, Op.DELETE_FAST, Op.DELETE_GLOBAL, Op.DELETE_NAME,
  ]);
  describe(0, 1, Flow.NEXT, [
    Op.LOAD_BUILD_CLASS, Op.LOAD_LOCALS, Op.PUSH_NULL, Op.RETURN_GENERATOR, Op.LOAD_COMMON_CONSTANT, Op.LOAD_CONST,
    Op.LOAD_DEREF, Op.LOAD_FAST, Op.LOAD_FAST_AND_CLEAR, Op.LOAD_FAST_BORROW, Op.LOAD_FAST_CHECK, Op.LOAD_NAME,
    Op.LOAD_SMALL_INT,
  ]);
  describe(0, 2, Flow.NEXT, [Op.LOAD_FAST_LOAD_FAST, Op.LOAD_FAST_BORROW_LOAD_FAST_BORROW]);
  describe(0, VARIES, Flow.NEXT, [Op.LOAD_GLOBAL]);
  describe(1, 0, Flow.NEXT, [
    Op.END_FOR, Op.POP_EXCEPT, Op.POP_ITER, Op.POP_TOP, Op.DELETE_ATTR, Op.STORE_DEREF, Op.STORE_FAST, Op.STORE_GLOBAL,
    Op.STORE_NAME,
  ]);
  describe(1, 1, Flow.NEXT, [
    Op.FORMAT_SIMPLE, Op.GET_AITER, Op.GET_ITER, Op.GET_YIELD_FROM_ITER, Op.MAKE_FUNCTION, Op.TO_BOOL, Op.UNARY_INVERT,
    Op.UNARY_NEGATIVE, Op.UNARY_NOT, Op.CALL_INTRINSIC_1, Op.CONVERT_VALUE, Op.GET_AWAITABLE, Op.YIELD_VALUE,
    Op.LOAD_FROM_DICT_OR_DEREF, Op.LOAD_FROM_DICT_OR_GLOBALS, Op.STORE_FAST_LOAD_FAST,
  ]);
  describe(1, 2, Flow.NEXT, [
    Op.GET_ANEXT, Op.GET_LEN, Op.MATCH_MAPPING, Op.MATCH_SEQUENCE, Op.PUSH_EXC_INFO, Op.IMPORT_FROM, Op.LOAD_SPECIAL,
  ]);
  describe(1, VARIES, Flow.NEXT, [Op.LOAD_ATTR, Op.UNPACK_EX, Op.UNPACK_SEQUENCE]);
  describe(2, 0, Flow.NEXT, [Op.DELETE_SUBSCR, Op.END_ASYNC_FOR, Op.STORE_ATTR, Op.STORE_FAST_STORE_FAST]);
  describe(2, 1, Flow.NEXT, [
    Op.BUILD_TEMPLATE, Op.END_SEND, Op.FORMAT_WITH_SPEC, Op.BINARY_OP, Op.CALL_INTRINSIC_2, Op.COMPARE_OP,
    Op.CONTAINS_OP, Op.IMPORT_NAME, Op.IS_OP, Op.SET_FUNCTION_ATTRIBUTE,
  ]);
  describe(2, 2, Flow.NEXT, [Op.CHECK_EG_MATCH, Op.CHECK_EXC_MATCH]);
  describe(2, 3, Flow.NEXT, [Op.MATCH_KEYS]);
  describe(3, 0, Flow.NEXT, [Op.STORE_SUBSCR]);
  describe(3, 1, Flow.NEXT, [Op.BINARY_SLICE, Op.MATCH_CLASS]);
  describe(3, 2, Flow.NEXT, [Op.CLEANUP_THROW]);
  describe(3, VARIES, Flow.NEXT, [Op.LOAD_SUPER_ATTR]);
  describe(4, 0, Flow.NEXT, [Op.STORE_SLICE]);
  describe(4, 1, Flow.NEXT, [Op.CALL_FUNCTION_EX]);
  describe(5, 6, Flow.NEXT, [Op.WITH_EXCEPT_START]);
  describe(VARIES, 1, Flow.NEXT, [
    Op.BUILD_INTERPOLATION, Op.BUILD_LIST, Op.BUILD_MAP, Op.BUILD_SET, Op.BUILD_SLICE, Op.BUILD_STRING, Op.BUILD_TUPLE,
    Op.CALL, Op.CALL_KW,
  ]);
  describe(VARIES, VARIES, Flow.NEXT, [
    Op.COPY, Op.SWAP, Op.DICT_MERGE, Op.DICT_UPDATE, Op.LIST_APPEND, Op.LIST_EXTEND, Op.MAP_ADD, Op.SET_ADD,
    Op.SET_UPDATE,
  ]);
  describe(1, 0, Flow.BRANCH, [Op.POP_JUMP_IF_FALSE, Op.POP_JUMP_IF_TRUE, Op.POP_JUMP_IF_NONE, Op.POP_JUMP_IF_NOT_NONE]);
  describe(1, 2, Flow.BRANCH, [Op.FOR_ITER]);
  describe(2, 2, Flow.BRANCH, [Op.SEND]);
  describe(0, 0, Flow.JUMP, [Op.JUMP_FORWARD]);
  describe(0, 0, Flow.JUMP_BACK, [Op.JUMP_BACKWARD, Op.JUMP_BACKWARD_NO_INTERRUPT]);
  describe(1, 0, Flow.EXIT, [Op.RETURN_VALUE]);
  describe(VARIES, 0, Flow.EXIT, [Op.RAISE_VARARGS]);
  describe(VARIES, VARIES, Flow.EXIT, [Op.RERAISE]);

  for (const opcode of [
    Op.STORE_SUBSCR, Op.COMPARE_OP, Op.CONTAINS_OP, Op.FOR_ITER, Op.JUMP_BACKWARD, Op.LOAD_SUPER_ATTR, Op.SEND,
    Op.POP_JUMP_IF_FALSE, Op.POP_JUMP_IF_TRUE, Op.POP_JUMP_IF_NONE, Op.POP_JUMP_IF_NOT_NONE, Op.UNPACK_SEQUENCE,
  ]) PADDING[opcode] = 1;
  PADDING[Op.TO_BOOL] = PADDING[Op.CALL] = PADDING[Op.CALL_KW] = 3;
  PADDING[Op.LOAD_GLOBAL] = PADDING[Op.STORE_ATTR] = 4;
  PADDING[Op.BINARY_OP] = 5;
  PADDING[Op.LOAD_ATTR] = 9;
}

describeAll();

/** How far down the stack the instruction reaches. What it reaches and leaves in place counts as an output too. */
export function inputCount(opcode: Op, arg: number): number {
  if (INPUTS[opcode] !== VARIES) return INPUTS[opcode];
  switch (opcode) {
    case Op.CALL:
    case Op.MAP_ADD:
      return arg + 2;
    case Op.CALL_KW:
      return arg + 3;
    case Op.DICT_MERGE:
      return arg + 4;
    case Op.BUILD_MAP:
      return 2 * arg;
    case Op.BUILD_INTERPOLATION:
      return 2 + (arg & 1);
    case Op.DICT_UPDATE:
    case Op.LIST_APPEND:
    case Op.LIST_EXTEND:
    case Op.SET_ADD:
    case Op.SET_UPDATE:
    case Op.RERAISE:
      return arg + 1;
    default:
      return arg;
  }
}

export function outputCount(opcode: Op, arg: number): number {
  if (OUTPUTS[opcode] !== VARIES) return OUTPUTS[opcode];
  switch (opcode) {
    case Op.LOAD_GLOBAL:
    case Op.LOAD_ATTR:
    case Op.LOAD_SUPER_ATTR:
      return 1 + (arg & 1);
    case Op.COPY:
      return arg + 1;
    case Op.DICT_MERGE:
      return arg + 3;
    case Op.UNPACK_EX:
      return (arg & 0xff) + 1 + (arg >> 8);
    default:
      return arg;
  }
}

/** The same whether or not the instruction jumps. */
export function stackEffect(opcode: Op, arg: number): number {
  return outputCount(opcode, arg) - inputCount(opcode, arg);
}

/** Steps through bytecode, joining each `EXTENDED_ARG` to what follows. Offsets count units. */
export class InstructionReader {
  opcode: Op = Op.NOP;
  arg = 0;
  /** Where the instruction begins, with its prefixes; where its opcode is; and where the next one begins. */
  start = 0;
  offset = 0;
  end = 0;

  constructor(readonly bytes: Uint8Array) {}

  /** Reads the instruction that begins at `start`. Past the end, that is an invalid one. */
  read(start: number): void {
    const { bytes } = this;
    let index = 2 * start;
    let arg = 0;
    for (; index < bytes.length && bytes[index] === Op.EXTENDED_ARG; index += 2) arg = (arg | bytes[index + 1]) << 8;
    const isInside = index + 1 < bytes.length;
    this.opcode = isInside ? bytes[index] : Op.CACHE;
    this.arg = isInside ? arg | bytes[index + 1] : 0;
    this.start = start;
    this.offset = index >> 1;
    this.end = this.offset + 1 + PADDING[this.opcode];
  }

  get target(): number {
    return FLOWS[this.opcode] === Flow.JUMP_BACK ? this.end - this.arg : this.end + this.arg;
  }
}

/** Where tools say that the branch just read goes if it is not taken, and if it is. Both skip what only tidies up. */
export function branchDestinations({ bytes, opcode, end, target }: InstructionReader): [number, number] {
  if (opcode === Op.FOR_ITER) return [end, target + 2];
  return [bytes[2 * end] === Op.NOT_TAKEN ? end + 1 : end, target];
}

/** Each branch's offset, and its two destinations. */
export function branchesOf(bytes: Uint8Array): number[][] {
  const branches: number[][] = [];
  const reader = new InstructionReader(bytes);
  for (let start = 0; 2 * start < bytes.length; start = reader.end) {
    reader.read(start);
    const { opcode, offset, end, arg } = reader;
    if (opcode === Op.END_ASYNC_FOR) branches.push([end - arg, end - arg + 2, end]);
    else if (FLOWS[opcode] === Flow.BRANCH && opcode !== Op.SEND)
      branches.push([offset, ...branchDestinations(reader)]);
  }
  return branches;
}
