/** Makes modules from the chunks that the build made of `src/modules/`. */
import { hasNativeModule, loadChunk } from "../../host/assets.ts";
import {
  interpreter,
  interpreterState,
  ModuleBuilder,
  ModuleNotFoundError,
  type NativeModule,
  type PyModule,
} from "../core/index.ts";
import { importError } from "./import-errors.ts";
import { newModule } from "./module-type.ts";

const awaitingSetUp = interpreterState(() => new WeakMap<PyModule, NativeModule>());

export function isNativeModule(name: string): boolean {
  return hasNativeModule(interpreter().host.platform, name);
}

/** An empty module, for `setUpNativeModule` to fill. */
export function createNativeModule(name: string): PyModule {
  const definition = loadChunk<{ default: NativeModule }>(`modules/${name}`).default;
  const module = newModule(name, definition.doc);
  awaitingSetUp().set(module, definition);
  return module;
}

/** Does nothing the second time, as when a module is reloaded. */
export function setUpNativeModule(module: PyModule): void {
  const definition = awaitingSetUp().get(module);
  awaitingSetUp().delete(module);
  definition?.setUp(new ModuleBuilder(definition.name, module));
}

/** Imports without importlib, which gives the module its spec when it is itself set up. */
export function loadNativeModule(name: string): PyModule {
  if (!isNativeModule(name)) throw importError(`No module named '${name}'`, name, undefined, ModuleNotFoundError);
  const module = createNativeModule(name);
  interpreter().modules.set(name, module);
  setUpNativeModule(module);
  return module;
}
