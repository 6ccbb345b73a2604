/** Shared libraries and their symbols. */
import { decodeOsText, forPlatform } from "../../host/index.ts";
import {
  AttributeError,
  errorWithMessage,
  getAttribute,
  type Int,
  interpreter,
  intValue,
  normalizeInt,
  OSError,
  type PyType,
  typeError,
  type Value,
} from "../../runtime/index.ts";
import { posixCalls } from "../shared/os.ts";
import { findExport } from "./windows.ts";

export const RTLD_GLOBAL: number = forPlatform({ linux: 0x100, darwin: 8, win32: 0 });
export const RTLD_LOCAL: number = forPlatform({ linux: 0, darwin: 4 });
const RTLD_NOW = 2;

/** Makes a call of the loader, and raises the loader's own explanation if `hasFailed`. */
function callLoader(
  errorType: PyType,
  hasFailed: (result: bigint) => boolean,
  signature: string,
  ...args: (Int | string | null)[]
): Int {
  const posix = posixCalls();
  const takeError = (): bigint => posix.callForAddress("void *dlerror()");
  // Looking `dlerror` up for the first time would itself clear the message.
  takeError();
  const result = BigInt(posix.callUnchecked(signature, ...args) as Int);
  if (!hasFailed(result)) return normalizeInt(result);
  const reason = takeError();
  // A symbol whose value is null gets no explanation.
  const subject = errorType === AttributeError ? "function" : "symbol";
  throw errorWithMessage(errorType, reason === 0n ? `${subject} '${args[1]}' not found` : copyMessage(reason));
}

/** Byte by byte, since looking `strlen` up could free the message. */
function copyMessage(address: bigint): string {
  const bytes: number[] = [];
  for (;;) {
    const [byte] = posixCalls().foreign.view(Number(address) + bytes.length, 1);
    if (byte === 0) return decodeOsText(Uint8Array.from(bytes));
    bytes.push(byte);
  }
}

const isNull = (result: bigint): boolean => result === 0n;

/** With no path, the running program. */
export function openLibrary(path: string | undefined, mode: number): Int {
  return callLoader(OSError, isNull, "size_t dlopen(const char *, int)", path ?? null, mode | RTLD_NOW);
}

export function closeLibrary(handle: Int): void {
  callLoader(OSError, (status) => status !== 0n, "int dlclose(size_t)", handle);
}

export function findSymbol(handle: Int, name: string, errorType: PyType = AttributeError): Int {
  if (interpreter().host.windows) return findExport(handle, name, errorType);
  return callLoader(errorType, isNull, "size_t dlsym(size_t, const char *)", handle, name);
}

export function handleOfLibrary(library: Value): Int {
  const handle = intValue(getAttribute(library, "_handle"));
  if (handle === undefined) throw typeError("the _handle attribute of the DLL object must be an integer");
  return handle;
}
