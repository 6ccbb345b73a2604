/** The `date` type. */
import {
  arg,
  call,
  callMethod,
  comparePrimitives,
  comparisons,
  defineFunction,
  defineType,
  hashBytes,
  importAttribute,
  instantiate,
  type KeywordNames,
  NotImplemented,
  PyTuple,
  type PyType,
  strFromText,
  symmetric,
  type TypeBuilder,
  toIndex,
  tupleType,
  type Value,
  valueError,
} from "../../runtime/index.ts";
import { SECONDS_PER_DAY, weekdayOf } from "../time/index.ts";
import {
  addFormat,
  addReplace,
  addStrptime,
  isoformatOf,
  pickledState,
  reduced,
  type StateShape,
  strftime,
  timeTuple,
} from "./common.ts";
import { clockText, dateText, fromWeekDate, padded, parseDate, parseWith, toWeekDate } from "./iso-text.ts";
import { type Instant, localDateTime, now, readTimestamp } from "./timestamps.ts";
import {
  asInstanceOf,
  checkArithmetic,
  checkedDate,
  checkYear,
  DateTime,
  dateAt,
  deltaOf,
  MAX_YEAR,
  MIDNIGHT,
  MIN_YEAR,
  PyDate,
  type PyTime,
  TimeDelta,
} from "./values.ts";

const ORDINAL_OF_1970 = 719_163;
const WEEKDAYS = "MonTueWedThuFriSatSun";
const MONTHS = "JanFebMarAprMayJunJulAugSepOctNovDec";

const WEEK_DATE_FIELDS = ["year", "week", "weekday"];

class WeekDate extends PyTuple {}

defineType<WeekDate>({
  name: "datetime.IsoCalendarDate",
  doc: "A date as an ISO 8601 year, week and weekday.",
  layout: WeekDate,
  base: tupleType,
  slots: {
    repr: (self) =>
      `datetime.IsoCalendarDate(${WEEK_DATE_FIELDS.map((name, i) => `${name}=${self.items[i]}`).join(", ")})`,
  },
  members(type) {
    type.new("(year, week, weekday)", [arg.int32, arg.int32, arg.int32], (_, ...fields) => new WeekDate(fields));
    for (const [index, name] of WEEK_DATE_FIELDS.entries()) type.property(name, (self) => self.items[index]);
    type.method("__reduce__()", [], (self) => new PyTuple([tupleType, new PyTuple([new PyTuple(self.items)])]));
  },
});

const STATE: StateShape = {
  typeName: "date",
  length: 4,
  maxArguments: 1,
  isPlausible: (codes) => codes[2] >= 1 && codes[2] <= 12,
};

export function dateBytes({ year, month, day }: PyDate): number[] {
  return [year >> 8, year & 255, month, day];
}

const fromFields = defineFunction("date(year, month, day)", [arg.int32, arg.int32, arg.int32], checkedDate);

function newDate(type: PyType, args: Value[], names: KeywordNames): PyDate {
  const state = pickledState(args, names, STATE);
  const date = state
    ? new PyDate(state[0] * 256 + state[1], state[2], state[3])
    : (fromFields.callVector(args, names) as PyDate);
  return type === dateType ? date : instantiate(type, PyDate, date.year, date.month, date.day);
}

function isPlainDate(value: Value): value is PyDate {
  return value instanceof PyDate && !(value instanceof DateTime);
}

function movedBy(date: PyDate, days: number): Value {
  return asInstanceOf(date.type, checkArithmetic(dateAt(date.daysSince1970 + days)));
}

function add(left: Value, right: Value): Value {
  if (left instanceof TimeDelta) return isPlainDate(right) ? movedBy(right, left.days) : NotImplemented;
  return isPlainDate(left) && right instanceof TimeDelta ? movedBy(left, right.days) : NotImplemented;
}

function subtract(left: Value, right: Value): Value {
  if (!isPlainDate(left)) return NotImplemented;
  if (right instanceof TimeDelta) return movedBy(left, -right.days);
  return isPlainDate(right) ? deltaOf((left.daysSince1970 - right.daysSince1970) * SECONDS_PER_DAY) : NotImplemented;
}

/** A number that orders dates, and is cheaper than counting days. */
export function dateKey({ year, month, day }: PyDate): number {
  return (year << 16) | (month << 8) | day;
}

export function ctime(date: PyDate, clock: PyTime): string {
  const weekday = weekdayOf(date.daysSince1970);
  const names = `${WEEKDAYS.slice(3 * weekday, 3 * weekday + 3)} ${MONTHS.slice(3 * date.month - 3, 3 * date.month)}`;
  return `${names} ${String(date.day).padStart(2)} ${clockText(clock, "seconds")} ${padded(date.year, 4)}`;
}

function localDate(instant: Instant): PyDate {
  const { year, month, day } = localDateTime(instant);
  return new PyDate(year, month, day);
}

function weekDateField(value: Value): number {
  const field = toIndex(value);
  if (field < -(2 ** 31) || field >= 2 ** 31) throw valueError("ISO calendar component out of range");
  return field as number;
}

function addConstructors(type: TypeBuilder<PyDate>): void {
  type.new("(year, month, day)", arg.vector, newDate);
  type.classMethod("today() -- Return the present local date, as fromtimestamp(time.time()) does.", [], (cls) =>
    cls === dateType ? localDate(now()) : callMethod(cls, "fromtimestamp", call(importAttribute("time", "time"))),
  );
  type.classMethod(
    "fromtimestamp(timestamp, /) -- Return the local date at so many seconds since 1970.",
    [arg.any],
    (cls, timestamp) => asInstanceOf(cls, localDate(readTimestamp(timestamp, Math.floor))),
  );
  type.classMethod(
    "fromordinal(ordinal, /) -- Return the date of a day number; 1 January of year 1 is day 1.",
    [arg.int32],
    (cls, ordinal) => {
      if (ordinal < 1) throw valueError("ordinal must be >= 1");
      return asInstanceOf(cls, checkYear(dateAt(ordinal - ORDINAL_OF_1970)));
    },
  );
  type.classMethod("fromisoformat(date_string, /) -- Read a date in ISO 8601.", [arg.any], (cls, text) =>
    asInstanceOf(cls, parseWith(parseDate, text)),
  );
  type.classMethod(
    "fromisocalendar(year, week, day) -- Return the date of an ISO 8601 year, week and weekday.",
    [weekDateField, weekDateField, weekDateField],
    (cls, year, week, weekday) => asInstanceOf(cls, fromWeekDate(year, week, weekday)),
  );
  addStrptime(type);
  const field = arg.optional<number>(arg.int32);
  addReplace((name, doc) =>
    type.method(
      `${name}(year=?, month=?, day=?)${doc}`,
      [field, field, field],
      (self, year = self.year, month = self.month, day = self.day) =>
        asInstanceOf(self.type, checkedDate(year, month, day)),
    ),
  );
}

function addMembers(type: TypeBuilder<PyDate>): void {
  addConstructors(type);
  addFormat(type);
  type.property("year", (self) => self.year);
  type.property("month", (self) => self.month);
  type.property("day", (self) => self.day);
  type.method(
    "toordinal() -- Return the day number; 1 January of year 1 is day 1.",
    [],
    (self) => self.daysSince1970 + ORDINAL_OF_1970,
  );
  type.method("weekday() -- Return 0 for Monday, up to 6 for Sunday.", [], (self) => weekdayOf(self.daysSince1970));
  type.method(
    "isoweekday() -- Return 1 for Monday, up to 7 for Sunday.",
    [],
    (self) => weekdayOf(self.daysSince1970) + 1,
  );
  type.method(
    "isocalendar() -- Return the ISO 8601 year, week and weekday.",
    [],
    (self) => new WeekDate(toWeekDate(self)),
  );
  type.method("isoformat() -- Write the date as YYYY-MM-DD.", [], dateText);
  type.method("ctime() -- Write the date as time.ctime() does.", [], (self) => ctime(self, MIDNIGHT));
  type.method("timetuple() -- Return a time.struct_time.", [], (self) => timeTuple(self, MIDNIGHT, -1));
  type.method("strftime(format) -- Write by a format of % directives.", [arg.str], (self, format) =>
    strftime(format, self, self instanceof DateTime ? self.clock : MIDNIGHT, self, callMethod(self, "timetuple")),
  );
  type.method("__reduce__()", [], (self) => reduced(self, dateBytes(self)));
  type.value("min", new PyDate(MIN_YEAR, 1, 1));
  type.value("max", new PyDate(MAX_YEAR, 12, 31));
  type.value("resolution", deltaOf(SECONDS_PER_DAY));
}

export const dateType: PyType = defineType<PyDate>({
  name: "datetime.date",
  doc: "A day in the Gregorian calendar.",
  layout: PyDate,
  subclassable: true,
  slots: {
    repr: (self) => strFromText(`${self.type.displayName}(${self.year}, ${self.month}, ${self.day})`),
    str: (self) => isoformatOf(self),
    hash: (self) => hashBytes(new Uint8Array(dateBytes(self))),
    ...comparisons<PyDate>((self, other, operator) =>
      isPlainDate(self) && isPlainDate(other)
        ? comparePrimitives(dateKey(self), dateKey(other), operator)
        : NotImplemented,
    ),
    ...symmetric({ add, sub: subtract }),
  },
  members: addMembers,
});
