/** An interpreter's start and end. Both run inside `Interpreter.run`. */

import { runCode } from "../core/engine.ts";
import { callMethod, getAttribute, interpreter, None, type PyList, type PyModule } from "../core/index.ts";
import { exitThreads } from "../threads/scheduler.ts";
import type { Config } from "./config.ts";
import { reportUnraisable, runUnraisable } from "./display.ts";
import { findFrozen, frozenCode } from "./frozen.ts";
import { hooks } from "./hooks.ts";
import { importModule } from "./imports.ts";
import { newModule } from "./module-type.ts";
import { createNativeModule, setUpNativeModule } from "./native-modules.ts";
import { enableQuickImports } from "./quick-import.ts";
import { addSiteFolders, completeSite } from "./site.ts";
import { adaptSourceLoader } from "./source-loader.ts";
import { finishStartUp, systemState } from "./state.ts";
import { flushAtExit, openStandardStreams } from "./streams.ts";

function createCoreModules(): void {
  const current = interpreter();
  const [sys, builtins] = [createNativeModule("sys"), createNativeModule("builtins")];
  current.sys = sys.instanceDict;
  current.builtins = builtins.instanceDict;
  current.modules.set("sys", sys);
  current.modules.set("builtins", builtins);
  setUpNativeModule(builtins);
  current.originalBuiltins = current.builtins.copy();
  systemState().importFunction = current.builtins.getName("__import__");
  setUpNativeModule(sys);
  current.builtins.set("open", getAttribute(importModule("_io"), "open"));
}

/**
 * Names through which code that imports nothing could notice that importlib and `site` are not there yet. A mention
 * that is only a comment or an attribute costs time and nothing else.
 */
const REVEALING_NAMES = new RegExp(
  "\\b(exit|quit|help|copyright|credits|license|globals|locals|vars|dir|eval|exec|getattr|" +
    "f_(globals|locals|builtins)|__(builtins|loader|spec|globals|self|subclasses|getattribute)__)\\b",
);

function runFrozenModule(name: string): PyModule {
  const { modules, builtins } = interpreter();
  const module = newModule(name);
  const frozen = findFrozen(name)!;
  modules.set(name, module);
  module.instanceDict.set("__builtins__", builtins);
  // importlib makes the module's spec from this as it sets itself up.
  module.instanceDict.set("__origname__", frozen.original);
  runCode(frozenCode(frozen), module.instanceDict);
  return module;
}

function installImportlib(): void {
  const { modules, sys } = interpreter();
  const bootstrap = runFrozenModule("_frozen_importlib");
  const external = runFrozenModule("_frozen_importlib_external");
  for (const name of ["_thread", "_weakref"]) importModule(name);
  callMethod(bootstrap, "_install", importModule("sys"), importModule("_imp"));
  systemState().importlib = bootstrap;
  callMethod(bootstrap, "_install_external_importers");
  adaptSourceLoader(external);
  enableQuickImports(bootstrap, external);
  (sys.getName("path_hooks") as PyList).items.unshift(getAttribute(importModule("zipimport"), "zipimporter"));
  enableQuickImports(bootstrap, external);
  const main = (modules.get("__main__") as PyModule).instanceDict;
  if (main.get("__loader__") === None) main.set("__loader__", getAttribute(bootstrap, "BuiltinImporter"));
}

function createMainModule(): void {
  const main = newModule("__main__");
  main.instanceDict.set("__builtins__", importModule("builtins"));
  interpreter().modules.set("__main__", main);
}

/**
 * Makes the current interpreter ready to run a program. Setting up imports is put off until the first one, if nothing
 * in the configuration needs it now; so pass any source to `prepareForSource` before running it.
 */
export function beginInterpreter(config: Config): void {
  const current = interpreter();
  const state = systemState();
  state.config = config;
  current.optimize = config.flags.optimize;
  current.maxIntDigits = config.flags.int_max_str_digits;
  current.importModule = importModule;
  current.reportUnraisable = reportUnraisable;
  createCoreModules();
  createMainModule();
  const usesSite = !config.flags.no_site;
  const isSitePlain = usesSite && addSiteFolders();
  state.deferredStartUp = () => {
    installImportlib();
    if (config.warnOptions.length > 0) importModule("warnings");
    if (isSitePlain) completeSite();
    else if (usesSite) importModule("site");
  };
  openStandardStreams();
  if (config.faultHandler) callMethod(importModule("faulthandler"), "enable");
  const showsStartUp = config.warnOptions.length > 0 || config.flags.verbose > 0 || config.importTime;
  if (showsStartUp || usesSite !== isSitePlain) finishStartUp();
}

export function prepareForSource(source: string): void {
  if (systemState().deferredStartUp !== undefined && REVEALING_NAMES.test(source)) finishStartUp();
}

/** As `beginInterpreter`, with nothing put off. */
export function startInterpreter(config: Config): void {
  beginInterpreter(config);
  finishStartUp();
}

function runShutdownStage(actions: (() => void)[]): void {
  for (let action = actions.shift(); action !== undefined; action = actions.shift()) {
    runUnraisable("Exception ignored during shutdown", action);
  }
}

/** Ends the current interpreter, and returns whether all its standard output was written. */
export function stopInterpreter(): boolean {
  const threading = interpreter().modules.getName("threading");
  if (threading !== undefined && threading !== None) {
    runUnraisable("Exception ignored on threading shutdown", () => callMethod(threading, "_shutdown"));
  }
  hooks().runExitFunctions?.();
  systemState().isFinalizing = true;
  exitThreads();
  runShutdownStage(hooks().shutdown.finalize);
  const isComplete = flushAtExit();
  runShutdownStage(hooks().shutdown.flush);
  return isComplete;
}
