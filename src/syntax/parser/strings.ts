/** Adjacent string literals, f-strings and t-strings. */

import type { Constant, ConstantValue, Expr, Position } from "../ast.ts";
import type { Token } from "../tokenizer/token.ts";
import { constant } from "./atoms.ts";
import { assignedValue } from "./expressions.ts";
import { joinStrValues, stringTokenValue, strValue, textTokenValue } from "./literals.ts";
import type { Parser } from "./parser.ts";

const NO_CONVERSION = -1;

/** What the fields of an f-string or t-string need to know about it. */
interface Quoting {
  noun: "f-string" | "t-string";
  raw: boolean;
}

function atString({ token: { type } }: Parser): boolean {
  return type === "STRING" || type === "FSTRING_START" || type === "TSTRING_START";
}

export function strings(p: Parser): Expr {
  const start = p.token;
  const first = literal(p);
  if (!atString(p)) return first;
  const isTemplate = first.kind === "TemplateStr";
  const literals = [first];
  while (atString(p)) {
    if (p.at("TSTRING_START") !== isTemplate) rejectMixedTemplate(p, literals[literals.length - 1]);
    literals.push(literal(p));
  }
  const chunks = literals.flatMap((node) =>
    node.kind === "Constant" && node.value.type === "bytes" ? [node.value.value] : [],
  );
  if (chunks.length === literals.length) return constant(joinBytes(chunks), start, p.previous);
  if (chunks.length > 0) p.rejectHere("cannot mix bytes and nonbytes literals");
  const values = mergeConstants(literals.flatMap((node) => ("values" in node ? node.values : [node])));
  if (literals.every((node) => node.kind === "Constant")) return values[0];
  return p.finish<Expr>(start, { kind: isTemplate ? "TemplateStr" : "JoinedStr", values: values.filter(isNotEmpty) });
}

function rejectMixedTemplate(p: Parser, previous: Expr): never {
  if (!p.diagnosing) p.fail();
  p.rejectRange(previous, literal(p), "cannot mix t-string literals with string or bytes literals");
}

function joinBytes(chunks: Uint8Array[]): ConstantValue {
  const value = new Uint8Array(chunks.reduce((length, chunk) => length + chunk.length, 0));
  let offset = 0;
  for (const chunk of chunks) {
    value.set(chunk, offset);
    offset += chunk.length;
  }
  return { type: "bytes", value };
}

function mergeConstants(parts: Expr[]): Expr[] {
  const merged: Expr[] = [];
  for (const part of parts) {
    const last = merged.at(-1);
    if (
      last?.kind === "Constant" &&
      last.value.type === "str" &&
      part.kind === "Constant" &&
      part.value.type === "str"
    ) {
      merged[merged.length - 1] = {
        ...constant(joinStrValues(last.value, part.value), last, part),
        prefix: last.prefix,
      };
    } else {
      merged.push(part);
    }
  }
  return merged;
}

function isNotEmpty(part: Expr): boolean {
  return part.kind !== "Constant" || part.value.type !== "str" || part.value.value !== "";
}

function literal(p: Parser): Expr {
  const start = p.token;
  if (start.type === "STRING") {
    const node = constant(stringTokenValue(p, start), start);
    if (start.text[0] === "u") node.prefix = "u";
    p.advance();
    return node;
  }
  p.advance();
  const isTemplate = start.type === "TSTRING_START";
  const quoting: Quoting = { noun: isTemplate ? "t-string" : "f-string", raw: /r/i.test(start.text) };
  const parts = textAndFields(p, quoting, isTemplate);
  if (!p.at(isTemplate ? "TSTRING_END" : "FSTRING_END")) p.fail();
  if (isTemplate) p.requireVersion(14, "t-strings are");
  const values = decodeParts(p, parts, quoting);
  p.advance();
  return p.finish<Expr>(start, { kind: isTemplate ? "TemplateStr" : "JoinedStr", values });
}

/** Text stays a token for now: a bad escape is reported at the end of its string. */
function textAndFields(p: Parser, quoting: Quoting, interpolates: boolean): (Token | Expr)[] {
  const parts: (Token | Expr)[] = [];
  for (;;) {
    if (p.at("FSTRING_MIDDLE") || p.at("TSTRING_MIDDLE")) parts.push(p.advance());
    else if (p.at("{")) parts.push(...field(p, quoting, interpolates));
    else return parts;
  }
}

function decodeParts(p: Parser, parts: (Token | Expr)[], { raw }: Quoting): Expr[] {
  const nodes = parts.map((part) => ("kind" in part ? part : constant(textTokenValue(p, part, raw), part)));
  return mergeConstants(nodes.filter(isNotEmpty));
}

/** A replacement field. One with `=` also yields its own source text, first. */
function field(p: Parser, quoting: Quoting, interpolates: boolean): Expr[] {
  const openingIndex = p.index;
  const opening = p.advance();
  const value = fieldExpression(p, quoting);
  const expressionEnd = p.index;
  const echoes = p.accept("=");
  if (echoes) expectInField(p, quoting, "'!', or ':', or '}'", "!", ":", "}");
  const echo = echoes ? echoedSource(p, openingIndex) : null;
  let conversion = p.at("!") ? conversionCode(p, quoting) : NO_CONVERSION;
  expectInField(p, quoting, "':' or '}'", ":", "}");
  const format_spec = p.at(":") ? formatSpec(p, quoting) : null;
  expectInField(p, quoting, "'}', or format specs", "}");
  p.advance();
  if (echoes && conversion === NO_CONVERSION && format_spec === null) conversion = "r".charCodeAt(0);
  const node = interpolates
    ? p.finish<Expr>(opening, {
        kind: "Interpolation",
        value,
        str: strValue(sourceBetween(p, openingIndex, expressionEnd).trimEnd()),
        conversion,
        format_spec,
      })
    : p.finish<Expr>(opening, { kind: "FormattedValue", value, conversion, format_spec });
  return echo === null ? [node] : [echo, node];
}

function fieldExpression(p: Parser, quoting: Quoting): Expr {
  if (!p.diagnosing) return assignedValue(p);
  if (p.atAny("=", "!", ":", "}")) {
    p.rejectAt(p.token, `${quoting.noun}: valid expression required before '${p.token.text}'`);
  }
  const value =
    p.attempt(assignedValue) ?? p.rejectAt(p.token, `${quoting.noun}: expecting a valid expression after '{'`);
  expectInField(p, quoting, "'=', or '!', or ':', or '}'", "=", "!", ":", "}");
  return value;
}

function expectInField(p: Parser, { noun }: Quoting, expected: string, ...types: Token["type"][]): void {
  if (types.includes(p.token.type)) return;
  if (p.diagnosing) p.rejectAt(p.token, `${noun}: expecting ${expected}`);
  p.fail();
}

function conversionCode(p: Parser, { noun }: Quoting): number {
  const mark = p.advance();
  const letter = p.token;
  if (letter.type !== "NAME") {
    if (!p.diagnosing) p.fail();
    p.rejectAt(letter, `${noun}: ${p.atAny(":", "}") ? "missing" : "invalid"} conversion character`);
  }
  if (letter.start !== mark.start + 1) {
    p.rejectRange(mark, letter, `${noun}: conversion type must come right after the exclamation mark`);
  }
  const name = p.identifier();
  if (name !== "s" && name !== "r" && name !== "a") {
    p.rejectAt(letter, `${noun}: invalid conversion character '${name}': expected 's', 'r', or 'a'`);
  }
  return name.charCodeAt(0);
}

function formatSpec(p: Parser, quoting: Quoting): Expr {
  const colon = p.advance();
  const values = decodeParts(p, textAndFields(p, quoting, false), quoting);
  return p.finish<Expr>(colon, { kind: "JoinedStr", values });
}

function echoedSource(p: Parser, openingIndex: number): Constant {
  const opening = p.tokens[openingIndex];
  const span: Position = {
    lineno: opening.lineno,
    col_offset: opening.end_col_offset,
    end_lineno: p.token.lineno,
    end_col_offset: p.token.col_offset,
  };
  return constant(strValue(sourceBetween(p, openingIndex, p.index)), span);
}

/** The source strictly between two tokens, without comments. */
function sourceBetween({ tokens, tokenizer: { source } }: Parser, after: number, before: number): string {
  let text = "";
  for (let index = after; index < before; index++) {
    const token = tokens[index];
    const gap = source.slice(token.start + token.text.length, tokens[index + 1].start);
    text += (index > after ? token.text : "") + gap.replace(/#[^\n]*/g, "");
  }
  return text;
}
