/** `weakref.ref`. */
import {
  arg,
  compare,
  defineType,
  findSpecial,
  hashOf,
  type Int,
  isStr,
  None,
  NotImplemented,
  type PyType,
  positionalsOf,
  type Str,
  textOf,
  typeError,
  type Value,
} from "../../runtime/index.ts";
import { describePointer, pointTo, WeakPointer } from "./referent.ts";

export class WeakReference extends WeakPointer {
  /** Kept, so that a dead reference can still be found in a dict. */
  hash: Int | undefined = undefined;
}

export const referenceType: PyType = defineType<WeakReference>({
  name: "weakref.ReferenceType",
  layout: WeakReference,
  doc: "A reference that does not keep its object alive. Call it to get the object, or None if that is gone.",
  subclassable: true,
  slots: {
    repr: describe,
    hash: hashReference,
    eq: (self, other) => compareTargets(self, other, "eq"),
    ne: (self, other) => compareTargets(self, other, "ne"),
    call(self, args, names) {
      if (names.length > 0) throw typeError("weakref() takes no keyword arguments");
      if (args.length > 0) throw typeError(`weakref expected 0 arguments, got ${args.length}`);
      return self.target.get() ?? None;
    },
  },
  members(type) {
    type.new("(*args, **kwargs)", arg.vector, (subtype, args, names) => {
      checkCount("__new__", args.length - names.length);
      const [object, callback = None] = positionalsOf(args, names);
      return pointTo(object, subtype, callback, subtype === referenceType ? "reference" : undefined);
    });
    type.init("(*args, **kwargs)", arg.vector, (_, args, names) => {
      if (names.length > 0) throw typeError("ref() takes no keyword arguments");
      checkCount("__init__", args.length);
    });
    type.member("__callback__", (self) => self.callback ?? None);
    type.generic();
  },
});

function checkCount(method: string, given: number): void {
  if (given < 1) throw typeError(`${method} expected at least 1 argument, got ${given}`);
  if (given > 2) throw typeError(`${method} expected at most 2 arguments, got ${given}`);
}

function describe(self: WeakReference): Str {
  const target = self.target.get();
  const name = target && findSpecial(target, "__name__");
  return describePointer("weakref", self, isStr(name) ? textOf(name) : undefined);
}

function hashReference(self: WeakReference): Int {
  if (self.hash === undefined) {
    const target = self.target.get();
    if (target === undefined) throw typeError("weak object has gone away");
    self.hash = hashOf(target);
  }
  return self.hash;
}

function compareTargets(self: WeakReference, other: Value, operator: "eq" | "ne"): Value {
  if (!(other instanceof WeakReference)) return NotImplemented;
  const left = self.target.get();
  const right = other.target.get();
  return left && right ? compare(left, right, operator) : (self === other) === (operator === "eq");
}
