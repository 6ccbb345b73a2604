import {
  directItems,
  exactStr,
  isIterable,
  isStr,
  joinStrs,
  PyStr,
  type Str,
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

function joinMixed(separator: Str, items: readonly Value[]): Str {
  const parts: Str[] = [];
  for (const [index, item] of items.entries()) {
    if (!isStr(item)) throw typeError(`sequence item ${index}: expected str instance, ${typeName(item)} found`);
    if (index > 0) parts.push(exactStr(separator));
    parts.push(exactStr(item));
  }
  const wide = parts.filter((part) => typeof part !== "string");
  if (wide.length === 0) return parts.join("");
  const mayFuse = wide.some((part) => /^[\udc00-\udfff]/.test(part.text) || hasFalsePair(part));
  return mayFuse ? joinStrs(parts) : new PyStr(parts.map(textOf).join(""));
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
