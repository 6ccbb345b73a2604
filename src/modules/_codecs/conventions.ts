/** The arguments and results that the codec functions have in common. */
import type { Decoded, ErrorHandler, Text } from "../../codecs/index.ts";
import {
  arg,
  encodableText,
  encodeText,
  errorHandlerFor,
  isStr,
  type ModuleBuilder,
  None,
  PyBytes,
  PyTuple,
  readableBytes,
  type Str,
  strFromDecoded,
  strLength,
  type Value,
  wrongArgument,
} from "../../runtime/index.ts";

export function errorsName(value: Value, label: string): string | undefined {
  if (value === None) return undefined;
  if (!isStr(value)) throw wrongArgument(label, "str or None", value);
  return arg.name(value, label);
}

export function bytesOrUtf8(value: Value): Uint8Array {
  return isStr(value) ? encodeText(value) : readableBytes(value);
}

export function encodedPair(bytes: Uint8Array, input: Str): PyTuple {
  return new PyTuple([new PyBytes(bytes), strLength(input)]);
}

export function decodedPair(decoded: Decoded, ...more: Value[]): PyTuple {
  return new PyTuple([strFromDecoded(decoded.text, decoded), decoded.consumed, ...more]);
}

export function declareEncoder(
  module: ModuleBuilder,
  codec: string,
  encode: (text: Text, errors: ErrorHandler) => Uint8Array,
): void {
  module.function(`${codec}_encode(str, errors=None, /)`, [arg.str, errorsName], (text, errors) =>
    encodedPair(encode(encodableText(text), errorHandlerFor(errors)), text),
  );
}
