/** The `import` statement. A module that is already loaded is found here; importlib loads the rest. */

import {
  arg,
  call,
  callMethod,
  caught,
  compare,
  currentBuiltins,
  DeprecationWarning,
  defineFunction,
  directItems,
  EMPTY_TUPLE,
  findAttribute,
  findName,
  getAttribute,
  getItem,
  ImportWarning,
  IndexError,
  interpreter,
  interpreterState,
  isStr,
  isTrue,
  KeyError,
  keyError,
  makeError,
  type NativeFunction,
  None,
  PyDict,
  PyModule,
  PyTuple,
  reprText,
  type Str,
  setItem,
  strFromText,
  suppress,
  textOf,
  thread,
  toArray,
  typeError,
  typeName,
  type Value,
  valueError,
  warn,
} from "../core/index.ts";
import { audit } from "./hooks.ts";
import {
  cannotImportName,
  explainCompiledExtension,
  importError,
  isInitializing,
  trimImportlibFrames,
} from "./import-errors.ts";
import { timeImport } from "./import-timing.ts";
import { isNativeModule, loadNativeModule } from "./native-modules.ts";
import { importQuickly } from "./quick-import.ts";
import { config, finishStartUp, importing, systemState } from "./state.ts";

const importWatchers = interpreterState(() => new Map<string, ((module: Value) => void)[]>());

/** Calls `action` once a module has been imported, without importing it. */
export function whenImported(name: string, action: (module: Value) => void): void {
  importWatchers().set(name, [...(importWatchers().get(name) ?? []), action]);
  notifyWatchers();
}

function notifyWatchers(): void {
  for (const [name, actions] of importWatchers()) {
    const module = interpreter().modules.getName(name);
    if (module === undefined || module === None || isModuleInitializing(module)) continue;
    importWatchers().delete(name);
    for (const action of actions) action(module);
  }
}

function isModuleInitializing(module: Value): boolean {
  return isInitializing(findAttribute(module, "__spec__") ?? None);
}

function findAndLoad(name: Str): Value {
  const { importlib, importFunction } = systemState();
  if (importlib === undefined) return loadNativeModule(textOf(name));
  const { sys } = interpreter();
  audit("import", name, None, ...["path", "meta_path", "path_hooks"].map((key) => sys.getName(key) ?? None));
  const load = () =>
    importing(true, () => importQuickly(textOf(name), importAbsolute)) ??
    importing(false, () => callMethod(importlib, "_find_and_load", name, importFunction!));
  const module = config().importTime ? timeImport(textOf(name), load) : load();
  notifyWatchers();
  return module;
}

function importAbsolute(name: Str): Value {
  const module = interpreter().modules.get(name);
  return module === undefined || module === None ? findAndLoad(name) : module;
}

function packageFromSpec(declared: Value | undefined, spec: Value): Value {
  if (declared === undefined) {
    const parent = getAttribute(spec, "parent");
    if (!isStr(parent)) throw typeError("__spec__.parent must be a string");
    return parent;
  }
  if (!isStr(declared)) throw typeError("package must be a string");
  if (spec !== None && !isTrue(compare(declared, getAttribute(spec, "parent"), "eq"))) {
    warn(DeprecationWarning, "__package__ != __spec__.parent");
  }
  return declared;
}

/** The package from which the module with these globals makes its relative imports. */
function packageOf(globals: Value | undefined): string {
  if (globals === undefined) throw keyError("'__name__' not in globals");
  if (!(globals instanceof PyDict)) throw typeError("globals must be a dict");
  const declared = globals.getName("__package__") ?? None;
  const spec = globals.getName("__spec__") ?? None;
  if (declared !== None || spec !== None) {
    return textOf(packageFromSpec(declared === None ? undefined : declared, spec) as Str);
  }
  warn(ImportWarning, "can't resolve package from __spec__ or __package__, falling back on __name__ and __path__");
  const name = globals.getName("__name__");
  if (name === undefined) throw keyError("'__name__' not in globals");
  if (!isStr(name)) throw typeError("__name__ must be a string");
  return globals.has("__path__") ? textOf(name) : textOf(name).replace(/\.?[^.]*$/, "");
}

function resolveRelativeName(name: string, globals: Value | undefined, level: number): string {
  const packageName = packageOf(globals);
  if (packageName === "") throw importError("attempted relative import with no known parent package");
  const parts = packageName.split(".");
  if (parts.length < level) throw importError("attempted relative import beyond top-level package");
  const base = parts.slice(0, parts.length - level + 1).join(".");
  return name === "" ? base : `${base}.${name}`;
}

/** What `import a.b.c` binds: the module that the first part of the name stands for. */
function outermostModule(module: Value, name: string, fullName: string, level: number): Value {
  const dot = name.indexOf(".");
  if (dot < 0) return module;
  const outerName = strFromText(fullName.slice(0, fullName.length - name.length + dot));
  if (level === 0) return importLevel(outerName, undefined, None, 0);
  const outer = interpreter().modules.get(outerName);
  if (outer === undefined) throw makeError(KeyError, `${reprText(outerName)} not in sys.modules as expected`);
  return outer;
}

/** Whether every name is in the module's dict, so that no submodule can need importing. */
function hasAllNames(module: Value, names: Value): boolean {
  if (!(module instanceof PyModule && names instanceof PyTuple)) return false;
  return names.items.every((name) => typeof name === "string" && module.instanceDict.has(name));
}

function importSubmodules(module: Value, names: Value): Value {
  if (hasAllNames(module, names) || findAttribute(module, "__path__") === undefined) return module;
  const { importlib, importFunction } = systemState();
  return callMethod(importlib!, "_handle_fromlist", module, names, importFunction!);
}

function importLevel(name: Value, globals: Value | undefined, fromList: Value, level: number): Value {
  if (!isStr(name)) throw typeError("module name must be a string");
  if (level < 0) throw valueError("level must be >= 0");
  const text = textOf(name);
  if (level === 0 && text === "") throw valueError("Empty module name");
  finishStartUp();
  const depth = thread.depth;
  try {
    const fullName = level === 0 ? name : strFromText(resolveRelativeName(text, globals, level));
    const module = importAbsolute(fullName);
    if (fromList !== None && isTrue(fromList)) return importSubmodules(module, fromList);
    return outermostModule(module, text, textOf(fullName), level);
  } catch (thrown) {
    throw explainCompiledExtension(trimImportlibFrames(caught(thrown, depth)));
  }
}

/** `__import__`, for the `builtins` module to declare. */
export const builtinImport: NativeFunction = defineFunction(
  "__import__(name, globals=?, locals=?, fromlist=(), level=0) -- Import a module, as the import statement does.",
  [arg.any, arg.maybe, arg.maybe, arg.any, arg.int32],
  (name, globals, _locals, fromList, level) => importLevel(name, globals, fromList, level),
);

/** `import name` and the first half of `from name import ...`, in the running frame. */
export function importName(name: Str, globals: PyDict, locals: Value, fromList: Value, level: number): Value {
  const importer = findName(currentBuiltins(), "__import__");
  if (importer === undefined) throw importError("__import__ not found");
  if (importer === systemState().importFunction) return importLevel(name, globals, fromList, level);
  return call(importer, name, globals, locals, fromList, level);
}

/** Native code's import: by absolute name, giving the innermost module. */
export function importModule(name: string): Value {
  const { modules, builtins } = interpreter();
  const known = modules.getName(name);
  if (known !== undefined && known !== None) return known;
  if (systemState().importlib === undefined && isNativeModule(name)) return loadNativeModule(name);
  const importer = builtins.getName("__import__");
  if (importer === undefined || importer === systemState().importFunction)
    importLevel(strFromText(name), undefined, None, 0);
  else call(importer, strFromText(name), None, None, EMPTY_TUPLE, 0);
  return getItem(modules, strFromText(name));
}

export function importFrom(module: Value, name: string): Value {
  const value = findAttribute(module, name);
  if (value !== undefined) return value;
  // In a circular import, a submodule is in `sys.modules` before it is an attribute of its package.
  const declaredName = findAttribute(module, "__name__");
  const moduleName = isStr(declaredName) ? declaredName : undefined;
  const submodule =
    moduleName === undefined ? undefined : interpreter().modules.getName(`${textOf(moduleName)}.${name}`);
  if (submodule !== undefined) return submodule;
  throw cannotImportName(module, moduleName, strFromText(name));
}

function checkExportedName(module: Value, name: Value, isListed: boolean): Str {
  if (isStr(name)) return name;
  const moduleName = getAttribute(module, "__name__");
  if (!isStr(moduleName)) throw typeError(`module __name__ must be a string, not ${typeName(moduleName)}`);
  const where = isListed ? `Item in ${textOf(moduleName)}.__all__` : `Key in ${textOf(moduleName)}.__dict__`;
  throw typeError(`${where} must be str, not ${typeName(name)}`);
}

/** `from module import *`. */
export function importStar(module: Value, namespace: Value): void {
  const listed = findAttribute(module, "__all__");
  const dict = listed === undefined ? findAttribute(module, "__dict__") : undefined;
  const names = listed ?? (dict === undefined ? undefined : new PyTuple(toArray(callMethod(dict, "keys"))));
  if (names === undefined) throw importError("from-import-* object has no __dict__ and no __all__");
  for (let index = 0; ; index++) {
    const item = directItems(names) ? directItems(names)![index] : suppress(IndexError, () => getItem(names, index));
    if (item === undefined) return;
    const name = checkExportedName(module, item, listed !== undefined);
    if (listed !== undefined || !textOf(name).startsWith("_")) {
      setItem(namespace, name, getAttribute(module, textOf(name)));
    }
  }
}
