/** What the module keeps for each interpreter, and the lookups that pickling and unpickling share. */
import {
  builtinImport,
  call,
  caught,
  errorWithMessage,
  findAttribute,
  getAttribute,
  getItem,
  importAttribute,
  interpreter,
  interpreterState,
  isInstance,
  isStr,
  newExceptionClass,
  PyDict,
  type PyException,
  PyTuple,
  type PyType,
  pair,
  requireSysValue,
  runtimeError,
  textOf,
  thread,
  typeName,
  typeOf,
  type Value,
  whileHandling,
} from "../../runtime/index.ts";

function table(moduleName: string, name: string): PyDict {
  const value = importAttribute(moduleName, name);
  if (!(value instanceof PyDict)) throw runtimeError(`${moduleName}.${name} should be a dict, not ${typeName(value)}`);
  return value;
}

class PickleState {
  readonly PickleError = newExceptionClass("_pickle.PickleError");
  readonly PicklingError = newExceptionClass("_pickle.PicklingError", [this.PickleError]);
  readonly UnpicklingError = newExceptionClass("_pickle.UnpicklingError", [this.PickleError]);
  readonly reducers = table("copyreg", "dispatch_table");
  readonly extensionCodes = table("copyreg", "_extension_registry");
  readonly extensionNames = table("copyreg", "_inverted_registry");
  readonly extensionCache = table("copyreg", "_extension_cache");
}

export const pickleState: () => PickleState = interpreterState(() => new PickleState());

export function picklingError(message: string): PyException {
  return errorWithMessage(pickleState().PicklingError, message);
}

export function unpicklingError(message: string): PyException {
  return errorWithMessage(pickleState().UnpicklingError, message);
}

export type GlobalName = [module: Value, name: Value];

/** Maps a global between its Python 2 name and its present one. */
export function translateName([module, name]: GlobalName, target: "python2" | "python3"): GlobalName {
  const prefix = target === "python2" ? "REVERSE_" : "";
  const renamed = table("_compat_pickle", `${prefix}NAME_MAPPING`).get(pair(module, name));
  if (renamed === undefined) return [table("_compat_pickle", `${prefix}IMPORT_MAPPING`).get(module) ?? module, name];
  if (renamed instanceof PyTuple && renamed.items.length === 2) return [renamed.items[0], renamed.items[1]];
  throw runtimeError(`_compat_pickle.${prefix}NAME_MAPPING values should be 2-tuples, not ${typeName(renamed)}`);
}

export function importByName(name: Value): Value {
  call(interpreter().builtins.getName("__import__") ?? builtinImport, name);
  return getItem(requireSysValue("modules"), name);
}

export function followPath(root: Value, path: readonly string[]): Value {
  return path.reduce((object, name) => getAttribute(object, name), root);
}

/** The name of a value's type, with its module unless that goes without saying. */
export function fullTypeName(value: Value): string {
  const type = typeOf(value);
  const module = findAttribute(type, "__module__");
  const isShown = isStr(module) && module !== "builtins" && module !== "__main__";
  return isShown ? `${textOf(module)}.${type.qualifiedName}` : type.qualifiedName;
}

/** Runs `action`, and raises another error in the handler of any that is one of `types`. */
export function replacingErrors<T>(types: PyType[], action: () => T, replace: (error: PyException) => PyException): T {
  const depth = thread.depth;
  try {
    return action();
  } catch (thrown) {
    const error = caught(thrown, depth);
    throw types.some((type) => isInstance(error, type)) ? whileHandling(replace(error), error) : error;
  }
}
