/** `struct_time`, and the functions that convert between it, seconds and text. */
import { HostError } from "../../host/index.ts";
import {
  arg,
  callVector,
  codePointsOf,
  defineStructSequence,
  importAttribute,
  interpreter,
  joinStrs,
  type ModuleBuilder,
  None,
  overflowError,
  PyFloat,
  PyTuple,
  type Str,
  type StructSequence,
  strFromCodePoints,
  strFromText,
  toIndex,
  toSize,
  typeError,
  type Value,
  valueError,
} from "../../runtime/index.ts";
import {
  type CivilTime,
  civilFromSeconds,
  daysFromDate,
  modulo,
  SECONDS_PER_DAY,
  secondsFromCivil,
} from "./calendar.ts";
import { forgetLocalZone, localZone, periodOfWallTime } from "./local-zone.ts";
import { type FormattedTime, formatTime } from "./strftime.ts";
import type { Zone, ZonePeriod } from "./zone-rule.ts";

const FIELDS = "year mon mday hour min sec wday yday isdst zone gmtoff".split(" ").map((name) => `tm_${name}`);
const TUPLE_LENGTH = 9;
/** C counts years from 1900 in an int. */
const MIN_YEAR = -(2 ** 31) + 1900;
const MAX_YEAR = 2 ** 31 - 1 + 1900;

const structTime = defineStructSequence({
  name: "time.struct_time",
  doc: "A date and a time of day, as gmtime(), localtime() and strptime() return them.",
  fields: FIELDS,
  length: TUPLE_LENGTH,
});

const GMT: ZonePeriod = { offset: 0, isDaylight: false, name: "GMT" };

function now(): number {
  return Number(interpreter().host.wallTimeNs() / 1_000_000_000n);
}

function timestamp(value: Value): number {
  if (value === None) return now();
  const seconds = value instanceof PyFloat ? Math.floor(value.value) : Number(toIndex(value));
  if (Number.isNaN(seconds)) throw valueError("Invalid value NaN (not a number)");
  if (Math.abs(seconds) > 2 ** 63) throw overflowError("timestamp out of range for platform time_t");
  return seconds;
}

function toStructTime(seconds: number, zone: Zone): StructSequence {
  const { offset, isDaylight, name } = zone(seconds);
  const { year, month, day, hour, minute, second, weekday, yearDay } = civilFromSeconds(seconds + offset);
  if (year < MIN_YEAR || year > MAX_YEAR) throw new HostError("EOVERFLOW");
  return structTime.create([
    year,
    month,
    day,
    hour,
    minute,
    second,
    weekday,
    yearDay,
    Number(isDaylight),
    name,
    offset,
  ]);
}

interface TimeTuple extends CivilTime {
  readonly isDaylight: boolean | undefined;
  /** Only a `struct_time` can have these two. */
  readonly zone: Value;
  readonly offset: Value;
}

function readTuple(value: Value, caller: string): TimeTuple {
  if (!(value instanceof PyTuple)) throw typeError("Tuple or struct_time argument required");
  if (value.items.length !== TUPLE_LENGTH) throw typeError(`${caller}(): illegal time tuple argument`);
  const [year, month, day, hour, minute, second, weekday, yearDay, daylight] = value.items.map(arg.int32);
  if (year < MIN_YEAR) throw overflowError("year out of range");
  const [zone, offset] =
    value.type === structTime.type ? (value as StructSequence).fields.slice(TUPLE_LENGTH) : [None, None];
  const isDaylight = daylight < 0 ? undefined : daylight > 0;
  return { year, month, day, hour, minute, second, weekday, yearDay, isDaylight, zone, offset };
}

function epochSeconds(time: TimeTuple): number {
  const wall = secondsFromCivil(time);
  return wall - periodOfWallTime(wall, time.isDaylight).offset;
}

function inRange(value: number, least: number, greatest: number, name: string): number {
  if (value < 0 || value > greatest) throw valueError(`${name} out of range`);
  return Math.max(value, least);
}

/** Checks the fields. Zero is accepted for those that count from 1. */
function readForFormat(value: Value | undefined, caller: string): FormattedTime {
  const time = readTuple(value ?? toStructTime(now(), localZone()), caller);
  time.month = inRange(time.month, 1, 12, "month");
  time.day = inRange(time.day, 1, 31, "day of month");
  inRange(time.hour, 0, 23, "hour");
  inRange(time.minute, 0, 59, "minute");
  inRange(time.second, 0, 61, "seconds");
  if ((time.weekday + 1) % 7 < 0) throw valueError("day of week out of range");
  time.weekday = modulo(time.weekday, 7);
  time.yearDay = inRange(time.yearDay, 1, 366, "day of year");
  const offset = time.offset === None ? 0 : toSize(time.offset);
  return {
    year: time.year,
    month: time.month,
    day: time.day,
    hour: time.hour,
    minute: time.minute,
    second: time.second,
    weekday: time.weekday,
    yearDay: time.yearDay,
    offset: time.isDaylight === undefined ? undefined : offset,
    zoneName: () => zoneName(time),
    epochSeconds: () => epochSeconds(time),
  };
}

function zoneName({ zone, isDaylight }: TimeTuple): string {
  if (zone !== None) return arg.text(zone, "tm_zone");
  return isDaylight === undefined ? "" : periodsOfThisYear()[Number(isDaylight)].name;
}

function asctime(value: Value | undefined): string {
  return formatTime("%c", readForFormat(value, "asctime"));
}

/** Standard time, then daylight saving time. */
function periodsOfThisYear(): ZonePeriod[] {
  const { year } = civilFromSeconds(now());
  const [january, july] = [1, 7].map((month) => localZone()(daysFromDate(year, month, 1) * SECONDS_PER_DAY));
  return january.offset > july.offset ? [july, january] : [january, july];
}

function publishZone(module: ModuleBuilder): void {
  const [standard, summer] = periodsOfThisYear();
  module.values({
    timezone: 0 - standard.offset,
    altzone: 0 - summer.offset,
    daylight: Number(standard.offset !== summer.offset),
    tzname: new PyTuple([standard.name, summer.name]),
  });
}

export function addDates(module: ModuleBuilder): void {
  module.type(structTime.type);
  module.value("_STRUCT_TM_ITEMS", FIELDS.length);
  publishZone(module);
  module.function("tzset() -- Read the local time zone anew from the TZ variable.", [], () => {
    forgetLocalZone();
    publishZone(module);
  });
  module.function(
    "gmtime(seconds=None, /) -- Convert seconds since 1970 to a struct_time in UTC.",
    [timestamp],
    (seconds) => toStructTime(seconds, () => GMT),
  );
  module.function(
    "localtime(seconds=None, /) -- Convert seconds since 1970 to a struct_time in local time.",
    [timestamp],
    (seconds) => toStructTime(seconds, localZone()),
  );
  module.function(
    "mktime(tuple, /) -- Convert a local time to seconds since 1970.",
    [arg.any],
    (time) => new PyFloat(epochSeconds(readTuple(time, "mktime"))),
  );
  module.function("asctime(tuple=?, /) -- Format a time as in 'Sat Jun  6 16:26:11 1998'.", [arg.maybe], asctime);
  module.function(
    "ctime(seconds=None, /) -- Format seconds since 1970 as asctime() does, in local time.",
    [timestamp],
    (seconds) => asctime(toStructTime(seconds, localZone())),
  );
  module.function(
    "strftime(format, tuple=?, /) -- Format a time, by default the present local one.",
    [arg.str, arg.maybe],
    (format, time) => strftime(format, readForFormat(time, "strftime")),
  );
  module.function("strptime(*args) -- Parse text according to a format, giving a struct_time.", [arg.rest], (args) =>
    callVector(importAttribute("_strptime", "_strptime_time"), args),
  );
}

function strftime(format: Str, time: FormattedTime): Str {
  if (typeof format === "string") return strFromText(formatTime(format, time));
  // Surrogates go round the formatter, since as JavaScript text two lone ones could fuse.
  const parts: Str[] = [];
  let plain = "";
  for (const point of codePointsOf(format)) {
    if (point < 0xd800) {
      plain += String.fromCharCode(point);
    } else {
      parts.push(strftime(plain, time), strFromCodePoints([point]));
      plain = "";
    }
  }
  return joinStrs([...parts, strftime(plain, time)]);
}
