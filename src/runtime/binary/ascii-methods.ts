/** The methods of `bytes` and `bytearray` that classify, map and pad. Only ASCII letters have a case. */
import { ByteWriter } from "../../codecs/index.ts";
import {
  arg,
  None,
  PyBytes,
  readableBytes,
  type TypeBuilder,
  typeError,
  type Value,
  valueError,
  wrongArgument,
} from "../core/index.ts";
import { PyByteArray } from "./byte-array.ts";
import { type Binary, type Flavour, wholeOf } from "./flavour.ts";
import { allocate, copyRange, isSpaceByte, mapBytes, sameBytes } from "./raw.ts";

const SPACE = 0x20;
const CASE_BIT = 0x20;

const isLower = (byte: number): boolean => byte >= 0x61 && byte <= 0x7a;
const isUpper = (byte: number): boolean => byte >= 0x41 && byte <= 0x5a;
const isLetter = (byte: number): boolean => isLower(byte | CASE_BIT);
const isDigit = (byte: number): boolean => byte >= 0x30 && byte <= 0x39;
const toLower = (byte: number): number => (isUpper(byte) ? byte | CASE_BIT : byte);
const toUpper = (byte: number): number => (isLower(byte) ? byte ^ CASE_BIT : byte);

function tabulated(map: (byte: number) => number): (bytes: Uint8Array) => Uint8Array {
  let table: Uint8Array | undefined;
  return (bytes) => {
    table ??= new Uint8Array(256).map((_, byte) => map(byte));
    return mapBytes(bytes, table);
  };
}

function toTitle(bytes: Uint8Array): Uint8Array {
  return bytes.map((byte, i) => (i > 0 && isLetter(bytes[i - 1]) ? toLower(byte) : toUpper(byte)));
}

function fillByte(value: Value, label: string): number {
  if (!(value instanceof PyBytes || value instanceof PyByteArray)) {
    throw wrongArgument(label, "a byte string of length 1", value);
  }
  if (value.bytes.length === 1) return value.bytes[0];
  const given = `a ${value instanceof PyBytes ? "bytes" : "bytearray"} object of length ${value.bytes.length}`;
  throw typeError(`${label.replace("()", "():")} must be a byte string of length 1, not ${given}`);
}

function padded(bytes: Uint8Array, width: number, left: number, fill: number): Uint8Array {
  const result = allocate(width).fill(fill);
  result.set(bytes, left);
  return result;
}

function zeroFilled(bytes: Uint8Array, width: number): Uint8Array {
  const margin = width - bytes.length;
  const result = padded(bytes, width, margin, 0x30);
  if (bytes[0] === 0x2b || bytes[0] === 0x2d) {
    result[margin] = 0x30;
    result[0] = bytes[0];
  }
  return result;
}

function expandTabs(bytes: Uint8Array, tabSize: number): Uint8Array {
  const output = new ByteWriter(bytes.length);
  let column = 0;
  for (const byte of bytes) {
    if (byte !== 0x09) {
      output.write(byte);
      column = byte === 0x0a || byte === 0x0d ? 0 : column + 1;
    } else if (tabSize > 0) {
      output.writeBytes(allocate(tabSize - (column % tabSize)).fill(SPACE));
      column = 0;
    }
  }
  return output.finish();
}

function translate(flavour: Flavour, self: Binary, tableValue: Value, deleted: Value): Binary {
  const table = tableValue === None ? undefined : readableBytes(tableValue);
  if (table && table.length !== 256) throw valueError("translation table must be 256 characters long");
  const deletions = readableBytes(deleted);
  if (deletions.length === 0) return table ? flavour.wrap(mapBytes(self.bytes, table)) : wholeOf(flavour, self);
  const isDeleted = new Uint8Array(256);
  for (const byte of deletions) isDeleted[byte] = 1;
  const { bytes } = self;
  const result = new Uint8Array(bytes.length);
  let count = 0;
  for (let i = 0; i < bytes.length; i++) {
    if (!isDeleted[bytes[i]]) result[count++] = table ? table[bytes[i]] : bytes[i];
  }
  return flavour.wrap(copyRange(result, 0, count));
}

function translationTable(from: Uint8Array, to: Uint8Array): PyBytes {
  if (from.length !== to.length) throw valueError("maketrans arguments must have same length");
  const table = new Uint8Array(256).map((_, byte) => byte);
  for (let i = 0; i < from.length; i++) table[from[i]] = to[i];
  return new PyBytes(table);
}

function addPredicates(type: TypeBuilder<Binary>): void {
  const predicate = (name: string, doc: string, holds: (bytes: Uint8Array) => boolean): void =>
    type.method(`${name}() -- Whether ${doc}.`, [], (self) => holds(self.bytes));
  const allOf = (name: string, kind: string, test: (byte: number) => boolean): void =>
    predicate(
      name,
      `there is at least one byte, and all are ${kind}`,
      (bytes) => bytes.length > 0 && bytes.every(test),
    );

  allOf("isalpha", "ASCII letters", isLetter);
  allOf("isalnum", "ASCII letters or digits", (byte) => isLetter(byte) || isDigit(byte));
  allOf("isdigit", "ASCII digits", isDigit);
  allOf("isspace", "ASCII white space", isSpaceByte);
  predicate("isascii", "every byte is below 128", (bytes) => bytes.every((byte) => byte < 0x80));
  predicate("islower", "there are letters, all in lower case", (bytes) => bytes.some(isLower) && !bytes.some(isUpper));
  predicate("isupper", "there are letters, all in upper case", (bytes) => bytes.some(isUpper) && !bytes.some(isLower));
  predicate("istitle", "there are words, and only their first letters are capitals", (bytes) => {
    return bytes.some(isUpper) && sameBytes(bytes, toTitle(bytes));
  });
}

export function addAsciiMethods(type: TypeBuilder<Binary>, flavour: Flavour): void {
  addPredicates(type);

  const mapping = (name: string, doc: string, map: (bytes: Uint8Array) => Uint8Array): void =>
    type.method(`${name}() -- A copy with ${doc}.`, [], (self) => flavour.wrap(map(self.bytes)));
  mapping("lower", "ASCII letters in lower case", tabulated(toLower));
  mapping("upper", "ASCII letters in upper case", tabulated(toUpper));
  mapping(
    "swapcase",
    "each ASCII letter in the other case",
    tabulated((byte) => (isLetter(byte) ? byte ^ CASE_BIT : byte)),
  );
  mapping("capitalize", "only the first byte a capital", (bytes) => bytes.map((b, i) => (i ? toLower(b) : toUpper(b))));
  mapping("title", "only the first letter of each word a capital", toTitle);

  const aligning = (name: string, doc: string, leftShare: (margin: number, width: number) => number): void =>
    type.method(`${name}(width, fillchar=b' ', /) -- ${doc}`, [arg.size, fillByte], (self, width, fill) => {
      const margin = width - self.bytes.length;
      return margin <= 0
        ? wholeOf(flavour, self)
        : flavour.wrap(padded(self.bytes, width, leftShare(margin, width), fill));
    });
  aligning("ljust", "Pad on the right to the given width.", () => 0);
  aligning("rjust", "Pad on the left to the given width.", (margin) => margin);
  aligning(
    "center",
    "Pad on both sides to the given width.",
    (margin, width) => Math.floor(margin / 2) + (margin & width & 1),
  );
  type.method("zfill(width, /) -- Pad with zeros on the left, after any sign.", [arg.size], (self, width) =>
    width <= self.bytes.length ? wholeOf(flavour, self) : flavour.wrap(zeroFilled(self.bytes, width)),
  );
  type.method("expandtabs(tabsize=8) -- A copy with tabs turned into spaces.", [arg.int32], (self, tabSize) =>
    flavour.wrap(expandTabs(self.bytes, tabSize)),
  );
  type.method(
    "translate(table, /, delete=b'') -- Drop the bytes in delete, and map the others through table.",
    [arg.any, arg.any],
    (self, table, deletions) => translate(flavour, self, table, deletions),
  );
  type.staticMethod("maketrans(frm, to, /) -- A table for translate().", [arg.bytes, arg.bytes], translationTable);
}
