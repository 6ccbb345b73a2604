/**
 * `+` on plain strings. The engine keeps a concatenation as a pair until it is read, at 32 bytes for each, so a long
 * text that grows by short pieces would take many times its size. These functions have the pieces joined on the way.
 */
import { flattened } from "../../codecs/index.ts";

const LONG_TEXT = 2 ** 11;
const SHORT_PIECE = 128;
const LONG_TAIL = 1024;
const KEPT_TAIL = 64;
const STREAK_BEFORE_TRUST = 64;

/** The text that grew last: `whole` is `head + tail`. `streak` counts the times in a row that it seemed to be the one. */
const growing = { whole: "", head: "", tail: "", length: 0, streak: 0 };

export function concatText(left: string, right: string): string {
  return left.length < LONG_TEXT || right.length > SHORT_PIECE ? left + right : appendPiece(left, right);
}

/**
 * A string that ends with the same `count` characters as `text`. Reading a growing text itself would copy all of it,
 * and a loop that looks at the end after each piece would take quadratic time.
 */
export function endOfText(text: string, count: number): string {
  if (text.length < LONG_TEXT || text.length !== growing.whole.length || count > growing.tail.length) return text;
  if (text === growing.whole) return growing.tail;
  growing.whole = "";
  return text;
}

function appendPiece(text: string, piece: string): string {
  // Comparing two texts of one length reads them both, so lengths alone are compared until one text grows steadily.
  growing.streak = text.length === growing.length ? Math.min(growing.streak + 1, STREAK_BEFORE_TRUST + 1) : 0;
  growing.length = text.length + piece.length;
  if (growing.streak === STREAK_BEFORE_TRUST) {
    growing.whole = growing.head = text;
    growing.tail = "";
  }
  if (growing.streak >= STREAK_BEFORE_TRUST) {
    if (text === growing.whole) return appendToTail(piece);
    growing.streak = 0;
  }
  growing.whole = growing.head = "";
  return appendWithMilestones(text, piece);
}

/** Slicing joins the tail's pieces, so the pairs die young. */
function appendToTail(piece: string): string {
  let { head } = growing;
  let tail = growing.tail + piece;
  if (tail.length >= LONG_TAIL) {
    head += tail.slice(0, -KEPT_TAIL);
    tail = tail.slice(-KEPT_TAIL);
  }
  // This may be too long, and then nothing must have changed.
  growing.whole = head + tail;
  growing.head = head;
  growing.tail = tail;
  return growing.whole;
}

/** For texts that grow side by side: each is joined eight times in a doubling of its length. */
function appendWithMilestones(text: string, piece: string): string {
  const whole = text + piece;
  return (whole.length ^ text.length) >>> (28 - Math.clz32(text.length)) === 0 ? whole : flattened(whole);
}
