/** Reads one JSON value. Nesting deeper than the native stack becomes a `RecursionError`. */
import {
  call,
  checkArrayLength,
  floatType,
  getAttribute,
  intType,
  isTrue,
  None,
  PyDict,
  PyFloat,
  PyList,
  PyObject,
  PyTuple,
  type Str,
  startArray,
  stopIterationWith,
  substring,
  type Value,
} from "../../runtime/index.ts";
import { borrowBytes, type DocumentBytes, returnBytes } from "./document.ts";
import { type Shape, Shapes } from "./shapes.ts";
import { BACKSLASH, CLOSE_ARRAY, CLOSE_OBJECT, Cursor, OPEN_ARRAY, OPEN_OBJECT, QUOTE } from "./strings.ts";

const COMMA = 0x2c;
const MINUS = 0x2d;
const POINT = 0x2e;
const ZERO = 0x30;
const COLON = 0x3a;

/** An integer of this many digits is always exact as a `number`. */
const SAFE_DIGITS = 15;
const POWERS_OF_TEN = [1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15];

/** The settings of a `JSONDecoder`, as they were when the scanner was made. */
export class Scanner extends PyObject {
  readonly strict: boolean;
  readonly objectHook: Value;
  readonly objectPairsHook: Value;
  readonly parseFloat: Value;
  readonly parseInt: Value;
  readonly parseConstant: Value;
  readonly shapes = new Shapes();

  constructor(context: Value) {
    super();
    this.strict = isTrue(getAttribute(context, "strict"));
    this.objectHook = getAttribute(context, "object_hook");
    this.objectPairsHook = getAttribute(context, "object_pairs_hook");
    this.parseFloat = getAttribute(context, "parse_float");
    this.parseInt = getAttribute(context, "parse_int");
    this.parseConstant = getAttribute(context, "parse_constant");
  }
}

function isDigit(code: number): boolean {
  return code >= ZERO && code <= ZERO + 9;
}

/** Whether any of four bytes is a quote, a backslash or a control character. A borrow from such a byte shows it. */
function endsPlainText(word: number): boolean {
  const quotes = word ^ 0x22222222;
  const backslashes = word ^ 0x5c5c5c5c;
  return (((word - 0x20202020) | (quotes - 0x01010101) | (backslashes - 0x01010101)) & ~word & 0x80808080) !== 0;
}

function shapeEnding(family: readonly Shape[], shape: Shape, count: number): Shape | undefined {
  return family.find((other) => other.keys.length === count && other.startsLike(shape, count));
}

function dictOf(keys: readonly string[], values: readonly Value[]): PyDict {
  const dict = new PyDict();
  for (let index = 0; index < values.length; index++) dict.set(keys[index], values[index]);
  return dict;
}

export class Scan extends Cursor {
  private readonly copy: DocumentBytes = borrowBytes(this.units);
  private readonly bytes: Uint8Array = this.copy.bytes;
  private readonly words: DataView = this.copy.words;

  constructor(
    private readonly settings: Scanner,
    document: Str,
    position: number,
  ) {
    super(document, position, settings.strict);
  }

  close(): void {
    returnBytes(this.copy, this.position);
  }

  /** Where there is no value, raises `StopIteration` with the position. */
  readValue(): Value {
    const code = this.codeAt(this.position);
    if (code === QUOTE) return this.readQuoted();
    if (code === OPEN_OBJECT) return this.readObject();
    if (code === OPEN_ARRAY) return this.readArray();
    if (isDigit(code) || (code === MINUS && isDigit(this.codeAt(this.position + 1)))) return this.readNumber();
    return this.readWord();
  }

  private codeAt(position: number): number {
    return this.bytes[position];
  }

  private readQuoted(): Str {
    const { bytes, words } = this;
    const start = ++this.position;
    let end = start;
    while (!endsPlainText(words.getInt32(end, true))) end += 4;
    while (bytes[end] !== QUOTE && bytes[end] !== BACKSLASH && bytes[end] >= 0x20) end++;
    if (bytes[end] !== QUOTE) return this.readString();
    this.position = end + 1;
    return substring(this.document, start, end);
  }

  /** Moves past white space, and returns the character that follows. */
  private peek(): number {
    let { position } = this;
    let code = this.codeAt(position);
    while (code <= 0x20 && (code === 0x20 || code === 0x0a || code === 0x0d || code === 0x09))
      code = this.codeAt(++position);
    this.position = position;
    return code;
  }

  private accept(word: string): boolean {
    for (let index = 0; index < word.length; index++) {
      if (this.codeAt(this.position + index) !== word.charCodeAt(index)) return false;
    }
    this.position += word.length;
    return true;
  }

  private readWord(): Value {
    if (this.accept("null")) return None;
    if (this.accept("true")) return true;
    if (this.accept("false")) return false;
    const constant = ["NaN", "Infinity", "-Infinity"].find((word) => this.accept(word));
    if (constant === undefined) throw stopIterationWith(this.position);
    return call(this.settings.parseConstant, constant);
  }

  /** Moves past an opening bracket, and past the closing one too if the container is empty. */
  private enter(closer: number): boolean {
    this.position++;
    if (this.peek() !== closer) return true;
    this.position++;
    return false;
  }

  /** Moves past the comma before another item, or past the closing bracket. */
  private hasAnotherItem(closer: number): boolean {
    const code = this.peek();
    const separator = this.position++;
    if (code === closer) return false;
    if (code === COMMA && this.peek() !== closer) return true;
    throw this.separatorError(separator, closer);
  }

  private separatorError(separator: number, closer: number): Value {
    if (this.codeAt(separator) !== COMMA) return this.error("Expecting ',' delimiter", separator);
    return this.error(`Illegal trailing comma before end of ${closer === CLOSE_ARRAY ? "array" : "object"}`, separator);
  }

  private readArray(): Value {
    if (!this.enter(CLOSE_ARRAY)) return new PyList([]);
    const items = startArray(this.readValue());
    while (this.hasAnotherItem(CLOSE_ARRAY)) {
      const item = this.readValue();
      checkArrayLength(items.length + 1);
      items[items.length] = item;
    }
    return new PyList(items);
  }

  private readKey(): Str {
    if (this.codeAt(this.position) !== QUOTE) {
      throw this.error("Expecting property name enclosed in double quotes", this.position);
    }
    const key = this.readQuoted();
    if (this.peek() !== COLON) throw this.error("Expecting ':' delimiter", this.position);
    this.position++;
    this.peek();
    return key;
  }

  private readObject(): Value {
    const { objectHook, objectPairsHook } = this.settings;
    if (objectPairsHook !== None) return call(objectPairsHook, this.readPairs());
    const object = this.enter(CLOSE_OBJECT) ? this.readMembers() : new PyDict();
    return objectHook === None ? object : call(objectHook, object);
  }

  private readMembers(): PyDict {
    const family = this.settings.shapes.familyOf(this.words.getInt32(this.position, true));
    if (family === undefined) return this.readOtherMembers(new PyDict(), true);
    let shape = family[0];
    let values: Value[] = new Array(shape.keys.length);
    let count = 0;
    let hasMore = true;
    while (hasMore) {
      const end = count < shape.keys.length ? shape.endOfKey(count, this.words, this.position) : -1;
      if (end < 0) {
        const other = this.shapeGoingOn(family, shape, count);
        if (other === undefined) break;
        shape = other;
        continue;
      }
      this.position = end;
      this.peek();
      const value = this.readValue();
      values[count++] = value;
      hasMore = this.hasAnotherItem(CLOSE_OBJECT);
    }
    if (count < values.length) values = values.slice(0, count);
    const whole = hasMore ? undefined : count === shape.keys.length ? shape : shapeEnding(family, shape, count);
    if (whole === undefined) return this.readOtherMembers(dictOf(shape.keys, values), hasMore);
    this.settings.shapes.noteHit();
    return PyDict.withKeys(whole.keys, values);
  }

  /** A shape with the first `count` keys of another, and then the one at the cursor. */
  private shapeGoingOn(family: readonly Shape[], shape: Shape, count: number): Shape | undefined {
    return family.find(
      (other) =>
        count < other.keys.length &&
        other.endOfKey(count, this.words, this.position) >= 0 &&
        other.startsLike(shape, count),
    );
  }

  private readOtherMembers(object: PyDict, hasMore: boolean): PyDict {
    for (let more = hasMore; more; more = this.hasAnotherItem(CLOSE_OBJECT))
      object.set(this.readKey(), this.readValue());
    this.settings.shapes.noteMiss(object);
    return object;
  }

  private readPairs(): PyList {
    const pairs: Value[] = [];
    for (let more = this.enter(CLOSE_OBJECT); more; more = this.hasAnotherItem(CLOSE_OBJECT)) {
      pairs.push(new PyTuple([this.readKey(), this.readValue()]));
    }
    return new PyList(pairs);
  }

  private endOfDigits(start: number): number {
    let end = start;
    while (isDigit(this.codeAt(end))) end++;
    return end;
  }

  /** Where the fraction and the exponent that may follow an integer end. */
  private endOfFloat(integerEnd: number): number {
    let end = integerEnd;
    if (this.codeAt(end) === POINT && isDigit(this.codeAt(end + 1))) end = this.endOfDigits(end + 1);
    if ((this.codeAt(end) | 0x20) !== 0x65) return end;
    const sign = this.codeAt(end + 1);
    const exponent = end + (sign === MINUS || sign === 0x2b ? 2 : 1);
    return isDigit(this.codeAt(exponent)) ? this.endOfDigits(exponent) : end;
  }

  /** Of the float that ends at the cursor. With few digits and no exponent, one division rounds it correctly. */
  private floatMagnitude(start: number, integerEnd: number, whole: number): number {
    const end = this.position;
    const isShort = end - start <= SAFE_DIGITS + 1 && this.codeAt(integerEnd) === POINT;
    if (!isShort || this.endOfDigits(integerEnd + 1) < end) return Number(this.units.slice(start, end));
    let scaled = whole;
    for (let at = integerEnd + 1; at < end; at++) scaled = scaled * 10 + (this.codeAt(at) - ZERO);
    return scaled / POWERS_OF_TEN[end - integerEnd - 1];
  }

  private readNumber(): Value {
    const { parseFloat: makeFloat, parseInt: makeInt } = this.settings;
    const start = this.position;
    const digits = this.codeAt(start) === MINUS ? start + 1 : start;
    let magnitude = this.codeAt(digits) - ZERO;
    let integerEnd = digits + 1;
    for (let code = this.codeAt(integerEnd); magnitude > 0 && isDigit(code); code = this.codeAt(++integerEnd)) {
      magnitude = magnitude * 10 + (code - ZERO);
    }
    this.position = this.endOfFloat(integerEnd);
    if (this.position > integerEnd) {
      if (makeFloat !== floatType) return call(makeFloat, this.units.slice(start, this.position));
      const float = this.floatMagnitude(digits, integerEnd, magnitude);
      return new PyFloat(digits === start ? float : -float);
    }
    if (makeInt !== intType || integerEnd - digits > SAFE_DIGITS)
      return call(makeInt, this.units.slice(start, integerEnd));
    return digits === start ? magnitude : 0 - magnitude;
  }
}
