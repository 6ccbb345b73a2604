/** Small things that the layers share. */
import type { Text } from "../../codecs/index.ts";
import { errorNumber } from "../../host/index.ts";
import {
  arg,
  byteBuffer,
  callMethod,
  caught,
  codePointsOf,
  guardRepr,
  hasIndex,
  type Int,
  memoryViewOfExport,
  None,
  OSError,
  objectType,
  PyBytes,
  type PyObject,
  runtimeError,
  type Str,
  strFromCodePoints,
  strFromText,
  type TypeBuilder,
  thread,
  toSize,
  typeError,
  typeName,
  type Value,
} from "../../runtime/index.ts";

/** For a `size` argument, where `None` means no limit. */
export function sizeOrNone(value: Value): number {
  if (value === None) return -1;
  if (!hasIndex(value)) throw typeError(`argument should be integer or None, not '${typeName(value)}'`);
  return toSize(value);
}

/** Calls a method, again whenever it raises for EINTR. */
export function callUninterrupted(object: Value, name: string, ...args: Value[]): Value {
  const depth = thread.depth;
  for (;;) {
    try {
      return callMethod(object, name, ...args);
    } catch (thrown) {
      const error = caught(thrown, depth, OSError);
      if (error.field("errno") !== errorNumber("EINTR")) throw error;
    }
  }
}

export function bytesOrNone(bytes: Uint8Array | null): Value {
  return bytes === null ? None : new PyBytes(bytes);
}

export function memoryViewOf(bytes: Uint8Array, readonly: boolean): Value {
  return memoryViewOfExport(byteBuffer(None, bytes, readonly));
}

export function toText(value: Str): Text {
  return typeof value === "string" ? value : codePointsOf(value);
}

export function fromText(text: Text): Str {
  return typeof text === "string" ? strFromText(text) : strFromCodePoints(text);
}

/** Builds a repr that shows a name, which could be the stream itself. */
export function streamRepr(self: PyObject, describe: () => string): Str {
  const result = guardRepr(self, "", () => strFromText(`<${typeLabel(self)}${describe()}>`));
  if (result === "") throw runtimeError(`reentrant call inside ${typeLabel(self)}.__repr__`);
  return result;
}

export function typeLabel(self: PyObject): string {
  return self.type.isHeapType ? self.type.name : self.type.displayName;
}

/** A file cannot be pickled, unless a subclass says how with `__getstate__`. */
export function refusePickling<Self extends PyObject>(type: TypeBuilder<Self>): void {
  type.method("__getstate__()", [], (self) => {
    throw typeError(`cannot pickle '${self.type.name}' instances`);
  });
  // The old protocols would copy the object by calling its base type on it.
  type.method("__reduce_ex__(protocol, /)", [arg.int32], (self, protocol) =>
    callMethod(objectType, "__reduce_ex__", self, Math.max(protocol, 2)),
  );
}

const MAX_OFFSET = 2n ** 63n - 1n;

/** An offset as an int. Past 2**53 it has been rounded, perhaps up to one more than the largest. */
export function toPythonInt(offset: number): Int {
  if (Number.isSafeInteger(offset)) return offset;
  return BigInt(offset) > MAX_OFFSET ? MAX_OFFSET : BigInt(offset);
}
