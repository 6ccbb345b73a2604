/** Moving between JavaScript text and `str`. Text from outside enters through `strFromText`, the one check needed. */
import { isLowSurrogate } from "../../codecs/index.ts";
import { strType } from "./builtin-types.ts";
import { PyStr, type Str, type Value } from "./values.ts";

const SURROGATE = /[\ud800-\udfff]/;
const CHUNK = 8192;

export function hasSurrogates(text: string): boolean {
  return SURROGATE.test(text);
}

export function strFromText(text: string): Str {
  return SURROGATE.test(text) ? new PyStr(text) : text;
}

/** The engine's one copy of the text, as for a property name: quick to compare, and no slice that keeps more alive. */
export function internedText(text: string): string {
  // With no prototype the object is a plain table, so no hidden class is made for the name.
  const holder = Object.create(null);
  holder[text] = true;
  return Object.keys(holder)[0];
}

/** The exact way in: it keeps adjacent lone surrogates apart. */
export function strFromCodePoints(points: readonly number[] | Uint32Array): Str {
  let text = "";
  for (let start = 0; start < points.length; start += CHUNK) {
    const chunk = points.length <= CHUNK ? points : points.slice(start, start + CHUNK);
    text += String.fromCodePoint.apply(null, chunk as number[]);
  }
  return SURROGATE.test(text) ? new PyStr(text, Uint32Array.from(points)) : text;
}

/** True for instances of subclasses too. */
export function isStr(value: Value | undefined): value is Str {
  return typeof value === "string" || value instanceof PyStr;
}

export function textOf(value: Str): string {
  return typeof value === "string" ? value : value.text;
}

/** The same characters as an exact `str`. */
export function exactStr(value: Str): Str {
  if (typeof value === "string" || value.type === strType) return value;
  return SURROGATE.test(value.text) ? new PyStr(value.text, value.points) : value.text;
}

/** Callers must not change the result. */
export function codePointsOf(value: Str): Uint32Array {
  if (typeof value === "string") return decodeUtf16(value);
  value.points ??= decodeUtf16(value.text);
  return value.points;
}

function decodeUtf16(text: string): Uint32Array {
  const points = new Uint32Array(text.length);
  let count = 0;
  for (let i = 0; i < text.length; i++) {
    const point = text.codePointAt(i) as number;
    points[count++] = point;
    if (point > 0xffff) i++;
  }
  return count === points.length ? points : points.subarray(0, count);
}

/** Concatenation that never fuses a lone high surrogate with a lone low one. */
export function joinStrs(parts: readonly Str[]): Str {
  let text = "";
  let hasSubclass = false;
  let isWide = false;
  let mayFuse = false;
  for (const part of parts) {
    if (typeof part === "string") {
      text += part;
    } else {
      text += part.text;
      if (part.type === strType) isWide = true;
      else hasSubclass = true;
      mayFuse ||= mayMislead(part);
    }
  }
  if (mayFuse) return strFromCodePoints(parts.flatMap((part) => Array.from(codePointsOf(part))));
  if (isWide) return new PyStr(text);
  return hasSubclass ? strFromText(text) : text;
}

/** Whether the UTF-16 form could show a false pair: within itself, or with what stands before it. */
function mayMislead({ text, points }: PyStr): boolean {
  return points ? points.some(isLowSurrogate) : isLowSurrogate(text.charCodeAt(0));
}
