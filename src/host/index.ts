export * from "./constants.ts";
export * from "./errno.ts";
export type * from "./host.ts";
export * from "./os-text.ts";
export type * from "./posix.ts";
export * from "./utf16.ts";
