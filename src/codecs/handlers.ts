/** Python's standard error handlers. */

import { characterName } from "../unicode/index.ts";
import { DecodeError, EncodeError } from "./errors.ts";
import { backslashEscape, isSurrogate } from "./text.ts";
import type { DecodeFault, DecodeRemedy, EncodeFault, EncodeRemedy, ErrorHandler } from "./types.ts";

function reject(fault: EncodeFault | DecodeFault): never {
  throw "bytes" in fault ? new DecodeError(fault) : new EncodeError(fault);
}

function noRemedy(): null {
  return null;
}

function skip(fault: EncodeFault | DecodeFault): { replacement: string; resume: number } {
  return { replacement: "", resume: fault.end };
}

function spellEach(
  codes: Uint8Array | Uint32Array,
  { start, end }: EncodeFault | DecodeFault,
  spell: (code: number) => string,
): { replacement: string; resume: number } {
  let replacement = "";
  for (let index = start; index < end; index++) replacement += spell(codes[index]);
  return { replacement, resume: end };
}

function escapeWithName(code: number): string {
  const name = characterName(code);
  return name === undefined ? backslashEscape(code) : `\\N{${name}}`;
}

function restoreEscapedBytes({ codePoints, start, end }: EncodeFault): EncodeRemedy | null {
  let resume = start;
  while (resume < end && codePoints[resume] >= 0xdc80 && codePoints[resume] <= 0xdcff) resume++;
  if (resume === start) return null;
  return { replacement: Uint8Array.from(codePoints.subarray(start, resume), (code) => code - 0xdc00), resume };
}

/** ASCII bytes are never escaped: they could hide a delimiter from code that checks the text. */
function escapeBytesAsSurrogates({ bytes, start, end }: DecodeFault): DecodeRemedy | null {
  let replacement = "";
  let resume = start;
  while (resume < end && resume < start + 4 && bytes[resume] >= 0x80) {
    replacement += String.fromCharCode(0xdc00 + bytes[resume++]);
  }
  return resume === start ? null : { replacement, resume };
}

/** How a Unicode encoding would store a surrogate: in 3 bytes (UTF-8), 2 (UTF-16) or 4 (UTF-32). */
interface SurrogateLayout {
  readonly size: number;
  readonly bigEndian: boolean;
}

function surrogateLayout(encoding: string): SurrogateLayout | null {
  if (/^(?:utf[-_]?8|cp65001)$/i.test(encoding)) return { size: 3, bigEndian: true };
  const match = /^utf[-_]?(16|32)(?:[-_]?(be|le))?$/i.exec(encoding);
  return match && { size: Number(match[1]) / 8, bigEndian: match[2]?.toLowerCase() === "be" };
}

function surrogateBytes(code: number, { size, bigEndian }: SurrogateLayout): number[] {
  if (size === 3) return [0xed, 0x80 | ((code >> 6) & 0x3f), 0x80 | (code & 0x3f)];
  const bytes = [code & 0xff, code >> 8, 0, 0].slice(0, size);
  return bigEndian ? bytes.reverse() : bytes;
}

function passSurrogatesOut({ encoding, codePoints, start, end }: EncodeFault): EncodeRemedy | null {
  const layout = surrogateLayout(encoding);
  const surrogates = Array.from(codePoints.subarray(start, end));
  if (layout === null || !surrogates.every(isSurrogate)) return null;
  return { replacement: Uint8Array.from(surrogates.flatMap((code) => surrogateBytes(code, layout))), resume: end };
}

function readCodePoint(bytes: Uint8Array, start: number, { size, bigEndian }: SurrogateLayout): number {
  if (size === 3) {
    const [lead, second, third] = bytes.subarray(start, start + 3);
    const wellFormed = (lead & 0xf0) === 0xe0 && (second & 0xc0) === 0x80 && (third & 0xc0) === 0x80;
    return wellFormed ? ((lead & 0x0f) << 12) | ((second & 0x3f) << 6) | (third & 0x3f) : -1;
  }
  let code = 0;
  for (let index = 0; index < size; index++) code = code * 256 + bytes[start + (bigEndian ? index : size - 1 - index)];
  return code;
}

function passSurrogateIn({ encoding, bytes, start }: DecodeFault): DecodeRemedy | null {
  const layout = surrogateLayout(encoding);
  if (layout === null || start + layout.size > bytes.length) return null;
  const code = readCodePoint(bytes, start, layout);
  return isSurrogate(code) ? { replacement: String.fromCharCode(code), resume: start + layout.size } : null;
}

export const strictErrors: ErrorHandler = { onEncode: noRemedy, onDecode: noRemedy, reject };

const STANDARD_HANDLERS: Readonly<Record<string, ErrorHandler>> = {
  strict: strictErrors,
  ignore: { onEncode: skip, onDecode: skip, reject },
  replace: {
    onEncode: (fault) => spellEach(fault.codePoints, fault, () => "?"),
    onDecode: (fault) => ({ replacement: "\ufffd", resume: fault.end }),
    reject,
  },
  backslashreplace: {
    onEncode: (fault) => spellEach(fault.codePoints, fault, backslashEscape),
    onDecode: (fault) => spellEach(fault.bytes, fault, backslashEscape),
    reject,
  },
  xmlcharrefreplace: {
    onEncode: (fault) => spellEach(fault.codePoints, fault, (code) => `&#${code};`),
    onDecode: noRemedy,
    reject,
  },
  namereplace: { onEncode: (fault) => spellEach(fault.codePoints, fault, escapeWithName), onDecode: noRemedy, reject },
  surrogateescape: { onEncode: restoreEscapedBytes, onDecode: escapeBytesAsSurrogates, reject },
  surrogatepass: { onEncode: passSurrogatesOut, onDecode: passSurrogateIn, reject },
};

/** The standard handler of this name. It rejects by throwing `EncodeError` or `DecodeError`. */
export function lookupErrorHandler(name: string): ErrorHandler | undefined {
  return Object.hasOwn(STANDARD_HANDLERS, name) ? STANDARD_HANDLERS[name] : undefined;
}
