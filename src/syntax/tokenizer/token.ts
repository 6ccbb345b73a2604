import type { Position } from "../ast.ts";

const KEYWORD_LIST = [
  "False",
  "None",
  "True",
  "and",
  "as",
  "assert",
  "async",
  "await",
  "break",
  "class",
  "continue",
  "def",
  "del",
  "elif",
  "else",
  "except",
  "finally",
  "for",
  "from",
  "global",
  "if",
  "import",
  "in",
  "is",
  "lambda",
  "nonlocal",
  "not",
  "or",
  "pass",
  "raise",
  "return",
  "try",
  "while",
  "with",
  "yield",
] as const;

const OPERATOR_LIST = [
  "(",
  ")",
  "[",
  "]",
  "{",
  "}",
  ":",
  ",",
  ";",
  "+",
  "-",
  "*",
  "/",
  "|",
  "&",
  "<",
  ">",
  "=",
  ".",
  "%",
  "==",
  "!=",
  "<=",
  ">=",
  "~",
  "^",
  "<<",
  ">>",
  "**",
  "+=",
  "-=",
  "*=",
  "/=",
  "%=",
  "&=",
  "|=",
  "^=",
  "<<=",
  ">>=",
  "**=",
  "//",
  "//=",
  "@",
  "@=",
  "->",
  "...",
  ":=",
  "!",
] as const;

export type Keyword = (typeof KEYWORD_LIST)[number];
export type Operator = (typeof OPERATOR_LIST)[number];

/** A keyword or operator is its own type. "OP" is a printable character that Python has no use for. */
export type TokenType =
  | Keyword
  | Operator
  | "OP"
  | "NAME"
  | "NUMBER"
  | "STRING"
  | "NEWLINE"
  | "INDENT"
  | "DEDENT"
  | "ENDMARKER"
  | "FSTRING_START"
  | "FSTRING_MIDDLE"
  | "FSTRING_END"
  | "TSTRING_START"
  | "TSTRING_MIDDLE"
  | "TSTRING_END"
  | "TYPE_COMMENT"
  | "COMMENT"
  | "NL";

/** Tokens that occupy no text (indents, dedents and the end marker) have -1 for both columns. */
export interface Token extends Position {
  type: TokenType;
  text: string;
  /** The index of `text` in the source. */
  start: number;
  /** How many brackets are open after this token. */
  depth: number;
}

// These map a slice of the source to the equal string literal, which the engine then compares by identity.
export const KEYWORDS = new Map<string, Keyword>(KEYWORD_LIST.map((word) => [word, word]));
export const OPERATORS = new Map<string, Operator>(OPERATOR_LIST.map((operator) => [operator, operator]));
