/** Arguments, results and waits of the modules that call Windows. */
import { bytesOf, FIRST_WINDOWS_SOCKET, HostError, type WindowsCalls } from "../../host/index.ts";
import { arg, interpreter, overflowError, toIndex, type Value, valueError } from "../../runtime/index.ts";
import { keepLooking } from "./polling.ts";

export const INFINITE = 0xffffffff;
export const WAIT_TIMEOUT = 258;
const WAIT_FAILED = 0xffffffff;
export const INVALID_HANDLE = -1;

export function windowsCalls(): WindowsCalls {
  const { windows } = interpreter().host;
  if (windows === undefined) throw new HostError("ENOTSUP", undefined, "this interpreter has no access to the system");
  return windows;
}

export function lastFailure(): HostError {
  return windowsCalls().error(windowsCalls().lastError());
}

/** A place for a function to put a handle, a size or a count. */
export class Slot {
  readonly bytes = new Uint8Array(8);

  constructor(initial = 0) {
    new DataView(this.bytes.buffer).setBigInt64(0, BigInt(initial), true);
  }

  get value(): number {
    return Number(new DataView(this.bytes.buffer).getBigInt64(0, true));
  }
}

function handle(value: Value): number {
  const number = BigInt(toIndex(value));
  if (number >= 2n ** 64n || number < -(2n ** 63n)) throw overflowError("int too big to convert");
  return Number(BigInt.asIntN(64, number));
}

function wide(value: Value, label: string): string {
  const text = arg.text(value, label);
  if (text.includes("\0")) throw valueError("embedded null character");
  return text;
}

export const windowsArg = {
  handle,
  /** A handle, or what a socket's `fileno` gives in place of one. */
  object(value: Value): number {
    const given = handle(value);
    return given >= FIRST_WINDOWS_SOCKET ? windowsCalls().handleOf(given) : given;
  },
  /** A `DWORD`. */
  word: (value: Value): number => Number(BigInt.asUintN(32, BigInt(toIndex(value)))),
  wide,
  wideOrNull: (value: Value, label: string): string | null => arg.orNone(wide)(value, label) ?? null,
};

export function timeoutOf(milliseconds: number): number {
  return milliseconds === INFINITE ? Infinity : milliseconds;
}

/** `WaitForMultipleObjects`, but `undefined` stands for `WAIT_TIMEOUT`. It holds up every thread. */
export function lookAtHandles(handles: readonly number[], needsAll: boolean, timeoutMs: number): number | undefined {
  const signature = "uint32_t WaitForMultipleObjects(uint32_t, void *, int, uint32_t)";
  const list = bytesOf(BigInt64Array.from(handles, BigInt));
  const outcome = windowsCalls().invoke(signature, handles.length, list, Number(needsAll), timeoutMs);
  if (outcome === WAIT_FAILED) throw lastFailure();
  return outcome === WAIT_TIMEOUT ? undefined : outcome;
}

/** The same, while signal handlers and other threads run. */
export function awaitHandles(handles: readonly number[], needsAll: boolean, timeoutMs: number): number | undefined {
  return keepLooking((nap) => lookAtHandles(handles, needsAll, nap), timeoutMs);
}

export function closeHandle(object: number): void {
  windowsCalls().call("int CloseHandle(intptr_t)", object);
}
