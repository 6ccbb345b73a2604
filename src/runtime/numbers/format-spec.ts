/** The format mini-language: `[[fill]align][sign][z][#][0][width][grouping][.[precision][grouping]][type]`. */
import { decimalValue } from "../../unicode/index.ts";
import {
  codePointsOf,
  joinStrs,
  memoryError,
  type PyException,
  type Str,
  strFromCodePoints,
  textOf,
  typeName,
  type Value,
  valueError,
} from "../core/index.ts";

export type Alignment = "<" | ">" | "^" | "=";
export type Separator = "" | "," | "_";

export interface FormatSpec {
  /** One character. */
  fill: Str;
  align: Alignment;
  /** Empty when not given. */
  sign: "" | "+" | "-" | " ";
  /** `z`. */
  dropsNegativeZero: boolean;
  /** `#`. */
  alternate: boolean;
  /** 0 when not given. */
  width: number;
  separator: Separator;
  /** -1 when not given. */
  precision: number;
  fractionSeparator: Separator;
  /** One character, or the default type, which may be empty. */
  type: string;
}

/** No engine holds a string much longer than this. */
export const MAX_TEXT_LENGTH = 2 ** 29 - 32;

class SpecReader {
  position = 0;
  private readonly points: Uint32Array | undefined;
  private readonly text: string;

  constructor(spec: Str) {
    this.text = textOf(spec);
    this.points = typeof spec === "string" ? undefined : codePointsOf(spec);
  }

  get remaining(): number {
    return (this.points ?? this.text).length - this.position;
  }

  /** A character ahead, or "" past the end. */
  peek(offset = 0): string {
    if (offset >= this.remaining) return "";
    const index = this.position + offset;
    return this.points ? String.fromCodePoint(this.points[index]) : this.text[index];
  }

  take(): string {
    const character = this.peek();
    this.position++;
    return character;
  }

  accept(character: string): boolean {
    if (this.peek() !== character) return false;
    this.position++;
    return true;
  }

  /** A run of decimal digits of any script, or -1 if there is none. */
  count(): number {
    let count = -1;
    for (; this.remaining > 0; this.position++) {
      const digit = decimalValue(this.peek().codePointAt(0)!);
      if (digit < 0) break;
      count = Math.max(count, 0) * 10 + digit;
      if (count > 2 ** 63) throw valueError("Too many decimal digits in format string");
    }
    return count;
  }

  separator(): Separator {
    const first = this.peek();
    if (first !== "," && first !== "_") return "";
    this.position++;
    if (this.peek() === (first === "," ? "_" : ",")) throw valueError("Cannot specify both ',' and '_'.");
    return first;
  }
}

function isAlignment(character: string): character is Alignment {
  return character === "<" || character === ">" || character === "^" || character === "=";
}

const MAX_CACHED_SPECS = 500;
const MAX_CACHED_LENGTH = 32;

/** Specs by default type, which settles the default alignment too, and then by text. */
const parsedSpecs = new Map<string, Map<string, FormatSpec>>();

/** `subject` is the value being formatted, for messages. For a `str`, pass "s" and "<". */
export function parseFormatSpec(
  text: Str,
  subject: Value,
  defaultType: string,
  defaultAlign: "<" | ">",
): Readonly<FormatSpec> {
  const known = typeof text === "string" ? parsedSpecs.get(defaultType)?.get(text) : undefined;
  if (known !== undefined) return known;
  const spec = readSpec(text, subject, defaultType, defaultAlign);
  if (typeof text === "string" && text.length <= MAX_CACHED_LENGTH) {
    const cache = parsedSpecs.get(defaultType) ?? new Map<string, FormatSpec>();
    if (cache.size >= MAX_CACHED_SPECS) cache.clear();
    parsedSpecs.set(defaultType, cache.set(text, spec));
  }
  return spec;
}

function readSpec(text: Str, subject: Value, defaultType: string, defaultAlign: "<" | ">"): FormatSpec {
  const reader = new SpecReader(text);
  let fill: Str | undefined;
  if (isAlignment(reader.peek(1))) fill = strFromCodePoints([reader.take().codePointAt(0)!]);
  let align = isAlignment(reader.peek()) ? (reader.take() as Alignment) : undefined;
  const next = reader.peek();
  const sign = next === "+" || next === "-" || next === " " ? (reader.take() as typeof next) : "";
  const dropsNegativeZero = reader.accept("z");
  const alternate = reader.accept("#");
  if (fill === undefined && reader.accept("0")) {
    fill = "0";
    if (defaultAlign === ">") align ??= "=";
  }
  const spec: FormatSpec = {
    fill: fill ?? " ",
    align: align ?? defaultAlign,
    sign,
    dropsNegativeZero,
    alternate,
    width: Math.max(reader.count(), 0),
    separator: reader.separator(),
    precision: -1,
    fractionSeparator: "",
    type: defaultType,
  };
  if (reader.accept(".")) readPrecision(reader, spec);
  if (reader.remaining > 1) {
    throw valueError(`Invalid format specifier '${textOf(text)}' for object of type '${typeName(subject)}'`);
  }
  if (reader.remaining === 1) spec.type = reader.take();
  checkSeparators(spec);
  return spec;
}

function readPrecision(reader: SpecReader, spec: FormatSpec): void {
  spec.precision = reader.count();
  spec.fractionSeparator = reader.separator();
  if (spec.precision < 0 && spec.fractionSeparator === "") throw valueError("Format specifier missing precision");
}

function checkSeparators({ separator, fractionSeparator, type }: FormatSpec): void {
  if (separator !== "" && !(separator === "_" ? "deEfFgG%boxX" : "deEfFgG%").includes(type)) {
    throw valueError(`Cannot specify '${separator}' with '${showCode(type)}'.`);
  }
  if (fractionSeparator !== "" && type === "n") throw valueError(`Cannot specify '${fractionSeparator}' with 'n'.`);
}

function showCode(type: string): string {
  const code = type.codePointAt(0)!;
  return code > 32 && code < 128 ? type : `\\x${code.toString(16)}`;
}

export function unknownFormatCode(spec: FormatSpec, subject: Value): PyException {
  return valueError(`Unknown format code '${showCode(spec.type)}' for object of type '${typeName(subject)}'`);
}

/** `count` copies of one character. */
export function fillRun(fill: Str, count: number): Str {
  if (count <= 0) return "";
  if (count > MAX_TEXT_LENGTH) throw memoryError();
  if (typeof fill === "string") return fill.repeat(count);
  return strFromCodePoints(new Uint32Array(count).fill(codePointsOf(fill)[0]));
}

/** Aligns `text`, which is `length` code points long. With "=", it pads on the left. */
export function padToWidth(text: Str, length: number, spec: Pick<FormatSpec, "fill" | "align" | "width">): Str {
  const missing = spec.width - length;
  if (missing <= 0) return text;
  if (typeof text === "string" && typeof spec.fill === "string" && spec.align !== "^" && missing < MAX_TEXT_LENGTH) {
    return spec.align === "<" ? text + spec.fill.repeat(missing) : spec.fill.repeat(missing) + text;
  }
  let before = spec.align === "<" ? 0 : missing;
  if (spec.align === "^") before = Math.floor(missing / 2);
  return joinStrs([fillRun(spec.fill, before), text, fillRun(spec.fill, missing - before)]);
}
