/**
 * Tcl's event loop. It also runs inside commands such as `vwait`, so signals, time limits and green threads are served
 * from an event source of our own, which Tcl consults around every wait.
 */
import {
  addressText,
  call,
  caught,
  defineType,
  hasThreads,
  interpreter,
  interpreterState,
  isCallable,
  monotonicMs,
  None,
  PyObject,
  type PyType,
  prepareToWait,
  type Steps,
  Termination,
  thread,
  typeError,
  type Value,
  Wait,
  waitUntil,
} from "../../runtime/index.ts";
import { addHandler, enterTcl, entries, interruptTcl, loopState, removeHandler } from "./callbacks.ts";
import { type Address, mainWindowCount, parsePrototype, tcl } from "./library.ts";

export const DONT_WAIT = 2;

/** How long Tcl may sleep before a signal or a time limit is noticed, and before other threads get a turn. */
const LONGEST_SLEEP_MS = 50;
const SLEEP_AMONG_THREADS_MS = 4;
/** Threads that take this long over a turn have more to do. */
const BUSY_TURN_MS = 0.5;

let areThreadsBusy = false;
let hasEventSource = false;

function limitSleep(_: Address, flags: number): void {
  if (flags & DONT_WAIT) return;
  const amongThreads = areThreadsBusy ? 0 : SLEEP_AMONG_THREADS_MS;
  const microseconds = 1000 * (hasThreads() ? amongThreads : LONGEST_SLEEP_MS);
  tcl().SetMaxBlockTime(new Uint8Array(BigInt64Array.of(0n, BigInt(microseconds)).buffer));
}

function serveOthers(_: Address, flags: number): void {
  if (flags & DONT_WAIT || loopState().interruption !== undefined) return;
  const { depth } = thread;
  const start = monotonicMs();
  try {
    prepareToWait();
    interpreter().poll?.();
    if (hasThreads()) waitUntil({}, 0);
    areThreadsBusy = monotonicMs() - start > BUSY_TURN_MS;
  } catch (thrown) {
    interruptTcl(thrown instanceof Termination ? thrown : caught(thrown, depth));
  }
}

export function installEventSource(): void {
  if (hasEventSource) return;
  hasEventSource = true;
  entries();
  const [setUp, check] = [limitSleep, serveOthers].map((body) =>
    tcl().library.callback(...parsePrototype("v:pi"), body),
  );
  tcl().CreateEventSource(setUp, check, 0);
}

export function doOneEvent(flags: number): number {
  return enterTcl(0, () => tcl().DoOneEvent(flags));
}

/** With `DONT_WAIT`, it does its waiting outside Tcl, where a thread can be put aside. */
export function* mainLoop(threshold: number, flags: number): Steps<Value> {
  const state = loopState();
  state.mustQuit = false;
  while (mainWindowCount() > threshold && !state.mustQuit && state.failure === undefined) {
    const wasIdle = doOneEvent(flags) === 0;
    interpreter().poll?.();
    if (flags & DONT_WAIT) yield wasIdle ? new Wait({}, monotonicMs() + SLEEP_AMONG_THREADS_MS) : null;
  }
  const { failure } = state;
  state.mustQuit = false;
  state.failure = undefined;
  if (failure !== undefined) throw failure;
  return None;
}

function checkCallable(callback: Value): void {
  if (!isCallable(callback)) throw typeError("bad argument list");
}

class Timer extends PyObject {
  /** Absent once it has fired or been cancelled. */
  token: Address | undefined = undefined;
  handler = 0;

  cancel(): void {
    if (this.token !== undefined) tcl().DeleteTimerHandler(this.token);
    this.token = undefined;
    removeHandler(this.handler);
  }
}

export const timerType: PyType = defineType<Timer>({
  name: "_tkinter.tktimertoken",
  layout: Timer,
  slots: { repr: (self) => `<tktimertoken at ${addressText(self)}${self.token === undefined ? ", deleted" : ""}>` },
  members: (type) => type.method("deletetimerhandler() -- Cancel the timer.", [], (self) => self.cancel()),
});

export function createTimer(milliseconds: number, callback: Value): Value {
  checkCallable(callback);
  const timer = new Timer();
  timer.handler = addHandler(() => {
    timer.cancel();
    call(callback);
  });
  timer.token = tcl().CreateTimerHandler(milliseconds, entries().timer, timer.handler);
  return timer;
}

/** The handler of each descriptor that is watched. */
const fileHandlers = interpreterState(() => new Map<number, number>());

export function watchFile(file: Value, fd: number, mask: number, callback: Value): void {
  checkCallable(callback);
  unwatchFile(fd);
  const handler = addHandler((events) => void call(callback, file, events));
  fileHandlers().set(fd, handler);
  tcl().CreateFileHandler(fd, mask, entries().file, handler);
}

export function unwatchFile(fd: number): void {
  removeHandler(fileHandlers().get(fd) ?? 0);
  fileHandlers().delete(fd);
  tcl().DeleteFileHandler(fd);
}
