import { allocateToFill, copyInto } from "../../runtime/index.ts";

/**
 * Puts `replacement` in place of each match of a global `RegExp`, which never matches nothing, in `text`, the Latin-1
 * form of `bytes`. The result is built from the bytes, so it is never made as text.
 */
export function replaceInBytes(bytes: Uint8Array, text: string, regExp: RegExp, replacement: Uint8Array): Uint8Array {
  const spans: number[] = [];
  let size = bytes.length;
  regExp.lastIndex = 0;
  for (let found = regExp.exec(text); found !== null; found = regExp.exec(text)) {
    spans.push(found.index, regExp.lastIndex);
    size += replacement.length - found[0].length;
  }
  const result = allocateToFill(size);
  let last = 0;
  let at = 0;
  for (let index = 0; index < spans.length; index += 2) {
    copyInto(result, at, bytes, last, spans[index]);
    at += spans[index] - last;
    copyInto(result, at, replacement, 0, replacement.length);
    at += replacement.length;
    last = spans[index + 1];
  }
  copyInto(result, at, bytes, last, bytes.length);
  return result;
}
