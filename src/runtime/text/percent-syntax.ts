/** The syntax of `%` templates. A flaw ends the result, and is reported only when formatting reaches it. */
import type { Str } from "../core/index.ts";
import { codePointAt, skeletonOf, substring } from "./indexing.ts";

/** A width or a precision that the next argument gives. */
export const FROM_ARGUMENT = -2;
export const NOT_GIVEN = -1;

export class Directive {
  key: Str | undefined = undefined;
  leftAligned = false;
  zeroPadded = false;
  alternate = false;
  /** What a number that is not negative starts with. */
  sign = "";
  width = NOT_GIVEN;
  precision = NOT_GIVEN;
  conversion = "";
  /** The conversion's code point and position, for the message about an unknown one. */
  code = 0;
  position = 0;
  /** The message of a `ValueError`. */
  flaw: string | undefined = undefined;
}

const DIRECTIVE = /([-+ #0]*)(\*|\d*)(?:\.(\*|\d*))?[hlL]?(.?)/sy;

function readCount(text: string | undefined, whenEmpty: number): number {
  if (text === undefined) return NOT_GIVEN;
  if (text === "*") return FROM_ARGUMENT;
  return text === "" ? whenEmpty : Number(text);
}

/** The position after the parenthesis that closes the one at `open`, or -1. */
function endOfKey(units: string, open: number): number {
  let depth = 0;
  for (let position = open; position < units.length; position++) {
    if (units[position] === "(") depth++;
    else if (units[position] === ")" && --depth === 0) return position + 1;
  }
  return -1;
}

/** Reads what follows a "%", from `start`. */
function readDirective(template: Str, start: number): Directive {
  const units = skeletonOf(template);
  const directive = new Directive();
  const afterKey = units[start] === "(" ? endOfKey(units, start) : start;
  if (afterKey < 0) return Object.assign(directive, { flaw: "incomplete format key" });
  if (afterKey > start) directive.key = substring(template, start + 1, afterKey - 1);
  DIRECTIVE.lastIndex = afterKey;
  const [whole, flags, width, precision, conversion] = DIRECTIVE.exec(units) as RegExpExecArray;
  directive.leftAligned = flags.includes("-");
  directive.zeroPadded = flags.includes("0");
  directive.alternate = flags.includes("#");
  directive.sign = ["+", " "].find((sign) => flags.includes(sign)) ?? "";
  directive.width = readCount(width, NOT_GIVEN);
  directive.precision = readCount(precision, 0);
  directive.conversion = conversion;
  directive.position = afterKey + whole.length - 1;
  if (directive.width >= 2 ** 63 && BigInt(width) >= 2n ** 63n) directive.flaw = "width too big";
  else if (directive.precision >= 2 ** 31) directive.flaw = "precision too big";
  else if (conversion === "") directive.flaw = "incomplete format";
  else directive.code = codePointAt(template, directive.position);
  return directive;
}

export function parsePercentTemplate(template: Str): (Str | Directive)[] {
  const units = skeletonOf(template);
  const steps: (Str | Directive)[] = [];
  let start = 0;
  while (start < units.length) {
    const percent = units.indexOf("%", start);
    if (percent < 0 || units[percent + 1] === "%") {
      steps.push(substring(template, start, percent < 0 ? units.length : percent + 1));
      start = percent < 0 ? units.length : percent + 2;
      continue;
    }
    if (percent > start) steps.push(substring(template, start, percent));
    const directive = readDirective(template, percent + 1);
    steps.push(directive);
    if (directive.flaw !== undefined) break;
    start = directive.position + 1;
  }
  return steps;
}
