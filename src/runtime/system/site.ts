/**
 * What importing `site` does at start-up. That module needs `os`, and the two take longer than all the rest of
 * start-up. Usually there is nothing to customise, and its whole effect is a few folders and built-in names; then
 * those are added here, and the module runs only if the program looks into it.
 */
import {
  callMethod,
  getAttribute,
  interpreter,
  None,
  objectType,
  PyList,
  setAttribute,
  strFromText,
  type Value,
} from "../core/index.ts";
import { libraryFolder } from "./compiled-files.ts";
import { PYTHON_VERSION } from "./config.ts";
import { importModule } from "./imports.ts";
import { deferFrozen, isFolder, mayHoldModule } from "./quick-import.ts";
import { unlessHostFails } from "./raw-files.ts";
import { config } from "./state.ts";

const SITE_BUILTINS = ["quit", "exit", "copyright", "credits", "license", "help"];
const CREDITS = "Taipan runs the standard library that CPython's contributors wrote. See www.python.org.";

/** Absolute, and with nothing for `os.path.normpath` to change. */
function isNormalPath(path: string): boolean {
  return /^(\/[^/]+)+$/.test(path) && !/\/\.\.?(\/|$)/.test(path);
}

function isInVirtualEnvironment(): boolean {
  const folder = config().executable.replace(/\/[^/]*$/, "");
  return (
    folder !== "" && [folder, `${folder}/..`].some((root) => interpreter().host.modeOf(`${root}/pyvenv.cfg`, true))
  );
}

function isCustomised(packageFolder: string): boolean {
  const entries = unlessHostFails(() => interpreter().host.listDirectory(packageFolder)) ?? [];
  return entries.some(({ name }) => name.endsWith(".pth"));
}

/** Without `HOME`, only the account database can tell, and that is left to the module. */
function mayHaveUserPackages(): boolean {
  const { host } = interpreter();
  if (config().flags.no_user_site) return false;
  const home = host.getEnv("HOME");
  const base = host.getEnv("PYTHONUSERBASE") || (home && `${home}/.local`);
  if (!base) return host.posix !== undefined;
  return isFolder(`${base}/lib/python${PYTHON_VERSION.major}.${PYTHON_VERSION.minor}`);
}

/** The folder of installed packages, if there is one. */
function packageFolders(): string[] {
  return [`${libraryFolder()}/site-packages`].filter(isFolder);
}

/** Extends `sys.path` as `site` would, unless it takes the module itself to do that. Returns whether it did. */
export function addSiteFolders(): boolean {
  const added = packageFolders();
  const folders = [...config().searchPath, libraryFolder(), ...added];
  const hasCustomizer = (folder: string) =>
    ["sitecustomize", "usercustomize"].some((name) => mayHoldModule(folder, name));
  const isPlain =
    new Set(folders).size === folders.length &&
    folders.every((folder) => isNormalPath(folder) && isFolder(folder) && !hasCustomizer(folder)) &&
    !added.some(isCustomised) &&
    !mayHaveUserPackages() &&
    !isInVirtualEnvironment();
  if (isPlain) (interpreter().sys.getName("path") as PyList).items.push(...added.map(strFromText));
  return isPlain;
}

/** Fills in the instance directly, since the class's `__init__` imports `os` to join paths. */
function makePrinter(helpers: Value, name: string, text: Value, files: string[] = []): Value {
  const printer = callMethod(objectType, "__new__", getAttribute(helpers, "_Printer"));
  const fields = { name, data: text, lines: None, filenames: new PyList(files.map(strFromText)) };
  for (const [field, value] of Object.entries(fields)) setAttribute(printer, `_Printer__${field}`, value);
  return printer;
}

function addSiteBuiltins(): void {
  const { builtins, sys } = interpreter();
  const helpers = importModule("_sitebuiltins");
  for (const name of ["quit", "exit"]) builtins.set(name, callMethod(helpers, "Quitter", name, "Ctrl-D (i.e. EOF)"));
  builtins.set("copyright", makePrinter(helpers, "copyright", sys.getName("copyright")!));
  builtins.set("credits", makePrinter(helpers, "credits", CREDITS));
  builtins.set("license", makePrinter(helpers, "license", "See LICENSE.", [`${libraryFolder()}/LICENSE.txt`]));
  builtins.set("help", callMethod(helpers, "_Helper"));
}

/** Runs `site` late, on the path that start-up had, and keeps it from undoing what the program has done since. */
function runAsAtStartUp(execute: () => void): void {
  const { builtins, sys } = interpreter();
  const changed = [...SITE_BUILTINS.map((name) => [builtins, name] as const), [sys, "path"] as const];
  const saved: (Value | undefined)[] = changed.map(([dict, name]) => dict.getName(name));
  sys.set("path", new PyList([...config().searchPath, libraryFolder()].map(strFromText)));
  try {
    execute();
  } finally {
    for (const [index, [dict, name]] of changed.entries()) {
      if (saved[index] === undefined) dict.delete(name);
      else dict.set(name, saved[index]);
    }
  }
}

/** Does the rest of the work, after `addSiteFolders` has done its part. */
export function completeSite(): void {
  addSiteBuiltins();
  const module = deferFrozen("site", runAsAtStartUp);
  if (module === undefined) runAsAtStartUp(() => importModule("site"));
  else interpreter().modules.set("site", module);
}
