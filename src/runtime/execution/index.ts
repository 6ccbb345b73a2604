export * from "./compile.ts";
export { currentBuiltins, runCode, runCompact } from "./link.ts";
export { tiering } from "./program.ts";
export * from "./serialize.ts";
