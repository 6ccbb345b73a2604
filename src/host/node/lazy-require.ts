import { createRequire } from "node:module";

/** Loads a module at the moment it is needed, so that start-up does not pay for it. */
export function lazyRequire<Module>(name: string): Module {
  return createRequire(import.meta.url)(name) as Module;
}

export function nodeOs(): typeof import("node:os") {
  return lazyRequire("node:os");
}
