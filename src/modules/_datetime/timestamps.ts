/** Between seconds since 1970 and the local wall clock, whose repeated and skipped times follow PEP 495. */
import {
  floatToInt,
  hasIndex,
  interpreter,
  None,
  overflowError,
  PyFloat,
  roundHalfEven,
  strFromText,
  toIndex,
  typeError,
  typeName,
  type Value,
  valueError,
} from "../../runtime/index.ts";
import { localZone, modulo, SECONDS_PER_DAY } from "../time/index.ts";
import { checkYear, type DateTime, dateTimeAt, deltaOf, MICROSECONDS_PER_SECOND } from "./values.ts";
import { fixedZone, type TimeZone } from "./zones.ts";

export interface Instant {
  readonly seconds: number;
  readonly microsecond: number;
}

export function now(): Instant {
  const microseconds = Number(interpreter().host.wallTimeNs() / 1000n);
  return {
    seconds: Math.floor(microseconds / MICROSECONDS_PER_SECOND),
    microsecond: modulo(microseconds, MICROSECONDS_PER_SECOND),
  };
}

/** Far beyond any year that a date holds, and still exact. */
const MAX_TIMESTAMP = 2 ** 52;

export function readTimestamp(value: Value, round: (microseconds: number) => number = roundHalfEven): Instant {
  if (!(value instanceof PyFloat) && !hasIndex(value))
    throw typeError(`argument must be int or float, not ${typeName(value)}`);
  const timestamp = value instanceof PyFloat ? value.value : Number(toIndex(value));
  if (Number.isNaN(timestamp)) throw valueError("Invalid value NaN (not a number)");
  if (Math.abs(timestamp) > MAX_TIMESTAMP) throw overflowError("timestamp out of range for platform time_t");
  const microseconds = round((timestamp % 1) * MICROSECONDS_PER_SECOND);
  const seconds = (floatToInt(timestamp) as number) + Math.floor(microseconds / MICROSECONDS_PER_SECOND);
  return { seconds, microsecond: modulo(microseconds, MICROSECONDS_PER_SECOND) + 0 };
}

function localOffset(seconds: number): number {
  return localZone()(seconds).offset;
}

export function utcDateTime({ seconds, microsecond }: Instant, tzinfo: Value): DateTime {
  return checkYear(dateTimeAt(seconds, microsecond, tzinfo));
}

export function localDateTime({ seconds, microsecond }: Instant): DateTime {
  const offset = localOffset(seconds);
  const earlierOffset = localOffset(seconds - SECONDS_PER_DAY);
  const isRepeat = offset < earlierOffset && localOffset(seconds + offset - earlierOffset) === earlierOffset;
  return checkYear(dateTimeAt(seconds + offset, microsecond, None, Number(isRepeat)));
}

/** When the local clock shows this time. Near a change of offset, fold 0 means the offset before and 1 the one after. */
export function localToSeconds(wall: number, fold: number): number {
  const fits = (offset: number): boolean => localOffset(wall - offset) === offset;
  const guess = localOffset(wall);
  const rival = localOffset(wall - guess + (fits(guess) ? (2 * fold - 1) * SECONDS_PER_DAY : 0));
  if (fits(rival)) return wall - rival;
  if (fits(guess)) return wall - guess;
  return wall - (fold === 1 ? Math.max(guess, rival) : Math.min(guess, rival));
}

export function localZoneAt(seconds: number): TimeZone {
  const { offset, name } = localZone()(seconds);
  return fixedZone(deltaOf(offset), strFromText(name));
}
