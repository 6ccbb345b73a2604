/** Writing a compressed block, with the cheapest of the codes that the format offers for each part. */
import { concatAll, NO_BYTES } from "../../runtime/index.ts";
import { BitWriter, numberBytes } from "./bits.ts";
import {
  type Context,
  FIELDS,
  type Field,
  LITERAL_LENGTH,
  LITERAL_SIZE_BITS,
  MANY_SEQUENCES,
  MATCH_LENGTH,
  OFFSET,
  Storage,
  TableMode,
} from "./format.ts";
import { countSymbols, describeFseTable, type FseTable, fitFseTable, singleSymbolTable } from "./fse.ts";
import { describeHuffmanCode, fitHuffmanCode, type HuffmanCode } from "./huffman.ts";
import type { Split } from "./sequences.ts";

const MAX_BYTES_PER_SEQUENCE = 12;

/** A code that a part could use, with the mode and the description that would tell the reader. */
interface Choice<Code> {
  readonly mode: number;
  readonly code: Code | undefined;
  readonly description: Uint8Array | undefined;
}

function cheapest<Code extends HuffmanCode | FseTable>(counts: Int32Array, choices: Choice<Code>[]): Choice<Code> {
  const costs = choices.map(({ code, description }) =>
    code && description ? code.cost(counts) + 8 * description.length : Number.POSITIVE_INFINITY,
  );
  return choices[costs.indexOf(Math.min(...costs))];
}

function plainLiterals(storage: number, size: number, body: Uint8Array): Uint8Array[] {
  if (size < 32) return [Uint8Array.of((size << 3) | storage), body];
  const format = size < 4096 ? 1 : 3;
  return [numberBytes((size << 4) | (format << 2) | storage, format === 1 ? 2 : 3), body];
}

function encodeFourStreams(code: HuffmanCode, literals: Uint8Array): Uint8Array[] {
  const quarter = Math.ceil(literals.length / 4);
  const streams = [0, 1, 2, 3].map((i) => code.encode(literals.subarray(i * quarter, (i + 1) * quarter)));
  return [...streams.slice(0, 3).map((stream) => numberBytes(stream.length, 2)), ...streams];
}

function encodeLiterals(literals: Uint8Array, context: Context): Uint8Array[] {
  const size = literals.length;
  const raw = plainLiterals(Storage.Raw, size, literals);
  if (size < 2) return raw;
  const counts = countSymbols(literals, 256);
  if (counts.includes(size)) return plainLiterals(Storage.Run, size, literals.subarray(0, 1));
  const fitted = fitHuffmanCode(counts);
  const { mode, code, description } = cheapest(counts, [
    { mode: Storage.Compressed, code: fitted, description: describeHuffmanCode(fitted) },
    { mode: Storage.SameCode, code: context.literalCode, description: NO_BYTES },
  ]);
  if (code === undefined || description === undefined || code.cost(counts) >= 8 * size) return raw;
  const format = LITERAL_SIZE_BITS.findIndex((bits) => size < 2 ** bits);
  const packed = concatAll([
    description,
    ...(format === 0 ? [code.encode(literals)] : encodeFourStreams(code, literals)),
  ]);
  if (packed.length + 2 >= size) return raw;
  context.literalCode = code;
  const sizeBits = LITERAL_SIZE_BITS[format];
  return [numberBytes(mode + 4 * format + 16 * (size + packed.length * 2 ** sizeBits), (2 * sizeBits + 4) / 8), packed];
}

function chooseTable(field: Field, codes: Uint8Array, previous: FseTable | undefined): Choice<FseTable> {
  const counts = countSymbols(codes, field.bases.length);
  const fitted = counts.includes(codes.length) ? undefined : fitFseTable(counts, field.maxLog);
  return cheapest(counts, [
    { mode: TableMode.Predefined, code: field.predefined, description: NO_BYTES },
    { mode: TableMode.Repeated, code: previous, description: NO_BYTES },
    fitted === undefined
      ? { mode: TableMode.Single, code: singleSymbolTable(codes[0]), description: codes.subarray(0, 1) }
      : { mode: TableMode.Described, code: fitted, description: describeFseTable(fitted) },
  ]);
}

function sequenceCountBytes(count: number): Uint8Array {
  if (count < 128) return Uint8Array.of(count);
  if (count < MANY_SEQUENCES) return Uint8Array.of(128 + (count >> 8), count);
  return Uint8Array.of(255, ...numberBytes(count - MANY_SEQUENCES, 2));
}

/** The code of each value, for each field. */
export function codesOf({ fields }: Split): Uint8Array[] {
  return FIELDS.map((field, index) => {
    const codes = new Uint8Array(fields[index].length);
    for (let i = 0; i < codes.length; i++) codes[i] = field.codeOf(fields[index][i]);
    return codes;
  });
}

// The reverse of the orders in which the reader takes the fields.
const STATE_ORDER = [OFFSET, MATCH_LENGTH, LITERAL_LENGTH];
const EXTRA_BITS_ORDER = [LITERAL_LENGTH, MATCH_LENGTH, OFFSET];
const FIRST_STATE_ORDER = [MATCH_LENGTH, OFFSET, LITERAL_LENGTH];

function sequenceStream({ fields }: Split, codes: Uint8Array[], tables: FseTable[]): Uint8Array {
  const last = codes[0].length - 1;
  const bits = new BitWriter(MAX_BYTES_PER_SEQUENCE * (last + 1));
  const states = tables.map((table, field) => table.lastState(codes[field][last]));
  for (let i = last; i >= 0; i--) {
    if (i < last) {
      for (const field of STATE_ORDER)
        states[field] = tables[field].previousState(states[field], codes[field][i], bits);
    }
    for (const field of EXTRA_BITS_ORDER) {
      const code = codes[field][i];
      bits.write(fields[field][i] - FIELDS[field].bases[code], FIELDS[field].extraBits[code]);
    }
  }
  for (const field of FIRST_STATE_ORDER) bits.write(states[field], tables[field].log);
  return bits.finishWithMark();
}

function encodeSequences(split: Split, context: Context): Uint8Array[] {
  const count = split.fields[0].length;
  if (count === 0) return [sequenceCountBytes(0)];
  const codes = codesOf(split);
  const choices = FIELDS.map((field, index) => chooseTable(field, codes[index], context.tables[index]));
  const tables = choices.map(({ code }) => code as FseTable);
  context.tables.splice(0, tables.length, ...tables);
  return [
    sequenceCountBytes(count),
    Uint8Array.of(choices.reduce((modes, { mode }) => (modes | mode) << 2, 0)),
    ...choices.map(({ description }) => description as Uint8Array),
    sequenceStream(split, codes, tables),
  ];
}

export function encodeBlock(split: Split, context: Context): Uint8Array {
  return concatAll([...encodeLiterals(split.literals, context), ...encodeSequences(split, context)]);
}
