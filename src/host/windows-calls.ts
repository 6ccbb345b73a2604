import type { HostError } from "./errno.ts";
import type { CArgument } from "./posix.ts";

/** What only Windows offers. A handle is a signed number. */
export interface WindowsCalls {
  /** Whether the FFI is there, which the methods down to `descriptorFor` need. */
  isAvailable(): boolean;
  /**
   * Calls a function of kernel32, advapi32, ws2_32, shell32 or the C runtime, and returns its integer result.
   * `signature` is its C prototype, in which a wide string is a `str16`.
   */
  invoke(signature: string, ...args: CArgument[]): number;
  /** As `invoke`, for a function that fails by returning 0. */
  call(signature: string, ...args: CArgument[]): number;
  /** `CreateProcessW`. It stands apart so that files can be made ready for the child. */
  createProcess(...args: CArgument[]): void;
  /** `GetLastError`. */
  lastError(): number;
  /** The handle behind the descriptor of a file or a socket. */
  handleOf(fd: number): number;
  /** A new descriptor, which owns the handle. */
  descriptorFor(handle: number): number;
  /** Makes a socket's descriptor stand for the socket of `source`, which it replaces. */
  moveSocket(source: number, target: number): void;
  /** The error with a number of winerror.h. */
  error(code: number): HostError;
  /** The absolute, normal form of a path, worked out from its text. */
  fullPath(path: string): string;
  /** The same with links resolved, for a file that exists. */
  finalPath(path: string): string;
  diskUsage(path: string): { total: number; free: number };
  /** Columns and lines. */
  consoleSize(): [number, number];
  userName(): string;
  /** What the `.cmd` file that is `sys.executable` runs: Node, and Taipan's script. */
  launcher(executable: string): readonly string[];
}

/** Descriptors from here up are sockets. On Windows they are the host's own numbers, not handles. */
export const FIRST_WINDOWS_SOCKET = 2 ** 29;

/** A null-terminated wide string. */
export function wideBytes(text: string): Uint8Array {
  const units = new Uint16Array(text.length + 1);
  for (let index = 0; index < text.length; index++) units[index] = text.charCodeAt(index);
  return new Uint8Array(units.buffer);
}

/** The text of so many units of a wide string, or of those before the first null. */
export function wideText(bytes: Uint8Array, length?: number): string {
  const units = new Uint16Array(bytes.buffer, bytes.byteOffset, bytes.length >> 1);
  const end = length ?? (units.includes(0) ? units.indexOf(0) : units.length);
  return Array.from(units.subarray(0, end), (unit) => String.fromCharCode(unit)).join("");
}
