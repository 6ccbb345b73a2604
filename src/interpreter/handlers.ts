/** Which handler each instruction has, and the handlers that are too small for a file of their own. */
import { Binary, Compare, CompareBits, Op } from "../bytecode/opcodes.ts";
import {
  appendToList,
  EMPTY_TUPLE,
  NO_KEYWORDS,
  NO_RULE,
  None,
  newSet,
  PyDict,
  PyException,
  PyList,
  PyTuple,
  unpack,
  type Value,
} from "../runtime/index.ts";
import { loadAttribute, loadMethod, loadSuperAttribute, storeAttribute } from "./attributes.ts";
import { beginCall, call, callSpreading, callWithKeywords, valuesOf } from "./calls.ts";
import { expect } from "./checks.ts";
import { buildDict, shareableKeys } from "./collection-operations.ts";
import {
  endAsyncFor,
  finishThrow,
  getIterator,
  jumpBack,
  makeGenerator,
  nextItem,
  raiseException,
  reraise,
  resume,
  returnValue,
  send,
  yieldValue,
} from "./control.ts";
import { type Frame, give, type Handler, type Instruction, proceed, type Slots, type Step } from "./instruction.ts";
import { buildString, hasManyResults, OPERATIONS, type Operation } from "./operations.ts";
import {
  add,
  bitwiseAnd,
  branch,
  branchOnNone,
  equality,
  identity,
  membership,
  multiply,
  operate,
  ordering,
  storeSubscript,
  subscript,
  subtract,
} from "./operators.ts";
import { Form, Own } from "./signals.ts";
import { checkBound, copyFreeVariables, loadCell, loadGlobal, makeCell, storeCell } from "./variables.ts";

export function skip(this: Instruction): Step {
  return this.next;
}

function move(this: Instruction, slots: Value[]): Step {
  return give(this, slots, slots[this.a]);
}

function loadConstant(this: Instruction, slots: Value[]): Step {
  return give(this, slots, this.cache as Value);
}

function runOperation(this: Instruction, slots: Value[], frame: Frame): Step {
  const { operands } = this;
  const fourth = operands.length > 3 ? slots[operands[3]] : None;
  const result = (this.cache as Operation)(this, frame, slots[this.a], slots[this.b], slots[this.c], fourth);
  return give(this, slots, result as Value);
}

function runOperationWithResults(this: Instruction, slots: Value[], frame: Frame): Step {
  const results = (this.cache as Operation)(this, frame, slots[this.a], slots[this.b], None, None) as Value[];
  for (let i = 0; i < results.length; i++) slots[this.out + i] = results[i];
  return this.next;
}

function buildTuple(this: Instruction, slots: Value[]): Step {
  return give(this, slots, this.operands.length === 0 ? EMPTY_TUPLE : new PyTuple(valuesOf(this.operands, slots)));
}

function buildList(this: Instruction, slots: Value[]): Step {
  return give(this, slots, new PyList(valuesOf(this.operands, slots)));
}

function buildSet(this: Instruction, slots: Value[]): Step {
  return give(this, slots, newSet(valuesOf(this.operands, slots)));
}

function joinStrings(this: Instruction, slots: Value[]): Step {
  return give(this, slots, buildString(valuesOf(this.operands, slots)));
}

/** The dicts of a display mostly have the same keys each time, and can then share one array of them. */
function buildMap(this: Instruction, slots: Value[]): Step {
  const { operands } = this;
  if (operands.length === 0) return give(this, slots, new PyDict());
  this.cache ??=
    shareableKeys(
      valuesOf(
        operands.filter((_, index) => index % 2 === 0),
        slots,
      ),
    ) ?? [];
  const keys = this.cache as readonly string[];
  const values: Value[] = new Array(keys.length);
  let count = 0;
  for (; count < keys.length && slots[operands[2 * count]] === keys[count]; count++)
    values[count] = slots[operands[2 * count + 1]];
  return give(
    this,
    slots,
    2 * count === operands.length ? PyDict.withKeys(keys, values) : buildDict(valuesOf(operands, slots)),
  );
}

function appendItem(this: Instruction, slots: Value[]): Step {
  const list = slots[this.a];
  appendToList(list instanceof PyList ? list : expect(list, PyList), slots[this.b]);
  return this.next;
}

/** Here `operands` are the registers for the items. */
function unpackSequence(this: Instruction, slots: Slots): Step {
  const { operands } = this;
  const items = unpack(slots[this.a] as Value, operands.length);
  for (let i = 0; i < operands.length; i++) slots[operands[i]] = items[i];
  return this.next;
}

function exitWithException(this: Instruction, slots: Value[]): Step {
  const error = expect(slots[this.c], PyException);
  return proceed(
    this,
    slots,
    beginCall(slots[this.a], slots[this.b], [error.type, error, error.traceback ?? None], NO_KEYWORDS),
  );
}

let table: (Handler | undefined)[] | undefined;

/** Built on first use, when every file of the interpreter has loaded. */
function handlerTable(): (Handler | undefined)[] {
  const own: Record<number, Handler> = {
    [Op.NOP]: skip,
    [Own.MOVE]: move,
    [Op.LOAD_CONST]: loadConstant,
    [Own.CHECK_BOUND]: checkBound,
    [Op.LOAD_GLOBAL]: loadGlobal,
    [Op.LOAD_DEREF]: loadCell,
    [Op.STORE_DEREF]: storeCell,
    [Op.MAKE_CELL]: makeCell,
    [Op.COPY_FREE_VARS]: copyFreeVariables,
    [Op.LOAD_ATTR]: loadAttribute,
    [Own.LOAD_METHOD]: loadMethod,
    [Op.STORE_ATTR]: storeAttribute,
    [Op.LOAD_SUPER_ATTR]: loadSuperAttribute,
    [Op.STORE_SUBSCR]: storeSubscript,
    [Op.IS_OP]: identity,
    [Op.CONTAINS_OP]: membership,
    [Own.BRANCH]: branch,
    [Op.POP_JUMP_IF_NONE]: branchOnNone,
    [Op.CALL]: call,
    [Op.CALL_KW]: callWithKeywords,
    [Op.CALL_FUNCTION_EX]: callSpreading,
    [Op.WITH_EXCEPT_START]: exitWithException,
    [Op.BUILD_TUPLE]: buildTuple,
    [Op.BUILD_LIST]: buildList,
    [Op.BUILD_SET]: buildSet,
    [Op.BUILD_MAP]: buildMap,
    [Op.BUILD_STRING]: joinStrings,
    [Op.LIST_APPEND]: appendItem,
    [Op.UNPACK_SEQUENCE]: unpackSequence,
    [Op.RESUME]: resume,
    [Op.JUMP_BACKWARD]: jumpBack,
    [Op.RETURN_VALUE]: returnValue,
    [Op.RETURN_GENERATOR]: makeGenerator,
    [Op.YIELD_VALUE]: yieldValue,
    [Op.GET_ITER]: getIterator,
    [Op.FOR_ITER]: nextItem,
    [Op.SEND]: send,
    [Op.RAISE_VARARGS]: raiseException,
    [Op.RERAISE]: reraise,
    [Op.CLEANUP_THROW]: finishThrow,
    [Op.END_ASYNC_FOR]: endAsyncFor,
  };
  return Array.from(
    { length: 256 },
    (_, opcode) => own[opcode] ?? (hasManyResults(opcode) ? runOperationWithResults : runOperation),
  );
}

function binaryHandler(arg: number): Handler {
  if (arg === Binary.SUBSCRIPT) return subscript;
  const operator = arg % Binary.INPLACE;
  if (operator === Binary.ADD) return add;
  if (operator === Binary.SUBTRACT) return subtract;
  if (operator === Binary.AND) return bitwiseAnd;
  return operator === Binary.MULTIPLY ? multiply : operate;
}

export function handlerFor(opcode: Op | Own, arg: number): Handler {
  if (opcode === Op.BINARY_OP) return binaryHandler(arg);
  if (opcode === Op.COMPARE_OP)
    return arg >> CompareBits.SHIFT === Compare.EQ || arg >> CompareBits.SHIFT === Compare.NE ? equality : ordering;
  table ??= handlerTable();
  return table[opcode] as Handler;
}

const FORMS = new Uint8Array(256);
FORMS[Own.MOVE] = Form.MOVE;
FORMS[Op.LOAD_GLOBAL] = Form.LOAD_GLOBAL;
FORMS[Op.LOAD_DEREF] = Form.LOAD_DEREF;
FORMS[Op.LOAD_ATTR] = Form.LOAD_ATTR;
FORMS[Own.LOAD_METHOD] = Form.LOAD_METHOD;
FORMS[Op.STORE_ATTR] = Form.STORE_ATTR;
FORMS[Own.BRANCH] = Form.BRANCH;
FORMS[Op.POP_JUMP_IF_NONE] = Form.BRANCH_ON_NONE;
FORMS[Op.CALL] = Form.CALL;
FORMS[Op.RETURN_VALUE] = Form.RETURN;
FORMS[Op.RESUME] = Form.COUNT_STEP;
FORMS[Op.JUMP_BACKWARD] = Form.COUNT_STEP;

export function formOf(opcode: Op | Own): Form {
  return FORMS[opcode];
}

export function initialCache(opcode: Op | Own): unknown {
  if (opcode === Op.LOAD_ATTR || opcode === Own.LOAD_METHOD || opcode === Op.STORE_ATTR) return NO_RULE;
  return OPERATIONS[opcode as Op];
}
