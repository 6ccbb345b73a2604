export * from "./namespace.ts";
export * from "./struct-sequence.ts";
