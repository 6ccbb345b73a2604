/** The built-in functions that ask about objects, attributes and classes. */
import {
  arg,
  attributeName,
  audit,
  buildClass,
  callMethod,
  callSpecial,
  callVector,
  deleteAttribute,
  findAttribute,
  getAttribute,
  hashOf,
  idOf,
  isCallable,
  isInstanceOf,
  isStr,
  isSubclassOf,
  type ModuleBuilder,
  type PyDict,
  PyFunction,
  PyList,
  PyTuple,
  runtimeError,
  StepWithDefault,
  setAttribute,
  sortItems,
  sysValue,
  toArray,
  typeError,
  typeName,
  typeOf,
  type Value,
} from "../../runtime/index.ts";
import { currentLocals } from "./evaluation.ts";

function classStatement(args: Value[], keywords: PyDict): Value {
  const [body, name, ...bases] = args;
  if (args.length < 2) throw typeError("__build_class__: not enough arguments");
  if (!(body instanceof PyFunction)) throw typeError("__build_class__: func must be a function");
  if (!isStr(name)) throw typeError("__build_class__: name is not a string");
  return buildClass(body, name, new PyTuple(bases), keywords);
}

function dir(object: Value | undefined): Value {
  const names = object === undefined ? callMethod(currentLocals(), "keys") : callSpecial(object, "__dir__");
  if (names === undefined) throw typeError("object does not provide __dir__");
  return new PyList(sortItems(toArray(names)));
}

function vars(object: Value | undefined): Value {
  const dict = object === undefined ? currentLocals() : findAttribute(object, "__dict__");
  if (dict === undefined) throw typeError("vars() argument must have __dict__ attribute");
  return dict;
}

function aiter(iterable: Value): Value {
  const iterator = typeOf(iterable).slots.aiter?.(iterable);
  if (iterator === undefined) throw typeError(`'${typeName(iterable)}' object is not an async iterable`);
  if (typeOf(iterator).slots.anext) return iterator;
  throw typeError(`aiter() returned not an async iterator of type '${typeName(iterator)}'`);
}

function anext(iterator: Value, fallback: Value | undefined): Value {
  const step = typeOf(iterator).slots.anext?.(iterator);
  if (step === undefined) throw typeError(`'${typeName(iterator)}' object is not an async iterator`);
  return fallback === undefined ? step : new StepWithDefault(step, fallback);
}

function addAttributeFunctions(module: ModuleBuilder): void {
  module.function(
    "getattr(object, name, default=?, /) -- Return an attribute, or default if it is given and there is none.",
    [arg.any, attributeName, arg.maybe],
    (object, name, fallback) =>
      fallback === undefined ? getAttribute(object, name) : (findAttribute(object, name) ?? fallback),
  );
  module.function(
    "hasattr(obj, name, /) -- Return whether the object has the attribute.",
    [arg.any, attributeName],
    (object, name) => findAttribute(object, name) !== undefined,
  );
  module.function("setattr(obj, name, value, /) -- Set an attribute.", [arg.any, attributeName, arg.any], setAttribute);
  module.function("delattr(obj, name, /) -- Delete an attribute.", [arg.any, attributeName], deleteAttribute);
  module.function("dir(object=?, /) -- List an object's attribute names, or the local names.", [arg.maybe], dir);
  module.function("vars(object=?, /) -- Return an object's __dict__, or the local variables.", [arg.maybe], vars);
}

export function addObjectBuiltins(module: ModuleBuilder): void {
  addAttributeFunctions(module);
  module.function(
    "__build_class__(*args, **kwds) -- Run a class statement.",
    [arg.rest, arg.restKeywords],
    classStatement,
  );
  module.function("callable(obj, /) -- Return whether the object can be called.", [arg.any], isCallable);
  module.function("hash(obj, /) -- Return the hash, which equal objects share.", [arg.any], hashOf);
  module.function("id(obj, /) -- Return a number that no other living object has.", [arg.any], idOf);
  module.function(
    "isinstance(obj, class_or_tuple, /) -- Return whether an object is an instance of a class or of a subclass of it.",
    [arg.any, arg.any],
    isInstanceOf,
  );
  module.function(
    "issubclass(cls, class_or_tuple, /) -- Return whether a class is, or derives from, another.",
    [arg.any, arg.any],
    isSubclassOf,
  );
  module.function("aiter(async_iterable, /) -- Return an asynchronous iterator.", [arg.any], aiter);
  module.function(
    "anext(aiterator, default=?, /) -- Return an awaitable for the next item.",
    [arg.any, arg.maybe],
    anext,
  );
  module.function(
    "breakpoint(*args, **kws) -- Call sys.breakpointhook, which starts the debugger.",
    arg.vector,
    (args, names) => {
      const hook = sysValue("breakpointhook");
      if (hook === undefined) throw runtimeError("lost sys.breakpointhook");
      audit("builtins.breakpoint", hook);
      return callVector(hook, args, names);
    },
  );
}
