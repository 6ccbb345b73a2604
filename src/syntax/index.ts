/** Python source to a checked syntax tree with resolved scopes. */

export type * as ast from "./ast.ts";
export { foldPatternLiteral } from "./checks/patterns.ts";
export * from "./errors.ts";
export * from "./options.ts";
export { parse } from "./parser/parse.ts";
export { analyze } from "./scopes/analyze.ts";
export { isDocstring } from "./scopes/future.ts";
export * from "./scopes/scope.ts";
export { codePointCount } from "./tokenizer/characters.ts";
export type { Token, TokenType } from "./tokenizer/token.ts";
export { Tokenizer } from "./tokenizer/tokenizer.ts";
export { unparseExpression } from "./unparse.ts";
