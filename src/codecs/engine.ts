/** The engine's own UTF-8 routines, used only on input for which they provably agree with Python. */

/** Below this length a loop beats the cost of calling into the engine. */
export const SHORT_INPUT = 24;

const LONE_SURROGATE = /\p{Surrogate}/u;

let textDecoder: TextDecoder | undefined;
let textEncoder: TextEncoder | undefined;

/** Returns null unless `bytes` is well-formed UTF-8 throughout. */
export function decodeWellFormedUtf8(bytes: Uint8Array): string | null {
  textDecoder ??= new TextDecoder("utf-8", { fatal: true, ignoreBOM: true });
  try {
    return textDecoder.decode(bytes);
  } catch (error) {
    if (error instanceof TypeError) return null;
    throw error;
  }
}

/** The engine turns a lone surrogate into U+FFFD, so callers rule those out first. */
export function engineEncoder(): TextEncoder {
  textEncoder ??= new TextEncoder();
  return textEncoder;
}

export function holdsLoneSurrogate(text: string): boolean {
  const native = text as { isWellFormed?(): boolean };
  return native.isWellFormed === undefined ? LONE_SURROGATE.test(text) : !native.isWellFormed();
}
