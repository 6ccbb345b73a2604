/** Python's values to and from Tcl's. */
import {
  compare,
  comparisons,
  defineType,
  type Int,
  intValue,
  isStr,
  issueTicket,
  NotImplemented,
  normalizeInt,
  PyBytes,
  PyFloat,
  PyList,
  PyObject,
  PyTuple,
  type PyType,
  reprText,
  type Str,
  strFromText,
  strOf,
  textOf,
  type Value,
} from "../../runtime/index.ts";
import { type Address, packAddresses, readAddresses, Slot, Status, tcl } from "./library.ts";
import { encodeTcl, stringOf } from "./text.ts";

/** Of `typePtr` in `Tcl_Obj`. */
const TYPE_OFFSET = 24;

const [first, second] = [new Slot(), new Slot()];
const typeNames = new Map<Address, string>([[0, "pure string"]]);

export function retain(object: Address): Address {
  tcl().DbIncrRefCount(object, 0, 0);
  return object;
}

export function release(object: Address): void {
  tcl().DbDecrRefCount(object, 0, 0);
}

/** A value of a kind that Python has no type for. */
export class TclObject extends PyObject {
  private text: Str | undefined = undefined;

  /** @param address Null once it has been finalized, which leaves it a plain string. */
  constructor(public address: Address) {
    super();
    retain(address);
  }

  get string(): Str {
    this.text ??= stringOf(this.address);
    return this.text;
  }

  get typeName(): string {
    return this.address === 0 ? "string" : typeNameOf(this.address);
  }

  dispose(): void {
    if (this.address === 0) return;
    this.text = this.string;
    release(this.address);
    this.address = 0;
  }
}

export const tclObjectType: PyType = defineType<TclObject>({
  name: "_tkinter.Tcl_Obj",
  layout: TclObject,
  doc: "A value of Tcl's.",
  slots: {
    str: (self) => self.string,
    repr: (self) => strFromText(`<${self.typeName} object: ${reprText(self.string)}>`),
    ...comparisons<TclObject>((self, other, operator) =>
      other instanceof TclObject ? compare(self.string, other.string, operator) : NotImplemented,
    ),
  },
  members(type) {
    type.property("string", (self) => self.string);
    type.property("typename", (self) => self.typeName);
    type.method("__del__()", [], (self) => self.dispose());
  },
});

function typeNameOf(object: Address): string {
  const [type] = readAddresses(object + TYPE_OFFSET, 1);
  let name = typeNames.get(type);
  if (name === undefined) {
    name = "";
    const [text] = readAddresses(type, 1);
    for (let byte = tcl().library.read(text, 1)[0]; byte !== 0; byte = tcl().library.read(text + name.length, 1)[0]) {
      name += String.fromCharCode(byte);
    }
    typeNames.set(type, name);
  }
  return name;
}

/** Lends new objects for the values, which are freed afterwards unless Tcl keeps them. */
export function withObjects<T>(values: readonly Value[], use: (objects: Address[]) => T): T {
  const objects: Address[] = [];
  try {
    for (const value of values) objects.push(retain(newObject(value)));
    return use(objects);
  } finally {
    for (const object of objects) release(object);
  }
}

function newInteger(int: Int): Address {
  if (typeof int === "number" || BigInt.asIntN(64, int) === int) return tcl().NewWideIntObj(int);
  const object = newObject(String(int));
  // Asking for its value makes Tcl hold it as a number, even though it does not fit.
  tcl().GetWideIntFromObj(0, object, first.bytes);
  return object;
}

function newObject(value: Value): Address {
  const c = tcl();
  if (isStr(value)) {
    const bytes = encodeTcl(value);
    return c.NewStringObj(bytes, bytes.length);
  }
  const int = intValue(value);
  if (int !== undefined) return newInteger(int);
  if (value instanceof PyFloat) return c.NewDoubleObj(value.value);
  if (value instanceof PyBytes) return c.NewByteArrayObj(value.bytes, value.bytes.length);
  if (value instanceof TclObject) return value.address || newObject(value.string);
  if (!(value instanceof PyTuple || value instanceof PyList)) return newObject(strOf(value));
  return withObjects([...value.items], (items) => c.NewListObj(items.length, packAddresses(items)));
}

/** The text of an integer that Tcl has accepted. */
function parseInteger(text: string): Int {
  const digits = text
    .trim()
    .replace(/^[-+]/, "")
    .replace(/^0(?=\d)/, "0o");
  return normalizeInt(text.includes("-") ? -BigInt(digits) : BigInt(digits));
}

/** Each of these gives `undefined` if the object is not of that kind, and leaves the reason in `interp`. */
export function integerOf(interp: Address, object: Address): Int | undefined {
  const status = tcl().GetWideIntFromObj(interp, object, first.bytes);
  const wide = first.long;
  if (typeNameOf(object) === "bignum") return parseInteger(textOf(stringOf(object)));
  return status === Status.OK ? normalizeInt(wide) : undefined;
}

export function floatOf(interp: Address, object: Address): PyFloat | undefined {
  return tcl().GetDoubleFromObj(interp, object, first.bytes) === Status.OK ? new PyFloat(first.double) : undefined;
}

export function booleanOf(interp: Address, object: Address): boolean | undefined {
  return tcl().GetBooleanFromObj(interp, object, first.bytes) === Status.OK ? first.int !== 0 : undefined;
}

export function elementsOf(interp: Address, object: Address): Address[] | undefined {
  if (tcl().ListObjGetElements(interp, object, first.bytes, second.bytes) !== Status.OK) return undefined;
  return readAddresses(Number(second.long), first.int);
}

export function pythonValue(object: Address): Value {
  switch (typeNameOf(object)) {
    case "pure string":
    case "string":
      return stringOf(object);
    case "int":
    case "wideInt":
    case "bignum":
      return integerOf(0, object) as Int;
    case "double":
      // Tcl refuses to hand over a NaN.
      return floatOf(0, object) ?? new PyFloat(Number.NaN);
    case "boolean":
    case "booleanString":
      return booleanOf(0, object) as boolean;
    case "bytearray":
      return new PyBytes(tcl().library.read(tcl().GetByteArrayFromObj(object, first.bytes), first.int));
    case "list":
      return new PyTuple(pythonValues(elementsOf(0, object) as Address[]));
    default:
      return wrap(object);
  }
}

/** This may run finalizers, which may call Tcl, so the caller must be holding whatever it is reading. */
function wrap(object: Address): TclObject {
  const wrapper = new TclObject(object);
  issueTicket(wrapper);
  return wrapper;
}

export function pythonValues(objects: readonly Address[]): Value[] {
  for (const object of objects) retain(object);
  try {
    return objects.map(pythonValue);
  } finally {
    for (const object of objects) release(object);
  }
}
