/** What the opcodes that make and fill objects do to their operands. */
import {
  attributeName,
  call,
  callMethod,
  callVector,
  callWithKeywords,
  dictType,
  extendList,
  findAttribute,
  getAttribute,
  listType,
  None,
  PyDict,
  type PyException,
  PyFrozenSet,
  PyList,
  PyMemoryView,
  PySet,
  PyTuple,
  PyType,
  setAttribute,
  setItem,
  typeError,
  typeName,
  updateSet,
  type Value,
} from "../../runtime/index.ts";
import { unpicklingError } from "./state.ts";

export function appendItems(target: Value, items: Value[]): void {
  if (items.length === 0) return;
  if (target instanceof PyList && target.type === listType) {
    if (target.items.length === 0) target.items = items;
    else extendList(target, new PyList(items));
    return;
  }
  const extend = findAttribute(target, "extend");
  if (extend !== undefined) call(extend, new PyList(items));
  else callForEach(getAttribute(target, "append"), items);
}

export function addElements(target: Value, elements: Value[]): void {
  if (elements.length === 0) return;
  if (target instanceof PySet && !(target instanceof PyFrozenSet)) updateSet(target, new PyList(elements));
  else callForEach(getAttribute(target, "add"), elements);
}

function callForEach(method: Value, items: Value[]): void {
  for (const item of items) call(method, item);
}

/** `parts` has keys and values in turn. */
export function setEntries(target: Value, parts: Value[], opcodeName: string): Value {
  if (parts.length % 2 !== 0) throw unpicklingError(`odd number of items for ${opcodeName}`);
  const isPlain = target instanceof PyDict && target.type === dictType;
  for (let i = 0; i < parts.length; i += 2) {
    if (isPlain) target.set(parts[i], parts[i + 1]);
    else setItem(target, parts[i], parts[i + 1]);
  }
  return target;
}

export function callReconstructor(callable: Value, args: Value): Value {
  if (!(args instanceof PyTuple)) throw typeError("argument list must be a tuple");
  return callVector(callable, args.items.slice());
}

export function allocate(type: Value, args: Value, keywords?: Value): Value {
  const refusal = (operand: string, expected: string, given: Value): PyException =>
    unpicklingError(
      `${keywords ? "NEWOBJ_EX" : "NEWOBJ"} ${operand} argument must be a ${expected}, not ${typeName(given)}`,
    );
  if (!(type instanceof PyType)) throw refusal("class", "type", type);
  if (!(args instanceof PyTuple)) throw refusal("args", "tuple", args);
  if (keywords !== undefined && !(keywords instanceof PyDict)) throw refusal("kwargs", "dict", keywords);
  return callWithKeywords(getAttribute(type, "__new__"), [type, ...args.items], keywords);
}

/** For the instances of Python 2's old-style classes, whose `__init__` ran only if they asked for it. */
export function instantiateOldStyle(type: Value, args: Value[]): Value {
  const skipsInit = args.length === 0 && type instanceof PyType && findAttribute(type, "__getinitargs__") === undefined;
  return skipsInit ? callMethod(type, "__new__", type) : callVector(type, args);
}

export function restoreState(object: Value, state: Value): void {
  const restore = findAttribute(object, "__setstate__");
  if (restore !== undefined) {
    call(restore, state);
    return;
  }
  const [attributes, slots] = state instanceof PyTuple && state.items.length === 2 ? state.items : [state, None];
  if (attributes !== None) {
    if (!(attributes instanceof PyDict)) throw unpicklingError("state is not a dictionary");
    const dict = getAttribute(object, "__dict__");
    attributes.forEach((name, value) => {
      setItem(dict, name, value);
    });
  }
  if (slots === None) return;
  if (!(slots instanceof PyDict)) throw unpicklingError("slot state is not a dictionary");
  slots.forEach((name, value) => {
    setAttribute(object, attributeName(name), value);
  });
}

export function readOnly(buffer: Value): Value {
  const view = PyMemoryView.of(buffer);
  const result = view.readonly ? buffer : view.derive(view.geometry, view.format, true);
  view.release();
  return result;
}
