/** What each instruction becomes. Those with inline cases of some size have files of their own. */
import { Binary, type CommonConstant, FunctionAttribute, Op } from "../bytecode/opcodes.ts";
import {
  buildDict,
  buildString,
  commonConstant,
  hasManyResults,
  makeFunction,
  OPERATIONS,
  type Operation,
  outputsOf,
  shareableKeys,
} from "../interpreter/index.ts";
import { Own } from "../interpreter/signals.ts";
import {
  dictType,
  EMPTY_TUPLE,
  floatType,
  functionType,
  generatorType,
  intType,
  listType,
  newSet,
  PyCell,
  PyCode,
  PyDict,
  PyList,
  PyTuple,
  strType,
  tupleType,
  type Value,
} from "../runtime/index.ts";
import { arithmetic, negation } from "./arithmetic.ts";
import { loadAttribute, storeAttribute, superAttribute } from "./attributes.ts";
import { call, spreadCall } from "./calls.ts";
import { ExitKind } from "./exits.ts";
import { Box } from "./facts.ts";
import { appendItem, sliceItems, storeSubscript, subscript, unpackSequence } from "./items.ts";
import { getIterator, jumpBack, nextItem, yieldValue } from "./loops.ts";
import type { Site } from "./site.ts";
import { branchOnNone, comparison, identity, membership, truthTest } from "./tests.ts";
import { checkBound, copyFreeVariables, loadCell, loadGlobal, makeCell, storeCell, storeGlobal } from "./variables.ts";

/** Calls what the interpreter would. */
export function generalOperation(site: Site): void {
  const { instruction, writer } = site;
  const { opcode, out, operands } = instruction;
  const inputs = operands.length > 3 ? site.operands : [site.a, site.b, site.c];
  const operation = OPERATIONS[opcode as Op] as Operation;
  const result = site.effect(site.call(operation, site.refer(instruction), writer.frame, ...inputs));
  const count = outputsOf(instruction);
  if (hasManyResults(opcode))
    for (let index = 0; index < count; index++) site.give(writer.expression(`${result}[${index}]`), out + index);
  else if (count > 0) site.giveCode(result);
}

function move(site: Site): void {
  const { a, instruction, writer } = site;
  const isToVariable = instruction.out < writer.activation.link.routine.stackStart;
  if (!isToVariable || a.box === Box.PRESENT || instruction.a < writer.activation.link.routine.stackStart)
    return site.give(a);
  site.inline(() => {
    site.check(`${a.value}!==null&&${a.box === Box.OPTIONAL}||${a.number}===${a.number}`);
    site.give(a);
  });
  site.otherwise(true, () => site.giveCode(site.boxed(a)));
}

function items(site: Site): string {
  return `[${site.operands.map((operand) => site.boxed(operand))}]`;
}

function buildMap(site: Site): void {
  const { operands } = site;
  const constants = operands.filter((_, index) => index % 2 === 0).map(({ constant }) => constant ?? 0);
  const keys = shareableKeys(constants);
  const values = operands.filter((_, index) => index % 2 === 1).map((operand) => site.boxed(operand));
  if (operands.length === 0) site.giveCode(`new ${site.refer(PyDict)}`, dictType);
  else if (keys !== undefined) site.giveCode(site.call(PyDict.withKeys, site.refer(keys), `[${values}]`), dictType);
  else site.giveCode(site.effect(site.call(buildDict, items(site))), dictType);
}

function formatSimply(site: Site): void {
  const kinds = site.kinds(0, site.a);
  if (kinds.includes(strType)) site.inline(() => site.give(site.expect(site.a, strType)));
  if (kinds.includes(intType)) site.inline(() => site.giveCode(`""+${site.expect(site.a, intType).value}`, strType));
  site.otherwise(
    kinds.every((kind) => kind === strType || kind === intType),
    () => generalOperation(site),
  );
}

function defineFunction(site: Site): void {
  const { a, instruction, writer } = site;
  if (!(a.constant instanceof PyCode)) return generalOperation(site);
  site.giveCode(
    site.call(makeFunction, site.refer(instruction), site.refer({ linked: writer.activation.link }), a),
    functionType,
  );
}

function setFunctionAttribute(site: Site): void {
  const { a, b, instruction } = site;
  if (instruction.arg !== FunctionAttribute.CLOSURE || a.type !== tupleType || b.type !== functionType)
    return generalOperation(site);
  site.inline(() => {
    site.check(site.call(areCells, `${a.value}.items`));
    site.writer.emit(`${b.value}.closure=${a.value}.items;`);
    site.give(b);
  });
  site.otherwise(true, () => generalOperation(site));
}

function areCells(items: readonly Value[]): boolean {
  for (let i = 0; i < items.length; i++) if (!(items[i] instanceof PyCell)) return false;
  return true;
}

function releaseIterator(site: Site): void {
  const kinds = site.kinds(0, site.a);
  if (!kinds.includes(generatorType)) site.inline(() => site.check(`${site.object(site.a)}.belongsToLoop!==true`));
  site.otherwise(true, () => generalOperation(site));
}

function onlyForGlobals(compile: (site: Site) => void): (site: Site) => void {
  return (site) =>
    site.compiler.namesAreGlobals && site.writer.activation.level === 0 ? compile(site) : generalOperation(site);
}

function nothing(): void {}

const COMPILERS: Record<number, ((site: Site) => void) | undefined> = {
  [Op.NOP]: nothing,
  [Op.RESUME]: nothing,
  [Own.CHECKPOINT]: nothing,
  [Own.MOVE]: move,
  [Op.LOAD_CONST]: (site) => site.give(site.writer.constant(site.instruction.cache as Value)),
  [Op.LOAD_COMMON_CONSTANT]: (site) =>
    site.give(site.writer.constant(commonConstant(site.instruction.arg as CommonConstant))),
  [Own.CHECK_BOUND]: checkBound,
  [Op.LOAD_GLOBAL]: loadGlobal,
  [Op.STORE_GLOBAL]: storeGlobal,
  [Op.LOAD_NAME]: onlyForGlobals(loadGlobal),
  [Op.STORE_NAME]: onlyForGlobals(storeGlobal),
  [Op.LOAD_DEREF]: loadCell,
  [Op.STORE_DEREF]: storeCell,
  [Op.MAKE_CELL]: makeCell,
  [Op.COPY_FREE_VARS]: copyFreeVariables,
  [Op.LOAD_ATTR]: loadAttribute,
  [Own.LOAD_METHOD]: loadAttribute,
  [Op.STORE_ATTR]: storeAttribute,
  [Op.LOAD_SUPER_ATTR]: superAttribute,
  [Op.BINARY_OP]: (site) => (site.instruction.arg === Binary.SUBSCRIPT ? subscript(site) : arithmetic(site)),
  [Op.UNARY_NEGATIVE]: negation,
  [Op.UNARY_INVERT]: negation,
  [Op.STORE_SUBSCR]: storeSubscript,
  [Op.BINARY_SLICE]: sliceItems,
  [Op.COMPARE_OP]: comparison,
  [Op.IS_OP]: identity,
  [Op.CONTAINS_OP]: membership,
  [Own.BRANCH]: truthTest,
  [Op.TO_BOOL]: truthTest,
  [Op.UNARY_NOT]: truthTest,
  [Op.POP_JUMP_IF_NONE]: branchOnNone,
  [Op.CALL]: call,
  [Op.CALL_KW]: call,
  [Op.CALL_FUNCTION_EX]: spreadCall,
  [Op.BUILD_TUPLE]: (site) =>
    site.giveCode(
      site.instruction.arg === 0 ? site.refer(EMPTY_TUPLE) : `new ${site.refer(PyTuple)}(${items(site)})`,
      tupleType,
    ),
  [Op.BUILD_LIST]: (site) => site.giveCode(`new ${site.refer(PyList)}(${items(site)})`, listType),
  [Op.BUILD_SET]: (site) => site.giveCode(site.effect(site.call(newSet, items(site)))),
  [Op.BUILD_STRING]: (site) => site.giveCode(site.effect(site.call(buildString, items(site)))),
  [Op.BUILD_MAP]: buildMap,
  [Op.FORMAT_SIMPLE]: formatSimply,
  [Op.LIST_APPEND]: (site) =>
    appendItem(site, site.a, site.b, site.kinds(1, site.b).includes(floatType), () => generalOperation(site)),
  [Op.UNPACK_SEQUENCE]: unpackSequence,
  [Op.MAKE_FUNCTION]: defineFunction,
  [Op.SET_FUNCTION_ATTRIBUTE]: setFunctionAttribute,
  [Op.GET_ITER]: getIterator,
  [Op.FOR_ITER]: nextItem,
  [Op.SEND]: nextItem,
  [Op.POP_ITER]: releaseIterator,
  [Op.JUMP_BACKWARD]: jumpBack,
  [Op.YIELD_VALUE]: yieldValue,
  [Op.RETURN_VALUE]: (site) => site.compiler.returnValue(site.a),
};

export function compileInstruction(site: Site): void {
  const { instruction } = site;
  const compile = COMPILERS[instruction.opcode];
  if (compile !== undefined) compile(site);
  else if (OPERATIONS[instruction.opcode as Op] !== undefined) generalOperation(site);
  else site.writer.exit(instruction, ExitKind.PLANNED);
}
