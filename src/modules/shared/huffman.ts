interface Subtree {
  readonly weight: number;
  readonly symbols: readonly number[];
}

/** The lengths of a Huffman code in which every symbol has a place. Weights are flattened until the codes are short enough. */
export function codeLengths(frequencies: Int32Array, longest: number): Uint8Array {
  for (let shift = 0; ; shift++) {
    const lengths = new Uint8Array(frequencies.length);
    const leaves: Subtree[] = Array.from(frequencies, (count, symbol) => ({
      weight: count >> shift || 1,
      symbols: [symbol],
    }));
    leaves.sort((a, b) => a.weight - b.weight);
    const merged: Subtree[] = [];
    const lightest = (): Subtree => {
      const takesLeaf = merged.length === 0 || (leaves.length > 0 && leaves[0].weight <= merged[0].weight);
      return (takesLeaf ? leaves : merged).shift() as Subtree;
    };
    while (leaves.length + merged.length > 1) {
      const [a, b] = [lightest(), lightest()];
      const symbols = a.symbols.concat(b.symbols);
      for (const symbol of symbols) lengths[symbol]++;
      merged.push({ weight: a.weight + b.weight, symbols });
    }
    if (lengths.every((length) => length <= longest)) return lengths;
  }
}
