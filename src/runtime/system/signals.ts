/** Python's signal handlers, and the moments at which they run. */
import type { SignalAction, Signals } from "../../host/index.ts";
import {
  call,
  exposeFrame,
  frameAt,
  interpreter,
  interpreterState,
  KeyboardInterrupt,
  makeError,
  None,
  type Value,
} from "../core/index.ts";
import { prepareToActOutward } from "../lifetimes/guarded-host.ts";
import { collectDuringWait, patrol } from "../lifetimes/patrol.ts";
import { hasThreads, isMainThread } from "../threads/state.ts";
import { waitUntil } from "../threads/waiting.ts";
import { unlessHostFails } from "./raw-files.ts";

export const SIG_DFL = 0;
export const SIG_IGN = 1;
export const SIGINT = 2;
const SIGPIPE = 13;
const SIGXFSZ = 25;
/** SIGILL, SIGBUS, SIGFPE and SIGSEGV, which the engine handles itself. */
const ENGINE_SIGNALS = [4, 7, 8, 11];

/** A signal can slip in just before a wait begins, so no wait goes longer than this without a look. */
const LONGEST_NAP_MS = 200;

/** A shorter sleep is not worth loading the FFI for. */
const SHORTEST_WATCHED_SLEEP_MS = 50;

const PIPE_CAPACITY = 65536;
/** A look for signals would double the system calls of a program that flushes each line. */
const SHORTEST_WATCHED_WRITE = 4096;

export class SignalState {
  /** SIGINT has no entry while its handler is the one that raises `KeyboardInterrupt`. */
  readonly handlers = new Map<number, Value>([
    [SIGPIPE, SIG_IGN],
    [SIGXFSZ, SIG_IGN],
  ]);
  /** Those that have arrived, and whose handlers have not yet run. */
  readonly pending = new Set<number>();
  blocked = new Set<number>();
  wakeupDescriptor = -1;
  /** How many times a handler has been run. */
  handledCount = 0;
  /** Whether Ctrl-C is this interpreter's to handle, but not yet being caught. */
  awaitsInterrupts = false;
  /** To what can block. */
  bytesWritten = 0;
  /** The host's signals, once any is being caught. */
  catcher: Signals | undefined = undefined;
}

export const signalState: () => SignalState = interpreterState(() => new SignalState());

function setAction(signal: number, action: SignalAction): void {
  const signals = interpreter().host.posix?.signals;
  if (signals === undefined || !signals.isAvailable()) return;
  signals.setAction(signal, action);
  signalState().catcher = signals;
}

/**
 * Starts to turn Ctrl-C into `KeyboardInterrupt`. That takes the FFI, which is slow to load, so it is put off until the
 * program has run for a while or is about to wait. Until then, Ctrl-C ends the process.
 */
export function catchInterrupts(): void {
  const state = signalState();
  if (!state.awaitsInterrupts) return;
  state.awaitsInterrupts = false;
  // Catching only one lets a second Ctrl-C end a native operation that never looks.
  if (!state.handlers.has(SIGINT)) setAction(SIGINT, "catchOnce");
}

/** `undefined` stands for SIGINT's own default, `KeyboardInterrupt`. */
export function setSignalHandler(signal: number, handler: Value | undefined): void {
  checkSignals();
  if (handler === undefined) signalState().handlers.delete(signal);
  else signalState().handlers.set(signal, handler);
  applyHandler(signal);
}

function handlerOf(signal: number): Value | undefined {
  return signalState().handlers.get(signal) ?? (signal === SIGINT ? undefined : SIG_DFL);
}

function applyHandler(signal: number): void {
  const handler = handlerOf(signal);
  if (handler === SIG_IGN) setAction(signal, "ignore");
  else if (signalState().blocked.has(signal)) setAction(signal, "catch");
  else if (handler === SIG_DFL) setAction(signal, "default");
  else setAction(signal, handler === undefined ? "catchOnce" : "catch");
}

/** A blocked signal is caught whatever its handler, since the engine's own threads do not block it. */
export function setBlockedSignals(blocked: Set<number>): void {
  const state = signalState();
  const before = state.blocked;
  const pending = collectSignals();
  state.blocked = blocked;
  for (const signal of [...before, ...blocked]) {
    if (before.has(signal) === blocked.has(signal) || ENGINE_SIGNALS.includes(signal)) continue;
    applyHandler(signal);
    const { posix, pid } = interpreter().host;
    if (before.has(signal) && handlerOf(signal) === SIG_DFL && pending.delete(signal)) posix?.kill(pid, signal);
  }
  checkSignals();
}

/** Acts as if the signal had arrived. Returns false, having done nothing, if the system's default action applies. */
export function handleSignal(signal: number): boolean {
  const { blocked, pending } = signalState();
  if (handlerOf(signal) === SIG_DFL && !blocked.has(signal)) return false;
  pending.add(signal);
  checkSignals();
  return true;
}

function runHandler(signal: number): void {
  const { wakeupDescriptor } = signalState();
  const handler = handlerOf(signal);
  if (handler === SIG_DFL || handler === SIG_IGN) return;
  signalState().handledCount++;
  if (wakeupDescriptor >= 0)
    unlessHostFails(() => interpreter().host.write(wakeupDescriptor, Uint8Array.of(signal), 0, 1));
  if (handler === undefined) throw makeError(KeyboardInterrupt);
  const frame = frameAt(0);
  call(handler, signal, frame === undefined ? None : exposeFrame(frame));
}

/** Moves the signals that the host has caught to `pending`. */
export function collectSignals(): Set<number> {
  const { catcher, pending } = signalState();
  for (const signal of catcher?.takeCaught() ?? []) pending.add(signal);
  return pending;
}

/** Runs the handlers of the signals that have arrived. If one raises, the rest wait for the next look. */
export function checkSignals(): void {
  if (!isMainThread()) return;
  const pending = collectSignals();
  if (pending.size === 0) return;
  for (const signal of [...pending].sort((a, b) => a - b)) {
    if (!signalState().blocked.has(signal) && pending.delete(signal)) runHandler(signal);
  }
}

/** Call before a wait that may be long, and that a signal interrupts. */
export function prepareToWait(): void {
  catchInterrupts();
  checkSignals();
}

/** Call before a write to a pipe, a socket or a terminal. None blocks until the program has filled one. */
export function prepareToWrite(length: number): void {
  const state = signalState();
  state.bytesWritten += length;
  if (state.bytesWritten <= PIPE_CAPACITY) return;
  catchInterrupts();
  if (length >= SHORTEST_WATCHED_WRITE) checkSignals();
}

/** Sleeps for the whole time, running signal handlers on the way. */
export function sleepWithSignals(milliseconds: number): void {
  if (hasThreads()) {
    waitUntil({}, milliseconds);
    return;
  }
  const { host } = interpreter();
  const start = host.monotonicNs();
  const elapsedMs = (): number => Number(host.monotonicNs() - start) / 1e6;
  if (milliseconds >= SHORTEST_WATCHED_SLEEP_MS) catchInterrupts();
  prepareToActOutward();
  patrol();
  collectDuringWait(milliseconds, (part) => {
    sleepUntil(elapsedMs() + part, elapsedMs);
    return false;
  });
  sleepUntil(milliseconds, elapsedMs);
}

function sleepUntil(end: number, clock: () => number): void {
  for (;;) {
    checkSignals();
    const remaining = end - clock();
    if (remaining <= 0) return;
    // A signal's handler may have written something.
    prepareToActOutward();
    const { catcher } = signalState();
    if (catcher === undefined) interpreter().host.sleep(remaining);
    else catcher.sleepUntilSignal(Math.min(remaining, LONGEST_NAP_MS));
  }
}
