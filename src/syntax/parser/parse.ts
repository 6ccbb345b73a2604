import type { Expr, Mod, Stmt } from "../ast.ts";
import { guardDepth, SyntaxFailure } from "../errors.ts";
import type { ParseMode, ParseOptions } from "../options.ts";
import type { Token } from "../tokenizer/token.ts";
import { compoundStatement, statements } from "./compound-statements.ts";
import { expression, expressions } from "./expressions.ts";
import { Parser } from "./parser.ts";
import { simpleStatements } from "./simple-statements.ts";

/** Parses decoded source text. Throws `SyntaxFailure`. */
export function parse(source: string, mode: "exec", options?: ParseOptions): Mod & { kind: "Module" };
export function parse(source: string, mode: ParseMode, options?: ParseOptions): Mod;
export function parse(source: string, mode: ParseMode, options: ParseOptions = {}): Mod {
  let text = source.includes("\r") ? source.replace(/\r\n?/g, "\n") : source;
  if (mode === "exec" && text !== "" && !text.endsWith("\n")) text += "\n";
  const parser = new Parser(text, mode, options);
  return guardDepth(() => run(parser), "MemoryError", "Parser stack overflowed - Python source too complex to parse");
}

function run(p: Parser): Mod {
  let failure: SyntaxFailure | null = null;
  let tree: Mod | null = null;
  try {
    p.reset(0);
    tree = p.attempt(root);
  } catch (error) {
    failure = asSyntaxError(error);
  }
  if (tree !== null) {
    if (p.mode === "single") checkNothingFollows(p);
    return tree;
  }
  if (p.options.allowIncompleteInput && endedEarly(p)) rejectIncomplete(p);
  failure = preferTokenizerError(p, failure ?? explain(p));
  failure.metadata = [p.lastCompound?.lineno ?? 0, p.lastCompound?.col_offset ?? 0, p.tokenizer.source];
  throw failure;
}

function asSyntaxError(error: unknown): SyntaxFailure {
  if (error instanceof SyntaxFailure && error.className !== "ValueError") return error;
  throw error;
}

function root(p: Parser): Mod {
  if (p.mode === "single") return { kind: "Interactive", body: interactiveStatement(p) };
  let tree: Mod;
  if (p.mode === "exec") {
    tree = { kind: "Module", body: statements(p, "ENDMARKER"), type_ignores: p.tokenizer.typeIgnores };
  } else {
    tree = p.mode === "eval" ? { kind: "Expression", body: expressions(p) } : functionType(p);
    while (p.at("NEWLINE")) p.advance();
  }
  return p.at("ENDMARKER") ? tree : p.fail();
}

/** Stops on the final NEWLINE, so that nothing after it is tokenized. */
function interactiveStatement(p: Parser): Stmt[] {
  if (p.at("NEWLINE")) return [p.finish<Stmt>(p.token, { kind: "Pass" }, p.token)];
  const compound = compoundStatement(p);
  const body = compound === null ? simpleStatements(p, []) : [compound];
  return p.at("NEWLINE") ? body : p.fail();
}

function checkNothingFollows(p: Parser): void {
  const rest = p.tokenizer.source.slice(p.tokenizer.pos);
  if (/[^ \t\n\f]/.test(rest.replace(/#[^\n]*/g, ""))) {
    p.rejectHere("multiple statements found while compiling a single statement");
  }
}

/** The signature in a function's type comment: `(int, *str, **bytes) -> None`. */
function functionType(p: Parser): Mod {
  const argtypes: Expr[] = [];
  let stars = 0;
  p.expect("(");
  while (!p.at(")")) {
    if (argtypes.length > 0) p.expect(",");
    const ownStars = p.atAny("*", "**") ? p.token.text.length : 0;
    if (stars > 0 && ownStars <= stars) p.fail();
    if (ownStars > 0) p.advance();
    stars = ownStars;
    argtypes.push(expression(p));
  }
  p.advance();
  p.expect("->");
  return { kind: "FunctionType", argtypes, returns: expression(p) };
}

/** Whether more input might have made the source valid. */
function endedEarly({ tokenizer, tokens }: Parser): boolean {
  if (tokenizer.reachedEnd) return true;
  if (tokenizer.stopReason !== null) return false;
  if (tokenizer.pos < tokenizer.source.length) return tokenizer.source.slice(tokenizer.pos - 1) === "..";
  const { type, text } = tokens[tokens.length - 1];
  // Tokenizing looked past the last token if a further character could have lengthened it.
  if (type === "STRING") return text.length === 2;
  return !/^(NEWLINE|.STRING_END|..=|\.\.\.)$/.test(type);
}

function rejectIncomplete(p: Parser): never {
  const { tokenizer } = p;
  if (tokenizer.stopReason === null) p.rejectHere("incomplete input", "_IncompleteInputError");
  const { line, pos } = tokenizer;
  throw tokenizer.failure("_IncompleteInputError", "incomplete input", line, tokenizer.column(pos), line, -1);
}

/** Runs the second pass. Where it has nothing specific to say, the first pass's stopping place is blamed. */
function explain(p: Parser): SyntaxFailure {
  const stoppedAt: Token = p.furthest;
  p.recovering = p.diagnosing = true;
  try {
    p.reset(0);
    p.attempt(root);
    if (stoppedAt.type === "INDENT") p.rejectHere("unexpected indent", "IndentationError");
    if (stoppedAt.type === "DEDENT") p.rejectHere("unexpected unindent", "IndentationError");
    p.rejectAt(stoppedAt, "invalid syntax");
  } catch (error) {
    return asSyntaxError(error);
  }
}

/** A malformed token later in the source is the likelier cause of a parse error, and so is a bracket never closed. */
function preferTokenizerError(p: Parser, failure: SyntaxFailure): SyntaxFailure {
  const { tokenizer } = p;
  if (tokenizer.stopReason !== null || failure.msg.startsWith("unexpected ")) return failure;
  const errorLine = p.furthest.lineno;
  try {
    while (tokenizer.next().type !== "ENDMARKER");
  } catch (error) {
    const later = asSyntaxError(error);
    if (tokenizer.openString !== null) return failure;
    if (tokenizer.stopReason === "token") return later;
    const bracket = tokenizer.brackets.at(-1);
    if (bracket !== undefined && bracket.lineno < errorLine) return tokenizer.endFailure();
  }
  return failure;
}
