/** What the resumable form calls. Each `attempt...` gives a result, or a `Request` for the body to yield. */
import {
  callVector,
  type KeywordNames,
  NativeCallable,
  NO_KEYWORDS,
  None,
  type PyException,
  type PyFrame,
  type PyFunction,
  type PyObject,
  thread,
  type Value,
} from "../core/index.ts";
import type { Context } from "../execution/exception-operations.ts";
import { helpers } from "../execution/helpers.ts";
import type { Link } from "../execution/link.ts";
import { call, callNamed } from "../execution/observed-operations.ts";
import { reachSite } from "../execution/tracing.ts";
import type { Run } from "./habits.ts";
import { makeGenerator, spend, stepsOfCall, stepsOfNext } from "./requests.ts";
import { currentThread, Request } from "./state.ts";

type Outcome = Value | Request;

/** Longer argument lists stay in their array. */
const MAX_SPREAD_ARGUMENTS = 32;

function attemptCall(run: Run, site: number, callee: Value, args: Value[], names = NO_KEYWORDS): Outcome {
  const steps = run.canSuspend ? stepsOfCall(callee, args, names) : undefined;
  if (steps !== undefined) {
    reachSite(site);
    return new Request(steps);
  }
  const isDirect = names.length === 0 && args.length <= MAX_SPREAD_ARGUMENTS;
  return isDirect ? call(site, callee, ...args) : callNamed(site, callee, args, names);
}

/** Code that calls what it is given may be given anything next time, so it never counts as quiet. */
function noteCallback(callee: Value): void {
  if (!(callee instanceof NativeCallable)) currentThread().waitCount++;
}

function attemptCallback(run: Run, site: number, callee: Value, args: Value[], names?: KeywordNames): Outcome {
  noteCallback(callee);
  return attemptCall(run, site, callee, args, names);
}

function attemptSpread(run: Run, callee: Value, args: Value[], names = NO_KEYWORDS): Outcome {
  noteCallback(callee);
  return attempt(run, callee, args, names);
}

function attempt(run: Run, callee: Value, args: Value[], names = NO_KEYWORDS): Outcome {
  const steps = run.canSuspend ? stepsOfCall(callee, args, names) : undefined;
  return steps === undefined ? callVector(callee, args, names) : new Request(steps);
}

function attemptNext(run: Run, iterator: PyObject): Outcome | undefined {
  const steps = run.canSuspend ? stepsOfNext(iterator) : undefined;
  return steps === undefined ? iterator.next() : new Request(steps);
}

class AttemptedContext {
  constructor(
    private readonly run: Run,
    private readonly context: Context,
  ) {}

  enter(): Outcome {
    return attempt(this.run, this.context.enterMethod, []);
  }

  exit(error: PyException | undefined): Outcome {
    const args = error === undefined ? [None, None, None] : [error.type, error, error.traceback ?? None];
    return attempt(this.run, this.context.exitMethod, args);
  }
}

function waitCount(): number {
  return currentThread().waitCount;
}

function endTurn(run: Run, loop: number, waitsBefore: number): void {
  run.habits.noteTurn(loop, waitCount() === waitsBefore);
}

/** The specialised form of a loop that never waits. It still stops between turns to let other threads run. */
function quietLoop(run: Run, frame: PyFrame, loop: number): unknown {
  if (thread.tracer !== undefined || !run.habits.isLoopQuiet(loop)) return undefined;
  return (frame.linked as Link).hotLoop(frame, loop, true);
}

let table: object | undefined;

export function resumableHelpers(): object {
  table ??= {
    ...helpers(),
    ...{ Request, attemptCall, attemptCallback, attemptSpread, attemptNext, spend, waitCount, endTurn, quietLoop },
    generatorMaker: (made: PyFunction) => ({ call: (iterator: Value) => makeGenerator(made, [iterator], NO_KEYWORDS) }),
    attemptContext: (run: Run, context: Context) => new AttemptedContext(run, context),
  };
  return table;
}
