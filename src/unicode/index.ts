/** Unicode 16 by code point, whatever version the engine has. Each table loads on first use. */

export * from "./characters.ts";
export * from "./hangul.ts";
export * from "./names.ts";
export * from "./normalization.ts";
export * from "./properties.ts";
export * from "./table.ts";
