/** Turning Python values into the arguments of a C function: the `from_param` methods, and the rules without them. */
import { type CRecord, type CShape, type CValue, MAX_REGISTER_RECORD } from "../../host/index.ts";
import {
  addressText,
  caught,
  defineType,
  Exception,
  findAttribute,
  type Int,
  intValue,
  isInstanceOf,
  isStr,
  isSubclassOf,
  None,
  notImplementedError,
  overflowError,
  PyBytes,
  type PyException,
  PyObject,
  type PyType,
  reprText,
  thread,
  typeError,
  typeName,
  type Value,
} from "../../runtime/index.ts";
import { addressAt, allocate, bytesAt, type Place, readPointer, writePointer } from "./memory.ts";
import { CData, isCType, itemCode, requireCType, type TypeInfo } from "./model.ts";
import { type Scalar, STORAGE, scalarFor } from "./scalars.ts";

/** A converted argument, as `byref` and `from_param` return. */
export class Argument extends PyObject {
  constructor(
    /** Absent for a structure or a union, which `source` then describes. */
    readonly scalar: Scalar | undefined,
    readonly place: Place,
    /** What must outlive the call. */
    readonly source: Value,
  ) {
    super();
  }

  get shape(): CShape {
    return this.scalar ? scalarShape(this.scalar) : shapeOf((this.source as CData).info);
  }
}

function describeArgument(self: Argument): string {
  const code = self.scalar?.code ?? "V";
  if ("V?vugFDG".includes(code)) return `at ${addressText(self)}`;
  if ("zZPO".includes(code)) return `(0x${readPointer(self.place).toString(16)})`;
  return `(${reprText((self.scalar as Scalar).get(self.place)).replace(/^b'/, "'")})`;
}

defineType({
  name: "_ctypes.CArgObject",
  layout: Argument,
  slots: { repr: (self) => `<cparam '${self.scalar?.code ?? "V"}' ${describeArgument(self)}>` },
  members: (type) => type.member("_obj", (self) => self.source),
});

function scalarShape({ shape }: Scalar): CShape {
  if (shape === undefined) throw notImplementedError("a long double cannot be passed or returned by value");
  return shape;
}

type Scalars = NonNullable<CRecord["scalars"]>;

function scalarsOf(info: TypeInfo, start: number): Scalars {
  const { fields, item } = info;
  if (fields) return fields.flatMap((field) => scalarsOf(field.ctype.info, start + field.byteOffset));
  if (info.kind === "array" && item) {
    const count = info.size === 0 ? 0 : (info.length as number);
    return Array.from({ length: count }, (_, index) => scalarsOf(item.info, start + index * item.info.size)).flat();
  }
  const shape = shapeOf(info);
  if (typeof shape === "string") return [{ offset: start, kind: shape }];
  return (shape.scalars ?? []).map(({ offset, kind }) => ({ offset: start + offset, kind }));
}

const recordShapes = new WeakMap<TypeInfo, CRecord>();

function recordShape(info: TypeInfo): CRecord {
  const { size, alignment } = info;
  if (size === 0) throw notImplementedError("an empty structure cannot be passed or returned by value");
  const scalars = size <= MAX_REGISTER_RECORD ? scalarsOf(info, 0) : undefined;
  if (size <= 16 && scalars?.some(({ offset, kind }) => offset % STORAGE[kind].size !== 0)) {
    throw notImplementedError("a small structure with unaligned fields cannot be passed or returned by value");
  }
  return { size, alignment: Math.min(alignment, 16), scalars };
}

/** How a value of this type is passed. An array decays to a pointer. */
export function shapeOf(info: TypeInfo): CShape {
  if (info.scalar) return scalarShape(info.scalar);
  if (info.kind !== "structure" && info.kind !== "union") return "uint64";
  if (!recordShapes.has(info)) recordShapes.set(info, recordShape(info));
  return recordShapes.get(info) as CRecord;
}

export function loadValue(shape: CShape, place: Place): CValue {
  return typeof shape === "string"
    ? STORAGE[shape].read(place.block.data, place.offset, true)
    : bytesAt(place, shape.size);
}

export function storeValue(shape: CShape, place: Place, value: CValue): void {
  if (typeof shape === "string") STORAGE[shape].write(place.block.data, place.offset, value as Int, true);
  else place.block.bytes.set(value as Uint8Array, place.offset);
}

export function scalarArgument(scalar: Scalar, value: Value): Argument {
  const place = allocate(scalar.size);
  return new Argument(scalar, place, scalar.set(place, value) ?? None);
}

function pointerArgument(address: Int, source: Value): Argument {
  const scalar = scalarFor("P");
  const place = allocate(scalar.size);
  writePointer(place, address);
  return new Argument(scalar, place, source);
}

export function byReference(data: CData, offset = 0): Argument {
  return pointerArgument(addressAt(data) + offset, data);
}

function dataArgument(data: CData): Argument {
  const { kind, scalar } = data.info;
  if (kind === "array") return byReference(data);
  return new Argument(kind === "pointer" || kind === "function" ? scalarFor("P") : scalar, data, data);
}

function asParameter(value: Value): Value | undefined {
  return findAttribute(value, "_as_parameter_");
}

/** The conversion of what `from_param` returned, or of an argument that has no declared type. */
export function toArgument(value: Value, position: number): Argument {
  if (value instanceof Argument) return value;
  if (value instanceof CData) return dataArgument(value);
  if (value === None) return pointerArgument(0, None);
  if (value instanceof PyBytes) return scalarArgument(scalarFor("z"), value);
  if (isStr(value)) return scalarArgument(scalarFor("Z"), value);
  const int = intValue(value);
  if (int !== undefined) {
    if (int >= 2n ** 64n || int < -(2n ** 63n)) throw overflowError("int too long to convert");
    return scalarArgument(scalarFor("i"), int);
  }
  const stand = asParameter(value);
  if (stand === undefined) throw typeError(`Don't know how to convert parameter ${position}`);
  return toArgument(stand, position);
}

/** Makes a `from_param` from a rule, which gives `undefined` or an error for a value that it does not take. */
function converter(
  rule: (type: PyType, value: Value) => Value | undefined,
  refusal: (type: PyType, value: Value) => PyException,
): (type: PyType, value: Value) => Value {
  const convert = (type: PyType, value: Value): Value => {
    const accepted = rule(type, value) ?? (isInstanceOf(value, type) ? value : undefined);
    if (accepted !== undefined) return accepted;
    const stand = asParameter(value);
    if (stand === undefined) throw refusal(type, value);
    return convert(type, stand);
  };
  return convert;
}

function wrongInstance(type: PyType, value: Value): PyException {
  const found = value instanceof Argument ? `pointer to ${typeName(value.source)}` : typeName(value);
  return typeError(`expected ${type.displayName} instance instead of ${found}`);
}

function referenceToItem(type: PyType, value: Value): Value | undefined {
  const item = isCType(type) ? type.info.item : undefined;
  return value instanceof Argument && item && isInstanceOf(value.source, item) ? value : undefined;
}

export const dataFromParam = converter(referenceToItem, wrongInstance);

export const pointerFromParam = converter((type, value) => {
  if (value === None) return value;
  const { item } = requireCType(type).info;
  if (item === undefined) throw typeError(`cannot convert argument: POINTER _type_ type is unset`);
  if (!(value instanceof CData)) return referenceToItem(type, value);
  if (isInstanceOf(value, item)) return byReference(value);
  return value.info.item && isSubclassOf(value.info.item, item) ? value : undefined;
}, wrongInstance);

export function simpleFromParam(type: PyType, value: Value): Value {
  if (isInstanceOf(value, type)) return value;
  const scalar = requireCType(type).info.scalar as Scalar;
  const depth = thread.depth;
  try {
    return scalarArgument(scalarFor(scalar.code), value);
  } catch (thrown) {
    const error = caught(thrown, depth, Exception);
    const stand = asParameter(value);
    if (stand === undefined) throw error;
    return simpleFromParam(type, stand);
  }
}

function uninterpretable(name: string): (type: PyType, value: Value) => PyException {
  return (_, value) => typeError(`'${typeName(value)}' object cannot be interpreted as ctypes.${name}`);
}

function stringRule(code: string, characterCode: string, isText: (value: Value) => boolean) {
  return (_: PyType, value: Value): Value | undefined => {
    if (value === None) return value;
    if (isText(value)) return scalarArgument(scalarFor(code), value);
    if (value instanceof CData) return itemCode(value.info) === characterCode ? value : undefined;
    const target = value instanceof Argument ? value.source : undefined;
    return target instanceof CData && target.info.scalar?.code === characterCode ? value : undefined;
  };
}

function voidPointerRule(_: PyType, value: Value): Value | undefined {
  if (value === None) return value;
  if (intValue(value) !== undefined) return scalarArgument(scalarFor("P"), value);
  if (value instanceof PyBytes || isStr(value)) return toArgument(value, 0);
  if (value instanceof Argument) return value.scalar?.code === "P" ? value : undefined;
  if (!(value instanceof CData)) return undefined;
  const { kind, scalar } = value.info;
  if (kind === "array" || kind === "pointer") return value;
  return kind === "function" || scalar?.code === "z" || scalar?.code === "Z" ? dataArgument(value) : undefined;
}

/** The simple pointer types, by code, take more than their own values. */
export const SPECIAL_FROM_PARAM: Readonly<Record<string, (type: PyType, value: Value) => Value>> = {
  z: converter(
    stringRule("z", "c", (value) => value instanceof PyBytes),
    uninterpretable("c_char_p"),
  ),
  Z: converter(stringRule("Z", "u", isStr), uninterpretable("c_wchar_p")),
  P: converter(voidPointerRule, uninterpretable("c_void_p")),
};
