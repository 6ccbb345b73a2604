/** Hangul syllables are numbered by their lead, vowel and tail, so their names and decompositions are computed. */

export const FIRST_SYLLABLE = 0xac00;
export const LEAD_COUNT = 19;
export const VOWEL_COUNT = 21;
/** Tail 0 is the lack of one. */
export const TAIL_COUNT = 28;

export function isSyllable(code: number): boolean {
  return code >= FIRST_SYLLABLE && code < FIRST_SYLLABLE + LEAD_COUNT * VOWEL_COUNT * TAIL_COUNT;
}

export function splitSyllable(code: number): [lead: number, vowel: number, tail: number] {
  const number = code - FIRST_SYLLABLE;
  const leadAndVowel = Math.floor(number / TAIL_COUNT);
  return [Math.floor(leadAndVowel / VOWEL_COUNT), leadAndVowel % VOWEL_COUNT, number % TAIL_COUNT];
}

export function joinSyllable(lead: number, vowel: number, tail: number): number {
  return FIRST_SYLLABLE + (lead * VOWEL_COUNT + vowel) * TAIL_COUNT + tail;
}
