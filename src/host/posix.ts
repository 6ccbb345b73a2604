import type { HostError } from "./errno.ts";
import type { ForeignCalls } from "./foreign.ts";

/** The calls that only a host with a real operating system offers. */
export interface PosixCalls extends Processes, Accounts {
  /**
   * Calls a function of the C library that takes integers, strings and buffers, and returns an integer that is -1 on
   * failure. `signature` is its C prototype. Numbers pass untranslated.
   */
  call(signature: string, ...args: CArgument[]): number;
  /** Calls a function that has some other way of reporting failure. */
  callUnchecked(signature: string, ...args: CArgument[]): unknown;
  /** What `errno` says after such a call has failed. */
  lastError(): HostError;
  /** Calls a function that returns a pointer; 0 is null. */
  callForAddress(signature: string, ...args: CArgument[]): bigint;
  /** Where a buffer is. The caller must keep it reachable for as long as the address is in use. */
  addressOf(bytes: Uint8Array): bigint;
  /** A copy of the memory at an address. */
  readMemory(address: bigint, length: number): DataView;
  readString(address: bigint): string;
  readonly signals: Signals;
  readonly foreign: ForeignCalls;
}

/** After "catchOnce" has caught a signal, a repeat takes its default action until `takeCaught` is next called. */
export type SignalAction = "default" | "ignore" | "catch" | "catchOnce";

export interface Signals {
  /** Whether the other methods work. */
  isAvailable(): boolean;
  /** A caught signal makes a blocked call fail with EINTR. */
  setAction(signal: number, action: SignalAction): void;
  /** The signals caught since the last call. */
  takeCaught(): number[];
  sleepUntilSignal(milliseconds: number): void;
}

export type CArgument = number | bigint | string | Uint8Array | null;

export interface Processes {
  /** Ends the process at once. */
  exit(status: number): never;
  parentPid(): number;
  /** Starts a program without copying this process's memory, and returns its id. */
  spawn(request: SpawnRequest): number;
  /** Replaces this process with a program. */
  exec(path: string, args: readonly string[], environment: readonly string[] | undefined): never;
  /** C's `waitpid`: the child's id (0 if none is ready) and its encoded status. */
  wait(pid: number, options: number): [number, number];
  kill(pid: number, signal: number): void;
}

export interface SpawnRequest {
  readonly path: string;
  /** Whether a path with no slash is looked for along `PATH`. */
  readonly searchPath?: boolean;
  readonly args: readonly string[];
  /** `NAME=value` entries; this process's own if absent. */
  readonly environment?: readonly string[];
  /** What the child does, in order, before the program starts. */
  readonly actions: readonly SpawnAction[];
  readonly newSession?: boolean;
  readonly processGroup?: number;
  readonly resetIds?: boolean;
  readonly defaultSignals?: readonly number[];
  readonly blockedSignals?: readonly number[];
}

export type SpawnAction =
  | { readonly kind: "open"; readonly fd: number; readonly path: string; readonly flags: number; readonly mode: number }
  | { readonly kind: "close"; readonly fd: number }
  | { readonly kind: "closeFrom"; readonly fd: number }
  | { readonly kind: "dup2"; readonly fd: number; readonly target: number }
  | { readonly kind: "chdir"; readonly path: string };

export interface Accounts {
  identity(): { uid: number; effectiveUid: number; gid: number; effectiveGid: number };
  findUser(nameOrId: string | number): User | undefined;
  allUsers(): User[];
  findGroup(nameOrId: string | number): Group | undefined;
  allGroups(): Group[];
}

export interface User {
  readonly name: string;
  readonly password: string;
  readonly uid: number;
  readonly gid: number;
  readonly comment: string;
  readonly home: string;
  readonly shell: string;
}

export interface Group {
  readonly name: string;
  readonly password: string;
  readonly gid: number;
  readonly members: readonly string[];
}

/** The memory of a typed array, to pass where C takes a pointer. */
export function bytesOf(array: ArrayBufferView): Uint8Array {
  return new Uint8Array(array.buffer, array.byteOffset, array.byteLength);
}
