import { loadData } from "../host/assets.ts";

const BLOCK_BITS = 7;
const BLOCK_COUNT = 0x110000 >> BLOCK_BITS;

export function loadText(name: string): string {
  return new TextDecoder().decode(loadData(name));
}

/** Reads a JSON table, whose shape its generator in scripts/tables/ promises. */
export function loadJson<T>(name: string): T {
  return JSON.parse(loadText(name)) as T;
}

/**
 * A record for every code point. The index starts with a block number for each run of 128 code points;
 * the distinct blocks follow, each holding 128 record numbers.
 */
export class CodePointTable<Entry> {
  private readonly index: Uint16Array;
  private readonly records: readonly Entry[];

  constructor(name: string) {
    const bytes = loadData(`${name}.index`);
    this.index = new Uint16Array(bytes.buffer, bytes.byteOffset, bytes.length / 2);
    this.records = loadJson<Entry[]>(`${name}.json`);
  }

  get(code: number): Entry {
    const blockStart = BLOCK_COUNT + (this.index[code >> BLOCK_BITS] << BLOCK_BITS);
    return this.records[this.index[blockStart + (code & ((1 << BLOCK_BITS) - 1))]];
  }
}
