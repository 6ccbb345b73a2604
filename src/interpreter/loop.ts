/** Running frames until they have left the stack, and the ways into that from native code. */
import {
  asException,
  type PausableRun,
  type PyException,
  type PyFrame,
  type PyFunction,
  Request,
  type Resumable,
  TraceEvent,
  thread,
  type Value,
  whileHandling,
} from "../runtime/index.ts";
import {
  deliver,
  exhaust,
  finishFrame,
  pushFrame,
  pushResumed,
  resumeCompiled,
  startCall,
  takeOver,
} from "./frames.ts";
import { type Frame, pending, raise, type Slots, takeError } from "./instruction.ts";
import { runInstructions, takeStoppedFrame } from "./run.ts";
import { Signal } from "./signals.ts";
import { abandonFrames, unwind } from "./unwinding.ts";

/**
 * Runs until the frames above the depth `floor` have left the stack, and gives what the lowest returned or yielded.
 * It gives `undefined` instead, with a signal in `pending`, if that frame raises or if the thread is to pause.
 * It throws only what no Python handler may see.
 */
export function runFrames(floor: number, first: Signal): Value | undefined {
  for (let signal = first; ; ) {
    try {
      return dispatch(floor, signal);
    } catch (thrown) {
      signal = raiseThrown(thrown, floor);
    }
  }
}

function raiseThrown(thrown: unknown, floor: number): Signal {
  try {
    return raise(asException(thrown));
  } catch (fatal) {
    abandonFrames(floor);
    throw fatal;
  }
}

/** It holds no frame, which would stay alive for as long as the program ran on under it. */
function dispatch(floor: number, first: Signal): Value | undefined {
  for (let signal = first; ; ) {
    if (signal === Signal.PAUSE || (signal === Signal.RAISE && !unwind(floor))) return undefined;
    signal = runInstructions(floor);
    if (signal < Signal.RETURN) continue;
    if (thread.depth - (signal === Signal.LEFT ? 0 : 1) <= floor) return finishRun(signal);
    returnToCaller(signal);
    signal = Signal.CONTINUE;
  }
}

/** Takes the frame off the stack, and gives what it returns or yields. */
function leave(frame: Frame, signal: Signal): Value {
  if (signal === Signal.LEFT) {
    const result = pending.result as Value;
    pending.result = undefined;
    return result;
  }
  const result = frame.slots[frame.at.a] as Value;
  finishFrame(frame);
  return result;
}

function finishRun(signal: Signal): Value {
  const frame = takeStoppedFrame();
  const result = leave(frame, signal);
  return frame.continuation === undefined ? result : frame.continuation(result);
}

function returnToCaller(signal: Signal): void {
  const frame = takeStoppedFrame();
  const result = leave(frame, signal);
  const caller = thread.frame as Frame;
  const { continuation } = frame;
  if (continuation === undefined) return deliver(caller, result);
  if (continuation !== resumption) return deliver(caller, continuation(result));
  if (frame.generator !== undefined) return deliver(caller, result);
  if (caller.isCompiled) takeOver(caller);
  caller.at = exhaust(caller.at, caller.slots, result);
}

/** The continuation of a generator's frame, which marks it as one. Only `FOR_ITER` and `SEND` wait on those. */
export function resumption(result: Value): Value {
  return result;
}

/** The continuation of a frame that native code has called, and that is not compiled. */
export function calledNatively(result: Value): Value {
  return result;
}

function pin(): void {
  thread.canPause = false;
  thread.pinnedAbove = thread.depth;
}

/** Runs a call for native code. Gives `undefined` if it raises, for the caller to `takeError`. */
export function callFromNative(callee: PyFunction, slots: Slots, namespace: Value | undefined): Value | undefined {
  const { depth, canPause } = thread;
  if (canPause) pin();
  const result = startNatively(callee, slots, namespace, depth) ?? runFrames(depth, pending.signal);
  thread.canPause = canPause;
  return result;
}

function startNatively(
  callee: PyFunction,
  slots: Slots,
  namespace: Value | undefined,
  depth: number,
): Value | undefined {
  try {
    const result = namespace === undefined ? startCall(callee, slots) : pushFrame(callee, slots);
    if (result !== undefined || thread.depth !== depth + 1) return result;
    const frame = thread.frame as PyFrame;
    frame.continuation = calledNatively;
    frame.namespace = namespace;
  } catch (thrown) {
    raiseThrown(thrown, depth);
  }
  return undefined;
}

/** As an `Entry`. */
function startResumed(frame: PyFrame, value: Value, error: PyException | undefined, depth: number): Value | undefined {
  try {
    const generator = frame.generator as Resumable;
    if (error === undefined) return resumeCompiled(generator, value);
    pushResumed(generator);
    whileHandling(error, frame.handling);
    thread.tracer?.report(TraceEvent.PY_THROW, frame, frame.at.offset, error);
    raise(error);
  } catch (thrown) {
    raiseThrown(thrown, depth);
  }
  return undefined;
}

export function resumeFromNative(frame: PyFrame, value: Value, error: PyException | undefined): Value {
  const { depth, canPause } = thread;
  if (canPause) pin();
  const result = startResumed(frame, value, error, depth) ?? runFrames(depth, pending.signal);
  thread.canPause = canPause;
  if (result === undefined) throw takeError();
  return result;
}

/** Runs frames for a thread's scheduler. `start` puts the first on the stack, and gives a result if there is one already. */
function* runPausably(start: () => Value | undefined): PausableRun {
  // The thread may go on over other frames than it began over.
  const height = thread.depth - thread.base;
  let result = continuePausably(height, start);
  while (result === undefined) {
    if (pending.signal === Signal.RAISE) throw takeError();
    const { request } = pending;
    pending.request = undefined;
    let complete: () => void;
    try {
      const reply = yield request === undefined ? null : new Request(request);
      complete = () => request && deliver(thread.frame as Frame, reply);
    } catch (thrown) {
      complete = () => {
        throw thrown;
      };
    }
    result = continuePausably(height, () => {
      pending.signal = Signal.CONTINUE;
      return void complete();
    });
  }
  return result;
}

function continuePausably(height: number, start: () => Value | undefined): Value | undefined {
  const floor = thread.base + height;
  let result: Value | undefined;
  thread.canPause = true;
  try {
    result = start();
  } catch (thrown) {
    raiseThrown(thrown, floor);
  }
  result ??= runFrames(floor, pending.signal);
  pin();
  return result;
}

export function callPausably(callee: PyFunction, bind: () => Slots, namespace: Value | undefined): PausableRun {
  return runPausably(() => startNatively(callee, bind(), namespace, thread.depth));
}

export function resumePausably(frame: PyFrame, value: Value, error: PyException | undefined): PausableRun {
  return runPausably(() => startResumed(frame, value, error, thread.depth));
}
