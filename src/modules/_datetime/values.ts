/** How dates, times and durations are held, and the checks of their fields. */
import {
  callVector,
  None,
  overflowError,
  PyObject,
  type PyType,
  typeError,
  typeName,
  type Value,
  valueError,
} from "../../runtime/index.ts";
import { civilFromSeconds, daysFromDate, isLeapYear, modulo, SECONDS_PER_DAY } from "../time/index.ts";

export const MIN_YEAR = 1;
export const MAX_YEAR = 9999;
export const MAX_DELTA_DAYS = 999_999_999;
export const MICROSECONDS_PER_SECOND = 1_000_000;

/** Only the days may be negative. */
export class TimeDelta extends PyObject {
  constructor(
    readonly days: number,
    readonly seconds: number,
    readonly microseconds: number,
  ) {
    super();
  }

  /** Rounded down. */
  get wholeSeconds(): number {
    return this.days * SECONDS_PER_DAY + this.seconds;
  }

  get isZero(): boolean {
    return this.days === 0 && this.seconds === 0 && this.microseconds === 0;
  }

  plus(other: TimeDelta, sign: 1 | -1 = 1): TimeDelta {
    return deltaOf(this.wholeSeconds + sign * other.wholeSeconds, this.microseconds + sign * other.microseconds);
  }

  /** Negative, zero or positive. */
  compareWith(other: TimeDelta): number {
    return this.wholeSeconds - other.wholeSeconds || this.microseconds - other.microseconds;
  }
}

export const NO_TIME = new TimeDelta(0, 0, 0);

export function deltaOf(seconds: number, microseconds = 0): TimeDelta {
  const total = seconds + Math.floor(microseconds / MICROSECONDS_PER_SECOND);
  const days = Math.floor(total / SECONDS_PER_DAY) + 0;
  if (Math.abs(days) >= 2 ** 31) throw overflowError("Python int too large to convert to C int");
  if (Math.abs(days) > MAX_DELTA_DAYS) throw overflowError(`days=${days}; must have magnitude <= ${MAX_DELTA_DAYS}`);
  return new TimeDelta(days | 0, modulo(total, SECONDS_PER_DAY) | 0, modulo(microseconds, MICROSECONDS_PER_SECOND) | 0);
}

export class TzInfo extends PyObject {}

export interface Day {
  readonly year: number;
  readonly month: number;
  readonly day: number;
}

export class PyDate extends PyObject implements Day {
  constructor(
    readonly year: number,
    readonly month: number,
    readonly day: number,
  ) {
    super();
  }

  get daysSince1970(): number {
    return daysFromDate(this.year, this.month, this.day);
  }
}

export class PyTime extends PyObject {
  constructor(
    readonly hour: number,
    readonly minute: number,
    readonly second: number,
    readonly microsecond: number,
    /** `None` or a `TzInfo`. */
    readonly tzinfo: Value,
    readonly fold: number,
  ) {
    super();
  }

  get secondOfDay(): number {
    return this.hour * 3600 + this.minute * 60 + this.second;
  }

  inZone(tzinfo: Value, fold = this.fold): PyTime {
    return new PyTime(this.hour, this.minute, this.second, this.microsecond, tzinfo, fold);
  }
}

export const MIDNIGHT = new PyTime(0, 0, 0, 0, None, 0);

export class DateTime extends PyDate {
  constructor(
    { year, month, day }: Day,
    readonly clock: PyTime,
  ) {
    super(year, month, day);
  }

  /** Seconds since 1970, as if the wall clock showed UTC. */
  get wallSeconds(): number {
    return this.daysSince1970 * SECONDS_PER_DAY + this.clock.secondOfDay;
  }

  inZone(tzinfo: Value, fold?: number): DateTime {
    return new DateTime(this, this.clock.inZone(tzinfo, fold));
  }

  /** Moves the wall clock. */
  plus(delta: TimeDelta, sign: 1 | -1 = 1): DateTime {
    const microseconds = this.clock.microsecond + sign * delta.microseconds;
    const seconds = this.wallSeconds + sign * delta.wholeSeconds + Math.floor(microseconds / MICROSECONDS_PER_SECOND);
    return checkArithmetic(dateTimeAt(seconds, modulo(microseconds, MICROSECONDS_PER_SECOND), this.clock.tzinfo));
  }
}

/** The year is not checked. */
export function dateAt(daysSince1970: number): PyDate {
  const { year, month, day } = civilFromSeconds(daysSince1970 * SECONDS_PER_DAY);
  return new PyDate(year, month, day);
}

/** The year is not checked. */
export function dateTimeAt(wallSeconds: number, microsecond: number, tzinfo: Value, fold = 0): DateTime {
  const civil = civilFromSeconds(wallSeconds);
  return new DateTime(civil, new PyTime(civil.hour, civil.minute, civil.second, microsecond, tzinfo, fold));
}

export function checkArithmetic<T extends Day>(result: T): T {
  if (result.year < MIN_YEAR || result.year > MAX_YEAR) throw overflowError("date value out of range");
  return result;
}

export function checkField(name: string, value: number, min: number, max: number): void {
  if (value < min || value > max) throw valueError(`${name} must be in ${min}..${max}, not ${value}`);
}

export function checkYear<T extends Day>(date: T): T {
  checkField("year", date.year, MIN_YEAR, MAX_YEAR);
  return date;
}

const MONTH_LENGTHS = [31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31];

export function checkedDate(year: number, month: number, day: number): PyDate {
  checkField("year", year, MIN_YEAR, MAX_YEAR);
  checkField("month", month, 1, 12);
  const length = month === 2 && isLeapYear(year) ? 29 : MONTH_LENGTHS[month - 1];
  if (day < 1 || day > length) {
    throw valueError(`day ${day} must be in range 1..${length} for month ${month} in year ${year}`);
  }
  return new PyDate(year, month, day);
}

export function checkedZone(tzinfo: Value): Value {
  if (tzinfo === None || tzinfo instanceof TzInfo) return tzinfo;
  throw typeError(`tzinfo argument must be None or of a tzinfo subclass, not type '${typeName(tzinfo)}'`);
}

export function checkedTime(
  hour: number,
  minute: number,
  second: number,
  microsecond: number,
  tzinfo: Value,
  fold: number,
): PyTime {
  checkField("hour", hour, 0, 23);
  checkField("minute", minute, 0, 59);
  checkField("second", second, 0, 59);
  checkField("microsecond", microsecond, 0, 999_999);
  if (fold !== 0 && fold !== 1) throw valueError(`fold must be either 0 or 1, not ${fold}`);
  return new PyTime(hour, minute, second, microsecond, checkedZone(tzinfo), fold);
}

/** A result as an instance of `type`. A subclass is called with the fields, since its constructor may do more. */
export function asInstanceOf(type: PyType, value: PyDate | PyTime): Value {
  if (type === value.type) return value;
  const fields: Value[] = value instanceof PyDate ? [value.year, value.month, value.day] : [];
  const clock = value instanceof DateTime ? value.clock : value;
  if (!(clock instanceof PyTime)) return callVector(type, fields);
  fields.push(clock.hour, clock.minute, clock.second, clock.microsecond, clock.tzinfo);
  return clock.fold === 0 ? callVector(type, fields) : callVector(type, [...fields, clock.fold], ["fold"]);
}
