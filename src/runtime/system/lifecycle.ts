/** An interpreter's start and end. Both run inside `Interpreter.run`. */
import { callMethod, getAttribute, interpreter, None, type PyList, type PyModule } from "../core/index.ts";
import { runCode } from "../execution/index.ts";
import type { Config } from "./config.ts";
import { reportUnraisable, runUnraisable } from "./display.ts";
import { findFrozen, frozenCode } from "./frozen.ts";
import { hooks } from "./hooks.ts";
import { importModule } from "./imports.ts";
import { newModule } from "./module-type.ts";
import { createNativeModule, setUpNativeModule } from "./native-modules.ts";
import { adaptSourceLoader } from "./source-loader.ts";
import { systemState } from "./state.ts";
import { flushAtExit, openStandardStreams } from "./streams.ts";

function createCoreModules(): void {
  const current = interpreter();
  const [sys, builtins] = [createNativeModule("sys"), createNativeModule("builtins")];
  current.sys = sys.instanceDict;
  current.builtins = builtins.instanceDict;
  current.modules.set("sys", sys);
  current.modules.set("builtins", builtins);
  setUpNativeModule(builtins);
  systemState().importFunction = current.builtins.getName("__import__");
  setUpNativeModule(sys);
}

function installImportlib(): PyModule {
  const { modules, builtins, sys } = interpreter();
  const importlib = newModule("_frozen_importlib");
  const frozen = findFrozen("_frozen_importlib")!;
  modules.set("_frozen_importlib", importlib);
  importlib.instanceDict.set("__builtins__", builtins);
  importlib.instanceDict.set("__origname__", frozen.original);
  runCode(frozenCode(frozen), importlib.instanceDict);
  // Loaded now, these need no search.
  for (const name of ["_thread", "_warnings", "_weakref", "_io", "marshal", "posix"]) importModule(name);
  builtins.set("open", getAttribute(importModule("_io"), "open"));
  callMethod(importlib, "_install", importModule("sys"), importModule("_imp"));
  systemState().importlib = importlib;
  callMethod(importlib, "_install_external_importers");
  adaptSourceLoader(importModule("_frozen_importlib_external") as PyModule);
  (sys.getName("path_hooks") as PyList).items.unshift(getAttribute(importModule("zipimport"), "zipimporter"));
  return importlib;
}

function createMainModule(importlib: PyModule): void {
  const main = newModule("__main__");
  main.instanceDict.set("__loader__", getAttribute(importlib, "BuiltinImporter"));
  main.instanceDict.set("__builtins__", importModule("builtins"));
  interpreter().modules.set("__main__", main);
}

/** Makes the current interpreter ready to run a program. */
export function startInterpreter(config: Config): void {
  const current = interpreter();
  systemState().config = config;
  current.optimize = config.flags.optimize;
  current.maxIntDigits = config.flags.int_max_str_digits;
  current.importModule = importModule;
  current.reportUnraisable = reportUnraisable;
  createCoreModules();
  openStandardStreams();
  createMainModule(installImportlib());
  if (config.faultHandler) callMethod(importModule("faulthandler"), "enable");
  if (config.warnOptions.length > 0) importModule("warnings");
  if (!config.flags.no_site) importModule("site");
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
  runShutdownStage(hooks().shutdown.finalize);
  const isComplete = flushAtExit();
  runShutdownStage(hooks().shutdown.flush);
  return isComplete;
}
