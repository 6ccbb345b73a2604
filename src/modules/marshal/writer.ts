import {
  callMethod,
  Ellipsis,
  exactStr,
  frozensetType,
  type Int,
  isBytesLike,
  isStr,
  None,
  orderBytes,
  PyBytes,
  PyCode,
  PyComplex,
  PyDict,
  PyFloat,
  PyList,
  type PyObject,
  PySlice,
  PyTuple,
  readableBytes,
  reprText,
  StopIteration,
  type Str,
  setType,
  strFromText,
  textOf,
  toArray,
  type Value,
  valueError,
} from "../../runtime/index.ts";
import { DIGIT_BITS, MAX_DEPTH, REFERENCED, Tag } from "../../runtime/system/marshal-format.ts";

const NON_ASCII = /[\u0080-\uffff]/;
/** The strings that CPython interns when they are constants. */
const NAME = /^\w*$/;
const SINGLETON_TAGS = new Map<Value, number>([
  [None, Tag.none],
  [false, Tag.false],
  [true, Tag.true],
  [StopIteration, Tag.stopIteration],
  [Ellipsis, Tag.ellipsis],
]);

export class Writer {
  private bytes = new Uint8Array(256);
  private view = new DataView(this.bytes.buffer);
  private length = 0;
  private depth = 0;
  private readonly references = new Map<Value, number>();

  constructor(
    private readonly version: number,
    private readonly allowsCode: boolean,
  ) {}

  dump(value: Value): Uint8Array {
    this.writeValue(value);
    return this.bytes.slice(0, this.length);
  }

  /** Returns where the next `count` bytes go. It may replace `bytes` and `view`. */
  private reserve(count: number): number {
    if (this.length + count > this.bytes.length) {
      const larger = new Uint8Array(2 * (this.length + count));
      larger.set(this.bytes);
      this.bytes = larger;
      this.view = new DataView(larger.buffer);
    }
    this.length += count;
    return this.length - count;
  }

  private writeByte(byte: number): void {
    const offset = this.reserve(1);
    this.bytes[offset] = byte;
  }

  private writeInt32(value: number): void {
    const offset = this.reserve(4);
    this.view.setInt32(offset, value, true);
  }

  private writeBytes(content: Uint8Array, isShort = false): void {
    if (isShort) this.writeByte(content.length);
    else this.writeInt32(content.length);
    const offset = this.reserve(content.length);
    this.bytes.set(content, offset);
  }

  private writeValue(value: Value): void {
    const singleton = SINGLETON_TAGS.get(value);
    const reference = this.references.get(value);
    if (singleton !== undefined) {
      this.writeByte(singleton);
    } else if (reference !== undefined) {
      this.writeByte(Tag.reference);
      this.writeInt32(reference);
    } else {
      if (++this.depth > MAX_DEPTH) throw valueError("object too deeply nested to marshal");
      const isShared = this.version >= 3 && typeof value !== "number";
      if (isShared) this.references.set(value, this.references.size);
      const tagOffset = this.reserve(1);
      const tag = this.writeContent(value);
      this.bytes[tagOffset] = isShared ? tag | REFERENCED : tag;
      this.depth--;
    }
  }

  /** Writes what follows the tag, and returns the tag, as do the methods that it calls. */
  private writeContent(value: Value): number {
    if (typeof value === "number" || typeof value === "bigint") return this.writeInt(value);
    if (typeof value === "string") return this.writeStr(value);
    const object = value as PyObject;
    const tag = object.type.base?.base === undefined ? this.writeExact(object) : undefined;
    if (tag !== undefined) return tag;
    if (!isBytesLike(object)) throw valueError("unmarshallable object");
    this.writeBytes(readableBytes(object));
    return Tag.bytes;
  }

  /** Given only instances of types that derive straight from `object`, so never those of a subclass. */
  private writeExact(value: PyObject): number | undefined {
    if (isStr(value)) return this.writeStr(value);
    if (value instanceof PyFloat) return this.writeFloats([value.value], Tag.float, Tag.floatText);
    if (value instanceof PyComplex) return this.writeFloats([value.real, value.imag], Tag.complex, Tag.complexText);
    if (value instanceof PyTuple) {
      return this.writeItems(value.items, this.version >= 4 && value.items.length < 256 ? Tag.shortTuple : Tag.tuple);
    }
    if (value instanceof PyList) return this.writeItems(value.items, Tag.list);
    if (value instanceof PyDict) return this.writeDict(value);
    if (value.type === setType) return this.writeItems(this.sortedMembers(value), Tag.set);
    if (value.type === frozensetType) return this.writeItems(this.sortedMembers(value), Tag.frozenset);
    if (value instanceof PyCode) return this.writeCode(value);
    if (!(value instanceof PySlice) || this.version < 5) return undefined;
    for (const part of [value.start, value.stop, value.step]) this.writeValue(part);
    return Tag.slice;
  }

  private writeInt(value: Int): number {
    if (typeof value === "number" && (value | 0) === value) {
      this.writeInt32(value);
      return Tag.int;
    }
    const bits = (value < 0 ? -value : value).toString(2);
    const count = Math.ceil(bits.length / DIGIT_BITS);
    this.writeInt32(value < 0 ? -count : count);
    for (let end = bits.length; end > 0; end -= DIGIT_BITS) {
      const offset = this.reserve(2);
      this.view.setUint16(offset, Number.parseInt(bits.slice(Math.max(0, end - DIGIT_BITS), end), 2), true);
    }
    return Tag.long;
  }

  private writeFloats(parts: readonly number[], binaryTag: number, textTag: number): number {
    for (const part of parts) {
      if (this.version > 1) {
        const offset = this.reserve(8);
        this.view.setFloat64(offset, part, true);
      } else {
        this.writeBytes(new TextEncoder().encode(reprText(new PyFloat(part))), true);
      }
    }
    return this.version > 1 ? binaryTag : textTag;
  }

  private writeStr(value: Str): number {
    const text = textOf(value);
    if (this.version < 4 || NON_ASCII.test(text)) {
      this.writeBytes((callMethod(value, "encode", "utf-8", "surrogatepass") as PyBytes).bytes);
      return Tag.str;
    }
    if (text.length < 256) this.writeByte(text.length);
    else this.writeInt32(text.length);
    const offset = this.reserve(text.length);
    for (let i = 0; i < text.length; i++) this.bytes[offset + i] = text.charCodeAt(i);
    if (text.length >= 256) return Tag.ascii;
    return NAME.test(text) ? Tag.shortInternedAscii : Tag.shortAscii;
  }

  private writeItems(items: readonly Value[], tag: number): number {
    if (tag === Tag.shortTuple) this.writeByte(items.length);
    else this.writeInt32(items.length);
    for (const item of items) this.writeValue(item);
    return tag;
  }

  private writeDict(dict: PyDict): number {
    dict.forEach((key, value) => {
      this.writeValue(key);
      this.writeValue(value);
    });
    this.writeByte(Tag.null);
    return Tag.dict;
  }

  /** Equal sets give equal bytes, whatever order they were filled in. */
  private sortedMembers(set: Value): Value[] {
    return toArray(set)
      .map((member) => ({ member, key: new Writer(this.version, this.allowsCode).dump(member) }))
      .sort((first, second) => orderBytes(first.key, second.key))
      .map(({ member }) => member);
  }

  private writeCode(code: PyCode): number {
    if (!this.allowsCode) throw valueError("marshalling code objects is disallowed");
    const { body } = code;
    for (const number of [
      code.positionalCount,
      code.positionalOnlyCount,
      code.keywordOnlyCount,
      code.stackSize,
      code.flags,
    ]) {
      this.writeInt32(number);
    }
    this.writePart(new PyBytes(body.bytes));
    for (const items of [body.constants, body.names.map(strFromText), body.variables.map(strFromText)]) {
      this.writePart(new PyTuple(items));
    }
    this.writePart(new PyBytes(body.variableKinds));
    for (const label of [code.filename, code.name, code.qualifiedName]) this.writeValue(exactStr(label));
    this.writeInt32(code.firstLine);
    this.writePart(new PyBytes(body.lineTable));
    this.writePart(new PyBytes(body.exceptionTable));
    return Tag.code;
  }

  /** Writes an object made for the purpose, which nothing else can refer to. */
  private writePart(part: PyObject): void {
    const tagOffset = this.reserve(1);
    const tag = this.writeContent(part);
    this.bytes[tagOffset] = tag;
  }
}
