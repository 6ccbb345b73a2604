/** A frame's variables by name: `locals()`, and the live proxy of PEP 667. */

import { VariableKind } from "../../bytecode/opcodes.ts";
import { updateDict } from "../containers/dict.ts";
import {
  arg,
  call,
  compare,
  defineType,
  detailsOfFrame,
  engine,
  frameType,
  guardRepr,
  hashBits,
  isStr,
  iterate,
  keyError,
  NotImplemented,
  PyCell,
  PyDict,
  PyFrame,
  PyList,
  PyObject,
  PyTuple,
  type PyType,
  repr,
  strFromText,
  type TypeBuilder,
  textOf,
  type Value,
  valueError,
} from "../core/index.ts";

/** A cell variable's slot holds its cell, once the frame has got as far as making that. */
function cellIn(frame: PyFrame, slot: number): PyCell | undefined {
  const content = frame.slots[slot];
  const isShared = frame.code.body.variableKinds[slot] & (VariableKind.CELL | VariableKind.FREE);
  return isShared && content instanceof PyCell ? content : undefined;
}

export function slotValue(frame: PyFrame, slot: number): Value | undefined {
  const cell = cellIn(frame, slot);
  return cell === undefined ? frame.slots[slot] : cell.value;
}

/** The slots that `locals()` shows. A class or module has only those of a running comprehension. */
function visibleSlots(frame: PyFrame): number[] {
  const kinds = frame.code.body.variableKinds;
  return [...kinds.keys()].filter((slot) => frame.namespace === undefined || kinds[slot] & VariableKind.HIDDEN);
}

function snapshot(frame: PyFrame): PyDict {
  const dict = new PyDict();
  for (const slot of visibleSlots(frame)) {
    const value = slotValue(frame, slot);
    if (value !== undefined) dict.setDefault(strFromText(frame.code.body.variables[slot]), value);
  }
  if (frame.details?.extraLocals) dict.merge(frame.details.extraLocals);
  return dict;
}

function showsNamespace(frame: PyFrame): boolean {
  return frame.namespace !== undefined && visibleSlots(frame).every((slot) => slotValue(frame, slot) === undefined);
}

/** `locals()`. */
export function localsOf(frame: PyFrame): Value {
  if (showsNamespace(frame)) return frame.namespace as Value;
  if (frame.namespace === undefined || frame.code.name !== "<module>") return snapshot(frame);
  const merged = new PyDict();
  updateDict(merged, frame.namespace);
  merged.merge(snapshot(frame));
  return merged;
}

/** `f_locals`. */
export function liveLocalsOf(frame: PyFrame): Value {
  return showsNamespace(frame) ? (frame.namespace as Value) : new FrameLocals(frame);
}

class FrameLocals extends PyObject {
  constructor(readonly frame: PyFrame) {
    super();
  }

  /** A comprehension's variable hides the function's own while it has a value. */
  slotOf(key: Value): number | undefined {
    hashBits(key);
    const { frame } = this;
    const slots = visibleSlots(frame).filter((slot) => isStr(key) && frame.code.body.variables[slot] === textOf(key));
    return slots.find((slot) => slotValue(frame, slot) !== undefined) ?? slots[0];
  }

  get(key: Value): Value | undefined {
    const slot = this.slotOf(key);
    return slot === undefined ? this.frame.details?.extraLocals?.get(key) : slotValue(this.frame, slot);
  }

  set(key: Value, value: Value): void {
    const { frame } = this;
    const slot = this.slotOf(key);
    if (slot === undefined) {
      const details = detailsOfFrame(frame);
      details.extraLocals ??= new PyDict();
      details.extraLocals.set(key, value);
      return;
    }
    engine().interrupt(frame);
    const cell = cellIn(frame, slot);
    if (cell === undefined) frame.slots[slot] = value;
    else cell.value = value;
  }

  pop(key: Value, fallback?: Value): Value {
    if (this.slotOf(key) !== undefined) throw valueError("cannot remove local variables from FrameLocalsProxy");
    return this.frame.details?.extraLocals?.delete(key) ?? fallback ?? raiseKeyError(key);
  }

  update(other: Value): this {
    (call(PyDict.prototype.type, other) as PyDict).forEach((key, value) => {
      this.set(key, value);
    });
    return this;
  }

  list(describe: (key: Value, value: Value) => Value): PyList {
    const items: Value[] = [];
    snapshot(this.frame).forEach((key, value) => {
      items.push(describe(key, value));
    });
    return new PyList(items);
  }
}

function raiseKeyError(key: Value): never {
  throw keyError(key);
}

function asDict(value: Value): PyDict | undefined {
  if (value instanceof FrameLocals) return snapshot(value.frame);
  return value instanceof PyDict ? value : undefined;
}

function merged(left: Value, right: Value): Value {
  const [first, second] = [asDict(left)?.copy(), asDict(right)];
  if (first === undefined || second === undefined) return NotImplemented;
  first.merge(second);
  return first;
}

function addMethods(type: TypeBuilder<FrameLocals>): void {
  type.new("(frame, /)", [arg.instance(frameType, PyFrame)], (_, frame) => new FrameLocals(frame));
  type.method("keys()", [], (self) => self.list((key) => key));
  type.method("values()", [], (self) => self.list((_, value) => value));
  type.method("items()", [], (self) => self.list((key, value) => new PyTuple([key, value])));
  type.method("__reversed__()", [], (self) => new PyList(self.list((key) => key).items.reverse()));
  type.method("copy()", [], (self) => snapshot(self.frame));
  type.method("update(other, /)", [arg.any], (self, other) => void self.update(other));
  type.method("get(key, default=None, /)", [arg.any, arg.any], (self, key, fallback) => self.get(key) ?? fallback);
  type.method("pop(key, default=?, /)", [arg.any, arg.maybe], (self, key, fallback) => self.pop(key, fallback));
  type.method("setdefault(key, default=None, /)", [arg.any, arg.any], (self, key, fallback) => {
    if (self.get(key) === undefined) self.set(key, fallback);
    return self.get(key);
  });
}

export const frameLocalsType: PyType = defineType({
  name: "FrameLocalsProxy",
  layout: FrameLocals,
  doc: "A live view of the variables of a frame.",
  collectionKind: "mapping",
  slots: {
    repr: (self) => guardRepr(self.frame, "{...}", () => repr(snapshot(self.frame))),
    length: (self) => snapshot(self.frame).size,
    iter: (self) => iterate(self.list((key) => key)),
    contains: (self, key) => self.get(key) !== undefined,
    getItem: (self, key) => self.get(key) ?? raiseKeyError(key),
    setItem: (self, key, value) => self.set(key, value),
    deleteItem: (self, key) => void self.pop(key),
    eq(self, other) {
      if (other instanceof FrameLocals) return self.frame === other.frame;
      return other instanceof PyDict ? compare(snapshot(self.frame), other, "eq") : NotImplemented;
    },
    or: merged,
    ror: (self, other) => merged(other, self),
    ior: (self, other) => (asDict(other) ? self.update(other) : NotImplemented),
  },
  members: addMethods,
});
