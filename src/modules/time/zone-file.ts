/** Compiled time zone files (TZif, RFC 8536), from version 2 on. */
import { parseZoneRule, type Zone, type ZonePeriod } from "./zone-rule.ts";

const HEADER_SIZE = 44;
const PERIOD_SIZE = 6;

function ascii(bytes: Uint8Array): string {
  return Array.from(bytes, (byte) => String.fromCharCode(byte)).join("");
}

/** Where the parts of a data block lie. The first block has 4-byte times, and the second 8-byte ones. */
function locateBlock(view: DataView, header: number, timeSize: number) {
  const [utcFlags, standardFlags, leaps, changeCount, periodCount, nameBytes] = [0, 1, 2, 3, 4, 5].map((index) =>
    view.getUint32(header + 20 + 4 * index),
  );
  const times = header + HEADER_SIZE;
  const indices = times + changeCount * timeSize;
  const periods = indices + changeCount;
  const names = periods + periodCount * PERIOD_SIZE;
  const end = names + nameBytes + leaps * (timeSize + 4) + standardFlags + utcFlags;
  return { changeCount, periodCount, times, indices, periods, names, end };
}

/** Gives `undefined` for anything but a whole, well-formed file. */
export function parseZoneFile(bytes: Uint8Array): Zone | undefined {
  if (bytes.length < HEADER_SIZE || ascii(bytes.subarray(0, 4)) !== "TZif") return undefined;
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  const secondHeader = locateBlock(view, 0, 4).end;
  if (secondHeader + HEADER_SIZE > bytes.length) return undefined;
  const block = locateBlock(view, secondHeader, 8);
  if (block.end > bytes.length || block.periodCount === 0) return undefined;
  const periods = Array.from({ length: block.periodCount }, (_, index): ZonePeriod => {
    const at = block.periods + index * PERIOD_SIZE;
    const name = block.names + bytes[at + 5];
    return {
      offset: view.getInt32(at),
      isDaylight: bytes[at + 4] !== 0,
      name: ascii(bytes.subarray(name, bytes.indexOf(0, name))),
    };
  });
  const future = parseZoneRule(ascii(bytes.subarray(block.end + 1)));
  return (seconds) => {
    let passed = 0;
    for (let limit = block.changeCount; passed < limit; ) {
      const middle = (passed + limit) >>> 1;
      if (view.getBigInt64(block.times + middle * 8) <= seconds) passed = middle + 1;
      else limit = middle;
    }
    if (passed === block.changeCount && future) return future(seconds);
    return periods[passed === 0 ? 0 : bytes[block.indices + passed - 1]] ?? periods[0];
  };
}
