/** The declarations of the methods of `str`. */
import { isAscii } from "../../codecs/index.ts";
import * as unicode from "../../unicode/index.ts";
import { toSliceIndex } from "../containers/slice.ts";
import {
  arg,
  type Converter,
  exactStr,
  isStr,
  None,
  PyBytes,
  PyList,
  PyTuple,
  type Str,
  type TypeBuilder,
  textOf,
  typeError,
  typeName,
  type Value,
  valueError,
} from "../core/index.ts";
import { formatWithArguments, formatWithMapping } from "./brace-format.ts";
import * as casing from "./casing.ts";
import { strLength, substring } from "./indexing.ts";
import { Joiner, joinIterable } from "./joining.ts";
import { center, expandTabs, formatStr, justify, zeroFill } from "./layout.ts";
import {
  countMatches,
  findFirst,
  findLast,
  fitEnd,
  fitStart,
  hasAffix,
  hasAnyAffix,
  replaceMatches,
} from "./searching.ts";
import { partition, split, splitFromRight, splitLines, strip } from "./splitting.ts";
import { encodeText } from "./transcoding.ts";
import { makeTranslationTable, translate } from "./translating.ts";

type Builder = TypeBuilder<Str>;

const startBound = (value: Value): number => toSliceIndex(value, 0);
const endBound = (value: Value): number => toSliceIndex(value, 2 ** 30 - 1);

function optionalSeparator(value: Value): Str | undefined {
  if (isStr(value)) return value;
  if (value !== None) throw typeError(`must be str or None, not ${typeName(value)}`);
  return undefined;
}

function requiredSeparator(value: Value): Str {
  if (!isStr(value)) throw typeError(`must be str, not ${typeName(value)}`);
  return value;
}

function strippedCharacters(method: string): Converter<Str | undefined> {
  return (value) => {
    if (isStr(value)) return value;
    if (value !== None) throw typeError(`${method} arg must be None or str`);
    return undefined;
  };
}

function fillCharacter(value: Value): Str {
  if (!isStr(value)) throw typeError(`The fill character must be a unicode character, not ${typeName(value)}`);
  if (strLength(value) !== 1) throw typeError("The fill character must be exactly one character long");
  return exactStr(value);
}

function found(position: number): number {
  if (position < 0) throw valueError("substring not found");
  return position;
}

function declareSearches(type: Builder): void {
  const search = (name: string, doc: string, body: (self: Str, part: Str, start: number, end: number) => number) =>
    type.method(
      `${name}(sub, start=None, end=None, /) -- ${doc}`,
      [arg.str, startBound, endBound],
      (self, part, start, end) => body(self, part, fitStart(start, self), fitEnd(end, self)),
    );
  search("count", "Count the occurrences of sub in self[start:end] that do not overlap.", countMatches);
  search("find", "Return the first index of sub within self[start:end], or -1.", findFirst);
  search("rfind", "Return the last index of sub within self[start:end], or -1.", findLast);
  search("index", "Like find(), but raise ValueError when sub is absent.", (self, part, start, end) =>
    found(findFirst(self, part, start, end)),
  );
  search("rindex", "Like rfind(), but raise ValueError when sub is absent.", (self, part, start, end) =>
    found(findLast(self, part, start, end)),
  );
  type.method(
    "startswith(prefix, start=None, end=None, /) -- Tell whether self[start:end] begins with prefix, or with one of a tuple.",
    [arg.any, startBound, endBound],
    (self, prefix, start, end) => hasAnyAffix(self, prefix, fitStart(start, self), fitEnd(end, self), "startswith"),
  );
  type.method(
    "endswith(suffix, start=None, end=None, /) -- Tell whether self[start:end] ends with suffix, or with one of a tuple.",
    [arg.any, startBound, endBound],
    (self, suffix, start, end) => hasAnyAffix(self, suffix, fitStart(start, self), fitEnd(end, self), "endswith"),
  );
  type.method(
    "replace(old, new, /, count=-1) -- Return a copy with new in place of old, at most count times unless that is -1.",
    [arg.str, arg.str, arg.size],
    replaceMatches,
  );
}

function declareCuts(type: Builder): void {
  type.method(
    "split(sep=None, maxsplit=-1) -- Return the pieces between occurrences of sep, or between runs of white space.",
    [optionalSeparator, arg.size],
    (self, separator, limit) => new PyList(split(self, separator, limit)),
  );
  type.method(
    "rsplit(sep=None, maxsplit=-1) -- Like split(), but make the cuts from the end.",
    [optionalSeparator, arg.size],
    (self, separator, limit) => new PyList(splitFromRight(self, separator, limit)),
  );
  type.method(
    "splitlines(keepends=False) -- Return the lines, with their line breaks only if keepends is true.",
    [arg.bool],
    (self, keepEnds) => new PyList(splitLines(self, keepEnds)),
  );
  type.method(
    "partition(sep, /) -- Return the text before the first sep, sep itself, and the text after it.",
    [requiredSeparator],
    (self, separator) => partition(self, separator, false),
  );
  type.method(
    "rpartition(sep, /) -- Return the text before the last sep, sep itself, and the text after it.",
    [requiredSeparator],
    (self, separator) => partition(self, separator, true),
  );
  const stripper = (name: string, where: string, left: boolean, right: boolean) =>
    type.method(
      `${name}(chars=None, /) -- Return a copy without white space, or the given characters, at ${where}.`,
      [strippedCharacters(name)],
      (self, characters) => strip(self, characters, left, right),
    );
  stripper("strip", "either end", true, true);
  stripper("lstrip", "the start", true, false);
  stripper("rstrip", "the end", false, true);
  type.method(
    "removeprefix(prefix, /) -- Return a copy without prefix, if it starts with it.",
    [arg.str],
    (self, prefix) => {
      const length = strLength(self);
      return substring(self, hasAffix(self, prefix, 0, length, "startswith") ? strLength(prefix) : 0, length);
    },
  );
  type.method(
    "removesuffix(suffix, /) -- Return a copy without suffix, if it ends with it.",
    [arg.str],
    (self, suffix) => {
      const length = strLength(self);
      return substring(self, 0, hasAffix(self, suffix, 0, length, "endswith") ? length - strLength(suffix) : length);
    },
  );
}

function declareCases(type: Builder): void {
  type.method("lower() -- Return a copy in lower case.", [], casing.lower);
  type.method("upper() -- Return a copy in upper case.", [], casing.upper);
  type.method("casefold() -- Return a copy for comparing without regard to case.", [], casing.casefold);
  type.method("capitalize() -- Return a copy with a capital first and the rest in lower case.", [], casing.capitalize);
  type.method("title() -- Return a copy with each word capitalized.", [], casing.title);
  type.method("swapcase() -- Return a copy with upper and lower case exchanged.", [], casing.swapcase);
}

function declareTests(type: Builder): void {
  const classTest = (name: string, kind: string, test: (code: number) => boolean) =>
    type.method(
      `${name}() -- Tell whether there are characters and all are ${kind}.`,
      [],
      (self) => strLength(self) > 0 && casing.everyCharacter(self, test),
    );
  classTest("isalpha", "letters", unicode.isAlpha);
  classTest("isalnum", "letters or numeric", unicode.isAlphanumeric);
  classTest("isdecimal", "decimal digits", unicode.isDecimal);
  classTest("isdigit", "digits", unicode.isDigit);
  classTest("isnumeric", "numeric", unicode.isNumeric);
  classTest("isspace", "white space", unicode.isSpace);
  type.method("isascii() -- Tell whether all characters are ASCII.", [], (self) => isAscii(textOf(self)));
  type.method("isprintable() -- Tell whether repr() would show all characters as they are.", [], (self) =>
    casing.everyCharacter(self, unicode.isPrintable),
  );
  type.method("islower() -- Tell whether there are cased characters and all are lower case.", [], (self) =>
    casing.isAllOneCase(self, unicode.isLower),
  );
  type.method("isupper() -- Tell whether there are cased characters and all are upper case.", [], (self) =>
    casing.isAllOneCase(self, unicode.isUpper),
  );
  type.method("istitle() -- Tell whether there are words and each is capitalized.", [], casing.isTitled);
  type.method("isidentifier() -- Tell whether this has the form of a Python name.", [], casing.isIdentifier);
}

function declareLayout(type: Builder): void {
  const padding = [arg.size, fillCharacter] as const;
  type.method("center(width, fillchar=' ', /) -- Return a copy padded on both sides to width.", padding, center);
  type.method(
    "ljust(width, fillchar=' ', /) -- Return a copy padded on the right to width.",
    padding,
    (self, width, fill) => justify(self, width, fill, "<"),
  );
  type.method(
    "rjust(width, fillchar=' ', /) -- Return a copy padded on the left to width.",
    padding,
    (self, width, fill) => justify(self, width, fill, ">"),
  );
  type.method("zfill(width, /) -- Return a copy padded to width with zeros, after any sign.", [arg.size], zeroFill);
  type.method("expandtabs(tabsize=8) -- Return a copy with spaces in place of tabs.", [arg.int32], expandTabs);
  type.method("join(iterable, /) -- Concatenate strings, with this one between them.", [arg.any], joinIterable, {
    sink: (separator: Str) => new Joiner(separator),
  });
  type.method(
    "format(*args, **kwargs) -- Fill the fields in braces from the arguments.",
    arg.vector,
    formatWithArguments,
  );
  type.method("format_map(mapping, /) -- Fill the fields in braces from a mapping.", [arg.any], formatWithMapping);
  type.method("__format__(format_spec, /) -- Align and truncate as format_spec says.", [arg.str], formatStr);
}

function declareConversions(type: Builder): void {
  type.method(
    "encode(encoding='utf-8', errors='strict') -- Convert to bytes; errors names the handler for what cannot be encoded.",
    [arg.name, arg.name],
    (self, encoding, errors) => new PyBytes(encodeText(self, encoding, errors)),
  );
  type.method(
    "translate(table, /) -- Map each code point through table, to a code point, a string, or None to drop it.",
    [arg.any],
    translate,
  );
  type.staticMethod(
    "maketrans(x, y=?, z=?, /) -- Make a table for translate() from a dict, or one that maps x to y and drops z.",
    [arg.any, arg.optional(arg.str), arg.optional(arg.str)],
    (from, to, deleted) => makeTranslationTable(from, to, deleted),
  );
  type.method("__getnewargs__() -- Support pickling.", [], (self) => new PyTuple([exactStr(self)]));
  type.method("__sizeof__() -- Return the bytes that CPython would use for the text.", [], (self) => {
    const text = textOf(self);
    if (isAscii(text)) return 41 + text.length;
    const unit = text.length > strLength(self) ? 4 : /[\u0100-\uffff]/.test(text) ? 2 : 1;
    return 56 + unit * (strLength(self) + 1);
  });
}

export function declareStrMethods(type: Builder): void {
  declareSearches(type);
  declareCuts(type);
  declareCases(type);
  declareTests(type);
  declareLayout(type);
  declareConversions(type);
}
