/** The patterns of a match statement. */

import type { Constant, Expr, Pattern } from "../ast.ts";
import type { Token } from "../tokenizer/token.ts";
import { atom, name } from "./atoms.ts";
import { attribute } from "./expressions.ts";
import { hintPatternTarget } from "./hints/statements.ts";
import type { Parser } from "./parser.ts";

export function casePattern(p: Parser): Pattern {
  const start = p.token;
  const first = sequenceItem(p);
  if (!p.at(",")) return first.kind === "MatchStar" ? p.fail() : first;
  return p.finish<Pattern>(start, { kind: "MatchSequence", patterns: moreSequenceItems(p, first) });
}

function moreSequenceItems(p: Parser, first: Pattern): Pattern[] {
  const patterns = [first];
  while (p.accept(",") && !p.atAny(")", "]", ":", "if", "NEWLINE")) patterns.push(sequenceItem(p));
  return patterns;
}

function sequenceItem(p: Parser): Pattern {
  if (!p.at("*")) return pattern(p);
  const start = p.advance();
  return p.finish<Pattern>(start, { kind: "MatchStar", name: acceptWildcard(p) ? null : captureName(p) });
}

function acceptWildcard(p: Parser): boolean {
  return p.atSoftKeyword("_") && p.accept("NAME");
}

function captureName(p: Parser): string {
  if (p.atSoftKeyword("_")) p.fail();
  const captured = p.identifier();
  return p.atAny(".", "(", "=") ? p.fail() : captured;
}

function pattern(p: Parser): Pattern {
  const start = p.token;
  const patterns = [closedPattern(p)];
  while (p.accept("|")) patterns.push(closedPattern(p));
  const inner = patterns.length === 1 ? patterns[0] : p.finish<Pattern>(start, { kind: "MatchOr", patterns });
  if (!p.accept("as")) return inner;
  if (p.diagnosing && p.lookAhead(captureName) === null) hintPatternTarget(p);
  return p.finish<Pattern>(start, { kind: "MatchAs", pattern: inner, name: captureName(p) });
}

function closedPattern(p: Parser): Pattern {
  const start = p.token;
  switch (start.type) {
    case "NAME":
      return namePattern(p);
    case "(":
      return bracketedPattern(p, ")");
    case "[":
      return bracketedPattern(p, "]");
    case "{":
      return mappingPattern(p);
    case "None":
    case "True":
    case "False":
      return p.finish<Pattern>(start, { kind: "MatchSingleton", value: (atom(p) as Constant).value });
    default:
      return p.finish<Pattern>(start, { kind: "MatchValue", value: literal(p) });
  }
}

function literal(p: Parser): Expr {
  if (p.atAny("STRING", "FSTRING_START", "TSTRING_START", "None", "True", "False")) return atom(p);
  const start = p.token;
  const isNegative = p.accept("-");
  const magnitude = number(p);
  const left = isNegative ? p.finish<Expr>(start, { kind: "UnaryOp", op: "USub", operand: magnitude }) : magnitude;
  if (!p.atAny("+", "-")) return left;
  if (magnitude.value.type === "complex") p.rejectAt(magnitude, "real number required in complex literal");
  const op = p.advance().type === "+" ? "Add" : "Sub";
  const right = number(p);
  if (right.value.type !== "complex") p.rejectAt(right, "imaginary number required in complex literal");
  return p.finish<Expr>(start, { kind: "BinOp", left, op, right });
}

function number(p: Parser): Constant {
  return p.at("NUMBER") ? (atom(p) as Constant) : p.fail();
}

function dottedValue(p: Parser): Expr {
  const start = p.token;
  let value: Expr = name(p, "Load");
  while (p.at(".")) value = attribute(p, value, start);
  return value;
}

function namePattern(p: Parser): Pattern {
  const start = p.token;
  if (acceptWildcard(p)) return p.finish<Pattern>(start, { kind: "MatchAs", pattern: null, name: null });
  const value = dottedValue(p);
  if (p.accept("(")) return classPattern(p, start, value);
  if (p.at("=")) p.fail();
  return p.finish<Pattern>(
    start,
    value.kind === "Name" ? { kind: "MatchAs", pattern: null, name: value.id } : { kind: "MatchValue", value },
  );
}

function atKeywordPattern(p: Parser): boolean {
  return p.at("NAME") && p.peek().type === "=";
}

function classPattern(p: Parser, start: Token, cls: Expr): Pattern {
  const patterns: Pattern[] = [];
  const kwd_attrs: string[] = [];
  const kwd_patterns: Pattern[] = [];
  while (!p.at(")")) {
    if (atKeywordPattern(p)) {
      kwd_attrs.push(p.identifier());
      p.advance();
      kwd_patterns.push(pattern(p));
    } else {
      if (kwd_attrs.length > 0) rejectLatePositionals(p);
      patterns.push(pattern(p));
    }
    if (!p.accept(",")) break;
  }
  p.expect(")");
  return p.finish<Pattern>(start, { kind: "MatchClass", cls, patterns, kwd_attrs, kwd_patterns });
}

function rejectLatePositionals(p: Parser): never {
  if (!p.diagnosing) p.fail();
  const first = pattern(p);
  let last = first;
  while (p.accept(",")) last = p.attempt(pattern) ?? last;
  p.rejectRange(first, last, "positional patterns follow keyword patterns");
}

function bracketedPattern(p: Parser, closer: ")" | "]"): Pattern {
  const start = p.advance();
  const first = p.at(closer) ? null : sequenceItem(p);
  if (first !== null && closer === ")" && p.at(")")) {
    if (first.kind === "MatchStar") p.fail();
    p.advance();
    return first;
  }
  const patterns = first === null ? [] : moreSequenceItems(p, first);
  p.expect(closer);
  return p.finish<Pattern>(start, { kind: "MatchSequence", patterns });
}

function mappingPattern(p: Parser): Pattern {
  const start = p.advance();
  const keys: Expr[] = [];
  const patterns: Pattern[] = [];
  let rest: string | null = null;
  while (rest === null && !p.at("}")) {
    if (p.accept("**")) {
      rest = captureName(p);
    } else {
      const key = p.at("NAME") ? dottedValue(p) : literal(p);
      if (key.kind === "Name") p.fail();
      p.expect(":");
      keys.push(key);
      patterns.push(pattern(p));
    }
    if (!p.accept(",")) break;
  }
  p.expect("}");
  return p.finish<Pattern>(start, { kind: "MatchMapping", keys, patterns, rest });
}
