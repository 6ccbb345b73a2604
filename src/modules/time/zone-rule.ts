/** Time zones in the POSIX notation of the `TZ` variable, such as `EST5EDT,M3.2.0,M11.1.0`. */
import { civilFromSeconds, daysFromDate, isLeapYear, modulo, SECONDS_PER_DAY, weekdayOf } from "./calendar.ts";

export interface ZonePeriod {
  /** Seconds east of UTC. */
  readonly offset: number;
  readonly isDaylight: boolean;
  readonly name: string;
}

/** Gives the period in force at a moment, in seconds since 1970. */
export type Zone = (seconds: number) => ZonePeriod;

const NAME = "([A-Za-z]{3,}|<[A-Za-z0-9+-]{3,}>)";
const TIME = "([+-]?\\d+(?::\\d+){0,2})";
const CHANGE = `,(M\\d+\\.\\d\\.\\d|J?\\d+)(?:/${TIME})?`;
const RULE = `^${NAME}${TIME}(?:${NAME}${TIME}?(?:${CHANGE}${CHANGE})?)?`;

export function parseZoneRule(text: string): Zone | undefined {
  const match = new RegExp(RULE).exec(text);
  if (match === null) return undefined;
  const [, name, west, daylightName, daylightWest, start = "M3.2.0", startTime = "2", end = "M11.1.0", endTime = "2"] =
    match;
  const standard = { offset: 0 - parseTime(west), isDaylight: false, name: unbracket(name) };
  if (daylightName === undefined) return () => standard;
  const offset = daylightWest === undefined ? standard.offset + 3600 : 0 - parseTime(daylightWest);
  const daylight = { offset, isDaylight: true, name: unbracket(daylightName) };
  return (seconds) => {
    const { year } = civilFromSeconds(seconds + standard.offset);
    const from = dayOfChange(start, year) * SECONDS_PER_DAY + parseTime(startTime) - standard.offset;
    const until = dayOfChange(end, year) * SECONDS_PER_DAY + parseTime(endTime) - daylight.offset;
    // South of the equator, summer spans the new year.
    const isDaylight = from <= until ? seconds >= from && seconds < until : seconds >= from || seconds < until;
    return isDaylight ? daylight : standard;
  };
}

function unbracket(name: string): string {
  return name.startsWith("<") ? name.slice(1, -1) : name;
}

function parseTime(text: string): number {
  const [hours, minutes = 0, seconds = 0] = text.split(":").map((part) => Math.abs(Number(part)));
  return (text.startsWith("-") ? -1 : 1) * (hours * 3600 + minutes * 60 + seconds);
}

/** `Mm.w.d` is weekday d of week w (5 is the last); `Jn` counts days from 1 without 29 February; `n` counts from 0. */
function dayOfChange(date: string, year: number): number {
  if (date.startsWith("J")) {
    const day = Number(date.slice(1));
    return daysFromDate(year, 1, day >= 60 && isLeapYear(year) ? day + 1 : day);
  }
  if (!date.startsWith("M")) return daysFromDate(year, 1, Number(date) + 1);
  const [month, week, daysAfterSunday] = date.slice(1).split(".").map(Number);
  const first = daysFromDate(year, month, 1);
  const day = first + modulo(daysAfterSunday - 1 - weekdayOf(first), 7) + 7 * (week - 1);
  return day < daysFromDate(year, month + 1, 1) ? day : day - 7;
}
