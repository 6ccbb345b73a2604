/** The `__dunder__` methods of native types, made from their slots. */
import { attributeName } from "./attributes.ts";
import { memoryViewOfExport } from "./buffer.ts";
import { typeOf } from "./builtin-types.ts";
import { toIndex, toSize } from "./convert.ts";
import type { PyDict } from "./dict.ts";
import { stopIterationWith, typeError } from "./errors.ts";
import { unhashable } from "./hash.ts";
import { SlotWrapper } from "./native-function.ts";
import { arg } from "./parameters.ts";
import { SLOT_METHOD_NAMES, type SlotName, type Slots } from "./slots.ts";
import { PyType } from "./type.ts";
import { None, type PyObject, type Value } from "./values.ts";

type Body = (self: Value, ...args: never[]) => Value | void;
type Wrapping = [parameters: string, body: Body];

const UNARY = "repr str hash truth length iter await aiter anext neg pos abs invert index int float".split(" ");

export function addSlotWrappers(owner: PyType, dict: PyDict): void {
  const slots = (owner.ownSlots ?? {}) as Slots<Value>;
  for (const slot of Object.keys(slots) as SlotName[]) {
    const name = SLOT_METHOD_NAMES[slot];
    if (name === undefined || slots[slot] === undefined) continue;
    dict.set(name, slots[slot] === unhashable ? None : wrap(owner, slots, slot, name));
    if (slot === "repeat") dict.set("__rmul__", wrap(owner, slots, slot, "__rmul__"));
  }
}

function wrap(owner: PyType, slots: Slots<Value>, slot: SlotName, name: string): SlotWrapper {
  const [parameters, body] = wrapping(owner, slots, slot);
  const converters = slot === "call" ? arg.vector : [];
  return new SlotWrapper({ signature: `${name}(${parameters}) -- ${describe(slot)}`, converters, body }, owner, slot);
}

// biome-ignore format: a table
const OPERATORS: Readonly<Record<string, string>> = {
  lt: "<", le: "<=", eq: "==", ne: "!=", gt: ">", ge: ">=", add: "+", sub: "-", mul: "*", matmul: "@", truediv: "/",
  floordiv: "//", mod: "%", pow: "**", lshift: "<<", rshift: ">>", and: "&", or: "|", xor: "^", concat: "+", repeat: "*",
};

// biome-ignore format: a table
const EXPRESSIONS: Partial<Record<SlotName, string>> = {
  truth: "bool(self)", length: "len(self)", call: "self(*args, **kwargs)", await: "await self",
  neg: "-self", pos: "+self", invert: "~self", index: "operator.index(self)",
  divmod: "divmod(self, value)", rdivmod: "divmod(value, self)", inplaceConcat: "self+=value", inplaceRepeat: "self*=value",
  getAttribute: "getattr(self, name)", setAttribute: "setattr(self, name, value)", deleteAttribute: "delattr(self, name)",
  getItem: "self[key]", setItem: "self[key] = value", deleteItem: "del self[key]", contains: "key in self",
  getMissingAttribute: "getattr(self, name) for a missing name", buffer: "memoryview(self)",
  descriptorGet: "instance.attribute", descriptorSet: "instance.attribute = value", descriptorDelete: "del instance.attribute",
};

/** The docstring of a slot's wrapper. */
function describe(slot: SlotName): string {
  return `What ${EXPRESSIONS[slot] ?? operation(slot)} calls.`;
}

function operation(slot: string): string {
  if (slot in OPERATORS) return `self${OPERATORS[slot]}value`;
  const symbol = OPERATORS[slot.slice(1)];
  if (symbol === undefined) return `${slot}(self)`;
  return slot.startsWith("r") ? `value${symbol}self` : `self${symbol}=value`;
}

function wrapping(owner: PyType, slots: Slots<Value>, slot: SlotName): Wrapping {
  if (UNARY.includes(slot)) return ["", slots[slot] as Body];
  switch (slot) {
    case "call":
      return ["*args, **kwargs", slots.call];
    case "next":
      return ["", (self) => slots.next(self) ?? stopIteration(self as PyObject)];
    case "getAttribute":
    case "getMissingAttribute":
      return ["name, /", (self, name: Value) => slots[slot](self, attributeName(name)) ?? missing(self, name)];
    case "setAttribute":
      return [
        "name, value, /",
        (self, name: Value, value: Value) => slots.setAttribute(guarded(owner, self, slot), attributeName(name), value),
      ];
    case "deleteAttribute":
      return ["name, /", (self, name: Value) => slots.deleteAttribute(guarded(owner, self, slot), attributeName(name))];
    case "descriptorGet":
      return ["instance, owner=None, /", (self, instance: Value, type: Value) => bind(slots, self, instance, type)];
    case "descriptorSet":
      return ["instance, value, /", (self, instance: Value, value: Value) => void slots[slot](self, instance, value)];
    case "descriptorDelete":
      return ["instance, /", (self, instance: Value) => void slots[slot](self, instance)];
    case "contains":
    case "getItem":
      return ["key, /", slots[slot]];
    case "setItem":
      return ["key, value, /", (self, key: Value, value: Value) => void slots.setItem(self, key, value)];
    case "deleteItem":
      return ["key, /", (self, key: Value) => void slots.deleteItem(self, key)];
    case "repeat":
    case "inplaceRepeat":
      return ["value, /", (self, count: Value) => slots[slot](self, toSize(count))];
    case "pow":
    case "rpow":
      return [
        "value, mod=None, /",
        (self, other: Value, modulus: Value) => slots[slot](self, other, modulus === None ? undefined : modulus),
      ];
    case "buffer":
      return [
        "flags, /",
        (self, flags: Value) => memoryViewOfExport(slots.buffer(self as PyObject, arg.int32(toIndex(flags)))),
      ];
    default:
      return ["value, /", slots[slot] as Body];
  }
}

function stopIteration(iterator: PyObject): never {
  throw stopIterationWith(iterator.takeReturnValue?.() ?? None);
}

function missing(self: Value, name: Value): never {
  throw typeOf(self).slots.attributeError(self, attributeName(name));
}

function bind(slots: Slots<Value>, descriptor: Value, instance: Value, owner: Value): Value {
  if (instance === None && owner === None) throw typeError("__get__(None, None) is invalid");
  const type = owner instanceof PyType ? owner : typeOf(instance);
  return slots.descriptorGet(descriptor, instance === None ? undefined : instance, type);
}

/** Stops `object.__setattr__(int, ...)` and its like from going round the rules of a more specific native type. */
function guarded(owner: PyType, self: Value, slot: "setAttribute" | "deleteAttribute"): Value {
  const type = typeOf(self);
  if (self instanceof PyType && !owner.isSubtypeOf(self.type.mro.find((base) => !base.isHeapType) ?? type)) {
    throw typeError(`can't apply this ${SLOT_METHOD_NAMES[slot]} to ${type.displayName} object`);
  }
  return self;
}
