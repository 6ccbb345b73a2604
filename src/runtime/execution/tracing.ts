/** What the traced form calls, and the events at the edges of a frame. `sys` supplies the `Tracer`. */
import {
  callVector,
  caught,
  frameAtDepth,
  type KeywordNames,
  None,
  PyException,
  type PyFrame,
  PyFunction,
  PyMethod,
  type PyObject,
  sites,
  stopIterationWith,
  thread,
  type Value,
  watchThread,
} from "../core/index.ts";
import type { Body } from "../functions/resumable.ts";
import { Jumps, jumpsOf, moveToLine } from "./jumps.ts";
import type { Link } from "./link.ts";

function runningFrame(): PyFrame {
  return frameAtDepth(thread.depth) as PyFrame;
}

export function reachSite(site: number): void {
  sites[thread.depth] = site;
  if (thread.tracer === undefined) return;
  const frame = runningFrame();
  const jumps = jumpsOf(frame);
  const line = frame.code.lineAt(site);
  if (line !== frame.tracedLine && !jumps?.target) {
    frame.tracedLine = line;
    thread.tracer.line(frame);
  }
  if (jumps?.target) jumps.leave();
  thread.tracer?.instruction(frame);
}

/** For a generator that starts under a tracer, but may have been made before there was one. */
export function tracedBody(frame: PyFrame, body: Body): Body {
  if (frame.locals === undefined || !(Symbol.iterator in body)) return body;
  const link = frame.linked as Link;
  return link.program.traced(frame, frame.locals, link, link.program.constants, 0) as never as Body;
}

export function beginJumps(frame: PyFrame, landingsAsJson: string): Jumps {
  const jumps = new Jumps(landingsAsJson);
  frame.jumps = jumps;
  return jumps;
}

/** A jump back reports its line even if that is the line it left. */
export function jumpBack(frame: PyFrame): void {
  frame.tracedLine = undefined;
}

export function backToLastLine(frame: PyFrame): void {
  if (thread.tracer !== undefined && frame.tracedLine !== undefined) moveToLine(frame, frame.tracedLine);
}

export function isUnwatched(): boolean {
  return thread.tracer === undefined;
}

/** Makes a call, and reports it. A Python function reports its own end. */
export function reportedCall(callee: Value, args: Value[], names?: KeywordNames): Value {
  if (thread.tracer === undefined) return callVector(callee, args, names);
  const frame = runningFrame();
  const [first] = args;
  thread.tracer.call(frame, "begin", callee, first);
  if ((callee instanceof PyMethod ? callee.callable : callee) instanceof PyFunction) {
    return callVector(callee, args, names);
  }
  let result: Value;
  try {
    result = callVector(callee, args, names);
  } catch (thrown) {
    const error = caught(thrown, frame.depth);
    thread.tracer?.call(frame, "raise", callee, first);
    throw error;
  }
  thread.tracer?.call(frame, "return", callee, first);
  return result;
}

/** A step of a `for` loop. A debugger sees the `StopIteration` that ends it, where CPython makes one. */
export function reportedNext(iterator: PyObject): Value | undefined {
  const item = iterator.next();
  if (item !== undefined || thread.tracer === undefined) return item;
  const value = iterator.takeReturnValue?.() ?? None;
  if (value !== None || iterator.type.isHeapType) thread.tracer.raised(runningFrame(), stopIterationWith(value));
  return undefined;
}

/** As `caught` in the function at `depth`. An exception that a tracer raises on the way takes the first one's place. */
export function caughtWhileTraced(thrown: unknown, depth: number): PyException {
  try {
    return caught(thrown, depth - 1, undefined, true);
  } catch (replacement) {
    if (!(replacement instanceof PyException)) throw replacement;
    const { tracer } = thread;
    watchThread(undefined);
    const error = caught(replacement, depth - 1, undefined, true);
    watchThread(tracer);
    return error;
  }
}
