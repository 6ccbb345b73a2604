/** What kind a JavaScript value is. It may come from another realm, as under a test runner, where `instanceof` fails. */

function tagOf(value: unknown): string {
  return Object.prototype.toString.call(value).slice("[object ".length, -1);
}

/** Any object can claim a tag, but a built-in method accepts only the real thing. */
function passes(brandCheck: () => unknown): boolean {
  try {
    brandCheck();
    return true;
  } catch {
    return false;
  }
}

/** A literal or `Object.create(null)`. */
export function isPlainObject(value: object): boolean {
  const prototype = Object.getPrototypeOf(value);
  return typeof value === "object" && (prototype === null || Object.getPrototypeOf(prototype) === null);
}

export function isMap(value: object): value is Map<unknown, unknown> {
  return value instanceof Map || (tagOf(value) === "Map" && passes(() => Map.prototype.has.call(value, 0)));
}

export function isSet(value: object): value is Set<unknown> {
  return value instanceof Set || (tagOf(value) === "Set" && passes(() => Set.prototype.has.call(value, 0)));
}

export function isDate(value: object): value is Date {
  return tagOf(value) === "Date" && passes(() => Date.prototype.getTime.call(value));
}

export function isPromise(value: unknown): value is Promise<unknown> {
  return value instanceof Promise || (tagOf(value) === "Promise" && !isPlainObject(value as object));
}

export function isError(value: unknown): value is Error {
  return value instanceof Error || tagOf(value) === "Error";
}

export function isArrayBuffer(value: unknown): value is ArrayBuffer {
  return value instanceof ArrayBuffer || tagOf(value) === "ArrayBuffer";
}

export function isBytes(value: unknown): value is Uint8Array {
  return ArrayBuffer.isView(value) && tagOf(value) === "Uint8Array";
}

/** The `struct` format of the items of each typed array but `Uint8Array`, which is `bytes`. */
const ITEM_FORMATS: Readonly<Record<string, string>> = {
  Int8Array: "b",
  Uint8ClampedArray: "B",
  Int16Array: "h",
  Uint16Array: "H",
  Int32Array: "i",
  Uint32Array: "I",
  BigInt64Array: "q",
  BigUint64Array: "Q",
  Float16Array: "e",
  Float32Array: "f",
  Float64Array: "d",
};

/** Stands for them all. */
export type TypedArray = Float64Array;

export function isTypedArray(value: object): value is TypedArray {
  return ArrayBuffer.isView(value) && Object.hasOwn(ITEM_FORMATS, tagOf(value));
}

export function itemFormatOf(array: TypedArray): string {
  return ITEM_FORMATS[tagOf(array)];
}

export function bytesOfView({ buffer, byteOffset, byteLength }: ArrayBufferView): Uint8Array {
  return new Uint8Array(buffer, byteOffset, byteLength);
}

export function typedArrayFrom(format: string, bytes: Uint8Array): TypedArray {
  const name = Object.keys(ITEM_FORMATS).find((key) => ITEM_FORMATS[key] === format) as string;
  return new (Reflect.get(globalThis, name) as Float64ArrayConstructor)(bytes.slice().buffer);
}
