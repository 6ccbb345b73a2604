/** Choosing a block's Huffman codes, and which of them each group of symbols uses. */
import { codeLengths } from "../shared/huffman.ts";
import { GROUP_SIZE } from "./format.ts";

const LONGEST_CODE = 17;
const REFINEMENTS = 4;
/** A block gets one more code for each of these numbers of symbols that it reaches. */
const CODE_THRESHOLDS = [0, 0, 200, 600, 1200, 2400];

export interface CodeChoice {
  /** The length of each symbol, in each code. */
  readonly codes: readonly Uint8Array[];
  readonly selectors: Uint8Array;
}

/** Starting costs under which each code favours one band of the symbols, the bands being about equally used. */
function bandedCosts(symbols: Uint16Array, symbolCount: number, codeCount: number): Uint8Array[] {
  const frequencies = new Int32Array(symbolCount);
  for (const symbol of symbols) frequencies[symbol]++;
  let symbol = 0;
  let remaining = symbols.length;
  return Array.from({ length: codeCount }, (_, code) => {
    const costs = new Uint8Array(symbolCount).fill(15);
    const leftForOthers = remaining - remaining / (codeCount - code);
    for (; symbol < symbolCount && remaining > leftForOthers; symbol++) {
      costs[symbol] = 0;
      remaining -= frequencies[symbol];
    }
    return costs;
  });
}

function cheapestCode(codes: readonly Uint8Array[], symbols: Uint16Array, start: number, end: number): number {
  let best = 0;
  let bestCost = Number.POSITIVE_INFINITY;
  for (let code = 0; code < codes.length; code++) {
    const lengths = codes[code];
    let cost = 0;
    for (let i = start; i < end; i++) cost += lengths[symbols[i]];
    if (cost < bestCost) {
      best = code;
      bestCost = cost;
    }
  }
  return best;
}

/** In turn, gives each group its cheapest code, and fits each code to its groups. */
export function chooseCodes(symbols: Uint16Array, symbolCount: number): CodeChoice {
  let codes = bandedCosts(symbols, symbolCount, CODE_THRESHOLDS.filter((count) => symbols.length >= count).length);
  const selectors = new Uint8Array(Math.ceil(symbols.length / GROUP_SIZE));
  for (let round = 0; round < REFINEMENTS; round++) {
    const frequencies = codes.map(() => new Int32Array(symbolCount));
    for (let group = 0; group < selectors.length; group++) {
      const start = group * GROUP_SIZE;
      const end = Math.min(start + GROUP_SIZE, symbols.length);
      selectors[group] = cheapestCode(codes, symbols, start, end);
      const counts = frequencies[selectors[group]];
      for (let i = start; i < end; i++) counts[symbols[i]]++;
    }
    codes = frequencies.map((counts) => codeLengths(counts, LONGEST_CODE));
  }
  return { codes, selectors };
}
