/** What the LZ77 formats have in common: a window on recent data, and a search of it for repeats. */

/** The recent data, in one array that grows with need and slides once it is well beyond the dictionary's size. */
export class Window {
  bytes = new Uint8Array(0);
  end = 0;

  constructor(readonly history: number) {}

  /** Makes room after `end`, and returns how far the data moved: a multiple of 16, so that contexts stay the same. */
  reserve(size: number): number {
    if (this.end + size <= this.bytes.length) return 0;
    const surplus = this.end - this.history;
    const shift = surplus > this.history / 2 ? surplus - (surplus % 16) : 0;
    this.bytes.copyWithin(0, shift, shift && this.end);
    this.end -= shift;
    if (this.end + size > this.bytes.length) {
      const larger = new Uint8Array(2 * this.end + size);
      larger.set(this.bytes.subarray(0, this.end));
      this.bytes = larger;
    }
    return shift;
  }

  append(data: Uint8Array): number {
    const shift = this.reserve(data.length);
    this.bytes.set(data, this.end);
    this.end += data.length;
    return shift;
  }
}

export const HASHED_BYTES = 4;
const HASH_BITS = 17;

/** Finds the longest earlier copy of the data at a position, along a chain of the positions with the same hash. */
export class HashChains {
  /** The result of the last search, which was at `searched`. */
  bestLength = 0;
  bestDistance = 0;
  private searched = -1;
  /** The latest position with each hash, plus one; and for each position, the step back to the one before. */
  private readonly heads = new Int32Array(1 << HASH_BITS);
  private steps = new Int32Array(0);
  private indexed = 0;

  /** @param depth How many positions of a chain to try. */
  constructor(
    readonly window: Window,
    private readonly maxDistance: number,
    private readonly maxLength: number,
    private readonly depth: number,
  ) {}

  /** Returns how far the data moved in the window. */
  append(data: Uint8Array): number {
    const shift = this.window.append(data);
    if (shift > 0) {
      this.steps.copyWithin(0, shift);
      for (let i = 0; i < this.heads.length; i++) this.heads[i] = Math.max(this.heads[i] - shift, 0);
      this.indexed = Math.max(this.indexed - shift, 0);
      this.searched -= shift;
    }
    if (this.steps.length < this.window.bytes.length) {
      const larger = new Int32Array(this.window.bytes.length);
      larger.set(this.steps);
      this.steps = larger;
    }
    return shift;
  }

  search(position: number): void {
    if (position === this.searched) return;
    this.searched = position;
    this.bestLength = 0;
    if (position + HASHED_BYTES > this.window.end) return;
    this.indexThrough(position);
    const { bytes } = this.window;
    const longest = Math.min(this.maxLength, this.window.end - position);
    const lowest = Math.max(position - this.maxDistance, 0);
    for (let tries = this.depth, source = position; tries > 0 && this.bestLength < longest; tries--) {
      const step = this.steps[source];
      source -= step;
      if (step === 0 || source < lowest) break;
      if (bytes[source + this.bestLength] !== bytes[position + this.bestLength]) continue;
      const length = this.commonLength(source, position);
      if (length > this.bestLength) {
        this.bestLength = length;
        this.bestDistance = position - source;
      }
    }
  }

  private indexThrough(position: number): void {
    const { bytes } = this.window;
    for (let at = this.indexed; at <= position; at++) {
      const word = bytes[at] | (bytes[at + 1] << 8) | (bytes[at + 2] << 16) | (bytes[at + 3] << 24);
      const hash = Math.imul(word, 0x9e3779b1) >>> (32 - HASH_BITS);
      this.steps[at] = this.heads[hash] === 0 ? 0 : at + 1 - this.heads[hash];
      this.heads[hash] = at + 1;
    }
    this.indexed = position + 1;
  }

  commonLength(source: number, position: number): number {
    const { bytes, end } = this.window;
    const longest = Math.min(this.maxLength, end - position);
    let length = 0;
    while (length < longest && bytes[source + length] === bytes[position + length]) length++;
    return length;
  }
}
