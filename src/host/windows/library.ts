/** Windows's own libraries, through the FFI. */
import { type CArgument, errnoOfWindowsError, HostError, hostErrorFromNumber, wideText } from "../index.ts";
import { type CFunction, functionName, hasFfi, type Koffi, requireKoffi, unlessMissing } from "../node/index.ts";

/** In the order of searching. `null` is Node itself, whose libuv keeps the table of descriptors. */
const LIBRARIES = ["kernel32.dll", null, "ucrtbase.dll", "ws2_32.dll", "advapi32.dll", "iphlpapi.dll", "shell32.dll"];

const FORMAT_FROM_SYSTEM_WITHOUT_INSERTS = 0x1200;
const FORMAT_MESSAGE = "uint32_t FormatMessageW(uint32_t, void *, uint32_t, uint32_t, void *, uint32_t, void *)";

const libraries = new Map<string | null, ReturnType<Koffi["load"]> | undefined>();
const functions = new Map<string, CFunction>();
let getLastError: CFunction | undefined;

function search(signature: string): CFunction {
  const koffi = requireKoffi(signature);
  // Node exports a few functions of the C runtime that it was linked with, which is not the system's.
  for (const name of LIBRARIES.filter((library) => (library === null) === functionName(signature).startsWith("uv_"))) {
    if (!libraries.has(name))
      libraries.set(
        name,
        unlessMissing(() => koffi.load(name)),
      );
    const found = unlessMissing(() => libraries.get(name)?.func(signature));
    if (found !== undefined) return found;
  }
  throw new HostError("ENOTSUP", undefined, `${functionName(signature)}() is not available on this system`);
}

export function find(signature: string): CFunction {
  let found = functions.get(signature);
  if (found === undefined) {
    found = search(signature);
    functions.set(signature, found);
    // Looking it up after a failure would lose the error.
    getLastError ??= search("uint32_t GetLastError()");
  }
  return found;
}

export function invoke(signature: string, ...args: CArgument[]): number {
  return Number(find(signature)(...args) ?? 0);
}

export function lastError(): number {
  return Number(getLastError?.() ?? 0);
}

export function call(signature: string, ...args: CArgument[]): number {
  const result = invoke(signature, ...args);
  if (result === 0) throw windowsError(lastError());
  return result;
}

/** The errors that Node's own calls stand for, whose messages must not need the FFI. */
const MESSAGES: Readonly<Record<number, string>> = {
  2: "The system cannot find the file specified",
  3: "The system cannot find the path specified",
  5: "Access is denied",
  6: "The handle is invalid",
  17: "The system cannot move the file to a different disk drive",
  32: "The process cannot access the file because it is being used by another process",
  87: "The parameter is incorrect",
  112: "There is not enough space on the disk",
  123: "The filename, directory name, or volume label syntax is incorrect",
  145: "The directory is not empty",
  183: "Cannot create a file when that file already exists",
  206: "The filename or extension is too long",
  267: "The directory name is invalid",
  995: "The I/O operation has been aborted because of either a thread exit or an application request",
  1921: "The name of the file cannot be resolved by the system",
  4390: "The file or directory is not a reparse point",
};

function messageFor(code: number): string {
  if (Object.hasOwn(MESSAGES, code)) return MESSAGES[code];
  const buffer = new Uint8Array(2048);
  const flags = FORMAT_FROM_SYSTEM_WITHOUT_INSERTS;
  const length = hasFfi() ? invoke(FORMAT_MESSAGE, flags, null, code >>> 0, 0, buffer, buffer.length / 2, null) : 0;
  return length === 0
    ? `Windows Error 0x${(code >>> 0).toString(16)}`
    : wideText(buffer, length).replace(/[\s.]+$/, "");
}

/** Gives an error Windows's number. Its `code`, which is what the host's callers test, stays. */
export function withWindowsCode(error: HostError, code: number): HostError {
  error.windows = { code, reason: messageFor(code) };
  return error;
}

export function windowsError(code: number): HostError {
  return withWindowsCode(hostErrorFromNumber(errnoOfWindowsError(code)), code);
}

/** A place for a function to put a handle, a size or a count. */
export class Slot {
  readonly bytes = new Uint8Array(8);

  get value(): number {
    return Number(new DataView(this.bytes.buffer).getBigInt64(0, true));
  }
}
