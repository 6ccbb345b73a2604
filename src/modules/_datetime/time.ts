/** The `time` type. */
import {
  arg,
  type CompareOperator,
  comparePrimitives,
  comparisons,
  defineFunction,
  defineType,
  hashBytes,
  type Int,
  instantiate,
  type KeywordNames,
  None,
  NotImplemented,
  type PyTuple,
  type PyType,
  reprText,
  type Str,
  strFromText,
  type TypeBuilder,
  typeError,
  type Value,
} from "../../runtime/index.ts";
import {
  addClockMembers,
  addFormat,
  addReplace,
  addStrptime,
  clockArguments,
  clockBytes,
  FOLD_BIT,
  isoformatOf,
  pickledState,
  pickledZone,
  reduced,
  type StateShape,
  strftime,
  timeTuple,
} from "./common.ts";
import { clockText, offsetText, parseTime, parseWith } from "./iso-text.ts";
import { hashDelta } from "./timedelta.ts";
import { asInstanceOf, checkedTime, deltaOf, MIDNIGHT, NO_TIME, PyDate, PyTime, type TimeDelta } from "./values.ts";
import { askOffset } from "./zones.ts";

const STATE: StateShape = {
  typeName: "time",
  length: 6,
  maxArguments: 2,
  isPlausible: (codes) => (codes[0] & ~FOLD_BIT) < 24,
};

export const CLOCK_PARAMETERS = "hour=0, minute=0, second=0, microsecond=0, tzinfo=None, *, fold=0";
export const CLOCK_FIELDS = [arg.int32, arg.int32, arg.int32, arg.int32, arg.any, arg.int32] as const;

const field = arg.optional<number>(arg.int32);

export const CLOCK_CHANGES = "hour=?, minute=?, second=?, microsecond=?, tzinfo=?, *, fold=?";
export const CHANGED_FIELDS = [field, field, field, field, arg.maybe, field] as const;

export function changedClock(
  clock: PyTime,
  hour = clock.hour,
  minute = clock.minute,
  second = clock.second,
  microsecond = clock.microsecond,
  tzinfo = clock.tzinfo,
  fold = clock.fold,
): PyTime {
  return checkedTime(hour, minute, second, microsecond, tzinfo, fold);
}

export function clockFromBytes(state: number[], zone: Value | undefined, fold: number): PyTime {
  const [hour, minute, second, high, middle, low] = state;
  return new PyTime(hour, minute, second, (high << 16) | (middle << 8) | low, pickledZone(zone), fold);
}

const fromFields = defineFunction(`time(${CLOCK_PARAMETERS})`, CLOCK_FIELDS, checkedTime);

function newTime(type: PyType, args: Value[], names: KeywordNames): PyTime {
  const state = pickledState(args, names, STATE);
  const time = state
    ? clockFromBytes([state[0] & ~FOLD_BIT, ...state.slice(1)], args[1], state[0] >> 7)
    : (fromFields.callVector(args, names) as PyTime);
  if (type === timeType) return time;
  return instantiate(type, PyTime, time.hour, time.minute, time.second, time.microsecond, time.tzinfo, time.fold);
}

function reduce(self: PyTime, protocol: number): PyTuple {
  const state = clockBytes(self);
  if (protocol > 3) state[0] += self.fold * FOLD_BIT;
  return reduced(self, state, self.tzinfo);
}

function offsetOf(time: PyTime): TimeDelta | undefined {
  return askOffset(time.tzinfo, "utcoffset", None);
}

function sinceMidnight(time: PyTime, offset: TimeDelta = NO_TIME): TimeDelta {
  return deltaOf(time.secondOfDay - offset.wholeSeconds, time.microsecond - offset.microseconds);
}

function compare(self: PyTime, other: Value, operator: CompareOperator): Value {
  if (!(other instanceof PyTime)) return NotImplemented;
  const [own, others] = self.tzinfo === other.tzinfo ? [] : [offsetOf(self), offsetOf(other)];
  if ((own === undefined) === (others === undefined)) {
    return comparePrimitives(sinceMidnight(self, own).compareWith(sinceMidnight(other, others)), 0, operator);
  }
  if (operator === "eq" || operator === "ne") return operator === "ne";
  throw typeError("can't compare offset-naive and offset-aware times");
}

function hashTime(self: PyTime): Int {
  const offset = offsetOf(self);
  return offset ? hashDelta(sinceMidnight(self, offset)) : hashBytes(new Uint8Array(clockBytes(self)));
}

function timeRepr(self: PyTime): Str {
  const zone = self.tzinfo === None ? "" : `, tzinfo=${reprText(self.tzinfo)}`;
  return strFromText(`${self.type.displayName}(${clockArguments(self)}${zone}${self.fold ? ", fold=1" : ""})`);
}

function addMembers(type: TypeBuilder<PyTime>): void {
  type.new(`(${CLOCK_PARAMETERS})`, arg.vector, newTime);
  addClockMembers(
    type,
    (self) => self,
    () => None,
  );
  addFormat(type);
  addStrptime(type);
  addReplace((name, doc) =>
    type.method(`${name}(${CLOCK_CHANGES})${doc}`, CHANGED_FIELDS, (self, ...changes) =>
      asInstanceOf(self.type, changedClock(self, ...changes)),
    ),
  );
  type.classMethod("fromisoformat(time_string, /) -- Read a time in ISO 8601.", [arg.any], (cls, text) =>
    asInstanceOf(cls, parseWith(parseTime, text)),
  );
  type.method(
    "isoformat(timespec='auto') -- Write the time in ISO 8601.",
    [arg.name],
    (self, timespec) => clockText(self, timespec) + offsetText(offsetOf(self)),
  );
  type.method(
    "strftime(format) -- Write by a format of % directives, as of 1 January 1900.",
    [arg.str],
    (self, format) => {
      const date = new PyDate(1900, 1, 1);
      return strftime(format, date, self, None, timeTuple(date, self, -1));
    },
  );
  type.method("__reduce_ex__(protocol, /)", [arg.int32], reduce);
  type.method("__reduce__()", [], (self) => reduce(self, 2));
  type.value("min", MIDNIGHT);
  type.value("max", LAST_MOMENT);
  type.value("resolution", deltaOf(0, 1));
}

export const LAST_MOMENT = new PyTime(23, 59, 59, 999_999, None, 0);

export const timeType: PyType = defineType<PyTime>({
  name: "datetime.time",
  doc: "A time of day, perhaps in a time zone.",
  layout: PyTime,
  subclassable: true,
  slots: {
    repr: timeRepr,
    str: (self) => isoformatOf(self),
    hash: hashTime,
    ...comparisons(compare),
  },
  members: addMembers,
});
