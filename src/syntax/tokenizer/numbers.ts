import { isDigit, mayStartName } from "./characters.ts";
import type { Scanner } from "./scanner.ts";
import type { Token } from "./token.ts";

interface Radix {
  name: string;
  /** Matches the digits after the prefix, each group optionally led by an underscore. */
  digits: RegExp;
}

const RADIXES: Partial<Record<string, Radix>> = {
  x: { name: "hexadecimal", digits: /(?:_?[0-9a-fA-F]+)*/y },
  o: { name: "octal", digits: /(?:_?[0-7]+)*/y },
  b: { name: "binary", digits: /(?:_?[01]+)*/y },
};

/** Keywords that may directly follow a number, as in `1if x else 2`, at the cost of a warning. */
const ADJACENT_KEYWORD = /i[fns]|(?:and|else|for|or|not)(?![\w\u0080-\uffff])/y;

export function scanNumber(scanner: Scanner): Token {
  const { source, pos } = scanner;
  const radix = source[pos] === "0" ? RADIXES[source.charAt(pos + 1).toLowerCase()] : undefined;
  const end = radix === undefined ? skipDecimal(scanner, pos) : skipPrefixed(scanner, pos + 2, radix);
  return scanner.take("NUMBER", source.slice(pos, end));
}

function skipPrefixed(scanner: Scanner, start: number, { name, digits }: Radix): number {
  const { source } = scanner;
  digits.lastIndex = start;
  digits.test(source);
  const end = digits.lastIndex;
  const next = source[end] === "_" ? end + 1 : end;
  if (isDigit(source.charCodeAt(next))) {
    scanner.rejectToken(`invalid digit '${source[next]}' in ${name} literal`, next + 1);
  }
  if (end === start || next > end) rejectLiteral(scanner, name, next);
  return checkEnd(scanner, end, name);
}

function skipDecimal(scanner: Scanner, start: number): number {
  const { source } = scanner;
  const integerEnd = skipDigits(scanner, start);
  let end = source[integerEnd] === "." ? skipDigits(scanner, integerEnd + 1) : integerEnd;
  if (source[end] === "e" || source[end] === "E") {
    const signed = source[end + 1] === "+" || source[end + 1] === "-";
    const exponent = signed ? end + 2 : end + 1;
    if (isDigit(source.charCodeAt(exponent))) end = skipDigits(scanner, exponent);
    else if (signed) rejectLiteral(scanner, "decimal", exponent);
    else return checkEnd(scanner, end, "decimal");
  }
  if (source[end] === "j" || source[end] === "J") return checkEnd(scanner, end + 1, "imaginary");
  if (end === integerEnd && end > start + 1 && source[start] === "0") checkLeadingZeros(scanner, start, end);
  return checkEnd(scanner, end, "decimal");
}

function skipDigits(scanner: Scanner, start: number): number {
  const { source } = scanner;
  let index = start;
  while (isDigit(source.charCodeAt(index))) {
    index++;
    if (source[index] === "_" && !isDigit(source.charCodeAt(++index))) rejectLiteral(scanner, "decimal", index);
  }
  return index;
}

function checkLeadingZeros(scanner: Scanner, start: number, end: number): void {
  const firstNonZero = scanner.source.slice(start, end).search(/[1-9]/);
  if (firstNonZero < 0 || scanner.extraTokens) return;
  const message = "leading zeros in decimal integer literals are not permitted; use an 0o prefix for octal integers";
  scanner.rejectToken(message, start + 1, start + firstNonZero + 1);
}

function checkEnd(scanner: Scanner, end: number, name: string): number {
  const code = scanner.source.charCodeAt(end);
  if (!mayStartName(code) || code >= 128 || scanner.extraTokens) return end;
  ADJACENT_KEYWORD.lastIndex = end;
  if (!ADJACENT_KEYWORD.test(scanner.source)) rejectLiteral(scanner, name, end);
  const message = `invalid ${name} literal`;
  scanner.warn(message, message, end);
  return end;
}

function rejectLiteral(scanner: Scanner, name: string, index: number): never {
  scanner.rejectToken(`invalid ${name} literal`, index);
}
