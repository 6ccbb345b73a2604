/**
 * Imports native and standard modules without running importlib's Python code, which would take longer than most of
 * the modules do. The module, its spec and its loader come out as importlib makes them. Whenever the program has had
 * a say in importing, or a file of its own could be the one meant, this stands back and importlib does the work.
 */
import { S_IFDIR, S_IFMT } from "../../host/index.ts";
import { runCode } from "../core/engine.ts";
import {
  call,
  callVector,
  findAttribute,
  interpreter,
  interpreterState,
  ModuleNotFoundError,
  None,
  PyDict,
  PyList,
  type PyModule,
  PyTuple,
  type PyType,
  reprText,
  setAttribute,
  typeOf,
  type Value,
} from "../core/index.ts";
import { makeNamespace } from "../typing/namespace.ts";
import { cachePathOf, libraryCode, libraryFolder, libraryPathOf, shownPath } from "./compiled-files.ts";
import { type FrozenModule, findFrozen, frozenCode } from "./frozen.ts";
import { hooks } from "./hooks.ts";
import { importError } from "./import-errors.ts";
import { newModule } from "./module-type.ts";
import { createNativeModule, isNativeModule, setUpNativeModule } from "./native-modules.ts";
import { config, sysValue } from "./state.ts";

/** importlib's two halves, and everything in them and in `sys` that decides how an import goes, as start-up left it. */
interface Machinery {
  readonly bootstrap: PyModule;
  readonly external: PyModule;
  settings: readonly (Value | undefined)[];
}

/** A module that has been made, and the way to fill it. */
interface Loadable {
  readonly module: PyModule;
  readonly spec: Value;
  readonly execute: () => unknown;
}

const LOADER_METHODS = ["exec_module", "get_code", "source_to_code", "get_data"];

const state = interpreterState(() => ({ machinery: undefined as Machinery | undefined }));

function member(module: PyModule, name: string): PyType {
  return module.instanceDict.getName(name) as PyType;
}

function itemsOf(list: Value | undefined): readonly (Value | undefined)[] {
  return list instanceof PyList ? list.items : [undefined];
}

function currentSettings({ bootstrap, external }: Machinery): (Value | undefined)[] {
  const loaderClass = member(external, "SourceFileLoader");
  return [
    sysValue("modules"),
    sysValue("pycache_prefix"),
    member(bootstrap, "_find_and_load"),
    member(external, "PathFinder").lookup("find_spec"),
    loaderClass,
  ].concat(
    LOADER_METHODS.map((name) => loaderClass.lookup(name)),
    itemsOf(sysValue("meta_path")),
    itemsOf(sysValue("path_hooks")),
  );
}

/** Takes importlib as it stands now to be untouched. Call it again after start-up itself changes anything. */
export function enableQuickImports(bootstrap: PyModule, external: PyModule): void {
  const { flags, cachePrefix } = config();
  if (flags.verbose > 0 || flags.optimize > 0 || cachePrefix !== undefined) return;
  const machinery: Machinery = { bootstrap, external, settings: [] };
  machinery.settings = currentSettings(machinery);
  state().machinery = machinery;
}

function untouchedMachinery(): Machinery | undefined {
  const { machinery } = state();
  if (machinery === undefined || hooks().audit.length > 0) return undefined;
  const [before, now] = [machinery.settings, currentSettings(machinery)];
  return now.length === before.length && now.every((value, index) => value === before[index]) ? machinery : undefined;
}

function isOrdinaryFinder({ external }: Machinery, finder: Value): boolean {
  if (typeOf(finder) !== member(external, "FileFinder")) return false;
  const loaders = itemsOf(findAttribute(finder, "_loaders"));
  const [first] = loaders;
  return loaders.length === 2 && first instanceof PyTuple && first.items[1] === member(external, "SourceFileLoader");
}

/** Whether there is anything in a folder that could be the module, or part of a namespace package. */
export function mayHoldModule(folder: string, name: string): boolean {
  const { host } = interpreter();
  return ["", ".py", ".pyc"].some((suffix) => host.modeOf(`${folder}/${name}${suffix}`, true) !== 0);
}

export function isFolder(path: string): boolean {
  return (interpreter().host.modeOf(path, true) & S_IFMT) === S_IFDIR;
}

/** The module's file in the library; `null` if it is nowhere on the path; `undefined` if only importlib can tell. */
function locate(machinery: Machinery, name: string, searchPath: Value | undefined): string | null | undefined {
  const { host } = interpreter();
  const finders = sysValue("path_importer_cache");
  if (!(finders instanceof PyDict)) return undefined;
  for (const entry of itemsOf(searchPath)) {
    if (typeof entry !== "string") return undefined;
    const finder = finders.get(entry);
    if (finder === None) continue;
    if (finder !== undefined && !isOrdinaryFinder(machinery, finder)) return undefined;
    if (libraryPathOf(`${entry}/`) !== undefined) {
      const file = [`${entry}/${name}.py`, `${entry}/${name}/__init__.py`].find(
        (path) => host.modeOf(path, true) !== 0,
      );
      if (file !== undefined) return file;
    }
    if (!isFolder(entry || ".") || mayHoldModule(entry || ".", name)) return undefined;
  }
  return null;
}

/** Gives a module its spec, and the attributes that follow from that. */
function specify({ bootstrap }: Machinery, module: PyModule, name: string, loader: Value, origin: string): Value {
  const spec = callVector(member(bootstrap, "ModuleSpec"), [name, loader, origin], ["origin"]);
  module.instanceDict.set("__package__", name.slice(0, Math.max(0, name.lastIndexOf("."))));
  module.instanceDict.set("__loader__", loader);
  module.instanceDict.set("__spec__", spec);
  return spec;
}

function prepareNative(machinery: Machinery, name: string): Loadable {
  const module = createNativeModule(name);
  const spec = specify(machinery, module, name, member(machinery.bootstrap, "BuiltinImporter"), "built-in");
  return { module, spec, execute: () => setUpNativeModule(module) };
}

function prepareFrozen(machinery: Machinery, name: string, frozen: FrozenModule): Loadable {
  const module = newModule(name);
  const spec = specify(machinery, module, name, member(machinery.bootstrap, "FrozenImporter"), "frozen");
  const filename = shownPath(`${libraryFolder()}/${frozen.original.replaceAll(".", "/")}.py`);
  setAttribute(spec, "loader_state", makeNamespace({ filename, origname: frozen.original }));
  module.instanceDict.set("__file__", filename);
  module.instanceDict.set("__builtins__", interpreter().builtins);
  return { module, spec, execute: () => runCode(frozenCode(frozen), module.instanceDict) };
}

function prepareFile(machinery: Machinery, name: string, path: string): Loadable {
  const file = shownPath(path);
  const module = newModule(name);
  const namespace = module.instanceDict;
  const spec = specify(machinery, module, name, call(member(machinery.external, "SourceFileLoader"), name, file), file);
  if (path.endsWith("/__init__.py")) {
    const folders = new PyList([file.slice(0, path.lastIndexOf("/"))]);
    setAttribute(spec, "submodule_search_locations", folders);
    namespace.set("__package__", name);
    namespace.set("__path__", folders);
  }
  const cached = shownPath(cachePathOf(path));
  setAttribute(spec, "_set_fileattr", true);
  setAttribute(spec, "_cached", cached);
  namespace.set("__file__", file);
  namespace.set("__cached__", cached);
  namespace.set("__builtins__", interpreter().builtins);
  return { module, spec, execute: () => runCode(libraryCode(libraryPathOf(file)!), namespace) };
}

function prepare(machinery: Machinery, name: string, searchPath: Value | undefined): Loadable | undefined {
  if (name === "sys" || name === "builtins") return undefined;
  if (isNativeModule(name)) return prepareNative(machinery, name);
  const frozen = findFrozen(name);
  if (frozen !== undefined) return frozen.isPackage ? undefined : prepareFrozen(machinery, name, frozen);
  const file = locate(machinery, name.slice(name.lastIndexOf(".") + 1), searchPath);
  if (file === null) throw importError(`No module named ${reprText(name)}`, name, undefined, ModuleNotFoundError);
  return file === undefined ? undefined : prepareFile(machinery, name, file);
}

/** Returns what is in `sys.modules` afterwards, since a module may put something else in its place. */
function load(name: string, { module, spec, execute }: Loadable): Value {
  const { modules } = interpreter();
  let result: Value | undefined;
  setAttribute(spec, "_initializing", true);
  modules.set(name, module);
  try {
    execute();
  } finally {
    result = modules.delete(name);
    setAttribute(spec, "_initializing", false);
  }
  modules.set(name, result ?? module);
  return result ?? module;
}

function importSubmodule(machinery: Machinery, name: string, importParent: (name: string) => Value): Value | undefined {
  const { modules } = interpreter();
  const dot = name.lastIndexOf(".");
  const parent = modules.get(name.slice(0, dot)) ?? importParent(name.slice(0, dot));
  // The parent's own code may have imported it.
  if (modules.has(name)) return undefined;
  const loading = findAttribute(findAttribute(parent, "__spec__") ?? None, "_uninitialized_submodules");
  const folders = loading instanceof PyList ? findAttribute(parent, "__path__") : undefined;
  const loadable = folders === undefined ? undefined : prepare(machinery, name, folders);
  if (loadable === undefined || !(loading instanceof PyList)) return undefined;
  const child = name.slice(dot + 1);
  loading.items.push(child);
  try {
    const module = load(name, loadable);
    setAttribute(parent, child, module);
    return module;
  } finally {
    loading.items.pop();
  }
}

/** Imports a module that is not in `sys.modules`, or gives `undefined` to leave that to importlib. */
export function importQuickly(name: string, importParent: (name: string) => Value): Value | undefined {
  const machinery = /^\w+(\.\w+)*$/.test(name) ? untouchedMachinery() : undefined;
  if (machinery === undefined || interpreter().modules.has(name)) return undefined;
  if (name.includes(".")) return importSubmodule(machinery, name, importParent);
  const loadable = prepare(machinery, name, sysValue("path"));
  return loadable && load(name, loadable);
}

/** A frozen module that is made now and runs when something first looks inside it. `around` is given the run. */
export function deferFrozen(name: string, around: (execute: () => void) => void): PyModule | undefined {
  const machinery = untouchedMachinery();
  const frozen = findFrozen(name);
  if (machinery === undefined || frozen === undefined) return undefined;
  const { module, execute } = prepareFrozen(machinery, name, frozen);
  const namespace = module.instanceDict;
  Object.defineProperty(module, "instanceDict", {
    configurable: true,
    get: () => {
      Object.defineProperty(module, "instanceDict", { value: namespace, writable: true });
      around(execute);
      return namespace;
    },
  });
  return module;
}
