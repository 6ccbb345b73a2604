/** Reading a compressed block: its literals, and the sequences that weave them with copies of earlier output. */
import type { Window } from "../shared/matches.ts";
import { BackwardReader, Cursor, check } from "./bits.ts";
import { type Context, FIELDS, LITERAL_SIZE_BITS, MANY_SEQUENCES, Storage, TableMode } from "./format.ts";
import { type FseTable, readFseTable, singleSymbolTable } from "./fse.ts";
import { type HuffmanCode, readHuffmanCode } from "./huffman.ts";

/** Below this length a loop is quicker than a call of the engine's. */
const SHORT_COPY = 32;

function decodeFourStreams(code: HuffmanCode, cursor: Cursor, literals: Uint8Array): void {
  const sizes = [cursor.number(2), cursor.number(2), cursor.number(2)];
  const quarter = Math.ceil(literals.length / 4);
  check(3 * quarter <= literals.length);
  for (const [i, size] of sizes.entries())
    code.decode(cursor.take(size), literals.subarray(i * quarter, (i + 1) * quarter));
  code.decode(cursor.takeRest(), literals.subarray(3 * quarter));
}

function readLiterals(cursor: Cursor, context: Context): Uint8Array {
  const storage = cursor.bytes[0] & 3;
  const format = (cursor.bytes[0] >> 2) & 3;
  if (storage === Storage.Raw || storage === Storage.Run) {
    const size = format & 1 ? cursor.number(format === 1 ? 2 : 3) >> 4 : cursor.number(1) >> 3;
    return storage === Storage.Raw ? cursor.take(size) : new Uint8Array(size).fill(cursor.number(1));
  }
  const sizeBits = LITERAL_SIZE_BITS[format];
  const sizes = Math.floor(cursor.number((2 * sizeBits + 4) / 8) / 16);
  const literals = new Uint8Array(sizes % 2 ** sizeBits);
  const packed = new Cursor(cursor.take(Math.floor(sizes / 2 ** sizeBits)));
  if (storage === Storage.Compressed) context.literalCode = readHuffmanCode(packed);
  check(context.literalCode !== undefined, "Dictionary is corrupted");
  if (format === 0) context.literalCode.decode(packed.takeRest(), literals);
  else decodeFourStreams(context.literalCode, packed, literals);
  return literals;
}

function readSequenceCount(cursor: Cursor): number {
  const first = cursor.number(1);
  if (first < 128) return first;
  return first < 255 ? (first - 128) * 256 + cursor.number(1) : MANY_SEQUENCES + cursor.number(2);
}

function readTables(cursor: Cursor, { tables }: Context): FseTable[] {
  const modes = cursor.number(1);
  check((modes & 3) === 0);
  return FIELDS.map((field, index) => {
    const mode = (modes >> (6 - 2 * index)) & 3;
    if (mode === TableMode.Predefined) tables[index] = field.predefined;
    if (mode === TableMode.Single) tables[index] = singleSymbolTable(cursor.number(1));
    if (mode === TableMode.Described) tables[index] = readFseTable(cursor, field.maxLog, field.bases.length);
    const table = tables[index];
    check(table !== undefined && table.shares.length <= field.bases.length);
    return table;
  });
}

function copyMatch(bytes: Uint8Array, end: number, distance: number, length: number): void {
  if (length < SHORT_COPY) {
    for (let i = end; i < end + length; i++) bytes[i] = bytes[i - distance];
    return;
  }
  // Where the match overlaps itself, each copy doubles what the next can take.
  for (let done = 0; done < length; done += distance + done) {
    bytes.copyWithin(end + done, end - distance, Math.min(end + done, end - distance + length - done));
  }
}

/** Returns how many literals were used. */
function runSequences(cursor: Cursor, context: Context, literals: Uint8Array, window: Window, limit: number): number {
  let count = readSequenceCount(cursor);
  if (count === 0) return 0;
  const [literalField, offsetField, matchField] = FIELDS;
  const [literalTable, offsetTable, matchTable] = readTables(cursor, context);
  const bits = new BackwardReader(cursor.takeRest());
  let literalState = bits.read(literalTable.log);
  let offsetState = bits.read(offsetTable.log);
  let matchState = bits.read(matchTable.log);
  let { end } = window;
  const { bytes } = window;
  let used = 0;
  for (;;) {
    const offset = offsetField.read(offsetTable.symbols[offsetState], bits);
    const matchLength = matchField.read(matchTable.symbols[matchState], bits);
    const literalLength = literalField.read(literalTable.symbols[literalState], bits);
    const distance = context.useOffset(offset, literalLength);
    check(used + literalLength <= literals.length && end + literalLength + matchLength <= limit);
    for (let i = 0; i < literalLength; i++) bytes[end++] = literals[used++];
    check(distance > 0 && distance <= end);
    copyMatch(bytes, end, distance, matchLength);
    end += matchLength;
    if (--count === 0) break;
    literalState = literalTable.nextState(literalState, bits);
    matchState = matchTable.nextState(matchState, bits);
    offsetState = offsetTable.nextState(offsetState, bits);
  }
  check(bits.left === 0);
  window.end = end;
  return used;
}

/** Adds the block's data, at most `maxSize` bytes, to a window that has room for them. */
export function decodeBlock(block: Uint8Array, context: Context, window: Window, maxSize: number): void {
  const cursor = new Cursor(block);
  const limit = window.end + maxSize;
  const literals = readLiterals(cursor, context);
  const rest = literals.subarray(runSequences(cursor, context, literals, window, limit));
  check(cursor.at === block.length && window.end + rest.length <= limit);
  window.append(rest);
}
