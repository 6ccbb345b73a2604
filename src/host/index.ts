export * from "./constants.ts";
export * from "./errno.ts";
export * from "./foreign.ts";
export type * from "./host.ts";
export * from "./latin1.ts";
export * from "./os-text.ts";
export * from "./posix.ts";
export * from "./utf16.ts";
export type * from "./worker-link.ts";
