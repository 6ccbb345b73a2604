/**
 * The instructions that need no handler of their own, as plain functions of their inputs. Compiled code calls the same
 * ones. One with two or more results gives an array of them.
 */
import { CommonConstant, FunctionAttribute, Op, Special } from "../bytecode/opcodes.ts";
import {
  AssertionError,
  announceChange,
  appendToList,
  asciiOf,
  asyncIterator,
  asyncStep,
  awaitedIterator,
  delegationIterator,
  deleteAttribute,
  deleteItem,
  detailsOf,
  errorWithMessage,
  type Finalizable,
  findName,
  findSpecial,
  formatFloat,
  formatInt,
  formatStr,
  formatValue,
  importFrom,
  importName,
  interpreter,
  isExactFloat,
  isExceptionType,
  isPlainMethod,
  isStr,
  joinStrs,
  lengthOf,
  makeInterpolation,
  makeTemplate,
  matchExceptStar,
  NameError,
  NO_CELLS,
  None,
  NotImplementedError,
  PyCell,
  PyCode,
  PyDict,
  PyException,
  PyFunction,
  PyInstance,
  PyList,
  PySet,
  PySlice,
  PyTuple,
  parseFormatSpec,
  repr,
  type Str,
  setItem,
  strFromText,
  strOf,
  toSize,
  tupleType,
  typeError,
  typeName,
  typeOf,
  unaryOperation,
  unpackStarred,
  updateSet,
  type Value,
} from "../runtime/index.ts";
import { expect, malformed } from "./checks.ts";
import { mergeKeywords, spreadIntoDict, spreadIntoList } from "./collection-operations.ts";
import type { Frame, Instruction } from "./instruction.ts";
import { callIntrinsic1, callIntrinsic2 } from "./intrinsics.ts";
import { slice, truth } from "./operators.ts";
import { matchClass, matchKeys } from "./pattern-operations.ts";
import { releaseIterator } from "./unwinding.ts";
import { cellValue, deleteGlobal, deleteName, findGlobal, lookUpName, namespaceOf, storeName } from "./variables.ts";

type Results = readonly (Value | undefined)[];
export type Operation = (
  site: Instruction,
  frame: Frame,
  a: Value,
  b: Value,
  c: Value,
  d: Value,
) => Value | Results | void;

export function expectStr(value: Value): Str {
  if (!isStr(value)) throw malformed();
  return value;
}

/** The engine copies a shorter concatenation at once. */
const SHORTEST_TREE = 13;

/** Concatenation would leave a tree of the pieces, which takes several times the memory of the text. */
export function buildString(parts: Value[]): Str {
  let length = 0;
  for (let i = 0; i < parts.length; i++) {
    const part = parts[i];
    if (typeof part !== "string") return joinStrs(parts.map(expectStr));
    length += part.length;
  }
  return length < SHORTEST_TREE || parts.length < 3 ? joinStrs(parts as string[]) : parts.join("");
}

/** `format(value, spec)`, going straight to the built-in types' own ways. */
export function formatField(value: Value, spec: Value): Str {
  if (spec === "" || typeof spec !== "string") return formatValue(value, expectStr(spec));
  if (typeof value === "string") return formatStr(value, spec);
  if (typeof value === "number") return formatInt(value, parseFormatSpec(spec, value, "d", ">"));
  if (isExactFloat(value)) return formatFloat(value.value, parseFormatSpec(spec, value, "", ">"), value);
  return formatValue(value, spec);
}

export function makeFunction(site: Instruction, { linked }: Pick<Frame, "linked">, code: Value): PyFunction {
  return new PyFunction(linked.child(site.arg, expect(code, PyCode)), NO_CELLS, linked.moduleName);
}

export function setFunctionAttribute(which: number, value: Value, target: Value): PyFunction {
  const made = expect(target, PyFunction);
  if (which === FunctionAttribute.CLOSURE) {
    const { items } = expect(value, PyTuple);
    for (let i = 0; i < items.length; i++) expect(items[i], PyCell);
    made.closure = items as readonly PyCell[];
  } else if (which === FunctionAttribute.DEFAULTS) {
    if (made.details !== undefined) announceChange(made.details);
    made.defaults = expect(value, PyTuple);
  } else if (which === FunctionAttribute.KEYWORD_DEFAULTS) {
    made.keywordDefaults = expect(value, PyDict);
  } else if (which === FunctionAttribute.ANNOTATE) {
    detailsOf(made).annotate = value;
  } else {
    detailsOf(made).annotations = expect(value, PyDict);
  }
  return made;
}

export function commonConstant(which: CommonConstant): Value {
  if (which < CommonConstant.ALL) return [AssertionError, NotImplementedError, tupleType][which];
  return interpreter().originalBuiltins.getName(which === CommonConstant.ALL ? "all" : "any") ?? None;
}

export function matchesHandler(error: Value, classInfo: Value): boolean {
  const { type } = expect(error, PyException);
  if (classInfo === type) return true;
  const classes = classInfo instanceof PyTuple ? classInfo.items : [classInfo];
  if (!classes.every(isExceptionType))
    throw typeError("catching classes that do not inherit from BaseException is not allowed");
  return classes.some((handled) => type.isSubtypeOf(handled));
}

function exceptionOrAbsent(value: Value): PyException | undefined {
  return value === None ? undefined : expect(value, PyException);
}

const SPECIAL_NAMES = ["__enter__", "__exit__", "__aenter__", "__aexit__"];

function contextMethod(manager: Value, which: Special): Results {
  const type = typeOf(manager);
  const method = type.lookup(SPECIAL_NAMES[which]);
  if (type.onAllocation !== undefined && manager instanceof PyInstance) (manager as Finalizable).isManaged = true;
  if (isPlainMethod(method)) return [method, manager];
  return [findSpecial(manager, SPECIAL_NAMES[which]) ?? refuseManager(manager, which), undefined];
}

function refuseManager(manager: Value, missed: Special): never {
  const isAsync = missed >= Special.AENTER;
  const protocol = (async: boolean): string => `the ${async ? "asynchronous " : ""}context manager protocol`;
  let message = `'${typeName(manager)}' object does not support ${protocol(isAsync)} (missed ${SPECIAL_NAMES[missed]} method)`;
  const others = isAsync ? SPECIAL_NAMES.slice(0, 2) : SPECIAL_NAMES.slice(2);
  if (others.every((name) => typeOf(manager).attribute(name).get !== undefined)) {
    message += ` but it supports ${protocol(!isAsync)}. Did you mean to use '${isAsync ? "with" : "async with"}'?`;
  }
  throw typeError(message);
}

function classBuilder({ linked }: Frame): Value {
  const builder = findName(linked.builtins, "__build_class__");
  if (builder === undefined) throw errorWithMessage(NameError, "__build_class__ not found");
  return builder;
}

function tupleOrNone(items: readonly Value[] | undefined): Value {
  return items === undefined ? None : new PyTuple(items);
}

const CONVERSIONS = [strOf, repr, asciiOf];
const AWAIT_ROLES = ["await", "__aenter__", "__aexit__"];

export const OPERATIONS: Partial<Record<Op, Operation>> = {
  [Op.LOAD_NAME]: ({ name }, frame) => lookUpName(frame, name),
  [Op.STORE_NAME]: ({ name }, frame, value) => storeName(namespaceOf(frame), name, value),
  [Op.DELETE_NAME]: ({ name }, frame) => deleteName(namespaceOf(frame), name),
  [Op.STORE_GLOBAL]: ({ name }, { linked }, value) => linked.globals.setName(name, value),
  [Op.DELETE_GLOBAL]: ({ name }, { linked }) => deleteGlobal(linked, name),
  [Op.LOAD_LOCALS]: (_, frame) => namespaceOf(frame),
  [Op.LOAD_FROM_DICT_OR_GLOBALS]: ({ name, arg }, { linked }, mapping) =>
    findName(mapping, name) ?? findGlobal(linked, arg, name),
  [Op.LOAD_FROM_DICT_OR_DEREF]: ({ arg }, frame, mapping) =>
    findName(mapping, frame.linked.routine.body.variables[arg]) ?? cellValue(frame, arg),
  [Op.DELETE_DEREF]: ({ arg }, frame) => {
    cellValue(frame, arg);
    (frame.slots[arg] as PyCell).value = undefined;
  },
  [Op.SETUP_ANNOTATIONS]: (_, frame) => {
    if (findName(namespaceOf(frame), "__annotations__") === undefined)
      storeName(namespaceOf(frame), "__annotations__", new PyDict());
  },
  [Op.LOAD_COMMON_CONSTANT]: ({ arg }) => commonConstant(arg),
  [Op.LOAD_BUILD_CLASS]: (_, frame) => classBuilder(frame),
  [Op.MAKE_FUNCTION]: makeFunction,
  [Op.SET_FUNCTION_ATTRIBUTE]: ({ arg }, _, value, made) => setFunctionAttribute(arg, value, made),
  [Op.IMPORT_NAME]: ({ name }, { linked, namespace }, level, names) =>
    importName(strFromText(name), linked.globals, namespace ?? None, names, toSize(level)),
  [Op.IMPORT_FROM]: ({ name }, _, module) => importFrom(module, name),
  [Op.CALL_INTRINSIC_1]: ({ arg }, frame, value) => callIntrinsic1(arg, frame, value),
  [Op.CALL_INTRINSIC_2]: ({ arg }, _, first, second) => callIntrinsic2(arg, first, second),

  [Op.TO_BOOL]: (_, __, value) => truth(value),
  [Op.UNARY_NOT]: (_, __, value) => !truth(value),
  [Op.UNARY_NEGATIVE]: (_, __, value) => (typeof value === "number" ? 0 - value : unaryOperation("neg", value)),
  [Op.UNARY_INVERT]: (_, __, value) => unaryOperation("invert", value),
  [Op.DELETE_ATTR]: ({ name }, _, object) => deleteAttribute(object, name),
  [Op.DELETE_SUBSCR]: (_, __, container, key) => deleteItem(container, key),
  [Op.BINARY_SLICE]: (_, __, container, start, stop) => slice(container, start, stop),
  [Op.STORE_SLICE]: (_, __, value, container, start, stop) => setItem(container, new PySlice(start, stop, None), value),
  [Op.BUILD_SLICE]: ({ arg }, _, start, stop, step) => new PySlice(start, stop, arg === 3 ? step : None),

  [Op.LIST_APPEND]: (_, __, list, item) => appendToList(expect(list, PyList), item),
  [Op.LIST_EXTEND]: (_, __, list, items) => spreadIntoList(expect(list, PyList), items),
  [Op.SET_ADD]: (_, __, set, item) => void expect(set, PySet).add(item),
  [Op.SET_UPDATE]: (_, __, set, items) => updateSet(expect(set, PySet), items),
  [Op.MAP_ADD]: (_, __, dict, key, value) => expect(dict, PyDict).set(key, value),
  [Op.DICT_UPDATE]: (_, __, dict, mapping) => spreadIntoDict(expect(dict, PyDict), mapping),
  [Op.DICT_MERGE]: (_, __, callee, dict, mapping) => mergeKeywords(callee, expect(dict, PyDict), mapping),
  [Op.UNPACK_EX]: ({ arg }, _, value) => unpackStarred(value, arg & 0xff, arg >> 8).reverse(),

  [Op.CONVERT_VALUE]: ({ arg }, _, value) => CONVERSIONS[arg - 1](value),
  [Op.FORMAT_SIMPLE]: (_, __, value) => formatValue(value),
  [Op.FORMAT_WITH_SPEC]: (_, __, value, spec) => formatField(value, spec),
  [Op.BUILD_INTERPOLATION]: ({ arg }, _, value, text, spec) =>
    makeInterpolation(value, text, arg >> 2 === 0 ? None : "sra"[(arg >> 2) - 1], arg & 1 ? spec : ""),
  [Op.BUILD_TEMPLATE]: (_, __, strings, fields) =>
    makeTemplate(expect(strings, PyTuple).items.map(expectStr), [...expect(fields, PyTuple).items]),

  [Op.POP_ITER]: (_, __, iterator) => releaseIterator(iterator),
  [Op.GET_YIELD_FROM_ITER]: (_, { linked }, iterable) => delegationIterator(iterable, linked.code.flags),
  [Op.GET_AWAITABLE]: ({ arg }, _, value) => awaitedIterator(value, AWAIT_ROLES[arg]),
  [Op.GET_AITER]: (_, __, iterable) => asyncIterator(iterable),
  [Op.GET_ANEXT]: (_, __, iterator) => asyncStep(iterator),

  [Op.PUSH_EXC_INFO]: (_, frame, error) => {
    const outer = frame.handling ?? None;
    frame.handling = expect(error, PyException);
    return [outer, error];
  },
  [Op.POP_EXCEPT]: (_, frame, outer) => {
    frame.handling = exceptionOrAbsent(outer);
  },
  [Op.CHECK_EXC_MATCH]: (_, __, error, classInfo) => matchesHandler(error, classInfo),
  [Op.CHECK_EG_MATCH]: (_, frame, error, classInfo) => {
    const [matched, rest] = matchExceptStar(exceptionOrAbsent(error), classInfo);
    if (matched !== undefined) frame.handling = matched;
    return [rest ?? None, matched ?? None];
  },
  [Op.LOAD_SPECIAL]: ({ arg }, _, manager) => contextMethod(manager, arg),

  [Op.GET_LEN]: (_, __, subject) => lengthOf(subject),
  [Op.MATCH_SEQUENCE]: (_, __, subject) => typeOf(subject).collectionKind === "sequence",
  [Op.MATCH_MAPPING]: (_, __, subject) => typeOf(subject).collectionKind === "mapping",
  [Op.MATCH_KEYS]: (_, __, subject, keys) => tupleOrNone(matchKeys(subject, expect(keys, PyTuple).items)),
  [Op.MATCH_CLASS]: ({ arg }, _, subject, type, names) =>
    tupleOrNone(matchClass(subject, type, arg, expect(names, PyTuple).items)),
};

/** Whether the instruction's operation gives an array. */
export function hasManyResults(opcode: number): boolean {
  return (
    opcode === Op.UNPACK_EX || opcode === Op.PUSH_EXC_INFO || opcode === Op.CHECK_EG_MATCH || opcode === Op.LOAD_SPECIAL
  );
}
