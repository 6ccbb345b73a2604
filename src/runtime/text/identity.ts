import { textHashBits } from "../core/text-hash.ts";

/** Hashing a long text takes a while, and a program tends to ask about one text several times running. */
const latest = { text: "", number: 0n };
const hash = { high: 0 };

/**
 * A number below 2**61 that stands for the text. A string cannot be held weakly, so a table of those that were asked
 * about would keep them all for ever. This is a keyed digest instead: two texts share one by a chance of 2**-61.
 */
export function numberOfText(text: string): bigint {
  if (text === latest.text) return latest.number;
  // CPython's hash does not tell a wide text from the narrow one that has the same bytes.
  const low = textHashBits(text, hash) ^ text.length;
  latest.text = text;
  latest.number = (BigInt(hash.high >>> 3) << 32n) | BigInt(low >>> 0);
  return latest.number;
}
