import type { Expr, Mod } from "./ast.ts";
import type { AnalyzeOptions, ParseMode, ParseOptions } from "./options.ts";
import type { Analysis } from "./scopes/scope.ts";

export type * as ast from "./ast.ts";
export * from "./errors.ts";
export * from "./options.ts";
export * from "./scopes/scope.ts";

/** Parses decoded source text. Throws `SyntaxFailure`. */
export declare function parse(source: string, mode: ParseMode, options?: ParseOptions): Mod;

/** Resolves every name and rejects whatever the grammar allows but the language does not. Throws `SyntaxFailure`. */
export declare function analyze(tree: Mod, options?: AnalyzeOptions): Analysis;

/** The text of an annotation under `from __future__ import annotations`. */
export declare function unparseExpression(expr: Expr): string;
