/** The `bool` type. */
import {
  arg,
  type BinarySlot,
  boolType,
  DeprecationWarning,
  implementType,
  intType,
  intValue,
  NotImplemented,
  symmetric,
  warn,
} from "../core/index.ts";

/** Two bools give a bool; anything else is left to `int`. */
function logical(operator: "and" | "or" | "xor", operate: (a: boolean, b: boolean) => boolean): BinarySlot {
  return (a, b) => {
    if (typeof a === "boolean" && typeof b === "boolean") return operate(a, b);
    return intValue(a) === undefined ? NotImplemented : intType.slots[operator]!(a, b);
  };
}

function invert(self: boolean): number {
  warn(
    DeprecationWarning,
    "Bitwise inversion '~' on bool is deprecated and will be removed in Python 3.16. This returns the bitwise " +
      "inversion of the underlying int object and is usually not what you expect from negating a bool. Use the 'not' " +
      "operator for boolean negation or ~int(x) if you really want the bitwise inversion of the underlying int.",
  );
  return self ? -2 : -1;
}

implementType<boolean>(boolType, {
  doc: "The truth of a value: True or False, the only two instances. A subclass of int.",
  matchesSelf: true,
  slots: {
    repr: (self) => (self ? "True" : "False"),
    invert,
    ...symmetric({
      and: logical("and", (a, b) => a && b),
      or: logical("or", (a, b) => a || b),
      xor: logical("xor", (a, b) => a !== b),
    }),
  },
  members(type) {
    type.new("(object=False, /)", [arg.bool], (_type, truth) => truth);
  },
});
