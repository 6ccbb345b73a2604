/** Finding one run of bytes in another. Each function looks within `start:end`, and gives -1 for no match. */
import { matchesAt } from "./raw.ts";

/** Up to this length, trying a needle at each place has a harmless worst case. */
const SHORT_NEEDLE = 32;
const MISSES_BEFORE_LEAP = 32;

export function findBytes(haystack: Uint8Array, needle: Uint8Array, start: number, end: number): number {
  const last = end - needle.length;
  if (start > last) return -1;
  if (needle.length === 0) return start;
  if (needle.length > SHORT_NEEDLE) return findLong(haystack, needle, start, end);
  const first = needle[0];
  if (needle.length === 1 && end === haystack.length) return haystack.indexOf(first, start);
  // The engine's scan cannot be told where to stop, and is worth its call only over a long stretch.
  const mayLeap = end === haystack.length;
  for (let at = start, misses = 0; at <= last; at++) {
    if (haystack[at] === first) {
      if (matchesAt(haystack, at, needle)) return at;
      misses = 0;
    } else if (++misses === MISSES_BEFORE_LEAP && mayLeap) {
      const next = haystack.indexOf(first, at);
      if (next < 0) break;
      at = next - 1;
    }
  }
  return -1;
}

/** Knuth, Morris and Pratt's search, which takes linear time. */
function findLong(haystack: Uint8Array, needle: Uint8Array, start: number, end: number): number {
  const borders = new Int32Array(needle.length);
  for (let i = 1, border = 0; i < needle.length; i++) {
    while (border > 0 && needle[i] !== needle[border]) border = borders[border - 1];
    if (needle[i] === needle[border]) border++;
    borders[i] = border;
  }
  for (let at = start, matched = 0; at < end; at++) {
    while (matched > 0 && haystack[at] !== needle[matched]) matched = borders[matched - 1];
    if (haystack[at] === needle[matched] && ++matched === needle.length) return at + 1 - matched;
  }
  return -1;
}

export function findLastBytes(haystack: Uint8Array, needle: Uint8Array, start: number, end: number): number {
  for (let at = end - needle.length; at >= start; at--) {
    if (matchesAt(haystack, at, needle)) return at;
  }
  return -1;
}

/** Counts matches that do not overlap, up to `limit`. */
export function countBytes(
  haystack: Uint8Array,
  needle: Uint8Array,
  start: number,
  end: number,
  limit: number,
): number {
  if (needle.length === 0) return Math.min(Math.max(end - start + 1, 0), limit);
  let count = 0;
  for (let at = start; count < limit; count++) {
    const found = findBytes(haystack, needle, at, end);
    if (found < 0) break;
    at = found + needle.length;
  }
  return count;
}
