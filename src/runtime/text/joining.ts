import { isLowSurrogate } from "../../codecs/index.ts";
import {
  directItems,
  isIterable,
  isStr,
  joinStrs,
  type Str,
  strFromText,
  textOf,
  toArray,
  typeError,
  typeName,
  type Value,
} from "../core/index.ts";
import { hasFalsePair } from "./indexing.ts";

/** Up to this many pieces, `+` beats the fixed cost of the engine's `join`. */
const FEW_PIECES = 6;

function joinPlain(separator: string, pieces: readonly string[]): string {
  if (pieces.length > FEW_PIECES) return pieces.join(separator);
  let text = pieces.length === 0 ? "" : pieces[0];
  for (let index = 1; index < pieces.length; index++) text += separator + pieces[index];
  return text;
}

/** Whether the UTF-16 form could mislead once something stands before it. */
function mayFuse(part: Str): boolean {
  return typeof part !== "string" && (isLowSurrogate(part.text.charCodeAt(0)) || hasFalsePair(part));
}

function joinMixed(separator: Str, items: readonly Value[]): Str {
  const parts: Str[] = [];
  for (const item of items) {
    if (!isStr(item)) throw typeError(`sequence item ${parts.length}: expected str instance, ${typeName(item)} found`);
    parts.push(item);
  }
  if (!mayFuse(separator) && !parts.some(mayFuse)) return strFromText(parts.map(textOf).join(textOf(separator)));
  return joinStrs(parts.flatMap((part, index) => (index === 0 ? [part] : [separator, part])));
}

export function joinWith(separator: Str, items: readonly Value[]): Str {
  if (typeof separator !== "string") return joinMixed(separator, items);
  for (let index = 0; index < items.length; index++) {
    if (typeof items[index] !== "string") return joinMixed(separator, items);
  }
  return joinPlain(separator, items as readonly string[]);
}

export function joinIterable(separator: Str, iterable: Value): Str {
  const items = directItems(iterable);
  if (items !== undefined) return joinWith(separator, items);
  if (!isIterable(iterable)) throw typeError("can only join an iterable");
  return joinWith(separator, toArray(iterable));
}
