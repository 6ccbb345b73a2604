/**
 * The syntax of `str.format` templates. A flaw becomes the last item of the result, since Python reports it only
 * after formatting all that comes before it.
 */
import { decimalValue } from "../../unicode/index.ts";
import { type Int, normalizeInt, type Str } from "../core/index.ts";
import { codePointAt, skeletonOf, substring } from "./indexing.ts";

/** The message of a `ValueError`. */
export class Flaw {
  constructor(readonly message: string) {}
}

export interface Field {
  readonly name: Str;
  /** The character after "!". */
  readonly conversion: Str | undefined;
  readonly spec: Str;
  readonly specHasFields: boolean;
}

export interface Segment {
  readonly literal: Str;
  readonly field: Field | undefined;
}

export interface Accessor {
  readonly isAttribute: boolean;
  readonly key: Str | Int;
}

export interface FieldPath {
  /** A position, a keyword, or "" for the next position. */
  readonly root: Str | Int | Flaw;
  readonly accessors: readonly (Accessor | Flaw)[];
}

class TemplateReader {
  position = 0;
  readonly units: string;

  constructor(private readonly template: Str) {
    this.units = skeletonOf(template);
  }

  get atEnd(): boolean {
    return this.position >= this.units.length;
  }

  /** Reads up to the next of `stops`, or to the end. */
  readUntil(stops: string): Str {
    const start = this.position;
    this.skipUntil(stops);
    return this.since(start);
  }

  skipUntil(stops: string): void {
    while (!this.atEnd && !stops.includes(this.units[this.position])) this.position++;
  }

  /** "" at the end. */
  take(): string {
    return this.atEnd ? "" : this.units[this.position++];
  }

  since(start: number, dropped = 0): Str {
    return substring(this.template, start, this.position - dropped);
  }
}

function readSpec(reader: TemplateReader, name: Str, conversion: Str | undefined): Field | Flaw {
  const start = reader.position;
  let specHasFields = false;
  for (let depth = 1; depth > 0; ) {
    reader.skipUntil("{}");
    const brace = reader.take();
    if (brace === "") return new Flaw("unmatched '{' in format spec");
    specHasFields ||= brace === "{";
    depth += brace === "{" ? 1 : -1;
  }
  return { name, conversion, spec: reader.since(start, 1), specHasFields };
}

function readField(reader: TemplateReader): Field | Flaw {
  const start = reader.position;
  let stop: string;
  do {
    reader.skipUntil("{}[:!");
    stop = reader.take();
    if (stop === "[") reader.skipUntil("]");
  } while (stop === "[");
  if (stop === "") return new Flaw("expected '}' before end of string");
  if (stop === "{") return new Flaw("unexpected '{' in field name");
  const name = reader.since(start, 1);
  let conversion: Str | undefined;
  if (stop === "!") {
    const letter = reader.take();
    if (letter === "") return new Flaw("end of string while looking for conversion specifier");
    conversion = letter === "\0" ? undefined : reader.since(reader.position - 1);
    stop = reader.take();
    if (stop !== "" && stop !== ":" && stop !== "}") return new Flaw("expected ':' after conversion specifier");
  }
  return stop === "}" ? { name, conversion, spec: "", specHasFields: false } : readSpec(reader, name, conversion);
}

function readSegment(reader: TemplateReader): Segment | Flaw {
  const start = reader.position;
  const literal = reader.readUntil("{}");
  const brace = reader.take();
  if (brace === "") return { literal, field: undefined };
  if (reader.units[reader.position] === brace) {
    reader.take();
    return { literal: reader.since(start, 1), field: undefined };
  }
  if (brace === "}" || reader.atEnd) return new Flaw(`Single '${brace}' encountered in format string`);
  const field = readField(reader);
  return field instanceof Flaw ? field : { literal, field };
}

function readAll<Item>(reader: TemplateReader, readOne: (reader: TemplateReader) => Item | Flaw): (Item | Flaw)[] {
  const items: (Item | Flaw)[] = [];
  while (!reader.atEnd && !(items.at(-1) instanceof Flaw)) items.push(readOne(reader));
  return items;
}

export function parseTemplate(template: Str): (Segment | Flaw)[] {
  return readAll(new TemplateReader(template), readSegment);
}

/** Digits of any script make a number; anything else stays text. */
function numberOrText(text: Str): Str | Int | Flaw {
  const { length } = skeletonOf(text);
  let number = 0n;
  for (let index = 0; index < length; index++) {
    const digit = decimalValue(codePointAt(text, index));
    if (digit < 0) return text;
    number = number * 10n + BigInt(digit);
    if (number >= 2n ** 63n) return new Flaw("Too many decimal digits in format string");
  }
  return length === 0 ? text : normalizeInt(number);
}

function readAccessor(reader: TemplateReader): Accessor | Flaw {
  const opener = reader.take();
  if (opener !== "." && opener !== "[") return new Flaw("Only '.' or '[' may follow ']' in format field specifier");
  const isAttribute = opener === ".";
  const text = reader.readUntil(isAttribute ? ".[" : "]");
  if (!isAttribute && reader.take() === "") return new Flaw("Missing ']' in format string");
  if (text === "") return new Flaw("Empty attribute in format string");
  const key = isAttribute ? text : numberOrText(text);
  return key instanceof Flaw ? key : { isAttribute, key };
}

export function parseFieldName(name: Str): FieldPath {
  const reader = new TemplateReader(name);
  return { root: numberOrText(reader.readUntil(".[")), accessors: readAll(reader, readAccessor) };
}
