/** `CField`: the descriptor of one field of a structure or a union. */

import type { CScalar } from "../../host/index.ts";
import {
  arg,
  defineType,
  exactStr,
  type Int,
  intFromSize,
  isStr,
  isTrue,
  normalizeInt,
  PyBytes,
  PyObject,
  reprText,
  type Str,
  strFromText,
  toIndex,
  typeError,
  typeName,
  type Value,
  valueError,
} from "../../runtime/index.ts";
import { readPart, writePart } from "./access.ts";
import { storeText } from "./arrays.ts";
import { undeletable } from "./base-types.ts";
import { bytesAt, decodeWide, encodeWide, type Place, untilZero, wideCharSize } from "./memory.ts";
import { CData, type CType, isCType, itemCode } from "./model.ts";
import { BIT_FIELD_CODES, type Codec, type Scalar, STORAGE } from "./scalars.ts";

interface Bits {
  readonly size: number;
  readonly offset: number;
}

export class Field extends PyObject {
  isAnonymous = false;
  /** Set for the fields that are not simply a value of their type. */
  readonly codec: Codec | undefined;

  constructor(
    readonly name: Str,
    readonly ctype: CType,
    readonly byteOffset: number,
    readonly index: number,
    readonly bits: Bits | undefined,
  ) {
    super();
    this.codec = bits ? bitsCodec(ctype.info.scalar as Scalar, bits) : textCodec(ctype);
  }
}

function bitsCodec({ code, shape, isBigEndian }: Scalar, { size, offset }: Bits): Codec {
  const { read, write } = STORAGE[shape as CScalar];
  const unit = (place: Place): bigint => BigInt(read(place.block.data, place.offset, !isBigEndian));
  const narrow = (shape as CScalar).startsWith("u") ? BigInt.asUintN : BigInt.asIntN;
  const isBool = code === "?" || code === "v";
  const shift = BigInt(offset);
  const mask = ((1n << BigInt(size)) - 1n) << shift;
  return {
    get(place) {
      const value = narrow(size, unit(place) >> shift);
      return isBool ? value !== 0n : normalizeInt(value);
    },
    set(place, value) {
      const bits = (BigInt(isBool ? isTrue(value) : toIndex(value)) << shift) & mask;
      write(place.block.data, place.offset, (unit(place) & ~mask) | bits, !isBigEndian);
    },
  };
}

/** A field that is an array of characters reads and takes `bytes` or `str`. */
function textCodec({ info }: CType): Codec | undefined {
  const code = info.kind === "array" ? itemCode(info) : undefined;
  const { size, length = 0 } = info;
  if (code === "c") {
    return {
      get: (place) => new PyBytes(untilZero(bytesAt(place, size)).slice()),
      set(place, value) {
        if (!(value instanceof PyBytes)) throw typeError(`expected bytes, ${typeName(value)} found`);
        const text = untilZero(value.bytes);
        if (text.length > length) throw valueError(`bytes too long (${text.length}, maximum length ${length})`);
        storeText(bytesAt(place, size), text, 1);
      },
    };
  }
  if (code !== "u") return undefined;
  return {
    get: (place) => decodeWide(bytesAt(place, size), true),
    set(place, value) {
      if (!isStr(value)) throw typeError(`unicode string expected instead of ${typeName(value)} instance`);
      const given = encodeWide(value).length / wideCharSize();
      if (given > length) throw valueError(`string too long (${given}, maximum length ${length})`);
      storeText(bytesAt(place, size), encodeWide(value), wideCharSize());
    },
  };
}

function placeOf(field: Field, instance: Value): Place {
  if (!(instance instanceof CData) || field.byteOffset + field.ctype.info.size > instance.size) {
    throw typeError("not a ctype instance");
  }
  return { block: instance.block, offset: instance.offset + field.byteOffset };
}

function checkBits(name: Str, type: CType, bits: Bits): Bits {
  const { scalar, size } = type.info;
  if (!scalar || !BIT_FIELD_CODES.includes(scalar.code)) {
    throw typeError(`bit fields not allowed for type ${type.displayName}`);
  }
  if (bits.size <= 0 || bits.offset < 0 || bits.size + bits.offset > size * 8) {
    throw valueError(`bit field ${reprText(name)} overflows its type (${bits.offset} + ${bits.size} > ${size * 8})`);
  }
  return bits;
}

function describeField({ name, ctype, byteOffset, bits }: Field): Str {
  const extent = bits ? `bit_size=${bits.size}, bit_offset=${bits.offset}` : `size=${ctype.info.size}`;
  return strFromText(`<ctypes.CField ${reprText(name)} type=${ctype.displayName}, ofs=${byteOffset}, ${extent}>`);
}

export const fieldType = defineType({
  name: "ctypes.CField",
  layout: Field,
  doc: "A field of a structure or a union.",
  slots: {
    repr: describeField,
    descriptorGet(self, instance) {
      if (instance === undefined) return self;
      const place = placeOf(self, instance);
      return self.codec ? self.codec.get(place) : readPart(instance as CData, self.index, self.ctype, place);
    },
    descriptorSet(self, instance, value) {
      const place = placeOf(self, instance);
      if (self.codec) self.codec.set(place, value);
      else writePart(instance as CData, self.index, self.ctype, place, value);
    },
    descriptorDelete: undeletable("can't delete attribute"),
  },
  members(type) {
    type.new(
      "(*, name, type, byte_size, byte_offset, index, _internal_use, bit_size=None, bit_offset=None)",
      [arg.str, arg.any, arg.size, arg.size, arg.size, arg.bool, arg.orNone(arg.size), arg.orNone(arg.size)],
      (_, name, ctype, byteSize, byteOffset, index, isInternal, bitSize, bitOffset) => {
        if (!isInternal) throw typeError("cannot create CField object");
        if (!isCType(ctype)) throw typeError(`type of field ${reprText(name)} must be a C type`);
        if (byteOffset < 0) throw valueError(`offset of field ${reprText(name)} must not be negative`);
        if (byteSize !== ctype.info.size)
          throw valueError(`byte size of field ${reprText(name)} does not match type size`);
        const bits =
          bitSize === undefined ? undefined : checkBits(name, ctype, { size: bitSize, offset: bitOffset ?? 0 });
        return new Field(exactStr(name), ctype, byteOffset, index, bits);
      },
    );
    const byteSize = (self: Field): Int => intFromSize(self.ctype.info.size);
    type.member("name", (self) => self.name);
    type.member("type", (self) => self.ctype);
    type.member("offset", (self) => intFromSize(self.byteOffset));
    type.member("byte_offset", (self) => intFromSize(self.byteOffset));
    type.member("byte_size", byteSize);
    type.property("size", (self) => (self.bits ? (self.bits.size << 16) | self.bits.offset : byteSize(self)));
    type.property("bit_size", (self) => self.bits?.size ?? normalizeInt(BigInt(byteSize(self)) * 8n));
    type.property("bit_offset", (self) => self.bits?.offset ?? 0);
    type.property("is_bitfield", (self) => self.bits !== undefined);
    type.property("is_anonymous", (self) => self.isAnonymous);
  },
});
