export * from "./compile.ts";
export { isExceptionType } from "./exception-operations.ts";
export { currentBuiltins, runCode, runCompact } from "./link.ts";
export { sourceOf, specializeEagerly } from "./program.ts";
export * from "./serialize.ts";
