/** The `timedelta` type. */
import {
  arg,
  callMethod,
  comparePrimitives,
  comparisons,
  defineType,
  floatToInt,
  hashOf,
  type Int,
  instantiate,
  intAbs,
  intAdd,
  intAnd,
  intDivMod,
  intDivNearest,
  intFloorDiv,
  intMod,
  intMul,
  intNeg,
  intTrueDiv,
  intValue,
  NotImplemented,
  PyFloat,
  PyTuple,
  type PyType,
  roundHalfEven,
  strFromText,
  symmetric,
  toIndex,
  typeError,
  typeName,
  type Value,
  valueError,
} from "../../runtime/index.ts";
import { SECONDS_PER_DAY } from "../time/index.ts";
import { padded } from "./iso-text.ts";
import { deltaOf, MAX_DELTA_DAYS, MICROSECONDS_PER_SECOND, NO_TIME, TimeDelta } from "./values.ts";

function microsecondsOf(delta: TimeDelta): Int {
  return intAdd(intMul(delta.wholeSeconds, MICROSECONDS_PER_SECOND), delta.microseconds);
}

function fromMicroseconds(total: Int): TimeDelta {
  const [seconds, microseconds] = intDivMod(total, MICROSECONDS_PER_SECOND);
  return deltaOf(Number(seconds), microseconds as number);
}

/** The constructor's parameters by position, with their sizes in microseconds, smallest first. */
const UNITS = [
  { name: "microseconds", position: 2, size: 1 },
  { name: "milliseconds", position: 3, size: 1e3 },
  { name: "seconds", position: 1, size: 1e6 },
  { name: "minutes", position: 4, size: 60e6 },
  { name: "hours", position: 5, size: 3600e6 },
  { name: "days", position: 0, size: 86_400e6 },
  { name: "weeks", position: 6, size: 604_800e6 },
];

/** Whole microseconds add up exactly; the fractions that floats leave over are rounded once, at the end. */
function sumAmounts(amounts: Value[]): Int {
  let total: Int = 0;
  let leftOver = 0;
  for (const { name, position, size } of UNITS) {
    const amount = amounts[position];
    if (amount === 0) continue;
    const whole = amount instanceof PyFloat ? floatToInt(amount.value) : intValue(amount);
    if (whole === undefined) throw typeError(`unsupported type for timedelta ${name} component: ${typeName(amount)}`);
    total = intAdd(total, intMul(whole, size));
    if (!(amount instanceof PyFloat)) continue;
    const rest = (amount.value % 1) * size;
    total = intAdd(total, floatToInt(rest));
    leftOver += rest % 1;
  }
  if (leftOver === 0) return total;
  const parity = intAnd(total, 1) as number;
  return intAdd(total, roundHalfEven(leftOver + parity) - parity + 0);
}

function newDelta(type: PyType, ...amounts: Value[]): TimeDelta {
  const delta = fromMicroseconds(sumAmounts(amounts));
  return type === deltaType ? delta : instantiate(type, TimeDelta, delta.days, delta.seconds, delta.microseconds);
}

/** An int or a float as a numerator and a denominator. */
function ratioOf(number: Value): Int[] | undefined {
  const int = intValue(number);
  if (int !== undefined) return [int, 1];
  if (!(number instanceof PyFloat)) return undefined;
  const ratio = callMethod(number, "as_integer_ratio");
  if (!(ratio instanceof PyTuple)) {
    throw typeError(`unexpected return type from as_integer_ratio(): expected tuple, not '${typeName(ratio)}'`);
  }
  if (ratio.items.length !== 2) throw valueError("as_integer_ratio() must return a 2-tuple");
  return ratio.items.map(toIndex);
}

function scaled(delta: TimeDelta, numerator: Int, denominator: Int): TimeDelta {
  const product = intMul(microsecondsOf(delta), denominator < 0 ? intNeg(numerator) : numerator);
  return fromMicroseconds(intDivNearest(product, intAbs(denominator)));
}

function multiply(left: Value, right: Value): Value {
  if (!(left instanceof TimeDelta)) return multiply(right, left);
  const ratio = ratioOf(right);
  return ratio ? scaled(left, ratio[0], ratio[1]) : NotImplemented;
}

function trueDivide(left: Value, right: Value): Value {
  if (!(left instanceof TimeDelta)) return NotImplemented;
  if (right instanceof TimeDelta) return new PyFloat(intTrueDiv(microsecondsOf(left), microsecondsOf(right)));
  const ratio = ratioOf(right);
  return ratio ? scaled(left, ratio[1], ratio[0]) : NotImplemented;
}

function floorDivide(left: Value, right: Value): Value {
  if (!(left instanceof TimeDelta)) return NotImplemented;
  if (right instanceof TimeDelta) return intFloorDiv(microsecondsOf(left), microsecondsOf(right));
  const divisor = intValue(right);
  return divisor === undefined ? NotImplemented : fromMicroseconds(intFloorDiv(microsecondsOf(left), divisor));
}

function onDeltas(operate: (a: TimeDelta, b: TimeDelta) => Value): (a: Value, b: Value) => Value {
  return (a, b) => (a instanceof TimeDelta && b instanceof TimeDelta ? operate(a, b) : NotImplemented);
}

function remainder(a: TimeDelta, b: TimeDelta): TimeDelta {
  return fromMicroseconds(intMod(microsecondsOf(a), microsecondsOf(b)));
}

function fieldsOf(delta: TimeDelta): PyTuple {
  return new PyTuple([delta.days, delta.seconds, delta.microseconds]);
}

export function hashDelta(delta: TimeDelta): Int {
  return hashOf(fieldsOf(delta));
}

function deltaRepr(self: TimeDelta): string {
  const shown = (["days", "seconds", "microseconds"] as const).filter((name) => self[name] !== 0);
  return `${self.type.displayName}(${shown.map((name) => `${name}=${self[name]}`).join(", ") || "0"})`;
}

function deltaText({ days, seconds, microseconds }: TimeDelta): string {
  const clock = `${Math.floor(seconds / 3600)}:${padded(Math.floor(seconds / 60) % 60)}:${padded(seconds % 60)}`;
  const text = microseconds === 0 ? clock : `${clock}.${padded(microseconds, 6)}`;
  return days === 0 ? text : `${days} day${Math.abs(days) === 1 ? "" : "s"}, ${text}`;
}

export const deltaType: PyType = defineType<TimeDelta>({
  name: "datetime.timedelta",
  doc: "A duration, to the microsecond. Each amount may be an int or a float, of either sign.",
  layout: TimeDelta,
  subclassable: true,
  slots: {
    repr: (self) => strFromText(deltaRepr(self)),
    str: deltaText,
    hash: hashDelta,
    truth: (self) => !self.isZero,
    ...comparisons<TimeDelta>((self, other, operator) =>
      other instanceof TimeDelta ? comparePrimitives(self.compareWith(other), 0, operator) : NotImplemented,
    ),
    ...symmetric({
      add: onDeltas((a, b) => a.plus(b)),
      sub: onDeltas((a, b) => a.plus(b, -1)),
      mul: multiply,
      truediv: trueDivide,
      floordiv: floorDivide,
      mod: onDeltas(remainder),
      divmod: onDeltas((a, b) => new PyTuple([floorDivide(a, b), remainder(a, b)])),
    }),
    neg: (self) => NO_TIME.plus(self, -1),
    pos: (self) => NO_TIME.plus(self),
    abs: (self) => NO_TIME.plus(self, self.days < 0 ? -1 : 1),
  },
  members(type) {
    const parameters = "(days=0, seconds=0, microseconds=0, milliseconds=0, minutes=0, hours=0, weeks=0)";
    type.new(
      parameters,
      UNITS.map(() => arg.any),
      newDelta,
    );
    for (const name of ["days", "seconds", "microseconds"] as const) type.member(name, (self) => self[name]);
    type.method(
      "total_seconds() -- Return the duration in seconds.",
      [],
      (self) => new PyFloat(intTrueDiv(microsecondsOf(self), MICROSECONDS_PER_SECOND)),
    );
    type.method("__reduce__()", [], (self) => new PyTuple([self.type, fieldsOf(self)]));
    type.value("min", new TimeDelta(-MAX_DELTA_DAYS, 0, 0));
    type.value("max", new TimeDelta(MAX_DELTA_DAYS, SECONDS_PER_DAY - 1, MICROSECONDS_PER_SECOND - 1));
    type.value("resolution", deltaOf(0, 1));
  },
});
