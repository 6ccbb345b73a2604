/** Encodings given as a map between bytes and characters. */

import { StatelessCodec } from "./common.ts";
import { DecodeRun, decodedPlain } from "./decoding.ts";
import { type CharacterEncoding, encodeCharacters } from "./encoding.ts";
import { tryDecodeAscii } from "./latin1.ts";
import { allocateBytes, borrowUnits, returnUnits } from "./memory.ts";
import { isSurrogate, MAX_CODE_POINT, stringFromUnits } from "./text.ts";
import type { Decoded, ErrorHandler, Text } from "./types.ts";

/** Stands, in a table of characters, for a byte that has none. */
export const UNMAPPED = 0xfffe;

const REASON = "character maps to <undefined>";

export function decodeCharmap(
  bytes: Uint8Array,
  errors: ErrorHandler,
  lookup: (byte: number) => number | Text | undefined,
): Decoded {
  const run = new DecodeRun("charmap", bytes, errors);
  let position = 0;
  while (position < run.bytes.length) {
    const found = lookup(run.bytes[position]);
    if (found === undefined || found === UNMAPPED) {
      position = run.recover(position, position + 1, REASON);
      continue;
    }
    if (typeof found === "number") run.write(found);
    else run.writeText(found);
    position++;
  }
  return run.finish(bytes.length);
}

export function encodeCharmap(
  text: Text,
  errors: ErrorHandler,
  lookup: (code: number) => number | Uint8Array | undefined,
): Uint8Array {
  let found: number | Uint8Array | undefined;
  const encoding: CharacterEncoding = {
    name: "charmap",
    reason: REASON,
    unitSize: 1,
    replacementLimit: MAX_CODE_POINT + 1,
    canEncode(code) {
      found = lookup(code);
      return found !== undefined;
    },
    write(_code, output) {
      if (typeof found === "number") output.write(found);
      else if (found !== undefined) output.writeBytes(found);
    },
  };
  return encodeCharacters(encoding, text, errors);
}

/** A single-byte encoding whose characters are all in the Basic Multilingual Plane. */
export class CodePage {
  readonly extendsAscii: boolean;
  private readonly characters = new Uint16Array(256).fill(UNMAPPED);
  private readonly chosenBytes: Readonly<Record<number, number | undefined>>;
  /** By code unit, one more than its byte; 0 for none. */
  private byteTable: Uint16Array | undefined;

  /** `characters` holds no surrogate. Of several bytes for one character, the last wins unless another is chosen. */
  constructor(characters: string, chosenBytes: Readonly<Record<number, number>> = {}) {
    for (let byte = 0; byte < Math.min(characters.length, 256); byte++)
      this.characters[byte] = characters.charCodeAt(byte);
    this.chosenBytes = chosenBytes;
    this.extendsAscii = this.characters.every((code, byte) => (byte < 0x80 ? code === byte : code >= 0x80));
  }

  decode(bytes: Uint8Array, errors: ErrorHandler): Decoded {
    const ascii = this.extendsAscii ? tryDecodeAscii(bytes) : null;
    if (ascii !== null) return decodedPlain(ascii, bytes.length);
    const { characters } = this;
    const units = borrowUnits(bytes.length);
    for (let index = 0; index < bytes.length; index++) {
      const code = characters[bytes[index]];
      if (code === UNMAPPED) return decodeCharmap(bytes, errors, (byte) => characters[byte]);
      units[index] = code;
    }
    const text = stringFromUnits(units, 0, bytes.length);
    returnUnits(units);
    return decodedPlain(text, bytes.length);
  }

  encode(text: Text, errors: ErrorHandler): Uint8Array {
    const bytes = typeof text === "string" ? this.tryEncode(text) : null;
    if (bytes !== null) return bytes;
    const table = this.bytesByCode();
    return encodeCharmap(text, errors, (code) =>
      code < table.length && table[code] > 0 ? table[code] - 1 : undefined,
    );
  }

  toCodec(name: string): StatelessCodec {
    return new StatelessCodec(name, this.extendsAscii, this.encode.bind(this), this.decode.bind(this));
  }

  private tryEncode(text: string): Uint8Array | null {
    const table = this.bytesByCode();
    const bytes = allocateBytes(text.length);
    for (let index = 0; index < text.length; index++) {
      const code = text.charCodeAt(index);
      if (code >= table.length || table[code] === 0) return null;
      bytes[index] = table[code] - 1;
    }
    return bytes;
  }

  private bytesByCode(): Uint16Array {
    if (this.byteTable !== undefined) return this.byteTable;
    const isMapped = (code: number) => code !== UNMAPPED && !isSurrogate(code);
    const table = new Uint16Array(Math.max(0, ...this.characters.filter(isMapped)) + 1);
    for (const [byte, code] of this.characters.entries()) {
      if (isMapped(code)) table[code] = (this.chosenBytes[code] ?? byte) + 1;
    }
    this.byteTable = table;
    return table;
  }
}
