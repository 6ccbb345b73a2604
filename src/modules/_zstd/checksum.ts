/** XXH64 with a seed of zero. Engines compile `BigInt.asUintN` on typed arrays to machine arithmetic. */
import { concatAll } from "../../runtime/index.ts";

const PRIME_1 = 0x9e3779b185ebca87n;
const PRIME_2 = 0xc2b2ae3d27d4eb4fn;
const PRIME_3 = 0x165667b19e3779f9n;
const PRIME_4 = 0x85ebca77c2b2ae63n;
const PRIME_5 = 0x27d4eb2f165667c5n;
const STRIPE = 32;

const wrap = (value: bigint): bigint => BigInt.asUintN(64, value);
const rotate = (value: bigint, count: bigint): bigint => wrap(value << count) | (wrap(value) >> (64n - count));

function mix(lane: bigint, word: bigint): bigint {
  const sum = BigInt.asUintN(64, lane + BigInt.asUintN(64, word * PRIME_2));
  return BigInt.asUintN(64, (BigInt.asUintN(64, sum << 31n) | BigInt.asUintN(64, sum >> 33n)) * PRIME_1);
}

export class Checksum {
  private readonly lanes = BigUint64Array.of(PRIME_1 + PRIME_2, PRIME_2, 0n, -PRIME_1);
  private tail: Uint8Array = new Uint8Array(0);
  private size = 0;

  update(data: Uint8Array): void {
    const bytes = concatAll([this.tail, data]);
    const whole = bytes.length - (bytes.length % STRIPE);
    const words = new BigUint64Array(bytes.slice(0, whole).buffer);
    const { lanes } = this;
    for (let i = 0; i < words.length; i++) lanes[i & 3] = mix(lanes[i & 3], words[i]);
    this.tail = bytes.slice(whole);
    this.size += data.length;
  }

  /** The low 32 bits, which are all that a frame keeps. */
  digest(): number {
    const view = new DataView(this.tail.buffer);
    let hash = (this.size < STRIPE ? PRIME_5 : this.mergeLanes()) + BigInt(this.size);
    let at = 0;
    for (; at + 8 <= view.byteLength; at += 8) {
      hash = rotate(hash ^ mix(0n, view.getBigUint64(at, true)), 27n) * PRIME_1 + PRIME_4;
    }
    for (; at + 4 <= view.byteLength; at += 4) {
      hash = rotate(hash ^ (BigInt(view.getUint32(at, true)) * PRIME_1), 23n) * PRIME_2 + PRIME_3;
    }
    for (const byte of this.tail.subarray(at)) hash = rotate(hash ^ (BigInt(byte) * PRIME_5), 11n) * PRIME_1;
    hash = wrap(hash);
    hash = wrap((hash ^ (hash >> 33n)) * PRIME_2);
    hash = wrap((hash ^ (hash >> 29n)) * PRIME_3);
    return Number(BigInt.asUintN(32, hash ^ (hash >> 32n)));
  }

  private mergeLanes(): bigint {
    const [a, b, c, d] = this.lanes;
    const sum = rotate(a, 1n) + rotate(b, 7n) + rotate(c, 12n) + rotate(d, 18n);
    return this.lanes.reduce((hash, lane) => (hash ^ mix(0n, lane)) * PRIME_1 + PRIME_4, sum);
  }
}
