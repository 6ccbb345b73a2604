// The runtime's front door. The core loads first, then the built-in types.

export * from "./binary/index.ts";
export * from "./containers/index.ts";
export * from "./core/index.ts";
export * from "./exceptions/index.ts";
export * from "./functions/index.ts";
export * from "./lifetimes/index.ts";
export * from "./numbers/index.ts";
export * from "./objects/index.ts";
export * from "./system/index.ts";
export * from "./text/index.ts";
export * from "./threads/index.ts";
export * from "./typing/index.ts";
