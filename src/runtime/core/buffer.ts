/** The buffer protocol: how an object lends out its memory. */
import { typeName, typeOf } from "./builtin-types.ts";
import { bufferError, typeError } from "./errors.ts";
import { wrongArgument } from "./parameters.ts";
import { PyBytes, type PyObject, type Value } from "./values.ts";

/** The request flags that matter here, with the values of `inspect.BufferFlags`. */
export const BufferFlags = {
  SIMPLE: 0,
  WRITABLE: 1,
  STRIDES: 0x18,
  C_CONTIGUOUS: 0x38,
  F_CONTIGUOUS: 0x58,
  ANY_CONTIGUOUS: 0x98,
  FULL_RO: 0x11c,
} as const;

/** One export. The exporter must not resize until `release` is called. */
export interface BufferView {
  readonly exporter: PyObject;
  /** The exported memory. With `strides`, the whole region that they index. */
  readonly bytes: Uint8Array;
  readonly readonly: boolean;
  readonly format: string;
  readonly itemSize: number;
  /** Absent for one dimension. */
  readonly shape?: readonly number[];
  /** Absent when C-contiguous. `offset` is then where the first item lies in `bytes`. */
  readonly strides?: readonly number[];
  readonly offset?: number;
  readonly release?: () => void;
}

/** `memoryview` is built on this file, and installs here what the core needs of it. */
export const memoryViewBridge = {} as {
  /** Wraps an export, for `__buffer__` on a native type. */
  fromExport: (view: BufferView) => Value;
  /** Exports from an instance of a class that defines `__buffer__`. */
  exportFromClass: (self: PyObject, flags: number) => BufferView;
  /** Makes an export from an instance of a class call `__release_buffer__` when it ends. */
  watchRelease: (view: BufferView) => BufferView;
};

export function memoryViewOfExport(view: BufferView): Value {
  return memoryViewBridge.fromExport(view);
}

export function isBytesLike(value: Value): boolean {
  return typeof value === "object" && value.type.slots.buffer !== undefined;
}

export function getBuffer(value: Value, flags: number = BufferFlags.FULL_RO): BufferView {
  const slot = typeOf(value).slots.buffer;
  if (slot === undefined) throw typeError(`a bytes-like object is required, not '${typeName(value)}'`);
  const view = slot(value as PyObject, flags);
  return typeOf(value).isHeapType ? memoryViewBridge.watchRelease(view) : view;
}

/** The memory of a contiguous bytes-like object, not a copy: valid until Python code next runs. */
export function readableBytes(value: Value): Uint8Array {
  if (value instanceof PyBytes) return value.bytes;
  const view = getBuffer(value, BufferFlags.SIMPLE);
  view.release?.();
  if (view.strides) throw bufferError("memoryview: underlying buffer is not C-contiguous");
  return view.bytes;
}

export function writableBytes(value: Value, label: string): Uint8Array {
  const view = isBytesLike(value) ? getBuffer(value) : undefined;
  view?.release?.();
  if (!view || view.readonly || view.strides) throw wrongArgument(label, "read-write bytes-like object", value);
  return view.bytes;
}
