import "./str.ts";

export { unlessFlawed } from "./brace-format.ts";
export { parseFieldName, parseTemplate } from "./brace-syntax.ts";
export { isIdentifier } from "./casing.ts";
export * from "./codec-registry.ts";
export { concatText, endOfText } from "./concatenation.ts";
export * from "./error-handlers.ts";
export * from "./indexing.ts";
export * from "./joining.ts";
export { formatStr } from "./layout.ts";
export * from "./percent-format.ts";
export * from "./quoting.ts";
export { strContains } from "./searching.ts";
export * from "./str-builder.ts";
export * from "./transcoding.ts";
export { lookUpCode } from "./translating.ts";
