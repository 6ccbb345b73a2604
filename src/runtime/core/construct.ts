/** Calling a type: `__new__`, then `__init__`. */

import { BaseException, isInstance, objectType, typeName, typeOf, typeType } from "./builtin-types.ts";
import { asCallee, bindAttribute, callMethodOf, callVector, isPlainMethod } from "./calls.ts";
import { typeError } from "./errors.ts";
import { PyInstance } from "./shape.ts";
import { instantiate, type PyType } from "./type.ts";
import {
  callWithFirst,
  type KeywordNames,
  NO_KEYWORDS,
  None,
  PyException,
  type PyObject,
  PyTuple,
  type Value,
} from "./values.ts";

/** `type.__call__`. */
export function construct(type: PyType, args: Value[], names: KeywordNames): Value {
  if (type === typeType && args.length === 1 && names.length === 0) return typeOf(args[0]);
  const create = type.attribute("__new__");
  if (create.value === undefined || (!type.isHeapType && lacksConstructor(type))) {
    throw typeError(`cannot create '${type.displayName}' instances`);
  }
  const instance = callVector(bindAttribute(create, undefined, type), [type, ...args], names);
  initializeInstance(type, instance, args, names);
  return instance;
}

/** The second half of `type.__call__`. */
export function initializeInstance(type: PyType, instance: Value, args: Value[], names: KeywordNames): void {
  if (!isInstance(instance, type)) return;
  const init = typeOf(instance).attribute("__init__");
  if (init.value !== objectType.lookup("__init__")) checkInitResult(callMethodOf(init, instance, args, names));
}

/** `object.__new__` cannot fill in native fields, so a native type that inherits it cannot be called. */
export function lacksConstructor(type: PyType): boolean {
  return type.layout !== objectType.layout && type.lookup("__new__") === objectType.lookup("__new__");
}

export function checkInitResult(result: Value): void {
  if (result !== None) throw typeError(`__init__() should return None, not '${typeName(result)}'`);
}

/** How a class is called, for one whose metaclass leaves that to `type`, and whose `__new__` is always the same. */
export interface Construction {
  /** `__new__`; absent if it would do no more than make a `PyInstance`. */
  readonly create: PyObject | undefined;
  /** `__init__`; absent if it is `object`'s. */
  readonly init: PyObject | undefined;
}

/** Absent if only `construct`, or the metaclass, can tell. */
export function constructionOf(type: PyType): Construction | undefined {
  type.construction ??= planConstruction(type);
  return type.construction;
}

function planConstruction(type: PyType): Construction | undefined {
  const create = type.attribute("__new__");
  const init = type.lookup("__init__");
  // A native descriptor, which in practice is `staticmethod`, gives the same function each time.
  const isFixed = create.value !== undefined && (create.get === undefined || !typeOf(create.value).isHeapType);
  if (type.type.slots.call !== construct || type === typeType || !isFixed || !isPlainMethod(init)) return undefined;
  if (!type.isHeapType && lacksConstructor(type)) return undefined;
  const isPlain = type.isHeapType && !type.isAbstract && !type.onAllocation && type.layout === objectType.layout;
  const onlyAllocates = isPlain && create.value === objectType.lookup("__new__");
  return {
    create: onlyAllocates ? undefined : asCallee(bindAttribute(create, undefined, type)),
    init: init === objectType.lookup("__init__") ? undefined : init,
  };
}

/** The quickest positional entry that suits the type as it stands now. */
export function constructorEntry(type: PyType): (...args: Value[]) => Value {
  if (type === typeType) return (...args) => (args.length === 1 ? typeOf(args[0]) : construct(type, args, NO_KEYWORDS));
  const construction = constructionOf(type);
  if (construction === undefined) return (...args) => type.callVector(args, NO_KEYWORDS);
  const { create, init } = construction;
  if (isPlainException(type)) return (...args) => instantiate(type, PyException, new PyTuple(args));
  return (...args) => {
    if (create === undefined && init === undefined && args.length > 0) return construct(type, args, NO_KEYWORDS);
    const instance =
      create === undefined ? new PyInstance(type, type.instanceShape) : callWithFirst(create, type, args);
    if (typeOf(instance) !== type) initializeInstance(type, instance, args, NO_KEYWORDS);
    else if (init !== undefined) checkInitResult(callWithFirst(init, instance, args));
    return instance;
  };
}

/** Whether calling the class only stores the arguments in a new exception. */
function isPlainException(type: PyType): boolean {
  if (!type.isSubtypeOf(BaseException)) return false;
  return ["__new__", "__init__"].every((name) => type.lookup(name) === BaseException.lookup(name));
}
