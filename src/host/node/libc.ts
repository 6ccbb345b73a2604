// The C library, through the optional dependency koffi, for the calls that Node lacks.

import { HostError, hostErrorFromNumber } from "../errno.ts";
import { decodeOsText, encodeOsText, hasEscapedBytes } from "../os-text.ts";
import type { CArgument } from "../posix.ts";
import { lazyRequire } from "./lazy-require.ts";

type Koffi = typeof import("koffi");
type CFunction = (...args: unknown[]) => unknown;

interface Library {
  readonly koffi: Koffi;
  readonly handle: ReturnType<Koffi["load"]>;
  readonly functions: Map<string, CFunction | undefined>;
}

export const FCNTL = "int fcntl(int, int, long)";
export const F_GETFD = 1;
export const F_SETFD = 2;
export const FD_CLOEXEC = 1;

/** Undefined until the first need; null if it cannot be had. */
let library: Library | null | undefined;

function loadLibrary(): Library | null {
  // Structure layouts and flag values here are those of 64-bit Linux.
  if (process.platform !== "linux" || !process.arch.endsWith("64")) return null;
  try {
    const koffi = lazyRequire<Koffi>("koffi");
    return { koffi, handle: koffi.load(null), functions: new Map() };
  } catch (error) {
    if (error instanceof RangeError) throw error;
    return null;
  }
}

export function hasLibc(): boolean {
  if (library === undefined) {
    library = loadLibrary();
    if (library !== null) letChildrenInheritStandardStreams();
  }
  return library !== null;
}

/** Node marks the standard streams close-on-exec as it starts, which a Python program does not expect. */
function letChildrenInheritStandardStreams(): void {
  for (const fd of [0, 1, 2]) findFunction(FCNTL)?.(fd, F_SETFD, 0);
}

function functionName(signature: string): string {
  return /(\w+)\(/.exec(signature)?.[1] ?? signature;
}

function requireLibrary(purpose: string): Library {
  if (hasLibc() && library) return library;
  const reason = `${functionName(purpose)}() needs the optional npm package koffi, on 64-bit Linux`;
  throw new HostError("ENOTSUP", undefined, reason);
}

export function requireKoffi(): Koffi {
  return requireLibrary("dlopen").koffi;
}

/** The function with this C prototype, or undefined if the library has none. */
export function findFunction(signature: string): CFunction | undefined {
  const { handle, functions } = requireLibrary(signature);
  if (!functions.has(signature)) {
    try {
      functions.set(signature, handle.func(signature));
    } catch (error) {
      if (error instanceof RangeError) throw error;
      functions.set(signature, undefined);
    }
  }
  return functions.get(signature);
}

export function cString(text: string): Uint8Array {
  return encodeOsText(`${text}\0`);
}

/** Calls a function and returns its result unexamined. */
export function invoke(signature: string, ...args: CArgument[]): unknown {
  const cFunction = findFunction(signature);
  if (cFunction === undefined) {
    throw new HostError("ENOTSUP", undefined, `the C library has no ${functionName(signature)}()`);
  }
  return cFunction(...args.map((arg) => (typeof arg === "string" && hasEscapedBytes(arg) ? cString(arg) : arg)));
}

/** Calls a function that reports failure with -1 and `errno`. */
export function call(signature: string, ...args: CArgument[]): number {
  const { koffi } = requireLibrary(signature);
  // A few functions, such as sysconf, also return -1 as an answer, and then leave errno alone.
  koffi.errno(0);
  const result = Number(invoke(signature, ...args));
  if (result === -1 && koffi.errno() !== 0) throw hostErrorFromNumber(koffi.errno());
  return result;
}

export function lastError(): HostError {
  return hostErrorFromNumber(requireLibrary("errno").koffi.errno());
}

export function callForAddress(signature: string, ...args: CArgument[]): bigint {
  return (invoke(signature, ...args) as bigint | null) ?? 0n;
}

export function addressOf(bytes: Uint8Array): bigint {
  return bytes.length === 0 ? 0n : requireLibrary("memcpy").koffi.address(bytes);
}

/** A copy of the memory at an address. */
export function readMemory(address: bigint, length: number): DataView {
  return new DataView(requireLibrary("memcpy").koffi.view(address, length).slice(0));
}

export function readString(address: bigint): string {
  const length = address === 0n ? 0 : call("size_t strlen(void *)", address);
  return length === 0 ? "" : decodeOsText(new Uint8Array(readMemory(address, length).buffer));
}

/** The strings of a null-terminated `char *[]`. */
export function readStringArray(address: bigint): string[] {
  const strings: string[] = [];
  for (let slot = address; ; slot += 8n) {
    const pointer = readMemory(slot, 8).getBigUint64(0, true);
    if (pointer === 0n) return strings;
    strings.push(readString(pointer));
  }
}

/** The present value of C's `environ`. */
export function environmentAddress(): bigint {
  return readMemory(requireLibrary("environ").handle.symbol("environ"), 8).getBigUint64(0, true);
}

/** A null-terminated `char *[]`, followed in the same block by the strings that it points to. */
export function stringArray(strings: readonly string[]): Uint8Array {
  const encoded = strings.map(cString);
  let offset = (strings.length + 1) * 8;
  const block = new Uint8Array(new ArrayBuffer(encoded.reduce((size, bytes) => size + bytes.length, offset)));
  const pointers = new BigUint64Array(block.buffer, 0, strings.length);
  const base = addressOf(block);
  encoded.forEach((bytes, index) => {
    pointers[index] = base + BigInt(offset);
    block.set(bytes, offset);
    offset += bytes.length;
  });
  return block;
}
