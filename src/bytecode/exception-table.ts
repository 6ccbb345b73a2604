/**
 * `co_exceptiontable`. An entry is four numbers: start, length, target, and twice the depth plus one if the offset is
 * kept. Each has six bits to a byte, the greatest first, with bit 6 set where more follow. Bit 7 marks a new entry.
 */

/** An exception in the units from `start` up to `end` goes to `target`, with `depth` values left on the stack. */
export interface HandlerRange {
  readonly start: number;
  readonly end: number;
  readonly target: number;
  readonly depth: number;
  /** Whether the offset of the instruction that raised is pushed under the exception. */
  readonly keepsOffset: boolean;
}

export function encodeHandlers(ranges: readonly HandlerRange[]): Uint8Array {
  const bytes: number[] = [];
  const add = (value: number): void => {
    for (let shift = 24; shift > 0; shift -= 6) if (value >> shift > 0) bytes.push(64 | ((value >> shift) & 63));
    bytes.push(value & 63);
  };
  for (const { start, end, target, depth, keepsOffset } of ranges) {
    const first = bytes.length;
    for (const value of [start, end - start, target, 2 * depth + Number(keepsOffset)]) add(value);
    bytes[first] |= 128;
  }
  return Uint8Array.from(bytes);
}

/** Reads any bytes without failing; the verifier judges the result. */
export function decodeHandlers(bytes: Uint8Array): HandlerRange[] {
  const ranges: HandlerRange[] = [];
  let index = 0;
  const read = (): number => {
    let value = 0;
    for (let byte = 64; byte & 64 && index < bytes.length; ) {
      byte = bytes[index++];
      value = ((value << 6) | (byte & 63)) & 0x1fffffff;
    }
    return value;
  };
  while (index < bytes.length) {
    const start = read();
    const end = start + read();
    const target = read();
    const packed = read();
    ranges.push({ start, end, target, depth: packed >> 1, keepsOffset: (packed & 1) === 1 });
  }
  return ranges;
}

/** The ranges must be in order and apart. */
export function handlerAt(ranges: readonly HandlerRange[], offset: number): HandlerRange | undefined {
  let low = 0;
  let high = ranges.length;
  while (low < high) {
    const middle = (low + high) >> 1;
    if (offset < ranges[middle].start) high = middle;
    else if (offset >= ranges[middle].end) low = middle + 1;
    else return ranges[middle];
  }
  return undefined;
}
