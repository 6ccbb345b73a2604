/** The `datetime` type. */
import {
  arg,
  type CompareOperator,
  callMethod,
  codePointsOf,
  comparePrimitives,
  comparisons,
  DeprecationWarning,
  defineFunction,
  defineType,
  hashBytes,
  type Int,
  instantiate,
  intAdd,
  intMul,
  intTrueDiv,
  isStr,
  joinStrs,
  type KeywordNames,
  None,
  NotImplemented,
  PyFloat,
  type PyTuple,
  type PyType,
  reprText,
  type Str,
  strFromText,
  symmetric,
  type TypeBuilder,
  typeError,
  typeName,
  type Value,
  warn,
  wrongArgument,
} from "../../runtime/index.ts";
import {
  addClockMembers,
  addReplace,
  addStrptime,
  clockArguments,
  clockBytes,
  FOLD_BIT,
  isoformatOf,
  pickledState,
  reduced,
  type StateShape,
  timeTuple,
} from "./common.ts";
import { ctime, dateBytes, dateKey, dateType } from "./date.ts";
import { clockText, dateText, offsetText, parseDateTime, parseWith } from "./iso-text.ts";
import {
  CHANGED_FIELDS,
  CLOCK_CHANGES,
  CLOCK_FIELDS,
  CLOCK_PARAMETERS,
  changedClock,
  clockFromBytes,
  LAST_MOMENT,
} from "./time.ts";
import { hashDelta } from "./timedelta.ts";
import {
  type Instant,
  localDateTime,
  localToSeconds,
  localZoneAt,
  now,
  readTimestamp,
  utcDateTime,
} from "./timestamps.ts";
import {
  asInstanceOf,
  checkedDate,
  checkedTime,
  checkedZone,
  DateTime,
  deltaOf,
  MAX_YEAR,
  MICROSECONDS_PER_SECOND,
  MIDNIGHT,
  MIN_YEAR,
  NO_TIME,
  PyDate,
  PyTime,
  TimeDelta,
} from "./values.ts";
import { askOffset } from "./zones.ts";

const STATE: StateShape = {
  typeName: "datetime",
  length: 10,
  maxArguments: 2,
  isPlausible: (codes) => (codes[2] & ~FOLD_BIT) >= 1 && (codes[2] & ~FOLD_BIT) <= 12,
};

const PARAMETERS = `(year, month, day, ${CLOCK_PARAMETERS})`;

const fromFields = defineFunction(
  `datetime${PARAMETERS}`,
  [arg.int32, arg.int32, arg.int32, ...CLOCK_FIELDS],
  (year, month, day, ...clock) => new DateTime(checkedDate(year, month, day), checkedTime(...clock)),
);

function fromState([century, year, month, day, ...clock]: number[], zone: Value | undefined): DateTime {
  return new DateTime(
    { year: century * 256 + year, month: month & ~FOLD_BIT, day },
    clockFromBytes(clock, zone, month >> 7),
  );
}

function newDateTime(type: PyType, args: Value[], names: KeywordNames): DateTime {
  const state = pickledState(args, names, STATE);
  const moment = state ? fromState(state, args[1]) : (fromFields.callVector(args, names) as DateTime);
  return type === dateTimeType ? moment : instantiate(type, DateTime, moment, moment.clock);
}

function reduce(self: DateTime, protocol: number): PyTuple {
  const state = [...dateBytes(self), ...clockBytes(self.clock)];
  if (protocol > 3) state[2] += self.clock.fold * FOLD_BIT;
  return reduced(self, state, self.clock.tzinfo);
}

function offsetOf(moment: DateTime): TimeDelta | undefined {
  return askOffset(moment.clock.tzinfo, "utcoffset", moment);
}

function offsetWithFold(moment: DateTime, fold: number): TimeDelta | undefined {
  const { clock } = moment;
  return offsetOf(
    fold === clock.fold ? moment : instantiate(moment.type, DateTime, moment, clock.inZone(clock.tzinfo, fold)),
  );
}

function since1970(moment: DateTime, offset: TimeDelta = NO_TIME): TimeDelta {
  return deltaOf(moment.wallSeconds - offset.wholeSeconds, moment.clock.microsecond - offset.microseconds);
}

/** `a - b`, by the wall clock within one zone; `undefined` if only one of the two is aware. */
function difference(a: DateTime, b: DateTime): TimeDelta | undefined {
  const [aOffset, bOffset] = a.clock.tzinfo === b.clock.tzinfo ? [] : [offsetOf(a), offsetOf(b)];
  if ((aOffset === undefined) !== (bOffset === undefined)) return undefined;
  return since1970(a, aOffset).plus(since1970(b, bOffset), -1);
}

/** A repeated or skipped time equals nothing in another zone, which keeps equality in step with hashes (PEP 495). */
function dependsOnFold(moment: DateTime): boolean {
  const [first, second] = [offsetWithFold(moment, 0), offsetWithFold(moment, 1)];
  return first && second ? first.compareWith(second) !== 0 : first !== second;
}

function compare(self: DateTime, other: Value, operator: CompareOperator): Value {
  if (!(other instanceof DateTime)) return NotImplemented;
  const [a, b] = [self.clock, other.clock];
  if (a.tzinfo === b.tzinfo) {
    const order = dateKey(self) - dateKey(other) || a.secondOfDay - b.secondOfDay || a.microsecond - b.microsecond;
    return comparePrimitives(order, 0, operator);
  }
  const gap = difference(self, other);
  if (operator === "eq" || operator === "ne") {
    return (gap?.isZero === true && !dependsOnFold(self) && !dependsOnFold(other)) === (operator === "eq");
  }
  if (gap === undefined) throw typeError("can't compare offset-naive and offset-aware datetimes");
  return comparePrimitives(gap.compareWith(NO_TIME), 0, operator);
}

function hashDateTime(self: DateTime): Int {
  const offset = offsetWithFold(self, 0);
  if (offset !== undefined) return hashDelta(since1970(self, offset));
  return hashBytes(new Uint8Array([...dateBytes(self), ...clockBytes(self.clock)]));
}

function add(left: Value, right: Value): Value {
  if (!(left instanceof DateTime)) return add(right, left);
  return right instanceof TimeDelta ? asInstanceOf(left.type, left.plus(right)) : NotImplemented;
}

function subtract(left: Value, right: Value): Value {
  if (!(left instanceof DateTime)) return NotImplemented;
  if (right instanceof TimeDelta) return asInstanceOf(left.type, left.plus(right, -1));
  if (!(right instanceof DateTime)) return NotImplemented;
  const gap = difference(left, right);
  if (gap === undefined) throw typeError("can't subtract offset-naive and offset-aware datetimes");
  return gap;
}

function atInstant(type: PyType, instant: Instant, zone: Value): Value {
  if (zone === None) return asInstanceOf(type, localDateTime(instant));
  return callMethod(zone, "fromutc", asInstanceOf(type, utcDateTime(instant, zone)));
}

function naiveUtc(type: PyType, method: string, instead: string, instant: () => Instant): Value {
  const complaint = `datetime.datetime.${method}() is deprecated and scheduled for removal in a future version.`;
  const advice = `Use timezone-aware objects to represent datetimes in UTC: datetime.datetime.${instead}.`;
  warn(DeprecationWarning, `${complaint} ${advice}`);
  return asInstanceOf(type, utcDateTime(instant(), None));
}

function combine(type: PyType, date: Value, time: Value, zone: Value | undefined): Value {
  if (!(date instanceof PyDate)) throw wrongArgument("combine() argument 1", "datetime.date", date);
  if (!(time instanceof PyTime)) throw wrongArgument("combine() argument 2", "datetime.time", time);
  return asInstanceOf(type, new DateTime(date, time.inZone(checkedZone(zone ?? time.tzinfo))));
}

function timestamp(self: DateTime): PyFloat {
  const { tzinfo, fold, microsecond } = self.clock;
  if (tzinfo === None)
    return new PyFloat(localToSeconds(self.wallSeconds, fold) + microsecond / MICROSECONDS_PER_SECOND);
  const offset = offsetOf(self);
  if (offset === undefined) throw typeError("can't subtract offset-naive and offset-aware datetimes");
  const { wholeSeconds, microseconds } = since1970(self, offset);
  return new PyFloat(
    intTrueDiv(intAdd(intMul(wholeSeconds, MICROSECONDS_PER_SECOND), microseconds), MICROSECONDS_PER_SECOND),
  );
}

function toZone(self: DateTime, requested: Value): Value {
  if (requested !== None && requested === self.clock.tzinfo) return self;
  const wall = self.wallSeconds;
  const utc = self.plus(offsetOf(self) ?? deltaOf(wall - localToSeconds(wall, self.clock.fold)), -1);
  const zone = requested === None ? localZoneAt(utc.wallSeconds) : requested;
  return callMethod(zone, "fromutc", asInstanceOf(self.type, utc.inZone(zone)));
}

function separatorCharacter(value: Value): Str {
  const length = isStr(value) ? codePointsOf(value).length : undefined;
  if (length === 1) return value as Str;
  const given = length === undefined ? typeName(value) : `a string of length ${length}`;
  throw typeError(`isoformat() argument 1 must be a unicode character, not ${given}`);
}

function dateTimeRepr(self: DateTime): Str {
  const { year, month, day, clock } = self;
  const keywords = (clock.fold ? ", fold=1" : "") + (clock.tzinfo === None ? "" : `, tzinfo=${reprText(clock.tzinfo)}`);
  return strFromText(`${self.type.displayName}(${year}, ${month}, ${day}, ${clockArguments(clock)}${keywords})`);
}

function addConstructors(type: TypeBuilder<DateTime>): void {
  type.new(PARAMETERS, arg.vector, newDateTime);
  type.classMethod(
    "now(tz=None) -- Return the present moment, in a zone or as naive local time.",
    [checkedZone],
    (cls, zone) => atInstant(cls, now(), zone),
  );
  type.classMethod(
    "fromtimestamp(timestamp, tz=None) -- Return the moment so many seconds since 1970, in a zone or as naive local time.",
    [arg.any, checkedZone],
    (cls, seconds, zone) => atInstant(cls, readTimestamp(seconds), zone),
  );
  type.classMethod("utcnow() -- Return the present moment as naive UTC. Deprecated.", [], (cls) =>
    naiveUtc(cls, "utcnow", "now(datetime.UTC)", now),
  );
  type.classMethod(
    "utcfromtimestamp(timestamp, /) -- Return a moment as naive UTC. Deprecated.",
    [arg.any],
    (cls, seconds) =>
      naiveUtc(cls, "utcfromtimestamp", "fromtimestamp(timestamp, datetime.UTC)", () => readTimestamp(seconds)),
  );
  type.classMethod("combine(date, time, tzinfo=?) -- Join a date and a time.", [arg.any, arg.any, arg.maybe], combine);
  type.classMethod("fromisoformat(date_string, /) -- Read a date and time in ISO 8601.", [arg.any], (cls, text) =>
    asInstanceOf(cls, parseWith(parseDateTime, text)),
  );
  addStrptime(type);
  const field = arg.optional<number>(arg.int32);
  addReplace((name, doc) =>
    type.method(
      `${name}(year=?, month=?, day=?, ${CLOCK_CHANGES})${doc}`,
      [field, field, field, ...CHANGED_FIELDS],
      (self, year = self.year, month = self.month, day = self.day, ...changes) =>
        asInstanceOf(self.type, new DateTime(checkedDate(year, month, day), changedClock(self.clock, ...changes))),
    ),
  );
}

function addMembers(type: TypeBuilder<DateTime>): void {
  addConstructors(type);
  addClockMembers(
    type,
    (self) => self.clock,
    (self) => self,
  );
  type.method("date() -- Return the date.", [], (self) => new PyDate(self.year, self.month, self.day));
  type.method("time() -- Return the time, without the zone.", [], (self) => self.clock.inZone(None));
  type.method("timetz() -- Return the time, with the zone.", [], (self) => self.clock);
  type.method("timestamp() -- Return the seconds since 1970. A naive datetime is local time.", [], timestamp);
  type.method(
    "astimezone(tz=None) -- Return the same moment in another zone; by default, the local one.",
    [checkedZone],
    toZone,
  );
  type.method("ctime() -- Write the moment as time.ctime() does.", [], (self) => ctime(self, self.clock));
  type.method(
    "isoformat(sep='T', timespec='auto') -- Write the moment in ISO 8601.",
    [separatorCharacter, arg.name],
    (self, separator, timespec) =>
      joinStrs([dateText(self), separator, clockText(self.clock, timespec), offsetText(offsetOf(self))]),
  );
  type.method("timetuple() -- Return a time.struct_time.", [], (self) => {
    const saving = askOffset(self.clock.tzinfo, "dst", self);
    return timeTuple(self, self.clock, saving === undefined ? -1 : Number(!saving.isZero));
  });
  type.method("utctimetuple() -- Return a time.struct_time in UTC.", [], (self) => {
    const utc = self.plus(offsetOf(self) ?? NO_TIME, -1);
    return timeTuple(utc, utc.clock, 0);
  });
  type.method("__reduce_ex__(protocol, /)", [arg.int32], reduce);
  type.method("__reduce__()", [], (self) => reduce(self, 2));
  type.value("min", new DateTime(new PyDate(MIN_YEAR, 1, 1), MIDNIGHT));
  type.value("max", new DateTime(new PyDate(MAX_YEAR, 12, 31), LAST_MOMENT));
  type.value("resolution", deltaOf(0, 1));
}

export const dateTimeType: PyType = defineType<DateTime>({
  name: "datetime.datetime",
  doc: "A date with a time of day, perhaps in a time zone.",
  layout: DateTime,
  base: dateType,
  subclassable: true,
  slots: {
    repr: dateTimeRepr,
    str: (self) => isoformatOf(self, " "),
    hash: hashDateTime,
    ...comparisons(compare),
    ...symmetric({ add, sub: subtract }),
  },
  members: addMembers,
});
