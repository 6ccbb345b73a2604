import { decodeLatin1, detached, pieceOf } from "../../codecs/index.ts";
import {
  bytesFromLatin1,
  bytesOfRange,
  codePointsOf,
  concatAll,
  getBuffer,
  hasSurrogates,
  interpreter,
  isBytesLike,
  isStr,
  joinStrs,
  PyBytes,
  PyStr,
  readableBytes,
  type Str,
  strFromCodePoints,
  typeError,
  typeName,
  type Value,
} from "../../runtime/index.ts";
import type { Captures, Input } from "./engine/input.ts";

/** The Python object that is searched. */
export class Subject implements Input {
  readonly characters: string | Uint8Array | Uint32Array;
  readonly isBytes: boolean;
  readonly isFrozenBytes: boolean;
  readonly poll = interpreter().poll;

  constructor(readonly object: Value) {
    this.characters = typeof object === "string" ? object : charactersOf(object);
    this.isBytes = this.characters instanceof Uint8Array;
    this.isFrozenBytes = object instanceof PyBytes;
  }

  /** Brings a `pos` or `endpos` within the subject. */
  clamp(position: number): number {
    return position < 0 ? 0 : Math.min(position, this.characters.length) | 0;
  }

  /** Keeps a mutable subject from being resized until the returned function is called. */
  pin(): (() => void) | undefined {
    return this.isBytes && !this.isFrozenBytes ? getBuffer(this.object).release : undefined;
  }

  slice(start: number, end: number): Value {
    const { characters, object } = this;
    if (typeof characters === "string") return pieceOf(characters, start, end);
    if (characters instanceof Uint32Array) return strFromCodePoints(characters.subarray(start, end));
    // A mutable subject may have changed since the match.
    const bytes = readableBytes(object);
    return bytesOfRange(bytes, start, Math.min(end, bytes.length));
  }

  /** What a group matched, or `undefined` if it took no part. */
  group(captures: Captures, group: number): Value | undefined {
    if (captures.texts === undefined) {
      const start = captures.spans[2 * group];
      return start < 0 ? undefined : this.slice(start, captures.spans[2 * group + 1]);
    }
    const text = captures.texts[group];
    if (text === undefined) return undefined;
    return this.isBytes ? this.fromText(text) : detached(text, this.characters.length);
  }

  /** A value of the subject's kind, from text that a `RegExp` gave. */
  fromText(text: string): Value {
    return this.isBytes ? new PyBytes(bytesFromLatin1(text)) : text;
  }

  /** The reverse of `fromText`; `undefined` for a value that has no such form. */
  toText(value: Value): string | undefined {
    if (this.isBytes) return value instanceof PyBytes ? decodeLatin1(value.bytes).text : undefined;
    return typeof value === "string" ? value : undefined;
  }

  /** `"".join(parts)`, or its like for bytes. */
  join(parts: readonly Value[]): Value {
    const stranger = parts.findIndex((part) => !(this.isBytes ? isBytesLike(part) : isStr(part)));
    if (stranger >= 0) {
      const expected = this.isBytes ? "a bytes-like object" : "str instance";
      throw typeError(`sequence item ${stranger}: expected ${expected}, ${typeName(parts[stranger])} found`);
    }
    return this.isBytes ? new PyBytes(concatAll(parts.map(readableBytes))) : joinStrs(parts as Str[]);
  }
}

function charactersOf(object: Value): string | Uint8Array | Uint32Array {
  if (object instanceof PyStr) return object.points || hasSurrogates(object.text) ? codePointsOf(object) : object.text;
  if (!isBytesLike(object)) throw typeError(`expected string or bytes-like object, got '${typeName(object)}'`);
  return readableBytes(object);
}
