/** Reading, training and writing dictionaries (RFC 8878, section 5). */
import { concatAll } from "../../runtime/index.ts";
import { Cursor, check, numberAt, numberBytes } from "./bits.ts";
import { codesOf } from "./block-encoder.ts";
import { Checksum } from "./checksum.ts";
import {
  Context,
  type Dictionary,
  FIELDS,
  LITERAL_LENGTH,
  MATCH_LENGTH,
  MAX_BLOCK,
  OFFSET,
  plainDictionary,
} from "./format.ts";
import { describeFseTable, fitFseTable, readFseTable } from "./fse.ts";
import { describeHuffmanCode, fitHuffmanCode, readHuffmanCode } from "./huffman.ts";
import { Splitter } from "./sequences.ts";

const MAGIC = 0xec30a437;
const TABLE_ORDER = [OFFSET, MATCH_LENGTH, LITERAL_LENGTH];
const MIN_SIZE = 256;
const TOO_SMALL = "Destination buffer is too small";
/** The content must reach as far back as the distances that count as recent at the start. */
const MIN_CONTENT = 8;
/** The ids below this one, and from 2**31 up, are reserved. */
const FIRST_ID = 32768;
/** Each sample that is measured costs a pass over the content. */
const MEASURED_SAMPLES = 256;

export function dictionaryId(bytes: Uint8Array): number {
  return bytes.length >= 8 && numberAt(bytes, 0, 4) === MAGIC ? numberAt(bytes, 4, 4) : 0;
}

export function readDictionary(bytes: Uint8Array): Dictionary {
  const cursor = new Cursor(bytes);
  if (bytes.length < 8 || cursor.number(4) !== MAGIC) return plainDictionary(bytes);
  const id = cursor.number(4);
  const context = new Context(readHuffmanCode(cursor));
  for (const field of TABLE_ORDER) {
    context.tables[field] = readFseTable(cursor, FIELDS[field].maxLog, FIELDS[field].bases.length);
  }
  context.distances.splice(0, 3, cursor.number(4), cursor.number(4), cursor.number(4));
  const content = cursor.takeRest();
  check(context.distances.every((distance) => distance > 0 && distance <= content.length));
  return { id, content, context };
}

/** The codes that suit the samples when they are compressed against the content. Every symbol has a place in them. */
function describeCodes(content: Uint8Array, samples: readonly Uint8Array[], level: number): Uint8Array[] {
  const literalCounts = new Int32Array(256).fill(1);
  const codeCounts = FIELDS.map((field) => new Int32Array(field.bases.length).fill(1));
  const stride = Math.ceil(samples.length / MEASURED_SAMPLES);
  for (const sample of samples.filter((_, index) => index % stride === 0)) {
    const splitter = new Splitter(content, content.length + MAX_BLOCK, level);
    const split = splitter.split(sample.subarray(0, MAX_BLOCK), new Context());
    for (const literal of split.literals) literalCounts[literal]++;
    for (const [field, codes] of codesOf(split).entries()) for (const code of codes) codeCounts[field][code]++;
  }
  const describe = (counts: Int32Array): Uint8Array | undefined => describeHuffmanCode(fitHuffmanCode(counts));
  return [
    describe(literalCounts) ?? (describe(literalCounts.fill(1)) as Uint8Array),
    ...TABLE_ORDER.map((field) => describeFseTable(fitFseTable(codeCounts[field], FIELDS[field].maxLog))),
  ];
}

/** Puts a header before the content, whose start gives way if there is not room for both. */
export function finalizeDictionary(
  content: Uint8Array,
  samples: readonly Uint8Array[],
  size: number,
  level: number,
): Uint8Array {
  check(size >= MIN_SIZE && size >= content.length, TOO_SMALL);
  const checksum = new Checksum();
  checksum.update(content);
  const header = concatAll([
    numberBytes(MAGIC, 4),
    numberBytes(FIRST_ID + (checksum.digest() % (2 ** 31 - FIRST_ID)), 4),
    ...describeCodes(content, samples, level),
    ...new Context().distances.map((distance) => numberBytes(distance, 4)),
  ]);
  check(size >= header.length + MIN_CONTENT, TOO_SMALL);
  const kept = content.subarray(Math.max(header.length + content.length - size, 0));
  return concatAll([header, new Uint8Array(Math.max(MIN_CONTENT - kept.length, 0)), kept]);
}

const MIN_SAMPLES = 5;
const GRAM = 8;
const GRAM_HASH_BITS = 20;
const SEGMENT = 256;

function hashGrams(data: Uint8Array): Int32Array {
  const view = new DataView(data.buffer, data.byteOffset, data.length);
  return new Int32Array(data.length - GRAM + 1).map((_, at) => {
    const mixed = Math.imul(view.getInt32(at), 0x85ebca6b) ^ view.getInt32(at + 4);
    return Math.imul(mixed ^ (mixed >>> 15), 0x9e3779b1) >>> (32 - GRAM_HASH_BITS);
  });
}

/** Where the segment starts whose different grams are worth most. `inSegment` is all zeros before and after. */
function bestSegment(grams: Int32Array, worth: Int32Array, inSegment: Uint16Array): number | undefined {
  const span = SEGMENT - GRAM + 1;
  let best: number | undefined;
  for (let end = 0, score = 0, bestScore = 0; end < grams.length + span; end++) {
    if (end >= span && --inSegment[grams[end - span]] === 0) score -= worth[grams[end - span]];
    if (end < grams.length && inSegment[grams[end]]++ === 0) score += worth[grams[end]];
    if (score > bestScore) [best, bestScore] = [Math.max(end + 1 - span, 0), score];
  }
  return best;
}

/**
 * The cover method of Liao, Petri, Moffat and Wirth: each stretch of the samples gives the segment with the commonest
 * grams, and a gram counts only once.
 */
export function trainDictionary(samples: readonly Uint8Array[], size: number, level: number): Uint8Array {
  check(size >= MIN_SIZE, TOO_SMALL);
  const data = concatAll(samples);
  check(samples.length >= MIN_SAMPLES && data.length >= GRAM, "Src size is incorrect");
  const grams = hashGrams(data);
  const worth = new Int32Array(1 << GRAM_HASH_BITS);
  const inSegment = new Uint16Array(worth.length);
  for (const gram of grams) worth[gram]++;
  const stretch = Math.max(Math.ceil(grams.length / Math.floor(size / SEGMENT)), SEGMENT);
  const segments: Uint8Array[] = [];
  for (let from = 0; from < grams.length; from += stretch) {
    const best = bestSegment(grams.subarray(from, from + stretch), worth, inSegment);
    if (best === undefined) continue;
    const start = from + best;
    for (const gram of grams.subarray(start, start + SEGMENT - GRAM + 1)) worth[gram] = 0;
    // The earliest choices are the best, and the end of a dictionary is the cheapest to refer to.
    segments.unshift(data.subarray(start, start + SEGMENT));
  }
  return finalizeDictionary(concatAll(segments), samples, size, level);
}
