/** Backslash escapes, for text and for bytes. */
import * as codecs from "../../codecs/index.ts";
import {
  arg,
  bytesType,
  DeprecationWarning,
  errorHandlerFor,
  type ModuleBuilder,
  PyBytes,
  PyTuple,
  valueError,
  warn,
} from "../../runtime/index.ts";
import { bytesOrUtf8, declareEncoder, decodedPair, errorsName } from "./conventions.ts";

const BACKSLASH = 0x5c;

/** Only the first invalid escape of an input is warned of, and only once all of it has decoded. */
function warningOfInvalidEscapes<Result>(
  prefix: string,
  decode: (onInvalid: codecs.InvalidEscapeListener) => Result,
): Result {
  let first: number | undefined;
  const result = decode((value) => {
    first ??= value;
  });
  if (first === undefined) return result;
  const [spelling, kind] = first > 0xff ? [first.toString(8), "octal escape"] : [String.fromCharCode(first), "escape"];
  const outlook = "Such sequences will not work in the future. ";
  warn(DeprecationWarning, `${prefix}"\\${spelling}" is an invalid ${kind} sequence. ${outlook}`);
  return result;
}

function decodeHexByte(bytes: Uint8Array, start: number, errors: string, output: codecs.ByteWriter): number {
  const { value, end } = codecs.readDigits(bytes, start + 2, 2, 16);
  if (end === start + 4) output.write(value);
  else if (errors === "replace") output.writeLatin1("?");
  else if (errors === "strict") throw valueError(`invalid \\x escape at position ${start}`);
  else if (errors !== "ignore") throw valueError(`decoding error; unknown error handling code: ${errors}`);
  return end;
}

function unescapeBytes(bytes: Uint8Array, errors: string, onInvalid: codecs.InvalidEscapeListener): Uint8Array {
  const output = new codecs.ByteWriter(bytes.length);
  let position = 0;
  while (position < bytes.length) {
    if (bytes[position] !== BACKSLASH) {
      output.write(bytes[position++]);
      continue;
    }
    if (position + 1 === bytes.length) throw valueError("Trailing \\ in string");
    const letter = bytes[position + 1];
    const octal = codecs.readDigits(bytes, position + 1, 3, 8);
    if (letter === 0x78) {
      position = decodeHexByte(bytes, position, errors, output);
    } else if (octal.end > position + 1) {
      if (octal.value > 0xff) onInvalid(octal.value);
      output.write(octal.value);
      position = octal.end;
    } else {
      const meaning = codecs.simpleEscape(letter);
      if (meaning === undefined) onInvalid(letter);
      output.writeLatin1(meaning ?? String.fromCharCode(BACKSLASH, letter));
      position += 2;
    }
  }
  return output.finish();
}

function escapeBytes(bytes: Uint8Array): Uint8Array {
  const output = new codecs.ByteWriter(bytes.length);
  for (const byte of bytes) output.writeLatin1(byte === 0x27 ? "\\'" : codecs.escapeToAscii(byte));
  return output.finish();
}

function bytesPair(output: Uint8Array, input: Uint8Array): PyTuple {
  return new PyTuple([new PyBytes(output), input.length]);
}

export function declareEscapeCodecs(module: ModuleBuilder): void {
  const decoding = [bytesOrUtf8, errorsName, arg.bool] as const;
  declareEncoder(module, "unicode_escape", codecs.encodeUnicodeEscape);
  module.function("unicode_escape_decode(data, errors=None, final=True, /)", decoding, (bytes, errors, final) =>
    warningOfInvalidEscapes("", (onInvalid) =>
      decodedPair(codecs.decodeUnicodeEscape(bytes, errorHandlerFor(errors), final, onInvalid)),
    ),
  );
  declareEncoder(module, "raw_unicode_escape", codecs.encodeRawUnicodeEscape);
  module.function("raw_unicode_escape_decode(data, errors=None, final=True, /)", decoding, (bytes, errors, final) =>
    decodedPair(codecs.decodeRawUnicodeEscape(bytes, errorHandlerFor(errors), final)),
  );
  module.function("escape_encode(data, errors=None, /)", [arg.instance(bytesType, PyBytes), errorsName], ({ bytes }) =>
    bytesPair(escapeBytes(bytes), bytes),
  );
  module.function("escape_decode(data, errors=None, /)", [bytesOrUtf8, errorsName], (bytes, errors = "strict") =>
    warningOfInvalidEscapes("b", (onInvalid) => bytesPair(unescapeBytes(bytes, errors, onInvalid), bytes)),
  );
  module.function("readbuffer_encode(data, errors=None, /)", [bytesOrUtf8, errorsName], (bytes) =>
    bytesPair(bytes.slice(), bytes),
  );
}
