/** A parsed format: where each item lies. Native sizes are those of a 64-bit, little-endian Unix. */
import { cSizes } from "../../host/index.ts";
import {
  emptyArray,
  type Int,
  intAdd,
  interpreter,
  intMod,
  intMul,
  intNeg,
  normalizeInt,
  type Value,
} from "../../runtime/index.ts";
import {
  boolCodec,
  ComplexCodec,
  charCodec,
  FloatCodec,
  IntegerCodec,
  type ItemCodec,
  StringCodec,
  structError,
} from "./items.ts";

const MAX_SIZE = 2n ** 63n - 1n;

type Sizes = Readonly<Record<string, number | undefined>>;

const STANDARD_INT_SIZES: Sizes = { b: 1, B: 1, h: 2, H: 2, i: 4, I: 4, l: 4, L: 4, q: 8, Q: 8 };
const NATIVE_INT_SIZES: Sizes = { ...STANDARD_INT_SIZES, n: 8, N: 8, P: 8 };
const FLOAT_SIZES: Sizes = { e: 2, f: 4, d: 8, F: 4, D: 8 };

/** `count` items of one kind, side by side. */
interface Run {
  readonly codec: ItemCodec;
  readonly offset: number;
  readonly count: number;
}

function codecOf(code: string, order: string): ItemCodec {
  const littleEndian = order !== ">" && order !== "!";
  const isNativeLong = order === "@" && (code === "l" || code === "L");
  const sizes = order === "@" ? NATIVE_INT_SIZES : STANDARD_INT_SIZES;
  const intSize = isNativeLong ? cSizes(interpreter().host.platform).long : sizes[code];
  if (intSize !== undefined) return new IntegerCodec(code, intSize, littleEndian);
  if (code === "?") return boolCodec;
  if (code === "c") return charCodec;
  const floatSize = FLOAT_SIZES[code];
  if (floatSize === undefined) throw structError("bad char in struct format");
  const codec = new FloatCodec(floatSize, littleEndian);
  return code < "a" ? new ComplexCodec(codec) : codec;
}

export class Layout {
  size: Int = 0;
  itemCount = 0;
  readonly runs: Run[] = [];

  constructor(readonly format: string) {
    if (format.includes("\0")) throw structError("embedded null character");
    const hasOrder = /^[@=<>!]/.test(format);
    for (const [, digits, code] of format.slice(hasOrder ? 1 : 0).matchAll(/(\d*)(.?)/gs)) {
      if (digits === "" && /^[ \t-\r]?$/.test(code)) continue;
      const count = digits === "" ? 1 : normalizeInt(BigInt(digits));
      if (count > MAX_SIZE) throw structError("total struct size too long");
      if (code === "") throw structError("repeat count given without format specifier");
      this.append(code, count, hasOrder ? format[0] : "@");
      if (this.size > MAX_SIZE) throw structError("total struct size too long");
    }
  }

  private append(code: string, count: Int, order: string): void {
    let itemSize = 1;
    if (code === "s" || code === "p") {
      this.addRun(new StringCodec(code, Number(count)), 1);
    } else if (code !== "x") {
      const codec = codecOf(code, order);
      itemSize = codec.size;
      const alignment = codec instanceof ComplexCodec ? itemSize / 2 : itemSize;
      if (order === "@") this.size = intAdd(this.size, intMod(intNeg(this.size), alignment));
      this.addRun(codec, Number(count));
    }
    this.size = intAdd(this.size, intMul(count, itemSize));
  }

  private addRun(codec: ItemCodec, count: number): void {
    this.runs.push({ codec, offset: Number(this.size), count });
    this.itemCount += count;
  }

  /** Writes `items` from index `first` on into zeroed memory. */
  write(bytes: Uint8Array, start: number, items: readonly Value[], first: number): void {
    let index = first;
    for (const { codec, offset, count } of this.runs) {
      for (let i = 0; i < count; i++) codec.write(bytes, start + offset + i * codec.size, items[index++]);
    }
  }

  read(bytes: Uint8Array, start: number): Value[] {
    const items = emptyArray<Value>(this.itemCount);
    for (let run = 0, index = 0; run < this.runs.length; run++) {
      const { codec, offset, count } = this.runs[run];
      for (let i = 0; i < count; i++) items[index++] = codec.read(bytes, start + offset + i * codec.size);
    }
    return items;
  }
}
