// The C library, through the optional dependency koffi, for the calls that Node lacks.

import { loadChunk } from "../assets.ts";
import { HostError, hostErrorFromNumber } from "../errno.ts";
import { decodeOsText, encodeOsText, hasEscapedBytes } from "../os-text.ts";
import { ARCHITECTURE, PLATFORM } from "../platform.ts";
import type { CArgument } from "../posix.ts";
import { ENGINE } from "./engines.ts";
import { loadKoffi } from "./lazy-require.ts";
import { memorySocketFunction } from "./memory-sockets.ts";

export type Koffi = typeof import("koffi");
export type CFunction = (...args: CArgument[]) => unknown;

/** Finds a function by its C prototype. */
export type FunctionFinder = (signature: string) => CFunction | undefined;

interface Library {
  readonly koffi: Koffi;
  readonly find: FunctionFinder;
  readonly functions: Map<string, CFunction | undefined>;
}

export const FCNTL = "int fcntl(int, int, long)";
export const F_GETFD = 1;
export const F_SETFD = 2;
export const FD_CLOEXEC = 1;

/** Undefined until the first need; null if it cannot be had. */
let library: Library | null | undefined;
const loadActions = [letChildrenInheritStandardStreams];

/** Gives `undefined` for any failure but an overflow of the stack, which says nothing about the next attempt. */
export function unlessMissing<T>(find: () => T): T | undefined {
  try {
    return find();
  } catch (error) {
    if ((error as Error).name === "RangeError") throw error;
    return undefined;
  }
}

let program: ReturnType<Koffi["load"]> | undefined;

function ownProgram(koffi: Koffi): ReturnType<Koffi["load"]> {
  program ??= koffi.load(null);
  return program;
}

/** Callers speak Linux's C library. Another system's back end stands in for the functions that differ there. */
function finderFor(koffi: Koffi): FunctionFinder {
  if (PLATFORM === "win32") return loadChunk<typeof import("../windows/index.ts")>("host/windows").findSocketFunction;
  const handle = unlessMissing(() => ownProgram(koffi));
  const find: FunctionFinder = (signature) => unlessMissing(() => handle?.func(signature));
  return PLATFORM === "linux" ? find : loadChunk<typeof import("../darwin/index.ts")>("host/darwin").adapt(find);
}

function hasBackEnd(): boolean {
  return ["linux", "darwin", "win32"].includes(PLATFORM) && ARCHITECTURE.endsWith("64");
}

function loadLibrary(): Library | null {
  const koffi = hasBackEnd() ? unlessMissing(loadKoffi) : undefined;
  return koffi === undefined ? null : { koffi, find: finderFor(koffi), functions: new Map() };
}

export function hasFfi(): boolean {
  if (library === undefined) {
    library = loadLibrary();
    if (hasLibc()) for (const action of loadActions) action();
  }
  return library !== null;
}

/** Has `action` run if and when the C library is first used. */
export function onLibcLoad(action: () => void): void {
  loadActions.push(action);
}

/** Whether there is a POSIX C library to call. */
export function hasLibc(): boolean {
  return PLATFORM !== "win32" && hasFfi();
}

/** Node marks the standard streams close-on-exec as it starts, which a Python program does not expect. */
function letChildrenInheritStandardStreams(): void {
  for (const fd of [0, 1, 2]) findFunction(FCNTL)?.(fd, F_SETFD, 0);
}

export function functionName(signature: string): string {
  return /(\w+)\(/.exec(signature)?.[1] ?? signature;
}

function requireLibrary(purpose: string): Library {
  if (hasFfi() && library) return library;
  const koffi = `the optional npm package koffi${ENGINE === "bun" ? ", which Bun cannot run" : ""}`;
  const needs = hasBackEnd() ? koffi : "64-bit Linux, macOS or Windows";
  throw new HostError("ENOTSUP", undefined, `${functionName(purpose)}() needs ${needs}`);
}

export function requireKoffi(purpose = "dlopen"): Koffi {
  return requireLibrary(purpose).koffi;
}

/** The function with this C prototype, or undefined if the library has none. */
export function findFunction(signature: string): CFunction | undefined {
  const inMemory = hasFfi() ? undefined : memorySocketFunction(functionName(signature));
  if (inMemory !== undefined) return inMemory;
  const { find, functions } = requireLibrary(signature);
  if (!functions.has(signature)) functions.set(signature, find(signature));
  return functions.get(signature);
}

export function cString(text: string): Uint8Array {
  return encodeOsText(`${text}\0`);
}

/** Calls a function and returns its result unexamined. */
export function invoke(signature: string, ...args: CArgument[]): unknown {
  const cFunction = findFunction(signature);
  if (cFunction === undefined) {
    throw new HostError("ENOTSUP", undefined, `${functionName(signature)}() is not available on this system`);
  }
  return cFunction(...args.map((arg) => (typeof arg === "string" && hasEscapedBytes(arg) ? cString(arg) : arg)));
}

/** Calls a function that reports failure with -1 and `errno`. */
export function call(signature: string, ...args: CArgument[]): number {
  if (!hasFfi()) return Number(invoke(signature, ...args));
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
  // On macOS a library reaches the variable through a function; see crt_externs.h.
  const variable =
    PLATFORM === "darwin"
      ? callForAddress("void *_NSGetEnviron()")
      : ownProgram(requireKoffi("environ")).symbol("environ");
  return readMemory(variable, 8).getBigUint64(0, true);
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
