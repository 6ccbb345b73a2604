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

/** What adding two low halves carries into the high ones, without a branch, which could not be predicted. */
export function carry(addend: number, term: number): number {
  const sum = (addend + term) | 0;
  return ((addend & term) | ((addend | term) & ~sum)) >>> 31;
}

/** One half of a word rotated left by under 32 bits. */
function rotated(half: number, otherHalf: number, count: number): number {
  return (half << count) | (otherHalf >>> (32 - count));
}

const shortMessage = new Int32Array(256);

/** Room for a message of `size` bytes, as halves. Its last word is ready for the bytes that do not fill one. */
function messageFor(size: number): Int32Array {
  const halves = 2 * (size >> 3) + 2;
  const message = halves <= shortMessage.length ? shortMessage : new Int32Array(halves);
  message[halves - 2] = 0;
  message[halves - 1] = size << 24;
  return message;
}

/** Returns the low half of the hash, and stores the high one in `result`. */
export function sipHashBytes(key: Int32Array, bytes: Uint8Array, result: { high: number }): number {
  const size = bytes.length;
  const message = messageFor(size);
  let i = 0;
  for (; i < (size & ~7); i += 4)
    message[i >> 2] = bytes[i] | (bytes[i + 1] << 8) | (bytes[i + 2] << 16) | (bytes[i + 3] << 24);
  for (; i < size; i++) message[i >> 2] |= bytes[i] << (8 * i);
  return sipHash13(key, message, size, result);
}

/** As `sipHashBytes`, for text in which each character is a byte. Any other gives `undefined`. */
export function sipHashLatin1(key: Int32Array, text: string, result: { high: number }): number | undefined {
  const size = text.length;
  const message = messageFor(size);
  let allBits = 0;
  let half = 0;
  for (let i = 0; i < size; i++) {
    const code = text.charCodeAt(i);
    allBits |= code;
    half |= code << (8 * i);
    if ((i & 3) === 3) {
      message[i >> 2] = half;
      half = 0;
    }
  }
  message[size >> 2] = (size & 4) === 0 ? half : half | (size << 24);
  return allBits < 0x100 ? sipHash13(key, message, size, result) : undefined;
}

function sipHash13(key: Int32Array, message: Int32Array, size: number, result: { high: number }): number {
  let low0 = key[0] ^ 0x70736575;
  let high0 = key[1] ^ 0x736f6d65;
  let low1 = key[2] ^ 0x6e646f6d;
  let high1 = key[3] ^ 0x646f7261;
  let low2 = key[0] ^ 0x6e657261;
  let high2 = key[1] ^ 0x6c796765;
  let low3 = key[2] ^ 0x79746573;
  let high3 = key[3] ^ 0x74656462;
  const words = (size >> 3) + 1;
  // A round for each word, then three with none.
  for (let round = 0; round < words + 3; round++) {
    const low = round < words ? message[2 * round] : 0;
    const high = round < words ? message[2 * round + 1] : 0;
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
