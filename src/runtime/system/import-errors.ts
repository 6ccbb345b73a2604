/** The wording and the tracebacks of failed imports. */
import {
  contains,
  findAttribute,
  ImportError,
  interpreter,
  isStr,
  isTrue,
  ModuleNotFoundError,
  makeError,
  None,
  type PyException,
  PyList,
  PyModule,
  type PyTraceback,
  PyTuple,
  type PyType,
  reprText,
  type Str,
  strFromText,
  textOf,
  typeName,
  type Value,
} from "../core/index.ts";
import { libraryPathOf } from "./compiled-files.ts";
import { unlessHostFails } from "./raw-files.ts";
import { config, systemState, sysValue } from "./state.ts";

export function importError(message: string, name?: Value, path?: Value, type: PyType = ImportError): PyException {
  return makeError(type, strFromText(message)).setField("name", name).setField("path", path);
}

export function isInitializing(spec: Value): boolean {
  return isTrue(findAttribute(spec, "_initializing") ?? false);
}

/** The file that a module's spec names, if it has one. */
export function locationOf(spec: Value): Str | undefined {
  const origin = isTrue(findAttribute(spec, "has_location") ?? false) ? findAttribute(spec, "origin") : undefined;
  return isStr(origin) ? origin : undefined;
}

function isBesideScript(location: string): boolean {
  const { scriptFolder } = systemState();
  if (scriptFolder === undefined || config().flags.safe_path) return false;
  const folder = location.replace(/(\/[^/]*\/__init__\.py|\/[^/]*)$/, "");
  return folder === (scriptFolder || unlessHostFails(() => interpreter().host.cwd()));
}

/** Advice for when a user's file seems to hide the module that was meant. */
export function explainShadowing(spec: Value, moduleName: Str): string | undefined {
  const location = locationOf(spec);
  if (location === undefined || !isBesideScript(textOf(location))) return undefined;
  const advice = `consider renaming '${textOf(location)}'`;
  const standardNames = sysValue("stdlib_module_names");
  if (standardNames !== undefined && typeName(standardNames).endsWith("set") && contains(standardNames, moduleName)) {
    return (
      `${advice} since it has the same name as the standard library module named '${textOf(moduleName)}' ` +
      "and prevents importing that standard library module"
    );
  }
  return isInitializing(spec) ? `${advice} if it has the same name as a library you intended to import` : undefined;
}

/** The error of `from module import name`. */
export function cannotImportName(module: Value, moduleName: Str | undefined, name: Str): PyException {
  const spec = findAttribute(module, "__spec__") ?? None;
  const file = module instanceof PyModule ? module.instanceDict.getName("__file__") : undefined;
  const location = locationOf(spec) ?? (isStr(file) ? file : undefined);
  const source = reprText(moduleName ?? "<unknown module name>");
  const shadowing = moduleName === undefined ? undefined : explainShadowing(spec, moduleName);
  let detail = `${source} (${shadowing ?? (location === undefined ? "unknown location" : textOf(location))})`;
  if (shadowing === undefined && isInitializing(spec)) {
    const where = location === undefined ? "" : ` (${textOf(location)})`;
    detail = `partially initialized module ${source} (most likely due to a circular import)${where}`;
  }
  const extension = moduleName && findCompiledExtension(`${textOf(moduleName)}.${textOf(name)}`);
  if (extension) detail = `${source}: ${describeCompiledExtension(extension)}`;
  const error = importError(`cannot import name ${reprText(name)} from ${detail}`, moduleName, location);
  return error.setField("name_from", name);
}

function findCompiledExtension(name: string): string | undefined {
  const dot = name.lastIndexOf(".");
  const parent = dot < 0 ? undefined : interpreter().modules.getName(name.slice(0, dot));
  const packagePath = parent instanceof PyModule ? parent.instanceDict.getName("__path__") : undefined;
  const folders = dot < 0 ? sysValue("path") : packagePath;
  for (const folder of folders instanceof PyList ? folders.items : []) {
    if (typeof folder !== "string" || libraryPathOf(`${folder}/`) !== undefined) continue;
    const entries = unlessHostFails(() => interpreter().host.listDirectory(folder || ".")) ?? [];
    const file = entries.find(
      (entry) => entry.name.startsWith(`${name.slice(dot + 1)}.`) && /\.(so|pyd)$/.test(entry.name),
    );
    if (file !== undefined) return `${folder || "."}/${file.name}`;
  }
  return undefined;
}

export function describeCompiledExtension(path: string): string {
  return `${path} is a compiled extension, which needs CPython's C API; Taipan loads only pure Python`;
}

/** Says why a module that is installed was not found. The error keeps its type, so that fall-backs still apply. */
export function explainCompiledExtension(error: PyException): PyException {
  const name = error.type === ModuleNotFoundError ? error.field("name") : undefined;
  if (typeof name !== "string" || error.traceback !== undefined || error.field("msg") !== `No module named '${name}'`) {
    return error;
  }
  const path = findCompiledExtension(name);
  if (path === undefined) return error;
  const message = strFromText(`No module named '${name}': ${describeCompiledExtension(path)}`);
  error.args = new PyTuple([message]);
  return error.setField("msg", message);
}

function isInImportlib({ frame }: PyTraceback): boolean {
  const { filename } = frame.code;
  return filename === "<frozen importlib._bootstrap>" || filename === "<frozen importlib._bootstrap_external>";
}

/**
 * Drops importlib's frames from a traceback: all of them for an `ImportError`, and otherwise each run of them that
 * ends by calling out to other code. A run that does not is a fault in importlib, and stays.
 */
export function trimImportlibFrames(error: PyException): PyException {
  if (config().flags.verbose > 0) return error;
  const dropsAll = error.type.isSubtypeOf(ImportError);
  const kept: PyTraceback[] = [];
  let runStart = 0;
  for (let entry = error.traceback; entry !== undefined; entry = entry.inner) {
    kept.push(entry);
    if (!isInImportlib(entry)) runStart = kept.length;
    else if (dropsAll || entry.frame.code.name === "_call_with_frames_removed") kept.length = runStart;
  }
  for (const [index, entry] of kept.entries()) entry.inner = kept[index + 1];
  error.traceback = kept[0];
  return error;
}
