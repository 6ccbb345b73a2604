export * from "./config.ts";
export * from "./hooks.ts";
export * from "./struct-sequence.ts";
