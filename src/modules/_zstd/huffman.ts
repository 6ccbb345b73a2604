/** The Huffman codes of literals (RFC 8878, section 4.2). */
import { concatAll } from "../../runtime/index.ts";
import { codeLengths } from "../shared/huffman.ts";
import { BackwardReader, BitWriter, Cursor, check, highestBit } from "./bits.ts";
import { countSymbols, describeFseTable, fitFseTable, readFseTable } from "./fse.ts";

const LONGEST_WRITTEN = 11;
/** The reference library reads codes one bit longer than the format allows. */
const LONGEST_READ = 12;
const WEIGHTS_LOG = 6;
/** A description's first byte is the size of compressed weights, or from this value up counts plain ones. */
const PLAIN_WEIGHTS = 128;

export class HuffmanCode {
  private readonly lengths = new Uint8Array(256);
  private readonly codes = new Uint16Array(256);
  /** The symbol whose code starts each pattern of `longest` bits. */
  private readonly symbols: Uint8Array;

  /** @param weights A symbol takes `2 ** (weight - 1)` patterns, or none. */
  constructor(
    readonly weights: readonly number[],
    private readonly longest: number,
  ) {
    this.symbols = new Uint8Array(1 << longest);
    for (let weight = 1, start = 0; weight <= longest; weight++) {
      for (let symbol = weights.indexOf(weight); symbol >= 0; symbol = weights.indexOf(weight, symbol + 1)) {
        this.lengths[symbol] = longest + 1 - weight;
        this.codes[symbol] = start >> (weight - 1);
        this.symbols.fill(symbol, start, start + patternsOf(weight));
        start += patternsOf(weight);
      }
    }
  }

  decode(stream: Uint8Array, output: Uint8Array): void {
    const { symbols, lengths, longest } = this;
    const bits = new BackwardReader(stream);
    for (let i = 0; i < output.length; i++) {
      const symbol = symbols[bits.peek(longest)];
      bits.left -= lengths[symbol];
      output[i] = symbol;
    }
    check(bits.left === 0);
  }

  encode(literals: Uint8Array): Uint8Array {
    const bits = new BitWriter(2 * literals.length);
    for (let i = literals.length - 1; i >= 0; i--) bits.write(this.codes[literals[i]], this.lengths[literals[i]]);
    return bits.finishWithMark();
  }

  /** The bits that the symbols would take: infinitely many if one has no code. */
  cost(counts: Int32Array): number {
    const bitsFor = (symbol: number): number => this.lengths[symbol] || Number.POSITIVE_INFINITY;
    return counts.reduce((total, count, symbol) => (count === 0 ? total : total + count * bitsFor(symbol)), 0);
  }
}

function patternsOf(weight: number): number {
  return (1 << weight) >> 1;
}

/** Two states take turns, until one runs out of bits. */
function decompressWeights(cursor: Cursor): number[] {
  const table = readFseTable(cursor, WEIGHTS_LOG, LONGEST_READ + 1);
  const bits = new BackwardReader(cursor.takeRest());
  let [state, other] = [bits.read(table.log), bits.read(table.log)];
  const weights: number[] = [];
  while (bits.left >= 0) {
    check(weights.push(table.symbols[state]) < 255);
    [state, other] = [other, table.nextState(state, bits)];
  }
  return [...weights, table.symbols[state]];
}

function compressWeights(weights: Uint8Array): Uint8Array {
  const counts = countSymbols(weights, LONGEST_WRITTEN + 1);
  // With a single symbol no state would read any bits, and the stream would have no end.
  if (counts.includes(weights.length)) counts[weights[0] ^ 1] = 1;
  const table = fitFseTable(counts, WEIGHTS_LOG);
  const bits = new BitWriter(weights.length);
  const states = [0, 0];
  for (let i = weights.length - 1; i >= 0; i--) {
    const isLast = i >= weights.length - 2;
    states[i & 1] = isLast ? table.lastState(weights[i]) : table.previousState(states[i & 1], weights[i], bits);
  }
  bits.write(states[1], table.log);
  bits.write(states[0], table.log);
  return concatAll([describeFseTable(table), bits.finishWithMark()]);
}

function readPlainWeights(cursor: Cursor, count: number): number[] {
  const pairs = cursor.take(Math.ceil(count / 2));
  return Array.from({ length: count }, (_, i) => (pairs[i >> 1] >> (i & 1 ? 0 : 4)) & 15);
}

export function readHuffmanCode(cursor: Cursor): HuffmanCode {
  const header = cursor.number(1);
  const weights =
    header < PLAIN_WEIGHTS
      ? decompressWeights(new Cursor(cursor.take(header)))
      : readPlainWeights(cursor, header - PLAIN_WEIGHTS + 1);
  // The last weight is left out, being the one that completes the code.
  const taken = weights.reduce((sum, weight) => sum + patternsOf(weight), 0);
  const longest = highestBit(taken) + 1;
  const free = (1 << longest) - taken;
  check(taken > 0 && longest <= LONGEST_READ && (free & (free - 1)) === 0);
  return new HuffmanCode([...weights, highestBit(free) + 1], longest);
}

/** Nothing, if the weights are too many and too varied to be described. */
export function describeHuffmanCode(code: HuffmanCode): Uint8Array | undefined {
  const weights = Uint8Array.from(code.weights.slice(0, -1));
  const plainSize = weights.length <= PLAIN_WEIGHTS ? Math.ceil(weights.length / 2) : PLAIN_WEIGHTS;
  const packed = weights.length > 2 ? compressWeights(weights) : undefined;
  if (packed !== undefined && packed.length < plainSize) return Uint8Array.of(packed.length, ...packed);
  if (weights.length > PLAIN_WEIGHTS) return undefined;
  const pairs = Array.from({ length: plainSize }, (_, i) => (weights[2 * i] << 4) | weights[2 * i + 1]);
  return Uint8Array.of(PLAIN_WEIGHTS + weights.length - 1, ...pairs);
}

/** A code for bytes with these counts, of which at least two are not zero. */
export function fitHuffmanCode(counts: Int32Array): HuffmanCode {
  const usedCounts = counts.filter((count) => count > 0);
  const lengths = codeLengths(usedCounts, LONGEST_WRITTEN);
  const longest = Math.max(...lengths);
  const weights: number[] = [];
  for (let used = 0; used < lengths.length; ) weights.push(counts[weights.length] && longest + 1 - lengths[used++]);
  return new HuffmanCode(weights, longest);
}
