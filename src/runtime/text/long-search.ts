/** The engine's `indexOf` can take quadratic time on a long needle, so those get a search of our own. */

/** Beyond this, V8's skip tables no longer cover the needle. */
export const LONG_NEEDLE = 250;

/** For each prefix of `needle`, the length of its longest proper prefix that is also its suffix. */
function borderLengths(needle: string): Int32Array {
  const borders = new Int32Array(needle.length);
  let matched = 0;
  for (let index = 1; index < needle.length; index++) {
    matched = extendMatch(needle, borders, matched, needle.charCodeAt(index));
    borders[index] = matched;
  }
  return borders;
}

function extendMatch(needle: string, borders: Int32Array, matched: number, code: number): number {
  let length = matched;
  while (length > 0 && needle.charCodeAt(length) !== code) length = borders[length - 1];
  return needle.charCodeAt(length) === code ? length + 1 : 0;
}

/** Knuth-Morris-Pratt, from the first place where the engine finds the needle's start. */
function indexOfLong(haystack: string, needle: string, start: number): number {
  const first = haystack.indexOf(needle.slice(0, LONG_NEEDLE), start);
  if (first < 0 || haystack.startsWith(needle, first)) return first;
  const borders = borderLengths(needle);
  let matched = 0;
  for (let index = first; index < haystack.length; index++) {
    matched = extendMatch(needle, borders, matched, haystack.charCodeAt(index));
    if (matched === needle.length) return index + 1 - matched;
  }
  return -1;
}

export function indexOf(haystack: string, needle: string, start: number): number {
  return needle.length <= LONG_NEEDLE ? haystack.indexOf(needle, start) : indexOfLong(haystack, needle, start);
}
