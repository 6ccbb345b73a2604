/**
 * Reads marshalled data. It is here rather than in the `marshal` module because start-up needs it.
 *
 * The body of a code object is only skipped over, to be decoded if it is ever needed. Later data may refer back into
 * it, so skipping notes where each referenced object starts.
 */
import { stringFromUnits } from "../../codecs/index.ts";
import { newFrozenSet, newSet } from "../containers/set-algebra.ts";
import {
  type CodeBody,
  Ellipsis,
  EMPTY_TUPLE,
  EOFError,
  floatType,
  type Int,
  internedText,
  isStr,
  makeError,
  None,
  normalizeInt,
  PyBytes,
  PyCode,
  PyComplex,
  PyDict,
  type PyException,
  PyFloat,
  PyList,
  PySlice,
  PyTuple,
  StopIteration,
  type Str,
  textOf,
  typeError,
  type Value,
  valueError,
} from "../core/index.ts";
import { decodeBytes } from "../text/index.ts";
import { DIGIT_BITS, MAX_DEPTH, REFERENCED, Tag } from "./marshal-format.ts";

/** The five numbers that a code object begins with, and the five objects after those that its body holds. */
const CODE_NUMBERS_SIZE = 20;
const LEADING_BODY_PARTS = 5;

function badData(what: string): PyException {
  return valueError(`bad marshal data (${what})`);
}

export class Unmarshaller {
  private position = 0;
  private depth = 0;
  /** The number that the next referenced object has. */
  private referenceCount = 0;
  private readonly referencePositions: number[] = [];
  /** `null` while the object is being read. */
  private readonly referenced: (Value | undefined | null)[] = [];
  private text: string | undefined = undefined;

  /**
   * @param bytes Must never change, since code objects go on using them.
   * @param fetch For a stream: gives the bytes again, grown to at least this length.
   */
  constructor(
    private bytes: Uint8Array,
    private readonly allowsCode = true,
    private readonly fetch?: (length: number, isTag: boolean) => Uint8Array,
  ) {}

  read(owner = "object"): Value {
    const value = this.readOrNull();
    if (value === undefined) throw typeError(`NULL object in marshal data for ${owner}`);
    return value;
  }

  /** Moves past so many bytes, and gives where they start. */
  private take(count: number, isTag = false): number {
    const start = this.position;
    this.position += count;
    if (this.position > this.bytes.length) this.needMore(isTag);
    return start;
  }

  private needMore(isTag: boolean): void {
    if (this.fetch === undefined)
      throw makeError(EOFError, isTag ? "EOF read where object expected" : "marshal data too short");
    this.bytes = this.fetch(this.position, isTag);
  }

  private takeBytes(count: number): Uint8Array {
    const start = this.take(count);
    return this.bytes.subarray(start, start + count);
  }

  private readByte(isTag = false): number {
    const start = this.take(1, isTag);
    return this.bytes[start];
  }

  private readInt32(): number {
    const start = this.take(4);
    const { bytes } = this;
    return bytes[start] | (bytes[start + 1] << 8) | (bytes[start + 2] << 16) | (bytes[start + 3] << 24);
  }

  private view(count: number): DataView {
    const { buffer, byteOffset } = this.takeBytes(count);
    return new DataView(buffer, byteOffset, count);
  }

  private readSize(owner: string): number {
    const size = this.readInt32();
    if (size < 0) throw badData(`${owner} size out of range`);
    return size;
  }

  /** Gives the object's number, or -1 if nothing can refer to it. */
  private number(tag: number): number {
    if ((tag & REFERENCED) === 0) return -1;
    if (this.referenceCount === this.referenced.length) {
      this.referencePositions.push(this.position - 1);
      this.referenced.push(undefined);
    }
    return this.referenceCount++;
  }

  private readOrNull(): Value | undefined {
    const tag = this.readByte(true);
    if (tag === Tag.reference) return this.readReference();
    if (++this.depth > MAX_DEPTH) throw valueError("recursion limit exceeded");
    const index = this.number(tag);
    let value = index < 0 ? undefined : this.referenced[index];
    if (value === undefined || value === null) {
      if (index >= 0) this.referenced[index] = null;
      value = this.readContent(tag & ~REFERENCED, index);
      if (index >= 0) this.referenced[index] = value;
    } else {
      this.skipContent(tag & ~REFERENCED);
    }
    this.depth--;
    return value;
  }

  private readReference(): Value {
    const index = this.readInt32();
    let value = index >= 0 && index < this.referenceCount ? this.referenced[index] : null;
    if (value === undefined) value = this.revisit(this.referencePositions[index], index, () => this.readOrNull());
    if (value === undefined || value === null) throw badData("invalid reference");
    return value;
  }

  /** Reads from a place that was skipped. */
  private revisit<T>(position: number, referenceCount: number, read: () => T): T {
    const resumed = [this.position, this.referenceCount, this.depth];
    this.position = position;
    this.referenceCount = referenceCount;
    try {
      return read();
    } finally {
      this.position = resumed[0];
      this.referenceCount = resumed[1];
      this.depth = resumed[2];
    }
  }

  /** A container is made known to references before its items are read. */
  private announce<T extends Value>(index: number, container: T): T {
    if (index >= 0) this.referenced[index] = container;
    return container;
  }

  private readContent(tag: Tag, index: number): Value | undefined {
    switch (tag) {
      case Tag.shortInternedAscii:
        return internedText(this.readLatin1(this.readByte()));
      case Tag.shortAscii:
        return this.readLatin1(this.readByte());
      case Tag.ascii:
      case Tag.internedAscii:
        return this.readLatin1(this.readSize("string"));
      case Tag.str:
      case Tag.internedStr:
        return decodeBytes(this.takeBytes(this.readSize("string")), "utf-8", "surrogatepass");
      case Tag.null:
        return undefined;
      case Tag.none:
        return None;
      case Tag.false:
      case Tag.true:
        return tag === Tag.true;
      case Tag.stopIteration:
        return StopIteration;
      case Tag.ellipsis:
        return Ellipsis;
      case Tag.int:
        return this.readInt32();
      case Tag.int64:
        return normalizeInt(this.view(8).getBigInt64(0, true));
      case Tag.long:
        return this.readLong();
      case Tag.float:
      case Tag.floatText:
        return new PyFloat(this.readFloat(tag === Tag.float));
      case Tag.complex:
      case Tag.complexText:
        return new PyComplex(this.readFloat(tag === Tag.complex), this.readFloat(tag === Tag.complex));
      case Tag.bytes:
        return new PyBytes(this.takeBytes(this.readSize("bytes object")));
      case Tag.code:
        return this.readCode();
      default:
        return this.readContainer(tag, index);
    }
  }

  private readContainer(tag: Tag, index: number): Value {
    const items: Value[] = [];
    switch (tag) {
      case Tag.tuple:
      case Tag.shortTuple: {
        const size = tag === Tag.tuple ? this.readSize("tuple") : this.readByte();
        return size === 0 ? EMPTY_TUPLE : this.fill(this.announce(index, new PyTuple(items)), items, size, "tuple");
      }
      case Tag.list:
        return this.fill(this.announce(index, new PyList(items)), items, this.readSize("list"), "list");
      case Tag.set:
      case Tag.frozenset:
        this.fill(None, items, this.readSize("set"), "set");
        return tag === Tag.set ? newSet(items) : newFrozenSet(items);
      case Tag.dict:
        return this.readDict(this.announce(index, new PyDict()));
      case Tag.slice:
        return new PySlice(this.read(), this.read(), this.read());
      case Tag.reference:
        return this.readReference();
      default:
        throw badData("unknown type code");
    }
  }

  private fill(container: Value, items: Value[], size: number, owner: string): Value {
    for (let index = 0; index < size; index++) items.push(this.read(owner));
    return container;
  }

  private readDict(dict: PyDict): PyDict {
    for (let key = this.readOrNull(); key !== undefined; key = this.readOrNull()) {
      const value = this.readOrNull();
      if (value === undefined) break;
      dict.set(key, value);
    }
    return dict;
  }

  /** Compiled code has many short strings, and cutting each from one text is far quicker than decoding each. */
  private readLatin1(length: number): string {
    const start = this.take(length);
    if (this.text === undefined || this.position > this.text.length)
      return stringFromUnits(this.bytes, start, this.position);
    return this.text.slice(start, this.position);
  }

  private readFloat(isBinary: boolean): number {
    if (isBinary) return this.view(8).getFloat64(0, true);
    return (floatType.call(this.readLatin1(this.readByte())) as PyFloat).value;
  }

  private readLong(): Int {
    const signedCount = this.readInt32();
    const count = Math.abs(signedCount);
    const digits = this.view(2 * count);
    let bits = "0b0";
    for (let index = count - 1; index >= 0; index--) {
      const digit = digits.getUint16(2 * index, true);
      if (digit >= 1 << DIGIT_BITS) throw badData("digit out of range in long");
      if (digit === 0 && index === count - 1) throw badData("unnormalized long data");
      bits += digit.toString(2).padStart(DIGIT_BITS, "0");
    }
    return normalizeInt(signedCount < 0 ? -BigInt(bits) : BigInt(bits));
  }

  private readCode(): PyCode {
    if (!this.allowsCode) throw valueError("unmarshalling code objects is disallowed");
    this.text ??= stringFromUnits(this.bytes);
    const positionalCount = this.readSize("code");
    const positionalOnlyCount = this.readSize("code");
    const keywordOnlyCount = this.readSize("code");
    const stackSize = this.readSize("code");
    const flags = this.readSize("code");
    const { position, referenceCount } = this;
    this.skip(LEADING_BODY_PARTS);
    const filename = this.readStr();
    const name = this.readStr();
    const qualifiedName = this.readStr();
    const firstLine = this.readInt32();
    this.skip(2);
    const header = {
      positionalCount,
      positionalOnlyCount,
      keywordOnlyCount,
      stackSize,
      flags,
      filename,
      name,
      qualifiedName,
      firstLine,
    };
    return new PyCode(header, () => this.revisit(position, referenceCount, () => this.readBody()));
  }

  private readBody(): CodeBody {
    const bytes = this.readBytes();
    const constants = this.readItems();
    const names = this.readNames();
    const variables = this.readNames();
    const variableKinds = this.readBytes();
    if (variableKinds.length !== variables.length) throw badData("malformed code object");
    this.skip(3);
    this.take(4);
    return {
      bytes,
      constants,
      names,
      variables,
      variableKinds,
      lineTable: this.readBytes(),
      exceptionTable: this.readBytes(),
    };
  }

  private readStr(): Str {
    const value = this.read();
    if (!isStr(value)) throw badData("malformed code object");
    return value;
  }

  private readBytes(): Uint8Array {
    const value = this.read();
    if (!(value instanceof PyBytes)) throw badData("malformed code object");
    return value.bytes;
  }

  private readItems(): readonly Value[] {
    const value = this.read();
    if (!(value instanceof PyTuple)) throw badData("malformed code object");
    return value.items;
  }

  private readNames(): readonly string[] {
    const items = this.readItems();
    if (items.every((item) => typeof item === "string")) return items;
    if (!items.every(isStr)) throw badData("malformed code object");
    return items.map(textOf);
  }

  private skip(count: number): void {
    if (++this.depth > MAX_DEPTH) throw valueError("recursion limit exceeded");
    for (let left = count; left > 0; left--) {
      const tag = this.readByte(true);
      if (tag === Tag.reference) {
        this.take(4);
      } else {
        this.number(tag);
        this.skipContent(tag & ~REFERENCED);
      }
    }
    this.depth--;
  }

  private skipContent(tag: Tag): void {
    switch (tag) {
      case Tag.shortAscii:
      case Tag.shortInternedAscii:
      case Tag.floatText:
        return void this.take(this.readByte());
      case Tag.bytes:
      case Tag.ascii:
      case Tag.internedAscii:
      case Tag.str:
      case Tag.internedStr:
        return void this.take(this.readSize("string"));
      case Tag.shortTuple:
        return this.skip(this.readByte());
      case Tag.tuple:
      case Tag.list:
      case Tag.set:
      case Tag.frozenset:
        return this.skip(this.readSize("tuple"));
      case Tag.code:
        this.take(CODE_NUMBERS_SIZE);
        this.skip(LEADING_BODY_PARTS + 3);
        this.take(4);
        return this.skip(2);
      case Tag.none:
        return;
      case Tag.slice:
        return this.skip(3);
      default:
        this.readContent(tag, -1);
    }
  }
}
