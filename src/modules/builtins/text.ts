/** The built-in functions that make or read text. */
import {
  arg,
  asciiOf,
  codePointsOf,
  formatValue,
  type Int,
  isStr,
  type ModuleBuilder,
  PyByteArray,
  PyBytes,
  readableBytes,
  repr,
  strFromText,
  typeError,
  typeName,
  type Value,
  valueError,
} from "../../runtime/index.ts";

function chr(code: Int): Value {
  if (typeof code !== "number" || code < 0 || code > 0x10ffff) throw valueError("chr() arg not in range(0x110000)");
  return code < 0xd800 ? String.fromCharCode(code) : strFromText(String.fromCodePoint(code));
}

function ord(character: Value): number {
  if (typeof character === "string" && character.length === 1) return character.charCodeAt(0);
  const isBinary = character instanceof PyBytes || character instanceof PyByteArray;
  if (!isBinary && !isStr(character))
    throw typeError(`ord() expected string of length 1, but ${typeName(character)} found`);
  const codes = isStr(character) ? codePointsOf(character) : readableBytes(character);
  if (codes.length !== 1) throw typeError(`ord() expected a character, but string of length ${codes.length} found`);
  return codes[0];
}

export function addTextBuiltins(module: ModuleBuilder): void {
  module.function("repr(obj, /) -- Return the text that shows an object to a programmer.", [arg.any], repr);
  module.function("ascii(obj, /) -- Return repr(obj) with every character beyond ASCII escaped.", [arg.any], asciiOf);
  module.function(
    "format(value, format_spec='', /) -- Return a value formatted by a specification.",
    [arg.any, arg.str],
    formatValue,
  );
  module.function("chr(i, /) -- Return the character with a code point.", [arg.int], chr);
  module.function("ord(character, /) -- Return the code point of a character.", [arg.any], ord);
}
