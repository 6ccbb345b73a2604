/** What `date`, `time` and `datetime` do alike: formatting through the `time` module, pickling and replacing. */
import {
  arg,
  call,
  callMethod,
  codePointsOf,
  importAttribute,
  isStr,
  joinStrs,
  type KeywordNames,
  None,
  PyBytes,
  type PyObject,
  PyTuple,
  type Str,
  strFromCodePoints,
  strOf,
  type TypeBuilder,
  typeError,
  typeName,
  type Value,
  valueError,
} from "../../runtime/index.ts";
import { daysFromDate, weekdayOf } from "../time/index.ts";
import { dateText, offsetText, padded, toWeekDate } from "./iso-text.ts";
import { type PyDate, type PyTime, TzInfo } from "./values.ts";
import { askName, askOffset } from "./zones.ts";

export function timeTuple(date: PyDate, clock: PyTime, isDaylight: number): Value {
  const days = date.daysSince1970;
  const yearDay = days - daysFromDate(date.year, 1, 0);
  const fields = [date.year, date.month, date.day, clock.hour, clock.minute, clock.second, weekdayOf(days), yearDay];
  return call(importAttribute("time", "struct_time"), new PyTuple([...fields, isDaylight]));
}

/** The directives that `time.strftime` lacks, and those whose early years it does not pad. */
function expandDirective(directive: string, date: PyDate, clock: PyTime, moment: Value): Str | undefined {
  switch (directive) {
    case "%f":
      return padded(clock.microsecond, 6);
    case "%z":
    case "%:z":
      return offsetText(askOffset(clock.tzinfo, "utcoffset", moment), directive === "%z" ? "" : ":");
    case "%Z": {
      const escaped = callMethod(askName(clock.tzinfo, moment) ?? "", "replace", "%", "%%");
      if (!isStr(escaped)) throw typeError("tzname.replace() did not return a string");
      return escaped;
    }
    case "%Y":
      return padded(date.year, 4);
    case "%G":
      return padded(toWeekDate(date)[0], 4);
    case "%C":
      return padded(Math.floor(date.year / 100));
    case "%F":
      return dateText(date);
    default:
      return undefined;
  }
}

/** From the year 1000 on, `%Y`, `%C` and `%F` need no padding. */
const NEEDS_EXPANDING = /%[fzZG:]/;

/** `moment` is what the zone is asked about, and `fields` the time tuple. */
export function strftime(format: Str, date: PyDate, clock: PyTime, moment: Value, fields: Value): Value {
  if (typeof format === "string" && date.year >= 1000 && !NEEDS_EXPANDING.test(format)) {
    return call(importAttribute("time", "strftime"), format, fields);
  }
  // One unit for each code point, so that the positions of matches are positions in `format`.
  const units =
    typeof format === "string"
      ? format
      : Array.from(codePointsOf(format), (point) => String.fromCharCode(Math.min(point, 128))).join("");
  const slice = (start: number, end?: number): Str =>
    typeof format === "string"
      ? format.slice(start, end)
      : strFromCodePoints(codePointsOf(format).subarray(start, end));
  const parts: Str[] = [];
  let copied = 0;
  for (const { 0: directive, index } of units.matchAll(/%(?::z|.)/gs)) {
    const expansion = expandDirective(directive, date, clock, moment);
    if (expansion === undefined) continue;
    parts.push(slice(copied, index), expansion);
    copied = index + directive.length;
  }
  return call(importAttribute("time", "strftime"), joinStrs([...parts, slice(copied)]), fields);
}

export function addFormat<Self extends PyObject>(type: TypeBuilder<Self>): void {
  type.method(
    "__format__(format, /) -- Format with strftime(), or as str() does if the format is empty.",
    [arg.any],
    (self, format) =>
      arg.text(format, "__format__() argument 1") === "" ? strOf(self) : callMethod(self, "strftime", format),
  );
}

export function addStrptime<Self>(type: TypeBuilder<Self>): void {
  type.classMethod(
    "strptime(string, format, /) -- Read text by a format of strftime().",
    [arg.str, arg.str],
    (cls, text, format) =>
      call(importAttribute("_strptime", `_strptime_datetime_${type.type.name}`), cls, text, format),
  );
}

/** Declares `replace` and `__replace__`, which `declare` is given in turn. */
export function addReplace(declare: (name: string, doc: string) => void): void {
  for (const name of ["replace", "__replace__"]) declare(name, " -- Return a copy with some fields changed.");
}

/** How a type's fields are pickled: so many bytes, one of which tells them from the constructor's usual arguments. */
export interface StateShape {
  readonly typeName: string;
  readonly length: number;
  readonly maxArguments: number;
  readonly isPlausible: (codes: ArrayLike<number>) => boolean;
}

/** The pickled bytes, if that is what the constructor was given. Pickles from Python 2 hold them as Latin-1 text. */
export function pickledState(args: Value[], names: KeywordNames, shape: StateShape): number[] | undefined {
  const [state] = args;
  if (typeof state === "number" || args.length === names.length || args.length - names.length > shape.maxArguments)
    return undefined;
  let codes: Uint8Array | Uint32Array | undefined;
  if (state instanceof PyBytes) codes = state.bytes;
  else if (isStr(state)) codes = codePointsOf(state);
  if (codes?.length !== shape.length || !shape.isPlausible(codes)) return undefined;
  if (codes.every((code: number) => code < 256)) return Array.from(codes);
  throw valueError(
    `Failed to encode latin1 string when unpickling a ${shape.typeName} object. pickle.load(data, encoding='latin1') is assumed.`,
  );
}

export function pickledZone(zone: Value = None): Value {
  if (zone !== None && !(zone instanceof TzInfo)) throw typeError("bad tzinfo state arg");
  return zone;
}

/** A pickle has room for the fold in the top bit of one byte, from protocol 4 on. */
export const FOLD_BIT = 128;

export function clockBytes({ hour, minute, second, microsecond }: PyTime): number[] {
  return [hour, minute, second, microsecond >> 16, (microsecond >> 8) & 255, microsecond & 255];
}

export function reduced(self: PyObject, state: number[], tzinfo: Value = None): PyTuple {
  const bytes = new PyBytes(Uint8Array.from(state));
  return new PyTuple([self.type, new PyTuple(tzinfo === None ? [bytes] : [bytes, tzinfo])]);
}

/** The hour and minute, then the second and microsecond unless they are zero. */
export function clockArguments({ hour, minute, second, microsecond }: PyTime): string {
  if (microsecond !== 0) return `${hour}, ${minute}, ${second}, ${microsecond}`;
  return second === 0 ? `${hour}, ${minute}` : `${hour}, ${minute}, ${second}`;
}

/** What `str()` gives: `isoformat`, which a subclass may override. */
export function isoformatOf(self: PyObject, ...args: Value[]): Str {
  const text = callMethod(self, "isoformat", ...args);
  if (!isStr(text)) throw typeError(`__str__ returned non-string (type ${typeName(text)})`);
  return text;
}

/** The attributes and the questions to the zone that `time` and `datetime` share. */
export function addClockMembers<Self extends PyObject>(
  type: TypeBuilder<Self>,
  clockOf: (self: Self) => PyTime,
  momentOf: (self: Self) => Value,
): void {
  for (const name of ["hour", "minute", "second", "microsecond", "tzinfo", "fold"] as const) {
    type.property(name, (self) => clockOf(self)[name]);
  }
  type.method("utcoffset() -- Return the offset east of UTC, or None.", [], (self) =>
    askOffset(clockOf(self).tzinfo, "utcoffset", momentOf(self)),
  );
  type.method("dst() -- Return the daylight saving within the offset, or None.", [], (self) =>
    askOffset(clockOf(self).tzinfo, "dst", momentOf(self)),
  );
  type.method("tzname() -- Return the name of the zone, or None.", [], (self) =>
    askName(clockOf(self).tzinfo, momentOf(self)),
  );
}
