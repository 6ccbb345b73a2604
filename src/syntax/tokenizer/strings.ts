import { invalidEscapeMessages } from "../errors.ts";
import type { OpenString, Scanner } from "./scanner.ts";
import type { Token } from "./token.ts";

const MAX_NESTED_STRINGS = 149;
const MAX_NESTED_FIELDS = 3;
const INCOMPATIBLE_PREFIXES = ["ub", "ur", "uf", "ut", "bf", "bt", "ft"];

// Each finds the next character that is more than plain text.
const SPECIAL_IN_STRING = /['"\\\n]/g;
const SPECIAL_IN_FORMATTED_STRING = /['"\\\n{}]/g;

/** Whether a name directly before a quote is meant as a prefix: it holds only prefix letters, and none twice. */
export function isStringPrefix(name: string): boolean {
  return /^[bfrtu]+$/i.test(name) && !/(.).*\1/i.test(name);
}

/** Scans a whole string literal, or just the opening of an f-string or t-string. */
export function scanString(scanner: Scanner, prefix: string): Token {
  const { source } = scanner;
  const quoteIndex = scanner.pos + prefix.length;
  const mark = source[quoteIndex];
  const quote = source[quoteIndex + 1] === mark && source[quoteIndex + 2] === mark ? mark.repeat(3) : mark;
  if (prefix === "") return scanPlainString(scanner, scanner.take("STRING", quote), quote);

  const letters = prefix.toLowerCase();
  const clash = INCOMPATIBLE_PREFIXES.find((pair) => letters.includes(pair[0]) && letters.includes(pair[1]));
  if (clash !== undefined) {
    scanner.rejectToken(`'${clash[0]}' and '${clash[1]}' prefixes are incompatible`, scanner.pos + 1, quoteIndex + 1);
  }
  const letter = letters.includes("f") ? "f" : letters.includes("t") ? "t" : null;
  if (letter === null) return scanPlainString(scanner, scanner.take("STRING", prefix + quote), quote);

  const opening = scanner.take(letter === "f" ? "FSTRING_START" : "TSTRING_START", prefix + quote);
  if (scanner.openStrings.length >= MAX_NESTED_STRINGS) {
    scanner.rejectToken("too many nested f-strings or t-strings", scanner.pos);
  }
  const raw = letters.includes("r");
  scanner.openString = {
    letter,
    quote,
    raw,
    opening,
    baseDepth: opening.depth,
    openFields: 0,
    inText: true,
    inFormatSpec: false,
  };
  scanner.openStrings.push(scanner.openString);
  return opening;
}

/** Moves to the next match of `special` and returns it, or returns "" at the end of the source. */
function skipToSpecial(scanner: Scanner, special: RegExp): string {
  special.lastIndex = scanner.pos;
  if (special.test(scanner.source)) {
    scanner.pos = special.lastIndex - 1;
    return scanner.source[scanner.pos];
  }
  scanner.pos = scanner.source.length;
  scanner.reachedEnd = true;
  return "";
}

/** Moves past a backslash and the character that it escapes. */
function skipEscape(scanner: Scanner): void {
  if (scanner.source[scanner.pos + 1] === "\r") scanner.pos++;
  scanner.pos += 2;
  if (scanner.source[scanner.pos - 1] === "\n") scanner.startLine();
}

function scanPlainString(scanner: Scanner, token: Token, quote: string): Token {
  let hasEscapedQuote = false;
  for (;;) {
    const character = skipToSpecial(scanner, SPECIAL_IN_STRING);
    if (scanner.source.startsWith(quote, scanner.pos)) {
      scanner.pos += quote.length;
      return scanner.extendToHere(token);
    }
    if (character === "" || (character === "\n" && quote.length === 1)) break;
    if (character === "\\") {
      hasEscapedQuote ||= scanner.source[scanner.pos + 1] === quote;
      skipEscape(scanner);
    } else {
      scanner.pos++;
      if (character === "\n") scanner.startLine(quote);
    }
  }
  const enclosing = scanner.openString;
  if (enclosing?.quote === quote) {
    scanner.reachedEnd = false;
    scanner.rejectFrom(token, `${enclosing.letter}-string: expecting '}'`);
  }
  const hint = hasEscapedQuote ? "; perhaps you escaped the end quote?" : "";
  scanner.rejectFrom(token, unterminated(scanner, quote, "string") + hint);
}

function unterminated(scanner: Scanner, quote: string, noun: string): string {
  return `unterminated ${quote.length === 3 ? "triple-quoted " : ""}${noun} literal (detected at line ${scanner.line})`;
}

/** Scans the literal text or closing quote of an f-string or t-string. Returns null where a field begins at once. */
export function scanStringText(scanner: Scanner, open: OpenString): Token | null {
  if (startsField(scanner, open)) {
    enterField(scanner, open);
    return null;
  }
  if (scanner.source.startsWith(open.quote, scanner.pos)) {
    scanner.openStrings.pop();
    scanner.openString = scanner.openStrings.at(-1) ?? null;
    return scanner.take(open.letter === "f" ? "FSTRING_END" : "TSTRING_END", open.quote);
  }
  const token = scanner.take(open.letter === "f" ? "FSTRING_MIDDLE" : "TSTRING_MIDDLE", "");
  const endsInDoubledBrace = skipText(scanner, open);
  scanner.extendToHere(token);
  if (endsInDoubledBrace) token.text = token.text.slice(0, -1);
  return token;
}

function startsField({ source, pos }: Scanner, open: OpenString): boolean {
  return source[pos] === "{" && (open.inFormatSpec || source[pos + 1] !== "{");
}

function enterField(scanner: Scanner, open: OpenString): void {
  if (++open.openFields > MAX_NESTED_FIELDS) {
    scanner.rejectToken(`${open.letter}-string: expressions nested too deeply`, scanner.pos);
  }
  open.inText = false;
}

/** Moves to the end of a run of literal text, and tells whether that run ends with `{{` or `}}`. */
function skipText(scanner: Scanner, open: OpenString): boolean {
  let inCharacterName = false;
  for (;;) {
    const character = skipToSpecial(scanner, SPECIAL_IN_FORMATTED_STRING);
    const { source, pos } = scanner;
    if (source.startsWith(open.quote, pos)) return false;
    if (character === "" || (character === "\n" && open.quote.length === 1)) rejectOpenString(scanner, open, character);
    if (character === "}" && inCharacterName) {
      scanner.pos++;
      return false;
    }
    if (character === "{" || character === "}") return skipBrace(scanner, open, character);
    if (character !== "\\") {
      scanner.pos++;
      if (character === "\n") scanner.startLine(open.quote);
    } else if (!open.raw && source.startsWith("N{", pos + 1)) {
      inCharacterName = true;
      scanner.pos += 3;
    } else if (source[pos + 1] === "{" || source[pos + 1] === "}") {
      if (!open.raw) scanner.warn(...invalidEscapeMessages(source[pos + 1]), pos + 2);
      scanner.pos++;
    } else {
      skipEscape(scanner);
    }
  }
}

function skipBrace(scanner: Scanner, open: OpenString, brace: string): boolean {
  const mayBeDoubled = brace === "{" ? !open.inFormatSpec : open.openFields === 0;
  if (mayBeDoubled && scanner.source[scanner.pos + 1] === brace) {
    scanner.pos += 2;
    return true;
  }
  if (brace === "{") enterField(scanner, open);
  open.inText = open.inFormatSpec = false;
  return false;
}

function rejectOpenString(scanner: Scanner, open: OpenString, character: string): never {
  const noun = `${open.letter}-string`;
  if (open.inFormatSpec && character === "\n") {
    const message = `${noun}: newlines are not allowed in format specifiers for single quoted ${noun}s`;
    scanner.rejectToken(message, scanner.pos + 1);
  }
  scanner.rejectFrom(open.opening, unterminated(scanner, open.quote, noun));
}
