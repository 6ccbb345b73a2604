import { tryEncodeAscii } from "../../codecs/index.ts";
import {
  arg,
  defineModule,
  getBuffer,
  hexDigitValue,
  hexWithSeparator,
  isBytesLike,
  isStr,
  newExceptionClass,
  PyBytes,
  textOf,
  toIndex,
  typeError,
  typeName,
  type Value,
  valueError,
} from "../../runtime/index.ts";
import { decodeBase64, decodeUuLine, encodeBase64, encodeUuLine } from "./base64.ts";
import { crc16, crc32 } from "./checksums.ts";
import { binasciiError, errorType } from "./errors.ts";
import { decodeQuotedPrintable, encodeQuotedPrintable } from "./quoted-printable.ts";

export { crc32 };

/** Converts the starting value of a checksum, of which only the low 32 bits count. */
export function checksumArgument(value: Value): number {
  const int = toIndex(value);
  return typeof int === "number" ? int >>> 0 : Number(BigInt.asUintN(32, int));
}

function ascii(value: Value): Uint8Array {
  if (isStr(value)) {
    const bytes = tryEncodeAscii(textOf(value));
    if (bytes === null) throw valueError("string argument should contain only ASCII characters");
    return bytes;
  }
  const view = isBytesLike(value) ? getBuffer(value) : undefined;
  view?.release?.();
  if (view && !view.strides) return view.bytes;
  throw typeError(`argument should be bytes, buffer or ASCII string, not '${typeName(value)}'`);
}

function decodeHex(text: Uint8Array): PyBytes {
  if (text.length % 2 !== 0) throw binasciiError("Odd-length string");
  const output = new Uint8Array(text.length / 2);
  for (let i = 0; i < output.length; i++) {
    const byte = (hexDigitValue(text[2 * i]) << 4) | hexDigitValue(text[2 * i + 1]);
    if (byte < 0) throw binasciiError("Non-hexadecimal digit found");
    output[i] = byte;
  }
  return new PyBytes(output);
}

export default defineModule("binascii", "Conversion between binary data and its ASCII forms.", (module) => {
  module.values({ Error: errorType(), Incomplete: newExceptionClass("binascii.Incomplete") });
  module.function(
    "a2b_base64(data, /, *, strict_mode=False) -- Decode base64.",
    [ascii, arg.bool],
    (text, isStrict) => {
      return new PyBytes(decodeBase64(text, isStrict));
    },
  );
  module.function(
    "b2a_base64(data, /, *, newline=True) -- Encode as base64.",
    [arg.bytes, arg.bool],
    (data, newline) => {
      return new PyBytes(encodeBase64(data, newline));
    },
  );
  module.function("a2b_uu(data, /) -- Decode a uuencoded line.", [ascii], (line) => new PyBytes(decodeUuLine(line)));
  module.function("b2a_uu(data, /, *, backtick=False) -- Uuencode a line.", [arg.bytes, arg.bool], (data, backtick) => {
    return new PyBytes(encodeUuLine(data, backtick));
  });
  module.function("a2b_qp(data, header=False) -- Decode quoted-printable.", [ascii, arg.bool], (text, isHeader) => {
    return new PyBytes(decodeQuotedPrintable(text, isHeader));
  });
  module.function(
    "b2a_qp(data, quotetabs=False, istext=True, header=False) -- Encode as quoted-printable.",
    [arg.bytes, arg.bool, arg.bool, arg.bool],
    (data, quotesTabs, isText, isHeader) => new PyBytes(encodeQuotedPrintable(data, { quotesTabs, isText, isHeader })),
  );
  for (const name of ["a2b_hex", "unhexlify"]) {
    module.function(`${name}(hexstr, /) -- Decode pairs of hexadecimal digits.`, [ascii], decodeHex);
  }
  for (const name of ["b2a_hex", "hexlify"]) {
    module.function(
      `${name}(data, sep=?, bytes_per_sep=1) -- Two hexadecimal digits for each byte, with sep between groups.`,
      [arg.bytes, arg.maybe, arg.int32],
      (data, sep, groupSize) => new PyBytes(hexWithSeparator(data, sep, groupSize, false)),
    );
  }
  module.function("crc32(data, crc=0, /) -- Continue a CRC-32.", [arg.bytes, checksumArgument], crc32);
  module.function("crc_hqx(data, crc, /) -- Continue a 16-bit CRC-CCITT.", [arg.bytes, checksumArgument], crc16);
});
