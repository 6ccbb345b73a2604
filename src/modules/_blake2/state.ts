/**
 * BLAKE2 with its tree parameters, which the library leaves out. They enter only at the two ends: the parameter block
 * is mixed into the initial state, and the last node of a level sets a flag in its final compression.
 */
import { _BLAKE2b, _BLAKE2s } from "@noble/hashes/blake2.js";
import type { HashState } from "../shared/hashes.ts";

export interface Variant {
  readonly name: "blake2b" | "blake2s";
  readonly wordSize: 4 | 8;
  readonly rounds: number;
  readonly rotations: readonly bigint[];
  readonly Engine: typeof _BLAKE2b | typeof _BLAKE2s;
}

export const VARIANTS: readonly Variant[] = [
  { name: "blake2b", wordSize: 8, rounds: 12, rotations: [32n, 24n, 16n, 63n], Engine: _BLAKE2b },
  { name: "blake2s", wordSize: 4, rounds: 10, rotations: [16n, 12n, 8n, 7n], Engine: _BLAKE2s },
];

/** The protected fields of the library's state. */
interface Internals extends HashState {
  readonly S: Int32Array;
  readonly buffer: Uint8Array;
  readonly pos: number;
  readonly length: number;
}

/** RFC 7693: the order of the message words in each round, and the four state words that each step mixes. */
// biome-ignore format: a table
const SCHEDULE = [
  "0123456789abcdef", "ea489fd61c02b753", "b8c052fdae367194", "7931dcbe265a40f8", "905724afe1bc683d",
  "2c6a0b834d75fe19", "c51fed4a0763928b", "db7ec13950f4862a", "6fe9b308c2d714a5", "a2847615fb9e3cd0",
];
const LANES = ["048c", "159d", "26ae", "37bf", "05af", "16bc", "278d", "349e"];

function indices(digits: string): number[] {
  return Array.from(digits, (digit) => Number.parseInt(digit, 16));
}

/** A state that holds the bare initialisation vector. */
function blankEngine({ Engine, wordSize }: Variant, digestSize = 8 * wordSize): Internals {
  const engine = new Engine({ dkLen: digestSize }) as unknown as Internals;
  engine.S[0] ^= digestSize | 0x01010000;
  return engine;
}

function wordsOf({ wordSize }: Variant, data: ArrayBufferView): bigint[] {
  const { buffer } = new Uint8Array(data.buffer, data.byteOffset, data.byteLength).slice();
  return wordSize === 8 ? [...new BigUint64Array(buffer)] : Array.from(new Uint32Array(buffer), BigInt);
}

/** The digest of a last node. It runs once for each digest, so it is written for clarity. */
function lastNodeDigest(variant: Variant, engine: Internals): Uint8Array {
  const bits = BigInt(variant.wordSize * 8);
  const mask = (1n << bits) - 1n;
  const chain = wordsOf(variant, engine.S);
  const message = wordsOf(variant, engine.buffer.slice().fill(0, engine.pos));
  const v = [...chain, ...wordsOf(variant, blankEngine(variant).S)];
  v[12] ^= BigInt(engine.length) & mask;
  v[13] ^= BigInt(engine.length) >> bits;
  v[14] ^= mask;
  v[15] ^= mask;
  const rotate = (word: bigint, count: bigint): bigint => ((word >> count) | (word << (bits - count))) & mask;
  for (let round = 0; round < variant.rounds; round++) {
    indices(SCHEDULE[round % 10]).forEach((word, step) => {
      const [a, b, c, d] = indices(LANES[step >> 1]);
      v[a] = (v[a] + v[b] + message[word]) & mask;
      v[d] = rotate(v[d] ^ v[a], variant.rotations[(step & 1) * 2]);
      v[c] = (v[c] + v[d]) & mask;
      v[b] = rotate(v[b] ^ v[c], variant.rotations[(step & 1) * 2 + 1]);
    });
  }
  const words = chain.map((word, i) => word ^ v[i] ^ v[i + 8]);
  const { buffer } = variant.wordSize === 8 ? BigUint64Array.from(words) : Uint32Array.from(words, Number);
  return new Uint8Array(buffer).slice(0, engine.outputLen);
}

function asLastNode(variant: Variant, engine: Internals): HashState {
  return {
    blockLen: engine.blockLen,
    outputLen: engine.outputLen,
    update: (data) => engine.update(data),
    clone: () => asLastNode(variant, engine.clone() as Internals),
    digest: () => lastNodeDigest(variant, engine),
  };
}

export function createState(
  variant: Variant,
  parameterBlock: Uint8Array,
  key: Uint8Array,
  isLastNode: boolean,
): HashState {
  const engine = blankEngine(variant, parameterBlock[0]);
  new Int32Array(parameterBlock.buffer).forEach((word, i) => {
    engine.S[i] ^= word;
  });
  if (key.length > 0) {
    const block = new Uint8Array(engine.blockLen);
    block.set(key);
    engine.update(block);
  }
  return isLastNode ? asLastNode(variant, engine) : engine;
}
