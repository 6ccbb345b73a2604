/** Asking a `tzinfo`, the abstract type itself, and `timezone`. */
import {
  arg,
  call,
  callMethod,
  defineType,
  EMPTY_TUPLE,
  findAttribute,
  instantiate,
  isStr,
  None,
  NotImplemented,
  notImplementedError,
  PyTuple,
  type PyType,
  reprText,
  type Str,
  strFromText,
  typeError,
  typeName,
  type Value,
  valueError,
  wrongArgument,
} from "../../runtime/index.ts";
import { offsetText } from "./iso-text.ts";
import { hashDelta } from "./timedelta.ts";
import { asInstanceOf, DateTime, deltaOf, NO_TIME, TimeDelta, TzInfo } from "./values.ts";

export class TimeZone extends TzInfo {
  constructor(
    readonly offset: TimeDelta,
    readonly name: Str | undefined,
  ) {
    super();
  }
}

export const UTC = new TimeZone(NO_TIME, undefined);

function checkOffset(offset: TimeDelta): TimeDelta {
  if (offset.days === 0 || (offset.days === -1 && offset.seconds + offset.microseconds > 0)) return offset;
  throw valueError(
    `offset must be a timedelta strictly between -timedelta(hours=24) and timedelta(hours=24), not ${reprText(offset)}`,
  );
}

export function fixedZone(offset: TimeDelta, name?: Str): TimeZone {
  return name === undefined && offset.isZero ? UTC : new TimeZone(checkOffset(offset), name);
}

/** `moment` is the datetime, or `None` on behalf of a time. The result is `undefined` where the zone has no answer. */
export function askOffset(tzinfo: Value, method: "utcoffset" | "dst", moment: Value): TimeDelta | undefined {
  if (tzinfo instanceof TimeZone && method === "utcoffset") return tzinfo.offset;
  const offset = tzinfo === None ? None : callMethod(tzinfo, method, moment);
  if (offset === None) return undefined;
  if (offset instanceof TimeDelta) return checkOffset(offset);
  throw typeError(`tzinfo.${method}() must return None or timedelta, not '${typeName(offset)}'`);
}

export function askName(tzinfo: Value, moment: Value): Str | undefined {
  const name = tzinfo === None ? None : callMethod(tzinfo, "tzname", moment);
  if (name === None) return undefined;
  if (isStr(name)) return name;
  throw typeError(`tzinfo.tzname() must return None or a string, not '${typeName(name)}'`);
}

function ownMoment(zone: TzInfo, moment: Value): DateTime {
  if (!(moment instanceof DateTime)) throw typeError("fromutc: argument must be a datetime");
  if (moment.clock.tzinfo !== zone) throw valueError("fromutc: dt.tzinfo is not self");
  return moment;
}

function shifted(moment: DateTime, delta: TimeDelta): Value {
  return asInstanceOf(moment.type, moment.plus(delta));
}

/** Right for a zone whose standard offset never changes: go to standard time, then add the daylight saving there. */
function genericFromUtc(zone: TzInfo, given: Value): Value {
  const moment = ownMoment(zone, given);
  const offset = askOffset(zone, "utcoffset", moment);
  if (offset === undefined) throw valueError("fromutc: non-None utcoffset() result required");
  const saving = askOffset(zone, "dst", moment);
  if (saving === undefined) throw valueError("fromutc: non-None dst() result required");
  const standard = shifted(moment, offset.plus(saving, -1));
  const localSaving = askOffset(zone, "dst", standard);
  if (localSaving === undefined) throw valueError("fromutc: tz.dst() gave inconsistent results; cannot convert");
  return localSaving.isZero ? standard : shifted(ownMoment(zone, standard), localSaving);
}

const QUESTIONS = {
  utcoffset: "Return the offset east of UTC as a timedelta, or None.",
  dst: "Return the daylight saving within the offset as a timedelta, or None.",
  tzname: "Return the name of the zone, or None.",
};

export const tzinfoType = defineType<TzInfo>({
  name: "datetime.tzinfo",
  doc: "The abstract base of time zones.",
  layout: TzInfo,
  subclassable: true,
  members(type) {
    type.new("(*args, **kwargs)", arg.vector, (cls) => instantiate(cls, TzInfo));
    for (const [name, doc] of Object.entries(QUESTIONS)) {
      type.method(`${name}(dt, /) -- ${doc}`, [arg.any], () => {
        throw notImplementedError(`a tzinfo subclass must implement ${name}()`);
      });
    }
    type.method(
      "fromutc(dt, /) -- Turn a datetime whose fields are in UTC into local time.",
      [arg.any],
      genericFromUtc,
    );
    type.method("__reduce__()", [], (self) => {
      const getArguments = findAttribute(self, "__getinitargs__");
      return new PyTuple([
        self.type,
        getArguments ? call(getArguments) : EMPTY_TUPLE,
        callMethod(self, "__getstate__"),
      ]);
    });
  },
});

function zoneName({ offset, name }: TimeZone): Str {
  return name ?? (offset.isZero ? "UTC" : `UTC${offsetText(offset)}`);
}

function initialArguments({ offset, name }: TimeZone): Value[] {
  return name === undefined ? [offset] : [offset, name];
}

function newZone(_type: PyType, offset: Value, name: Value | undefined): TimeZone {
  if (!(offset instanceof TimeDelta)) throw wrongArgument("timezone() argument 1", "datetime.timedelta", offset);
  return fixedZone(offset, name === undefined ? undefined : arg.str(name, "timezone() argument 2"));
}

export const timezoneType = defineType<TimeZone>({
  name: "datetime.timezone",
  doc: "A time zone at a fixed offset from UTC.",
  layout: TimeZone,
  base: tzinfoType,
  slots: {
    repr: (self) =>
      strFromText(
        self === UTC
          ? "datetime.timezone.utc"
          : `datetime.timezone(${initialArguments(self).map(reprText).join(", ")})`,
      ),
    str: zoneName,
    hash: (self) => hashDelta(self.offset),
    eq: (self, other) => (other instanceof TimeZone ? self.offset.compareWith(other.offset) === 0 : NotImplemented),
    ne: (self, other) => (other instanceof TimeZone ? self.offset.compareWith(other.offset) !== 0 : NotImplemented),
  },
  members(type) {
    type.new("(offset, name=?)", [arg.any, arg.maybe], newZone);
    const answers = { utcoffset: (self: TimeZone) => self.offset, dst: () => None, tzname: zoneName };
    for (const [name, answer] of Object.entries(answers)) {
      type.method(`${name}(dt, /) -- ${QUESTIONS[name as keyof typeof QUESTIONS]}`, [arg.any], (self, moment) => {
        if (moment === None || moment instanceof DateTime) return answer(self);
        throw typeError(`${name}(dt) argument must be a datetime instance or None, not ${typeName(moment)}`);
      });
    }
    type.method("fromutc(dt, /) -- Add the offset.", [arg.any], (self, moment) =>
      shifted(ownMoment(self, moment), self.offset),
    );
    type.method("__getinitargs__()", [], (self) => new PyTuple(initialArguments(self)));
    type.value("utc", UTC);
    type.value("min", fixedZone(deltaOf(60 - 86_400)));
    type.value("max", fixedZone(deltaOf(86_400 - 60)));
  },
});
