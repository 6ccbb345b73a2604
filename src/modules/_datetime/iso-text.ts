/** Dates and times in the notation of ISO 8601, and its numbering of weeks. */
import { isStr, None, reprText, textOf, typeError, type Value, valueError } from "../../runtime/index.ts";
import { daysFromDate, weekdayOf } from "../time/index.ts";
import {
  checkedDate,
  checkedTime,
  checkField,
  checkYear,
  DateTime,
  type Day,
  dateAt,
  deltaOf,
  MAX_YEAR,
  MIDNIGHT,
  MIN_YEAR,
  NO_TIME,
  type PyDate,
  type PyTime,
  type TimeDelta,
} from "./values.ts";
import { fixedZone } from "./zones.ts";

export function padded(value: number, width = 2): string {
  if (width === 2) return value < 10 ? `0${value}` : String(value);
  return String(value).padStart(width, "0");
}

export function dateText({ year, month, day }: Day): string {
  return `${padded(year, 4)}-${padded(month)}-${padded(day)}`;
}

const TIMESPEC_LENGTHS = new Map([
  ["hours", 2],
  ["minutes", 5],
  ["seconds", 8],
  ["milliseconds", 12],
  ["microseconds", 15],
]);

export function clockText({ hour, minute, second, microsecond }: PyTime, timespec: string): string {
  const whole = `${padded(hour)}:${padded(minute)}:${padded(second)}`;
  if (timespec === "auto" && microsecond === 0) return whole;
  const length = TIMESPEC_LENGTHS.get(timespec === "auto" ? "microseconds" : timespec);
  if (length === undefined) throw valueError("Unknown timespec value");
  return `${whole}.${padded(microsecond, 6)}`.slice(0, length);
}

/** Empty for a naive time. */
export function offsetText(offset: TimeDelta | undefined, separator = ":"): string {
  if (offset === undefined) return "";
  const { seconds, microseconds } = offset.days < 0 ? NO_TIME.plus(offset, -1) : offset;
  let text = `${offset.days < 0 ? "-" : "+"}${padded(Math.floor(seconds / 3600))}${separator}${padded(Math.floor(seconds / 60) % 60)}`;
  if (seconds % 60 !== 0 || microseconds !== 0) text += separator + padded(seconds % 60);
  return microseconds === 0 ? text : `${text}.${padded(microseconds, 6)}`;
}

/** The Monday of the week that holds 4 January. */
function firstMonday(year: number): number {
  const fourth = daysFromDate(year, 1, 4);
  return fourth - weekdayOf(fourth);
}

export function toWeekDate(date: PyDate): [year: number, week: number, weekday: number] {
  const days = date.daysSince1970;
  let year = date.year + 1;
  while (firstMonday(year) > days) year--;
  return [year, Math.floor((days - firstMonday(year)) / 7) + 1, weekdayOf(days) + 1];
}

function hasWeek(year: number, week: number): boolean {
  return week >= 1 && firstMonday(year) + 7 * week <= firstMonday(year + 1);
}

export function fromWeekDate(year: number, week: number, weekday: number): PyDate {
  checkField("year", year, MIN_YEAR, MAX_YEAR);
  if (!hasWeek(year, week)) throw valueError(`Invalid week: ${week}`);
  if (weekday < 1 || weekday > 7) throw valueError(`Invalid weekday: ${weekday} (range is [1, 7])`);
  return checkYear(dateAt(firstMonday(year) + 7 * (week - 1) + weekday - 1));
}

const DATE = /^(\d{4})(-?)(?:(\d\d)\2(\d\d)|W(\d\d)(?:\2(\d))?)$/;
const CLOCK = /^(\d\d)(?:(:?)(\d\d)(?:\2(\d\d)(?:[.,](\d+))?)?)?$/;

/** Applies a parser, which gives `undefined` for text of the wrong shape, to the argument of `fromisoformat`. */
export function parseWith<T>(parse: (text: string) => T | undefined, source: Value): T {
  if (!isStr(source)) throw typeError("fromisoformat: argument must be str");
  const parsed = parse(textOf(source));
  if (parsed === undefined) throw valueError(`Invalid isoformat string: ${reprText(source)}`);
  return parsed;
}

export function parseDate(text: string): PyDate | undefined {
  const match = DATE.exec(text);
  if (match === null) return undefined;
  const [, year, , month, day, week, weekday = "1"] = match;
  if (week === undefined) return checkedDate(Number(year), Number(month), Number(day));
  const isValid = year !== "0000" && hasWeek(Number(year), Number(week)) && weekday >= "1" && weekday <= "7";
  return isValid ? fromWeekDate(Number(year), Number(week), Number(weekday)) : undefined;
}

function parseClock(text: string): [hour: number, minute: number, second: number, microsecond: number] | undefined {
  const match = CLOCK.exec(text);
  if (match === null) return undefined;
  const [, hour, , minute = "0", second = "0", fraction = ""] = match;
  return [Number(hour), Number(minute), Number(second), Number(fraction.slice(0, 6).padEnd(6, "0"))];
}

function parseZone(text: string): Value | undefined {
  if (text === "Z") return fixedZone(NO_TIME);
  const fields = text[0] === "Z" ? undefined : parseClock(text.slice(1));
  if (fields === undefined) return undefined;
  const [hours, minutes, seconds, microseconds] = fields;
  const sign = text[0] === "-" ? -1 : 1;
  return fixedZone(deltaOf(sign * (hours * 3600 + minutes * 60 + seconds), sign * microseconds));
}

/** Also tells whether the text said 24:00, which is midnight of the next day. */
function parseTimeOfDay(text: string): [time: PyTime, isEndOfDay: boolean] | undefined {
  const zoneStart = text.search(/[Z+-]/);
  // CPython lets a space stand before the offset, except after a short fraction, and programs have come to rely on it.
  const fields = parseClock(zoneStart < 0 ? text : text.slice(0, zoneStart).replace(/(?<![.,]\d{0,5}) $/, ""));
  const zone = zoneStart < 0 ? None : fields && parseZone(text.slice(zoneStart));
  if (fields === undefined || zone === undefined) return undefined;
  const [hour, minute, second, microsecond] = fields;
  if (hour !== 24) return [checkedTime(hour, minute, second, microsecond, zone, 0), false];
  if (minute + second + microsecond > 0) throw valueError("minute, second, and microsecond must be 0 when hour is 24");
  return [MIDNIGHT.inZone(zone), true];
}

export function parseTime(text: string): PyTime | undefined {
  return parseTimeOfDay(text.startsWith("T") ? text.slice(1) : text)?.[0];
}

/** Any character may separate the date from the time, so after a week the digits that follow must decide. */
function dateLength(text: string): number {
  if (text.startsWith("-W", 4)) return text[8] === "-" && !/^\d/.test(text.slice(10)) ? 10 : 8;
  if (text[4] !== "W") return text[4] === "-" ? 10 : 8;
  const digitsAfterWeek = text.slice(7).search(/\D|$/);
  return digitsAfterWeek < 2 ? 7 + digitsAfterWeek : 8 - (digitsAfterWeek % 2);
}

export function parseDateTime(text: string): DateTime | undefined {
  const length = dateLength(text);
  const date = parseDate(text.slice(0, length));
  if (date === undefined || text.length <= length) return date && new DateTime(date, MIDNIGHT);
  const parsed = parseTimeOfDay(text.slice(length + (text.codePointAt(length)! > 0xffff ? 2 : 1)));
  return parsed && new DateTime(parsed[1] ? checkYear(dateAt(date.daysSince1970 + 1)) : date, parsed[0]);
}
