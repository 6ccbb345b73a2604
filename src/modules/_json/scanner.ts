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
  stopIterationWith,
  type Value,
} from "../../runtime/index.ts";
import { type Shape, Shapes } from "./shapes.ts";
import { Cursor, QUOTE } from "./strings.ts";

const COMMA = 0x2c;
const MINUS = 0x2d;
const POINT = 0x2e;
const ZERO = 0x30;
const COLON = 0x3a;
const OPEN_ARRAY = 0x5b;
const CLOSE_ARRAY = 0x5d;
const OPEN_OBJECT = 0x7b;
const CLOSE_OBJECT = 0x7d;
const END = -1;
const NO_KEYS: readonly string[] = [];

/** An integer of this many digits is always exact as a `number`. */
const SAFE_DIGITS = 15;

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

export class Scan extends Cursor {
  constructor(
    private readonly settings: Scanner,
    document: Str,
    position: number,
  ) {
    super(document, position, settings.strict);
  }

  /** Where there is no value, raises `StopIteration` with the position. */
  readValue(): Value {
    const code = this.codeAt(this.position);
    if (code === QUOTE) {
      this.position++;
      return this.readString();
    }
    if (code === OPEN_OBJECT) return this.readObject();
    if (code === OPEN_ARRAY) return this.readArray();
    if (isDigit(code) || (code === MINUS && isDigit(this.codeAt(this.position + 1)))) return this.readNumber();
    return this.readWord();
  }

  private codeAt(position: number): number {
    return position < this.units.length ? this.units.charCodeAt(position) : END;
  }

  /** Moves past white space, and returns the character that follows. */
  private peek(): number {
    let code = this.codeAt(this.position);
    while (code === 0x20 || code === 0x0a || code === 0x0d || code === 0x09) code = this.codeAt(++this.position);
    return code;
  }

  private accept(word: string): boolean {
    if (!this.units.startsWith(word, this.position)) return false;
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
    if (code !== COMMA) throw this.error("Expecting ',' delimiter", separator);
    if (this.peek() !== closer) return true;
    throw this.error(`Illegal trailing comma before end of ${closer === CLOSE_ARRAY ? "array" : "object"}`, separator);
  }

  private readArray(): Value {
    const items: Value[] = [];
    for (let more = this.enter(CLOSE_ARRAY); more; more = this.hasAnotherItem(CLOSE_ARRAY)) {
      checkArrayLength(items.push(this.readValue()));
    }
    return new PyList(items);
  }

  private acceptKey(key: string): boolean {
    const { units, position } = this;
    if (this.codeAt(position + key.length) !== QUOTE) return false;
    for (let index = 0; index < key.length; index++) {
      if (units.charCodeAt(position + index) !== key.charCodeAt(index)) return false;
    }
    this.position += key.length + 1;
    return true;
  }

  private readKey(expected?: string): Str {
    if (this.codeAt(this.position) !== QUOTE) {
      throw this.error("Expecting property name enclosed in double quotes", this.position);
    }
    this.position++;
    const key = expected !== undefined && this.acceptKey(expected) ? expected : this.readString();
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
    let key: Str | undefined = this.readKey();
    const shape = this.settings.shapes.find(key);
    const keys = shape?.keys ?? NO_KEYS;
    const values: Value[] = [];
    while (values.length < keys.length && key === keys[values.length]) {
      values.push(this.readValue());
      key = this.hasAnotherItem(CLOSE_OBJECT) ? this.readKey(keys.at(values.length)) : undefined;
    }
    if (shape === undefined || key !== undefined || values.length < keys.length) {
      return this.readOtherMembers(shape, values, key);
    }
    shape.misses = 0;
    return shape.template.withValues(values);
  }

  /** Finishes an object that left `shape` after `values`, at the key `next` or at its end. */
  private readOtherMembers(shape: Shape | undefined, values: readonly Value[], next: Str | undefined): PyDict {
    const object = new PyDict();
    const keys = shape?.keys ?? NO_KEYS;
    for (let index = 0; index < values.length; index++) object.set(keys[index], values[index]);
    for (let key = next; key !== undefined; key = this.hasAnotherItem(CLOSE_OBJECT) ? this.readKey() : undefined) {
      object.set(key, this.readValue());
    }
    this.settings.shapes.learn(object, shape);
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
      const text = this.units.slice(start, this.position);
      return makeFloat === floatType ? new PyFloat(Number(text)) : call(makeFloat, text);
    }
    if (makeInt !== intType || integerEnd - digits > SAFE_DIGITS)
      return call(makeInt, this.units.slice(start, integerEnd));
    return digits === start ? magnitude : 0 - magnitude;
  }
}
