import { createRequire } from "node:module";
import { ENGINE } from "./engines.ts";

/** Loads a module at the moment it is needed, so that start-up does not pay for it. */
export function lazyRequire<Module>(name: string): Module {
  return createRequire(import.meta.url)(name) as Module;
}

export function nodeOs(): typeof import("node:os") {
  return lazyRequire("node:os");
}

/** Throws if the FFI cannot be had. */
export function loadKoffi(): typeof import("koffi") {
  if (ENGINE === "bun") throw new Error("Bun ends the process when it finalizes one of koffi's objects");
  return lazyRequire("koffi");
}
