/**
 * The engine makes a slice of a string as a pointer into it, which keeps the whole alive. These functions copy a piece
 * that would keep far more than itself.
 */

/** Shorter slices are copies already. */
const SHORTEST_POINTER = 13;
/** A piece may keep this many characters alive, or this many times its length. */
const HARMLESS_LENGTH = 2048;
const HARMLESS_FACTOR = 4;

/** Slicing a concatenation joins its halves in fresh memory. */
function copyOfText(text: string): string {
  return ` ${text}`.slice(1);
}

/** `piece` was cut from a text of this length. */
export function detached(piece: string, wholeLength: number): string {
  if (wholeLength <= HARMLESS_LENGTH) return piece;
  const { length } = piece;
  return length < SHORTEST_POINTER || length * HARMLESS_FACTOR >= wholeLength ? piece : copyOfText(piece);
}

export function pieceOf(text: string, start: number, end: number): string {
  return detached(text.slice(start, end), text.length);
}

/** Replaces the pieces in their array. */
export function detachAll(pieces: string[], wholeLength: number): string[] {
  if (wholeLength <= HARMLESS_LENGTH) return pieces;
  for (let index = 0; index < pieces.length; index++) pieces[index] = detached(pieces[index], wholeLength);
  return pieces;
}

/** As `text.split(separator)`. Copying a block at a time costs far less than copying each piece. */
export function splitDetached(text: string, separator: string): string[] {
  const pieces = text.split(separator);
  if (text.length <= HARMLESS_LENGTH) return pieces;
  let block = "";
  let blockStart = 0;
  for (let index = 0, start = 0; index < pieces.length; start += pieces[index++].length + separator.length) {
    const { length } = pieces[index];
    if (length < SHORTEST_POINTER) continue;
    if (start + length > blockStart + block.length) {
      blockStart = start;
      block = pieceOf(text, start, start + Math.max(length, HARMLESS_LENGTH));
    }
    pieces[index] = block.slice(start - blockStart, start - blockStart + length);
  }
  return pieces;
}
