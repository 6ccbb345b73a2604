/** Writing an object through the reduce protocol: as a call that makes it, then what fills it. */
import {
  call,
  callWithKeywords,
  caught,
  Ellipsis,
  EMPTY_TUPLE,
  findAttribute,
  functionType,
  getAttribute,
  getItem,
  importAttribute,
  isCallable,
  isIterator,
  isStr,
  KeyError,
  None,
  NotImplemented,
  PyDict,
  type PyException,
  type PyObject,
  PyTuple,
  PyType,
  reprText,
  suppress,
  thread,
  tupleOf,
  typeOf,
  typeType,
  type Value,
} from "../../runtime/index.ts";
import { Op } from "./format.ts";
import { saveAppends, saveEntries } from "./save-containers.ts";
import { saveGlobal } from "./save-globals.ts";
import { type Saver, withNote } from "./saver.ts";
import { fullTypeName, pickleState, picklingError } from "./state.ts";

export function saveObject(saver: Saver, object: Value): void {
  let reduced = saver.reducerOverride === undefined ? NotImplemented : call(saver.reducerOverride, object);
  if (reduced === NotImplemented) {
    const singleton = [None, NotImplemented, Ellipsis].find((value) => value.type === object);
    if (singleton !== undefined) {
      saveReduction(saver, object, [typeType, new PyTuple([singleton])]);
      return;
    }
    reduced = reduce(saver, object) ?? globalNameOf(object);
  }
  if (isStr(reduced)) {
    saveGlobal(saver, object, reduced);
    return;
  }
  const depth = thread.depth;
  try {
    if (!(reduced instanceof PyTuple))
      throw picklingError(`__reduce__ must return a string or tuple, not ${fullTypeName(reduced)}`);
    saveReduction(saver, object, reduced.items);
  } catch (thrown) {
    throw withNote(caught(thrown, depth), object, "object");
  }
}

function globalNameOf(object: Value): Value {
  return findAttribute(object, "__qualname__") ?? getAttribute(object, "__name__");
}

/** `undefined` for what is saved by name. */
function reduce({ dispatchTable, protocol }: Saver, object: Value): Value | undefined {
  const type = typeOf(object);
  if (type === typeType || type === functionType) return undefined;
  const reducer =
    dispatchTable === undefined
      ? pickleState().reducers.get(type)
      : suppress(KeyError, () => getItem(dispatchTable, type));
  if (reducer !== undefined) return call(reducer, object);
  if (object instanceof PyType) return undefined;
  const extended = findAttribute(object, "__reduce_ex__");
  if (extended !== undefined) return call(extended, protocol);
  const plain = findAttribute(object, "__reduce__");
  if (plain === undefined) throw picklingError(`Can't pickle ${fullTypeName(object)} object`);
  return call(plain);
}

function badItem(ordinal: string, expected: string, item: Value): PyException {
  return picklingError(
    `${ordinal} item of the tuple returned by __reduce__ must be ${expected}, not ${fullTypeName(item)}`,
  );
}

export function saveReduction(saver: Saver, object: Value, parts: readonly Value[]): void {
  if (parts.length < 2 || parts.length > 6)
    throw picklingError("tuple returned by __reduce__ must contain 2 through 6 elements");
  const [callable, args, state = None, items = None, entries = None, setter = None] = parts;
  if (!isCallable(callable)) throw badItem("first", "callable", callable);
  if (!(args instanceof PyTuple)) throw badItem("second", "a tuple", args);
  if (items !== None && !isIterator(items)) throw badItem("fourth", "an iterator", items);
  if (entries !== None && !isIterator(entries)) throw badItem("fifth", "an iterator", entries);
  if (setter !== None && !isCallable(setter)) throw badItem("sixth", "callable", setter);

  const name = saver.protocol >= 2 ? findAttribute(callable, "__name__") : undefined;
  if (name === "__newobj__") saveAllocation(saver, object, args.items);
  else if (name === "__newobj_ex__") saveAllocationWithKeywords(saver, object, args.items);
  else saveCall(saver, object, callable, args);

  // If the arguments led back to the object, it has been built twice. The first one stands.
  if (saver.isRemembered(object)) saver.output.byte(Op.POP);
  if (!saver.recall(object)) saver.remember(object);
  if (items !== None) saveAppends(saver, items as PyObject, object);
  if (entries !== None) saveEntries(saver, entries as PyObject, object);
  if (state !== None) saveState(saver, object, state, setter);
}

function saveCall(saver: Saver, object: Value, callable: Value, args: PyTuple): void {
  saver.savePart(callable, object, "reconstructor");
  saver.savePart(args, object, "reconstructor arguments");
  saver.output.byte(Op.REDUCE);
}

function saveAllocation(saver: Saver, object: Value, args: readonly Value[]): void {
  const [type] = args;
  if (type === undefined) throw picklingError("__newobj__ expected at least 1 argument, got 0");
  if (!(type instanceof PyType))
    throw picklingError(`first argument to __newobj__() must be a class, not ${fullTypeName(type)}`);
  const own = findAttribute(object, "__class__") ?? typeOf(object);
  if (own !== type)
    throw picklingError(`first argument to __newobj__() must be ${reprText(own)}, not ${reprText(type)}`);
  saver.savePart(type, object, "class");
  saver.savePart(tupleOf(args.slice(1)), object, "__new__ arguments");
  saver.output.byte(Op.NEWOBJ);
}

function saveAllocationWithKeywords(saver: Saver, object: Value, parts: readonly Value[]): void {
  if (parts.length !== 3) throw picklingError(`__newobj_ex__ expected 3 arguments, got ${parts.length}`);
  const [type, args, keywords] = parts;
  const refusal = (ordinal: string, expected: string, given: Value): PyException =>
    picklingError(`${ordinal} argument to __newobj_ex__() must be a ${expected}, not ${fullTypeName(given)}`);
  if (!(type instanceof PyType)) throw refusal("first", "class", type);
  if (!(args instanceof PyTuple)) throw refusal("second", "tuple", args);
  if (!(keywords instanceof PyDict)) throw refusal("third", "dict", keywords);
  if (saver.protocol < 4) {
    const allocate = [getAttribute(type, "__new__"), type, ...args.items];
    saveCall(saver, object, callWithKeywords(importAttribute("functools", "partial"), allocate, keywords), EMPTY_TUPLE);
    return;
  }
  saver.savePart(type, object, "class");
  saver.savePart(args, object, "__new__ arguments");
  saver.savePart(keywords, object, "__new__ arguments");
  saver.output.byte(Op.NEWOBJ_EX);
}

function saveState(saver: Saver, object: Value, state: Value, setter: Value): void {
  if (setter !== None) {
    saver.savePart(setter, object, "state setter");
    saver.save(object);
  }
  saver.savePart(state, object, "state");
  for (const opcode of setter === None ? [Op.BUILD] : [Op.TUPLE2, Op.REDUCE, Op.POP]) saver.output.byte(opcode);
}
