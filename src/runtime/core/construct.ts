/** Calling a type: `__new__`, then `__init__`. */
import { BaseException, isInstance, objectType, typeName, typeOf, typeType } from "./builtin-types.ts";
import { asCallee, bindAttribute, callMethodOf, callVector, isPlainMethod } from "./calls.ts";
import { typeError } from "./errors.ts";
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
  initialize(type, instance, args, names);
  return instance;
}

function initialize(type: PyType, instance: Value, args: Value[], names: KeywordNames): void {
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

function onlyAllocates(type: PyType): boolean {
  const isPlain = type.isHeapType && !type.isAbstract && !type.onAllocation && type.layout === objectType.layout;
  return isPlain && type.lookup("__new__") === objectType.lookup("__new__");
}

/** The `__init__` of a class whose instances need nothing else: no `__new__` and no native fields. */
function plainInitializer(type: PyType): PyObject | undefined {
  if (!onlyAllocates(type)) return undefined;
  const init = type.lookup("__init__");
  return init !== objectType.lookup("__init__") && isPlainMethod(init) ? init : undefined;
}

/** The quickest positional entry that suits the type as it stands now. */
export function constructorEntry(type: PyType): (...args: Value[]) => Value {
  if (type.type.slots.call !== construct) return (...args) => type.callVector(args, NO_KEYWORDS);
  const init = plainInitializer(type);
  if (init !== undefined) {
    type.initializer = init;
    const InstanceClass = type.instanceClass as typeof PyObject;
    return (...args) => {
      const instance = new InstanceClass();
      checkInitResult(callWithFirst(init, instance, args));
      return instance;
    };
  }
  if (onlyAllocates(type) && type.lookup("__init__") === objectType.lookup("__init__")) {
    const InstanceClass = type.instanceClass as typeof PyObject;
    return (...args) => (args.length === 0 ? new InstanceClass() : construct(type, args, NO_KEYWORDS));
  }
  if (type === typeType) return (...args) => (args.length === 1 ? typeOf(args[0]) : construct(type, args, NO_KEYWORDS));
  if (isPlainException(type)) return (...args) => instantiate(type, PyException, new PyTuple(args));
  const create = type.attribute("__new__");
  // A native descriptor, which in practice is `staticmethod`, gives the same function each time.
  const isFixed = create.get === undefined || !typeOf(create.value as Value).isHeapType;
  if (create.value === undefined || !isFixed || (!type.isHeapType && lacksConstructor(type))) {
    return (...args) => construct(type, args, NO_KEYWORDS);
  }
  return twoStepEntry(type, asCallee(bindAttribute(create, undefined, type)));
}

/** Whether calling the class only stores the arguments in a new exception. */
function isPlainException(type: PyType): boolean {
  if (!type.isSubtypeOf(BaseException)) return false;
  return ["__new__", "__init__"].every((name) => type.lookup(name) === BaseException.lookup(name));
}

function twoStepEntry(type: PyType, create: PyObject): (...args: Value[]) => Value {
  const init = type.lookup("__init__");
  const hasInit = init !== objectType.lookup("__init__");
  return (...args) => {
    const instance = callWithFirst(create, type, args);
    if (typeOf(instance) !== type || !isPlainMethod(init)) initialize(type, instance, args, NO_KEYWORDS);
    else if (hasInit) checkInitResult(callWithFirst(init, instance, args));
    return instance;
  };
}
