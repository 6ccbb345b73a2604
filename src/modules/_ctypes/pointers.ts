/** `_Pointer`, and `cast`. */
import {
  arg,
  call,
  hasIndex,
  type Int,
  idOf,
  None,
  PyBytes,
  PyDict,
  PySlice,
  PyType,
  type ResolvedSlice,
  reprText,
  storeInClass,
  toPosition,
  typeError,
  typeName,
  type Value,
  valueError,
} from "../../runtime/index.ts";
import { readPart, writePart } from "./access.ts";
import { pointerFromParam } from "./arguments.ts";
import { readSlice } from "./arrays.ts";
import { defineFamily, undeletable } from "./base-types.ts";
import {
  addressAt,
  checkAddress,
  type Place,
  POINTER_SIZE,
  placeAt,
  readPointer,
  stringAt,
  writePointer,
} from "./memory.ts";
import { CData, type CType, isCType, itemCode, type MaybeCType, newData, partOf, requireCType } from "./model.ts";
import { POINTER_CODES } from "./scalars.ts";

function pointAt(type: CType, item: Value): void {
  if (!(item instanceof PyType)) throw typeError("_type_ must be a type");
  if (!isCType(item)) throw typeError(`${reprText(item)} must have storage info`);
  const { shape, format } = item.info;
  type.info.item = item;
  type.info.format = `&${shape ? `(${shape.join()})` : ""}${format}`;
  item.info.pointerType ??= type;
}

function prepare(type: MaybeCType): void {
  type.info = { kind: "pointer", size: POINTER_SIZE, alignment: POINTER_SIZE, format: "B", hasPointer: true };
  const item = type.dict.getName("_type_");
  if (item !== undefined) pointAt(type as CType, item);
}

function targetType(self: CData): CType {
  return self.info.item as CType;
}

function placeOfItem(self: CData, index: number): Place {
  const { size } = targetType(self).info;
  return placeAt(checkAddress(readPointer(self)) + index * size, size);
}

function setContents(self: CData, value: Value): void {
  const type = targetType(self);
  if (!(value instanceof CData)) {
    throw typeError(`expected ${type.displayName} instead of ${typeName(value)}`);
  }
  writePointer(self, addressAt(value));
  self.keep(1, value);
  self.keep(0, value.keptObjects());
}

/** A pointer has no length, so the bounds are taken as they are. */
function resolveUnbounded(slice: PySlice): ResolvedSlice {
  const step = slice.step === None ? 1 : toPosition(slice.step);
  if (step === 0) throw valueError("slice step cannot be zero");
  if (slice.start === None && step < 0) throw valueError("slice start is required for step < 0");
  if (slice.stop === None) throw valueError("slice stop is required");
  const start = slice.start === None ? 0 : toPosition(slice.start);
  const stop = toPosition(slice.stop);
  return { start, stop, step, count: Math.max(0, Math.ceil((stop - start) / step)) };
}

function getPointerItem(self: CData, key: Value): Value {
  if (key instanceof PySlice) {
    const slice = resolveUnbounded(key);
    const isByteRun = slice.step === 1 && slice.count > 0 && itemCode(self.info) === "c";
    if (isByteRun) return new PyBytes(stringAt(addressAt(placeOfItem(self, slice.start)), slice.count));
    return readSlice(self, slice, (index) => placeOfItem(self, index));
  }
  if (!hasIndex(key)) throw typeError("Pointer indices must be integer");
  const index = toPosition(key);
  return readPart(self, index, targetType(self), placeOfItem(self, index));
}

export const pointerType = defineFamily({
  name: "_Pointer",
  layout: CData,
  metaclassName: "PyCPointerType",
  doc: "The base of C pointers. Call POINTER() to get one.",
  prepare,
  fromParam: pointerFromParam,
  metaclassMembers(meta) {
    meta.method("set_type(type, /) -- Complete a pointer type.", [arg.any], (type, item) => {
      pointAt(requireCType(type), item);
      storeInClass(type, "_type_", item);
    });
  },
  slots: {
    truth: (self) => readPointer(self) !== 0,
    getItem: getPointerItem,
    setItem(self, key, value) {
      if (!hasIndex(key)) throw typeError(`sequence index must be integer, not '${typeName(key)}'`);
      const index = toPosition(key);
      writePart(self, index, targetType(self), placeOfItem(self, index), value);
    },
    deleteItem: undeletable("Pointer does not support item deletion"),
  },
  members(type) {
    type.new("(*args, **kwargs)", arg.vector, (subclass) => {
      if (!isCType(subclass) || !subclass.info.item) throw typeError("Cannot create instance: has no _type_");
      return newData(subclass);
    });
    type.init("(target=?, /)", [arg.maybe], (self, target) => {
      if (target !== undefined) setContents(self, target);
    });
    type.property("contents", {
      get: (self) => partOf(self, 0, targetType(self), placeOfItem(self, 0)),
      set: setContents,
      delete: undeletable("Pointer does not support item deletion"),
    });
    type.generic();
  },
});

function isPointerType(type: Value): type is CType {
  if (!isCType(type)) return false;
  const { kind, scalar } = type.info;
  return kind === "pointer" || kind === "function" || (scalar !== undefined && POINTER_CODES.includes(scalar.code));
}

/** A pointer of another type to the same address, which keeps `source` alive. */
export function cast(address: Int, source: Value, type: Value): Value {
  if (!isPointerType(type)) {
    const name = type instanceof PyType ? type.displayName : typeName(type);
    throw typeError(`cast() argument 2 must be a pointer type, not ${name}`);
  }
  const result = call(type) as CData;
  if (source instanceof CData) {
    if (source.keptObjects() === None) source.root.kept = new PyDict();
    result.kept = source.keptObjects();
    if (result.kept instanceof PyDict) result.kept.set(idOf(source), source);
  } else if (typeof source === "object") {
    result.keep(0, source);
  }
  writePointer(result, address);
  return result;
}
