/**
 * The ways from Tcl back into Python. Tcl is given a number for each handler, and one C function for each kind.
 *
 * An exception cannot pass through Tcl. As in CPython, it is kept until `mainloop` ends with it.
 */
import {
  caught,
  type Interpreter,
  interpreter,
  interpreterState,
  onShutdown,
  type PyException,
  Termination,
  thread,
} from "../../runtime/index.ts";
import { type Address, parsePrototype, Status, tcl } from "./library.ts";

/** Takes the C function's arguments after the first, and gives a status where one is wanted. */
export type Handler = (...args: number[]) => number | void;

const handlers = new Map<number, { readonly owner: Interpreter; readonly handler: Handler }>();
let lastNumber = 0;

export class LoopState {
  /** What a handler raised, for `mainloop` to raise. */
  failure: PyException | undefined = undefined;
  /** What the present call into Tcl must throw when it returns: a time limit, or a signal's exception. */
  interruption: unknown = undefined;
  mustQuit = false;
  /** The Tcl interpreter whose script is running, or null. */
  evaluating: Address = 0;
}

export const loopState: () => LoopState = interpreterState(() => {
  const owner = interpreter();
  onShutdown("flush", () => {
    for (const [number, entry] of handlers) if (entry.owner === owner) handlers.delete(number);
  });
  return new LoopState();
});

export function addHandler(handler: Handler): number {
  loopState();
  handlers.set(++lastNumber, { owner: interpreter(), handler });
  return lastNumber;
}

export function removeHandler(number: number): void {
  handlers.delete(number);
}

/** Makes Tcl return soon, and the call that entered it throw. */
export function interruptTcl(thrown: unknown): void {
  const state = loopState();
  state.interruption ??= thrown;
  if (state.evaluating !== 0) tcl().CancelEval(state.evaluating, 0, 0, 0);
  // `Tcl_DoOneEvent` returns only after an event. No handler has the number 0.
  tcl().CreateTimerHandler(0, entries().timer, 0);
}

function runHandler(handler: Handler, args: number[]): number {
  const state = loopState();
  if (state.interruption !== undefined) return Status.ERROR;
  const { depth } = thread;
  try {
    return handler(...args) ?? Status.OK;
  } catch (thrown) {
    if (thrown instanceof Termination) interruptTcl(thrown);
    else state.failure = caught(thrown, depth);
    return Status.ERROR;
  }
}

function dispatch(number: number, ...args: number[]): number {
  const found = handlers.get(number);
  if (found === undefined) return Status.ERROR;
  const run = (): number => runHandler(found.handler, args);
  return found.owner === interpreter() ? run() : found.owner.run(run);
}

/** C functions whose first argument is a handler's number. All but the last run it. */
type Entries = Readonly<Record<"command" | "timer" | "file" | "forget", Address>>;

let made: Entries | undefined;

/** Call before Tcl can call back: koffi gives a function that is made inside a callback the wrong stack later. */
export function entries(): Entries {
  const make = (prototype: string, body: Handler): Address =>
    tcl().library.callback(...parsePrototype(prototype), body);
  made ??= {
    command: make("i:ppip", dispatch),
    timer: make("v:p", dispatch),
    file: make("v:pi", dispatch),
    forget: make("v:p", removeHandler),
  };
  return made;
}

/** Makes a call that can run scripts or events. `interp` is null for the latter. */
export function enterTcl<T>(interp: Address, action: () => T): T {
  const state = loopState();
  const outer = state.evaluating;
  state.evaluating = interp;
  let result: T;
  try {
    result = action();
  } finally {
    state.evaluating = outer;
  }
  const { interruption } = state;
  if (interruption === undefined) return result;
  state.interruption = undefined;
  // A cancellation that came too late for this script must not wait for the next.
  tcl().AsyncInvoke(0, 0);
  throw interruption;
}
