/** A filter chain's data with no container: LZMA1, one run of symbols, or LZMA2, which cuts them into chunks. */

import { concatAll, NO_BYTES } from "../../runtime/index.ts";
import type { ByteSource, Pieces, Reading } from "../shared/decompressors.ts";
import { Window } from "../shared/matches.ts";
import { type Chain, type LzmaFilter, MIN_DICTIONARY } from "./filters.ts";
import { MatchFinder } from "./match-finder.ts";
import { CORRUPT, check, END_MARKER, MAX_MATCH, MIN_MATCH, Model, propertiesByte, propertiesOfByte } from "./model.ts";
import { combineStages } from "./prefilters.ts";
import { SymbolDecoder } from "./symbol-decoder.ts";
import { SymbolEncoder } from "./symbol-encoder.ts";

const UNKNOWN = Number.POSITIVE_INFINITY;
const PIECE = 1 << 16;
const CODER_HEADER = 5;

/** The first byte of an LZMA2 chunk. From `PACKED` on, each kind also resets what those before it do. */
const Control = {
  END: 0,
  STORED_FIRST: 1,
  STORED: 2,
  PACKED: 0x80,
  NEW_STATE: 0xa0,
  NEW_PROPERTIES: 0xc0,
  FIRST: 0xe0,
};
const MAX_UNPACKED = (1 << 21) - MAX_MATCH;
const MAX_PACKED = (1 << 16) - 64;

/** LZMA2 stores a size less one, in two bytes. */
function* readSize(source: ByteSource): Reading<number> {
  const [high, low] = yield* source.read(2);
  return high * 256 + low + 1;
}

/** Either size may be infinite. Without a `packedSize`, the symbols may close with an end marker. */
function* decodeSymbols(source: ByteSource, model: Model, window: Window, size: number, packedSize: number): Pieces {
  const mayHaveMarker = packedSize === UNKNOWN;
  const decoder = new SymbolDecoder(model, window, yield* source.read(CODER_HEADER));
  packedSize -= CODER_HEADER;
  // The start of a symbol whose end had not come.
  let held: Uint8Array = NO_BYTES;
  while (!decoder.hasEnded && (size > 0 || (mayHaveMarker && !decoder.isFlushed))) {
    check(packedSize >= 0);
    window.reserve(PIECE + MAX_MATCH);
    const start = window.end;
    const offered = source.input.subarray(source.at, source.at + Math.min(PIECE, packedSize));
    decoder.input = held.length === 0 ? offered : concatAll([held, offered]);
    decoder.at = 0;
    const isSatisfied = decoder.decode(start + Math.max(Math.min(size, PIECE), 1));
    const taken = isSatisfied ? Math.max(decoder.at, held.length) : decoder.input.length;
    source.skip(taken - held.length);
    packedSize -= taken - held.length;
    held = decoder.input.slice(decoder.at, taken);
    size -= window.end - start;
    check(size >= 0 && (isSatisfied || packedSize > 0));
    yield window.bytes.slice(start, window.end);
    if (!isSatisfied) yield* source.peek();
  }
  check(decoder.isFlushed && (size === 0 || size === UNKNOWN) && (mayHaveMarker || packedSize === 0));
}

function* decodeLzma2(source: ByteSource, window: Window): Pieces {
  let model: Model | undefined;
  for (let isFirst = true; ; isFirst = false) {
    const control = yield* source.readByte();
    if (control === Control.END) return;
    const resetsAll = control === Control.STORED_FIRST || control >= Control.FIRST;
    check((resetsAll || !isFirst) && (control <= Control.STORED || control >= Control.PACKED));
    if (resetsAll) {
      window.end = 0;
      model = undefined;
    }
    if (control < Control.PACKED) {
      const stored = yield* source.read(yield* readSize(source));
      window.append(stored);
      yield stored;
      continue;
    }
    const size = (control & 0x1f) * 0x10000 + (yield* readSize(source));
    const packedSize = yield* readSize(source);
    if (control >= Control.NEW_PROPERTIES) model = new Model(propertiesOfByte(yield* source.readByte(), CORRUPT));
    else if (control >= Control.NEW_STATE) model &&= new Model(model.properties);
    check(model !== undefined);
    yield* decodeSymbols(source, model as Model, window, size, packedSize);
  }
}

/** @param size The size of the output, if a container tells it. */
export function* decodeChain(source: ByteSource, { prefilters, last }: Chain, size = UNKNOWN): Pieces {
  const stage = combineStages(prefilters, -1);
  const window = new Window(Math.max(last.dictionarySize, MIN_DICTIONARY));
  const pieces =
    last.kind === "lzma1" ? decodeSymbols(source, new Model(last), window, size, UNKNOWN) : decodeLzma2(source, window);
  for (const piece of pieces) yield piece && stage(piece, false);
  yield stage(NO_BYTES, true);
}

/** Returns the output that is ready. After a final call there must be no other. */
export type Encode = (data: Uint8Array, isFinal: boolean) => Uint8Array;

function lzma1Encoder(filter: LzmaFilter, finder: MatchFinder): Encode {
  const encoder = new SymbolEncoder(new Model(filter));
  return (data, isFinal) => {
    finder.append(data);
    while (finder.canAdvance(isFinal)) finder.advance(encoder);
    if (!isFinal) return encoder.takeBytes();
    encoder.match(finder.position, MIN_MATCH, END_MARKER);
    return encoder.finish();
  };
}

class Lzma2Encoder {
  private encoder: SymbolEncoder;
  private unpacked = 0;
  /** What the next packed chunk must tell the decoder to reset. */
  private control = Control.FIRST;

  constructor(
    private readonly filter: LzmaFilter,
    private readonly finder: MatchFinder,
  ) {
    this.encoder = new SymbolEncoder(new Model(filter));
  }

  encode(data: Uint8Array, isFinal: boolean): Uint8Array {
    const parts: Uint8Array[] = [];
    this.finder.append(data);
    while (this.finder.canAdvance(isFinal)) {
      this.unpacked += this.finder.advance(this.encoder);
      if (this.unpacked >= MAX_UNPACKED || this.encoder.size >= MAX_PACKED) parts.push(...this.endChunk());
    }
    if (isFinal) parts.push(...(this.unpacked > 0 ? this.endChunk() : []), Uint8Array.of(Control.END));
    return concatAll(parts);
  }

  private endChunk(): [header: Uint8Array, body: Uint8Array] {
    const { unpacked, control, finder } = this;
    const packed = this.encoder.finish();
    const sizeOf = (size: number): number[] => [(size - 1) >> 8, size - 1];
    const shrinks = packed.length < unpacked;
    this.encoder = new SymbolEncoder(shrinks ? this.encoder.model : new Model(this.filter));
    this.unpacked = 0;
    if (shrinks) {
      this.control = Control.PACKED;
      const properties = control >= Control.NEW_PROPERTIES ? [propertiesByte(this.filter)] : [];
      return [
        Uint8Array.of(control | ((unpacked - 1) >> 16), ...sizeOf(unpacked), ...sizeOf(packed.length), ...properties),
        packed,
      ];
    }
    this.control = control >= Control.NEW_PROPERTIES ? Control.NEW_PROPERTIES : Control.NEW_STATE;
    const header = Uint8Array.of(
      control === Control.FIRST ? Control.STORED_FIRST : Control.STORED,
      ...sizeOf(unpacked),
    );
    return [header, finder.window.bytes.slice(finder.position - unpacked, finder.position)];
  }
}

export function chainEncoder({ prefilters, last }: Chain): Encode {
  const stage = combineStages(prefilters, 1);
  const finder = new MatchFinder(last.dictionarySize, last.depth);
  const lzma2 = last.kind === "lzma2" ? new Lzma2Encoder(last, finder) : undefined;
  const encode = lzma2?.encode.bind(lzma2) ?? lzma1Encoder(last, finder);
  // Large input goes in by parts, since the window and its index hold all that they are given.
  return (data, isFinal) => {
    const parts: Uint8Array[] = [];
    for (let at = 0; at < data.length; at += PIECE)
      parts.push(encode(stage(data.subarray(at, at + PIECE), false), false));
    if (isFinal) parts.push(encode(stage(NO_BYTES, true), true));
    return concatAll(parts);
  };
}
