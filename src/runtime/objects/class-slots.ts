/** The slots of a class, derived from its `__dunder__` methods. */
import {
  AttributeError,
  attributeError,
  call,
  callMethodOf,
  callSpecial,
  findSpecial,
  hashInt,
  type Int,
  intValue,
  isStr,
  isTrue,
  type KeywordNames,
  memoryViewBridge,
  None,
  NotImplemented,
  objectType,
  type PyException,
  PyFunction,
  type PyType,
  SLOT_METHOD_NAMES,
  type SlotName,
  type Slots,
  SlotWrapper,
  StopIteration,
  type Str,
  strFromText,
  suppress,
  toIndex,
  toSize,
  typeError,
  typeName,
  typeOf,
  unhashable,
  type Value,
  valueError,
} from "../core/index.ts";

type Method = { call(self: Value, ...args: Value[]): Value };
type AnySlot = Slots<Value>[SlotName];

let slotsByName: Map<string, SlotName[]> | undefined;

/** The slots that each special name stands for. The first is the one that a Python method fills. */
export function slotNamesByMethod(): Map<string, SlotName[]> {
  if (slotsByName === undefined) {
    slotsByName = new Map();
    for (const [slot, name] of Object.entries(SLOT_METHOD_NAMES)) {
      if (name !== undefined) slotsByName.set(name, [...(slotsByName.get(name) ?? []), slot as SlotName]);
    }
  }
  return slotsByName;
}

/** Brings the slots for one special name into line with what the MRO now holds. */
export function refreshSlots(type: PyType, name: string): void {
  const [primary, sequenceSlot] = slotNamesByMethod().get(name) as SlotName[];
  const table = type.slots as Record<SlotName, AnySlot | undefined>;
  const value = type.lookup(name);
  const native =
    value instanceof SlotWrapper && value.name === name && type.isSubtypeOf(value.owner) ? value : undefined;
  const nativeSlot = (slot: SlotName) => (native?.slot === slot ? native.owner.ownSlots?.[slot] : undefined);
  // An inherited `+=` of a sequence must still come before the class's own `+`.
  const isInplaceSequence = native !== undefined && native.slot === sequenceSlot && primary.startsWith("i");
  if (value === undefined) table[primary] = objectType.slots[primary];
  else table[primary] = native && !isInplaceSequence ? nativeSlot(primary) : dispatcher(primary, name, value);
  // `repeat` also serves `__rmul__`, so it outlives a new `__mul__`.
  if (sequenceSlot !== undefined && (sequenceSlot !== "repeat" || native))
    table[sequenceSlot] = nativeSlot(sequenceSlot);
  if (name === "__add__" || name === "__mul__") refreshSlots(type, `__i${name.slice(2)}`);
}

function lookedUp(name: string): Method {
  return {
    call(self, ...args) {
      const result = callSpecial(self, name, ...args);
      if (result === undefined) throw attributeError(name);
      return result;
    },
  };
}

function dispatcher(slot: SlotName, name: string, value: Value): AnySlot {
  const method: Method = value instanceof PyFunction ? value : lookedUp(name);
  if (value === None) {
    if (slot === "hash") return unhashable;
    if (slot === "iter") return refusal("object is not iterable");
    if (slot === "contains") return refusal("object is not a container");
    if (slot === "truth") return refusal("cannot be interpreted as a boolean");
  }
  if (COMPARISONS.has(slot) && !(value instanceof PyFunction)) return comparisonThroughDescriptor(name);
  switch (slot) {
    case "repr":
    case "str":
      return (self: Value) => checkText(name, method.call(self));
    case "hash":
      return (self: Value) => checkHash(method.call(self));
    case "truth":
      return (self: Value) => checkTruth(method.call(self));
    case "length":
      return (self: Value) => checkLength(method.call(self));
    case "next":
      return (self: Value) => advance(method, self);
    case "contains":
      return (self: Value, item: Value) => isTrue(method.call(self, item));
    case "call":
      return (self: Value, args: Value[], names: KeywordNames) =>
        callMethodOf(typeOf(self).attribute(name), self, args, names);
    case "getAttribute":
    case "getMissingAttribute":
    case "deleteAttribute":
      return (self: Value, attribute: string) => method.call(self, strFromText(attribute));
    case "setAttribute":
      return (self: Value, attribute: string, stored: Value) => method.call(self, strFromText(attribute), stored);
    case "descriptorGet":
      return (self: Value, instance: Value | undefined, owner: PyType) => call(value, self, instance ?? None, owner);
    case "descriptorSet":
    case "setItem":
      return (self: Value, key: Value, stored: Value) => method.call(self, key, stored);
    case "pow":
    case "rpow":
      return (self: Value, other: Value, modulus?: Value) =>
        modulus === undefined ? method.call(self, other) : method.call(self, other, modulus);
    case "buffer":
      return memoryViewBridge.exportFromClass;
    default:
      return UNARY.has(slot)
        ? (self: Value) => method.call(self)
        : (self: Value, other: Value) => method.call(self, other);
  }
}

const UNARY = new Set("iter await aiter anext neg pos abs invert index int float".split(" "));

const COMPARISONS = new Set("lt le eq ne gt ge".split(" "));

/** A descriptor that raises `AttributeError` declines the comparison. */
function comparisonThroughDescriptor(name: string): (self: Value, other: Value) => Value {
  return (self, other) => {
    const method = suppress(AttributeError, () => findSpecial(self, name));
    return method === undefined ? NotImplemented : call(method, other);
  };
}

function refusal(complaint: string): (self: Value) => never {
  return (self) => {
    throw typeError(`'${typeName(self)}' ${complaint}`);
  };
}

function advance(method: Method, self: Value): Value | undefined {
  if (method instanceof PyFunction) return method.linked.callRecovering(method, [self], endOnStop);
  return suppress(StopIteration, () => method.call(self));
}

function endOnStop(error: PyException): undefined {
  if (!error.type.isSubtypeOf(StopIteration)) throw error;
}

function checkText(name: string, result: Value): Str {
  if (!isStr(result)) throw typeError(`${name} returned non-string (type ${typeName(result)})`);
  return result;
}

function checkHash(result: Value): Int {
  const hash = intValue(result);
  if (hash === undefined) throw typeError("__hash__ method should return an integer");
  return typeof hash === "bigint" && BigInt.asIntN(64, hash) === hash ? hash : hashInt(hash);
}

function checkTruth(result: Value): boolean {
  if (typeof result !== "boolean") throw typeError(`__bool__ should return bool, returned ${typeName(result)}`);
  return result;
}

function checkLength(result: Value): number {
  const length = toIndex(result);
  if (length < 0) throw valueError("__len__() should return >= 0");
  return toSize(length);
}
