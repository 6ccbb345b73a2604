/** SipHash-1-3 (Aumasson and Bernstein), with each 64-bit word in two halves. */

/** The 16 key bytes that CPython derives from `PYTHONHASHSEED`, as four little-endian halves. */
export function sipKeyFromSeed(seed: number): Int32Array {
  const key = new Int32Array(4);
  for (let i = 0, state = seed; i < 16 && seed !== 0; i++) {
    state = (Math.imul(state, 214013) + 2531011) | 0;
    key[i >> 2] |= ((state >> 16) & 255) << (8 * (i & 3));
  }
  return key;
}

/** What adding two low halves carries into the high ones. */
function carry(a: number, b: number): number {
  return (a + b) >>> 0 < a >>> 0 ? 1 : 0;
}

/** One half of a word rotated left by under 32 bits. */
function rotated(half: number, otherHalf: number, count: number): number {
  return (half << count) | (otherHalf >>> (32 - count));
}

/** Four bytes of the message, which ends with zeros and then the low byte of its length. */
function messageHalf(bytes: Uint8Array, start: number): number {
  let half = start % 8 === 4 && start + 4 > bytes.length ? bytes.length << 24 : 0;
  for (let i = Math.min(bytes.length - start, 4) - 1; i >= 0; i--) half |= bytes[start + i] << (8 * i);
  return half;
}

/** Returns the low half of the hash, and stores the high one in `result`. */
export function sipHash13(key: Int32Array, bytes: Uint8Array, result: { high: number }): number {
  let [low0, high0, low1, high1] = [key[0] ^ 0x70736575, key[1] ^ 0x736f6d65, key[2] ^ 0x6e646f6d, key[3] ^ 0x646f7261];
  let [low2, high2, low3, high3] = [key[0] ^ 0x6e657261, key[1] ^ 0x6c796765, key[2] ^ 0x79746573, key[3] ^ 0x74656462];
  const words = (bytes.length >> 3) + 1;
  // A round for each word, then three with none.
  for (let round = 0; round < words + 3; round++) {
    const low = round < words ? messageHalf(bytes, 8 * round) : 0;
    const high = round < words ? messageHalf(bytes, 8 * round + 4) : 0;
    if (round === words) low2 ^= 0xff;
    low3 ^= low;
    high3 ^= high;

    const sumHigh0 = (high0 + high1 + carry(low0, low1)) | 0;
    const sumLow0 = (low0 + low1) | 0;
    const mixedLow1 = rotated(low1, high1, 13) ^ sumLow0;
    const mixedHigh1 = rotated(high1, low1, 13) ^ sumHigh0;
    const sumHigh2 = (high2 + high3 + carry(low2, low3)) | 0;
    const sumLow2 = (low2 + low3) | 0;
    const mixedLow3 = rotated(low3, high3, 16) ^ sumLow2;
    const mixedHigh3 = rotated(high3, low3, 16) ^ sumHigh2;

    // Words 0 and 2 swap their halves, the one before this second step and the other after it.
    high0 = (sumLow0 + mixedHigh3 + carry(sumHigh0, mixedLow3)) | 0;
    low0 = (sumHigh0 + mixedLow3) | 0;
    low3 = rotated(mixedLow3, mixedHigh3, 21) ^ low0;
    high3 = rotated(mixedHigh3, mixedLow3, 21) ^ high0;
    low2 = (sumHigh2 + mixedHigh1 + carry(sumLow2, mixedLow1)) | 0;
    high2 = (sumLow2 + mixedLow1) | 0;
    low1 = rotated(mixedLow1, mixedHigh1, 17) ^ high2;
    high1 = rotated(mixedHigh1, mixedLow1, 17) ^ low2;

    low0 ^= low;
    high0 ^= high;
  }
  result.high = high0 ^ high1 ^ high2 ^ high3;
  return low0 ^ low1 ^ low2 ^ low3;
}
