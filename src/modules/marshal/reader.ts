import { stringFromUnits } from "../../codecs/index.ts";
import {
  callMethod,
  Ellipsis,
  EMPTY_TUPLE,
  floatType,
  frozensetType,
  type Int,
  None,
  normalizeInt,
  PyBytes,
  PyComplex,
  PyDict,
  PyFloat,
  PyList,
  PySlice,
  PyTuple,
  StopIteration,
  setType,
  typeError,
  unpackCode,
  type Value,
  valueError,
} from "../../runtime/index.ts";
import { DIGIT_BITS, MAX_DEPTH, REFERENCED, Tag } from "./format.ts";

/** Gives exactly so many bytes, or raises `EOFError`. `isTag` says that an object would start there. */
export type Source = (count: number, isTag?: boolean) => Uint8Array;

/** Makes an object known to later references. A container calls it before it reads its items. */
type Announce = <T extends Value>(value: T) => T;

function badData(what: string): Value {
  return valueError(`bad marshal data (${what})`);
}

export class Reader {
  private depth = 0;
  private readonly references: (Value | undefined)[] = [];

  constructor(
    private readonly take: Source,
    private readonly allowsCode: boolean,
  ) {}

  read(owner = "object"): Value {
    const value = this.readOrNull();
    if (value === undefined) throw typeError(`NULL object in marshal data for ${owner}`);
    return value;
  }

  private view(count: number): DataView {
    const { buffer, byteOffset } = this.take(count);
    return new DataView(buffer, byteOffset, count);
  }

  private readInt32(): number {
    const bytes = this.take(4);
    return bytes[0] | (bytes[1] << 8) | (bytes[2] << 16) | (bytes[3] << 24);
  }

  private readSize(owner: string): number {
    const size = this.readInt32();
    if (size < 0) throw badData(`${owner} size out of range`);
    return size;
  }

  private readOrNull(): Value | undefined {
    const [byte] = this.take(1, true);
    if (++this.depth > MAX_DEPTH) throw valueError("recursion limit exceeded");
    const index = byte & REFERENCED ? this.references.push(undefined) - 1 : -1;
    const announce: Announce = (value) => {
      if (index >= 0) this.references[index] = value;
      return value;
    };
    const tag = byte & ~REFERENCED;
    const value = tag === Tag.null ? undefined : announce(this.readScalar(tag) ?? this.readCompound(tag, announce));
    this.depth--;
    return value;
  }

  private readScalar(tag: number): Value | undefined {
    switch (tag) {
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
        return new PyBytes(this.take(this.readSize("bytes object")).slice());
      case Tag.str:
      case Tag.internedStr:
        return callMethod(new PyBytes(this.take(this.readSize("string"))), "decode", "utf-8", "surrogatepass");
      case Tag.ascii:
      case Tag.internedAscii:
        return stringFromUnits(this.take(this.readSize("string")));
      case Tag.shortAscii:
      case Tag.shortInternedAscii:
        return stringFromUnits(this.take(this.take(1)[0]));
      default:
        return undefined;
    }
  }

  private readCompound(tag: number, announce: Announce): Value {
    switch (tag) {
      case Tag.tuple:
      case Tag.shortTuple: {
        const size = tag === Tag.tuple ? this.readSize("tuple") : this.take(1)[0];
        if (size === 0) return EMPTY_TUPLE;
        const items: Value[] = [];
        return this.fill(announce(new PyTuple(items)), items, size, "tuple");
      }
      case Tag.list: {
        const list = announce(new PyList([]));
        return this.fill(list, list.items, this.readSize("list"), "list");
      }
      case Tag.set:
      case Tag.frozenset: {
        const items: Value[] = [];
        const members = this.fill(new PyTuple(items), items, this.readSize("set"), "set");
        return (tag === Tag.set ? setType : frozensetType).call(members);
      }
      case Tag.dict:
        return this.readDict(announce(new PyDict()));
      case Tag.slice:
        return new PySlice(this.read(), this.read(), this.read());
      case Tag.code:
        if (!this.allowsCode) throw valueError("unmarshalling code objects is disallowed");
        return unpackCode(this.take(this.readSize("code")));
      case Tag.reference: {
        const value = this.references[this.readInt32()];
        if (value === undefined) throw badData("invalid reference");
        return value;
      }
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

  private readFloat(isBinary: boolean): number {
    if (isBinary) return this.view(8).getFloat64(0, true);
    return (floatType.call(stringFromUnits(this.take(this.take(1)[0]))) as PyFloat).value;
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
}
