/** Reading and writing one part of a C value: a field, an item, or what a pointer points to. */
import {
  callVector,
  caught,
  Exception,
  errorWithMessage,
  isInstanceOf,
  None,
  type PyException,
  PyTuple,
  type PyType,
  RuntimeError,
  strOf,
  textOf,
  thread,
  typeError,
  typeName,
  type Value,
} from "../../runtime/index.ts";
import { addressAt, bytesAt, type Place, writePointer } from "./memory.ts";
import { CData, type CType, partOf } from "./model.ts";

/** A Python value for a fundamental type; otherwise a C value that shares the memory. */
export function readPart(owner: CData, index: number, type: CType, place: Place): Value {
  const { scalar, isFundamental } = type.info;
  return scalar && isFundamental ? scalar.get(place) : partOf(owner, index, type, place);
}

export function writePart(owner: CData, index: number, type: CType, place: Place, value: Value): void {
  owner.keep(index, store(type, place, value));
}

/** Returns what the memory now depends on. */
function store(type: CType, place: Place, value: Value): Value {
  const { info } = type;
  if (value instanceof CData) return storeData(type, place, value);
  if (info.scalar) return info.scalar.set(place, value) ?? None;
  if (value instanceof PyTuple) return store(type, place, construct(type, value));
  if (value !== None || info.kind !== "pointer") {
    throw typeError(`expected ${type.displayName} instance, got ${typeName(value)}`);
  }
  writePointer(place, 0);
  return None;
}

function storeData(type: CType, place: Place, value: CData): Value {
  const { info } = type;
  if (isInstanceOf(value, type)) {
    place.block.bytes.set(bytesAt(value, info.size), place.offset);
    return value.keptObjects();
  }
  if (info.kind !== "pointer" || value.info.kind !== "array" || value.info.item !== info.item) {
    throw typeError(`incompatible types, ${typeName(value)} instance instead of ${type.displayName} instance`);
  }
  writePointer(place, addressAt(value));
  return new PyTuple([value.keptObjects(), value]);
}

function construct(type: CType, args: PyTuple): Value {
  const depth = thread.depth;
  try {
    return callVector(type, [...args.items]);
  } catch (thrown) {
    throw restated(caught(thrown, depth, Exception), RuntimeError, `(${type.displayName}) `);
  }
}

/** An error of another type, which quotes the first. */
export function restated(error: PyException, type: PyType, prefix: string): PyException {
  return errorWithMessage(type, `${prefix}${error.type.name}: ${textOf(strOf(error))}`);
}
