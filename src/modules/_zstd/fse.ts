/** Finite State Entropy (RFC 8878, section 4.1). */
import { type BackwardReader, BitWriter, bitsAt, type Cursor, check, highestBit } from "./bits.ts";

const MIN_LOG = 5;

export class FseTable {
  /** For each state: its symbol, and the next state as a base and a number of bits to add to it. */
  readonly symbols: Uint8Array;
  private readonly bases: Uint16Array;
  private readonly bitCounts: Uint8Array;
  private readonly statesOfSymbol: number[][];

  /** @param shares How many of the `2 ** log` states each symbol has; -1 stands for one, and marks a rare symbol. */
  constructor(
    readonly shares: readonly number[],
    readonly log: number,
  ) {
    const size = 1 << log;
    this.symbols = spread(shares, size);
    this.bases = new Uint16Array(size);
    this.bitCounts = new Uint8Array(size);
    this.statesOfSymbol = shares.map(() => []);
    for (let state = 0; state < size; state++) {
      const symbol = this.symbols[state];
      const rank = Math.abs(shares[symbol]) + this.statesOfSymbol[symbol].push(state) - 1;
      this.bitCounts[state] = log - highestBit(rank);
      this.bases[state] = (rank << this.bitCounts[state]) - size;
    }
  }

  nextState(state: number, bits: BackwardReader): number {
    return this.bases[state] + bits.read(this.bitCounts[state]);
  }

  /** The state for a stream's last symbol: the one that would read most bits, so that a reader can tell the end. */
  lastState(symbol: number): number {
    return this.statesOfSymbol[symbol][0];
  }

  /** Returns a state of `symbol`, and writes the bits that lead from it to `next`. */
  previousState(next: number, symbol: number, bits: BitWriter): number {
    const states = this.statesOfSymbol[symbol];
    const target = next + this.symbols.length;
    let count = this.log - highestBit(states.length);
    if (target >> count < states.length) count--;
    bits.write(target, count);
    return states[(target >> count) - states.length];
  }

  /** About how many bits the symbols would take: infinitely many if one has no state. */
  cost(counts: Int32Array): number {
    const bitsFor = (symbol: number): number => this.log - Math.log2(Math.abs(this.shares[symbol] ?? 0));
    return counts.reduce((total, count, symbol) => (count === 0 ? total : total + count * bitsFor(symbol)), this.log);
  }
}

function spread(shares: readonly number[], size: number): Uint8Array {
  const symbols = new Uint8Array(size);
  let firstRare = size;
  for (const [symbol, share] of shares.entries()) if (share < 0) symbols[--firstRare] = symbol;
  const step = (size >> 1) + (size >> 3) + 3;
  let state = 0;
  for (const [symbol, share] of shares.entries()) {
    for (let i = 0; i < share; i++) {
      symbols[state] = symbol;
      do state = (state + step) & (size - 1);
      while (state >= firstRare);
    }
  }
  return symbols;
}

export function singleSymbolTable(symbol: number): FseTable {
  return new FseTable([...new Array<number>(symbol).fill(0), 1], 0);
}

/** A share is stored plus one, in `width` bits, or in one fewer if it is among the `shortValues` lowest. */
function shareField(remaining: number): { width: number; shortValues: number } {
  const width = highestBit(remaining + 1) + 1;
  return { width, shortValues: (1 << width) - 2 - remaining };
}

export function readFseTable(cursor: Cursor, maxLog: number, symbolCount: number): FseTable {
  let position = 8 * cursor.at;
  const read = (count: number): number => {
    position += count;
    return bitsAt(cursor.bytes, position - count, count);
  };
  const log = read(4) + MIN_LOG;
  check(log <= maxLog);
  const shares: number[] = [];
  for (let remaining = 1 << log; remaining > 0; ) {
    const { width, shortValues } = shareField(remaining);
    let value = read(width - 1);
    if (value >= shortValues && read(1) === 1) value += (1 << (width - 1)) - shortValues;
    shares.push(value - 1);
    remaining -= Math.abs(value - 1);
    for (let zeros = value === 1 ? 3 : 0; zeros === 3; ) {
      zeros = read(2);
      shares.push(...[0, 0, 0].slice(0, zeros));
    }
    check(shares.length <= symbolCount);
  }
  cursor.take(Math.ceil(position / 8) - cursor.at);
  return new FseTable(shares, log);
}

export function describeFseTable({ shares, log }: FseTable): Uint8Array {
  const bits = new BitWriter(2 * shares.length);
  bits.write(log - MIN_LOG, 4);
  for (let symbol = 0, remaining = 1 << log; remaining > 0; ) {
    const { width, shortValues } = shareField(remaining);
    const value = shares[symbol++] + 1;
    if (value < shortValues) bits.write(value, width - 1);
    else bits.write(value < 1 << (width - 1) ? value : value + shortValues, width);
    remaining -= Math.abs(value - 1);
    for (let zeros = value === 1 ? 3 : 0; zeros === 3; ) {
      for (zeros = 0; zeros < 3 && shares[symbol] === 0; zeros++) symbol++;
      bits.write(zeros, 2);
    }
  }
  return bits.finish();
}

/** A table for symbols with these counts, of which at least two are not zero. */
export function fitFseTable(counts: Int32Array, maxLog: number): FseTable {
  const total = counts.reduce((sum, count) => sum + count);
  const used = counts.filter((count) => count > 0).length;
  const log = Math.min(Math.max(highestBit(total) - 2, highestBit(used) + 2, MIN_LOG), maxLog);
  const shares = Array.from(counts, (count) => count && Math.max(Math.round((count * (1 << log)) / total), 1));
  // The largest shares feel the errors of rounding least.
  for (
    let excess = shares.reduce((sum, share) => sum + share) - (1 << log);
    excess !== 0;
    excess -= Math.sign(excess)
  ) {
    shares[shares.indexOf(Math.max(...shares))] -= Math.sign(excess);
  }
  return new FseTable(shares, log);
}

export function countSymbols(symbols: Uint8Array, symbolCount: number): Int32Array {
  const counts = new Int32Array(symbolCount);
  for (let i = 0; i < symbols.length; i++) counts[symbols[i]]++;
  return counts;
}
