/** What is searched, and what a search finds. */

export interface Input {
  /** The characters: a string with no surrogate, or bytes, or code points. */
  readonly characters: string | Uint8Array | Uint32Array;
  /** Whether the characters are bytes that never change. */
  readonly isFrozenBytes: boolean;
  /** Called now and then during a long search, which it may end by throwing. */
  readonly poll?: () => void;
}

export type Mode = "search" | "match" | "fullmatch";

/** Group 0 is the whole match. */
export interface Captures {
  readonly start: number;
  readonly end: number;
  /** The last group closed, or 0. */
  readonly lastGroup: number;
  /** A start and an end for each group; -1 for a group that took no part. */
  readonly spans: readonly number[];
  /** Each group's characters, if they are at hand without the spans. */
  readonly texts: readonly (string | undefined)[] | undefined;
}
