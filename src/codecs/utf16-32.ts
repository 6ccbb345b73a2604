import { concatBytes, DecodeRun } from "./decoding.ts";
import { type ByteWriter, type CharacterEncoding, encodeCharacters } from "./encoding.ts";
import { decodeWellFormedUtf16, holdsLoneSurrogate } from "./engine.ts";
import { allocateBytes } from "./memory.ts";
import {
  highSurrogateOf,
  holdsSurrogate,
  isHighSurrogate,
  isLowSurrogate,
  isSurrogate,
  joinSurrogates,
  lowSurrogateOf,
  MAX_CODE_POINT,
} from "./text.ts";
import type { Decoded, ErrorHandler, Text } from "./types.ts";

/** With an unknown order, a byte order mark is written and looked for, and little-endian is the default. */
export type ByteOrder = "little" | "big" | "unknown";

/** Decodes the whole of `run`, from `position`; returns where a character is cut short, or -1. */
type UnitReader = (run: DecodeRun, position: number, bigEndian: boolean, final: boolean) => number;

function readUnit(bytes: Uint8Array, position: number, size: number, bigEndian: boolean): number {
  const first = bytes[position];
  const second = bytes[position + 1];
  if (size === 2) return bigEndian ? (first << 8) | second : (second << 8) | first;
  const rest = readUnit(bytes, position + 2, 2, bigEndian);
  return bigEndian ? ((first << 8) | second) * 0x10000 + rest : rest * 0x10000 + ((second << 8) | first);
}

function writeUnit(unit: number, size: number, bigEndian: boolean, output: ByteWriter): void {
  for (let index = 0; index < size; index++) output.write(unit >> (8 * (bigEndian ? size - 1 - index : index)));
}

const readUtf16: UnitReader = (run, position, bigEndian, final) => {
  while (position < run.bytes.length) {
    const bytes = run.bytes;
    const hasUnit = position + 2 <= bytes.length;
    const unit = hasUnit ? readUnit(bytes, position, 2, bigEndian) : 0;
    if (hasUnit && !isSurrogate(unit)) {
      run.write(unit);
      position += 2;
    } else if (hasUnit && !isHighSurrogate(unit)) {
      position = run.recover(position, position + 2, "illegal encoding");
    } else if (position + 4 > bytes.length) {
      if (!final) return position;
      position = run.recover(position, bytes.length, hasUnit ? "unexpected end of data" : "truncated data");
    } else if (isLowSurrogate(readUnit(bytes, position + 2, 2, bigEndian))) {
      run.write(joinSurrogates(unit, readUnit(bytes, position + 2, 2, bigEndian)));
      position += 4;
    } else {
      position = run.recover(position, position + 2, "illegal UTF-16 surrogate");
    }
  }
  return -1;
};

/** Returns null if the engine cannot take all of the input. */
function tryDecodeLittleUtf16(bytes: Uint8Array, start: number): Decoded | null {
  const text = bytes.length % 2 === 0 ? decodeWellFormedUtf16(bytes.subarray(start)) : null;
  return text === null ? null : { text, consumed: bytes.length, mayHoldSurrogates: holdsSurrogate(text), seams: null };
}

function encodeWellFormedUtf16(text: string, order: ByteOrder): Uint8Array {
  const start = order === "unknown" ? 2 : 0;
  const bytes = allocateBytes(start + 2 * text.length);
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const littleEndian = order !== "big";
  if (start > 0) view.setUint16(0, 0xfeff, littleEndian);
  for (let index = 0; index < text.length; index++)
    view.setUint16(start + 2 * index, text.charCodeAt(index), littleEndian);
  return bytes;
}

const readUtf32: UnitReader = (run, position, bigEndian, final) => {
  while (position < run.bytes.length) {
    if (position + 4 > run.bytes.length) {
      if (!final) return position;
      position = run.recover(position, run.bytes.length, "truncated data");
      continue;
    }
    const code = readUnit(run.bytes, position, 4, bigEndian);
    if (code > MAX_CODE_POINT) {
      position = run.recover(position, position + 4, "code point not in range(0x110000)");
    } else if (isSurrogate(code)) {
      position = run.recover(position, position + 4, "code point in surrogate code point range(0xd800, 0xe000)");
    } else {
      run.write(code);
      position += 4;
    }
  }
  return -1;
};

export class WideEncoding {
  readonly name: string;
  readonly unitSize: number;
  private readonly readUnits: UnitReader;

  constructor(name: string, unitSize: number, readUnits: UnitReader) {
    this.name = name;
    this.unitSize = unitSize;
    this.readUnits = readUnits;
  }

  nameFor(order: ByteOrder): string {
    if (order === "unknown") return this.name;
    return `${this.name}-${order === "big" ? "be" : "le"}`;
  }

  /** The result's order is the one given, or else the one that a byte order mark showed. */
  decode(bytes: Uint8Array, errors: ErrorHandler, final: boolean, given: ByteOrder): Decoded & { order: ByteOrder } {
    const order = given === "unknown" ? this.markedOrder(bytes) : given;
    const start = order === given ? 0 : this.unitSize;
    const whole = this.unitSize === 2 && order !== "big" ? tryDecodeLittleUtf16(bytes, start) : null;
    if (whole !== null) return { ...whole, order };
    const run = new DecodeRun(this.nameFor(order === "big" ? "big" : "little"), bytes, errors);
    const stop = this.readUnits(run, start, order === "big", final);
    return { ...run.finish(stop < 0 ? bytes.length : stop), order };
  }

  encode(text: Text, errors: ErrorHandler, order: ByteOrder): Uint8Array {
    const { unitSize } = this;
    if (unitSize === 2 && typeof text === "string" && !holdsLoneSurrogate(text))
      return encodeWellFormedUtf16(text, order);
    const bigEndian = order === "big";
    const encoding: CharacterEncoding = {
      name: this.nameFor(order),
      reason: "surrogates not allowed",
      unitSize,
      replacementLimit: 0x80,
      canEncode: (code) => !isSurrogate(code),
      write(code, output) {
        const needsPair = unitSize === 2 && code > 0xffff;
        if (needsPair) writeUnit(highSurrogateOf(code), unitSize, bigEndian, output);
        writeUnit(needsPair ? lowSurrogateOf(code) : code, unitSize, bigEndian, output);
      },
    };
    const bytes = encodeCharacters(encoding, text, errors);
    return order === "unknown" ? concatBytes(encodeCharacters(encoding, "\ufeff", errors), bytes) : bytes;
  }

  private markedOrder(bytes: Uint8Array): ByteOrder {
    if (bytes.length < this.unitSize) return "unknown";
    if (readUnit(bytes, 0, this.unitSize, false) === 0xfeff) return "little";
    return readUnit(bytes, 0, this.unitSize, true) === 0xfeff ? "big" : "unknown";
  }
}

export const UTF16 = /* @__PURE__ */ new WideEncoding("utf-16", 2, readUtf16);
export const UTF32 = /* @__PURE__ */ new WideEncoding("utf-32", 4, readUtf32);
