/**
 * Runs green threads. There is no loop of its own at the bottom of the stack: a thread that must wait and cannot be
 * suspended, as the main one never can, gives turns to the others from where it stands, and is *pinned* meanwhile.
 */
import {
  framesFrom,
  interpreter,
  None,
  RuntimeWarning,
  runtimeError,
  thread,
  type Value,
  warn,
  watchThread,
} from "../core/index.ts";
import { checkSignals } from "../system/signals.ts";
import { systemState } from "../system/state.ts";
import { idle, pollDescriptors } from "./idling.ts";
import { GreenThread, monotonicMs, Request, type Steps, type Threads, threads, type Wait } from "./state.ts";

/** While threads are ready to run, descriptors are looked at this often. */
const DESCRIPTOR_POLL_MS = 1;
/** How long a pinned thread keeps its turn if it is likely to reach a better place to give way. */
const GRACE_MS = 100;
/** How long it does so while it holds a lock or runs an import, which a thread pinned above it could never get past. */
const CRITICAL_GRACE_MS = 2000;
const STARVATION_WARNING_MS = 10_000;

const CANNOT_SUSPEND = "this thread cannot be suspended inside a call from native code";

export function startThread(steps: Steps): GreenThread {
  const state = threads();
  const started = new GreenThread(++state.lastId);
  started.stack.push(steps);
  if (state.others.size === 0) state.turnStart = monotonicMs();
  state.others.add(started);
  interpreter().preempt = preempt;
  return started;
}

/** A thread with the main one's identity and locals. It runs only in `giveTurns`. */
export function standInForMain(steps: Steps): GreenThread {
  const { main } = threads();
  const standIn = new GreenThread(main.id);
  standIn.states = main.states;
  standIn.stack.push(steps);
  return standIn;
}

/** For an embedder that does the waiting itself: one round of the threads that are ready, and the time until the next. */
export function giveTurns(standIn: GreenThread | undefined): { didRun: boolean; pauseMs: number } {
  const state = threads();
  if (standIn !== undefined) state.others.add(standIn);
  interpreter().preempt = preempt;
  pollDescriptors(state, 0);
  const didRun = runRound(state, undefined);
  beginTurn(state);
  const wakeAt = [...state.others].reduce((first, { wait }) => Math.min(first, wait?.deadline ?? 0), Infinity);
  if (standIn !== undefined) state.others.delete(standIn);
  return { didRun, pauseMs: didRun ? 0 : Math.max(wakeAt - monotonicMs(), 0) };
}

/** Abandons the threads that are left as the interpreter ends. */
export function exitThreads(): void {
  threads().others.clear();
  interpreter().preempt = undefined;
}

/** After the engine has abandoned a run, ends the threads that were on the stack and goes back to the main one. */
export function recoverThreads(): void {
  const state = threads();
  state.main.wait = undefined;
  for (const other of state.others) if (other.isPinned || other.id === state.main.id) retire(state, other);
  if (state.current !== state.main) switchTo(state, state.main, thread.depth - state.main.height);
}

/** Called now and then from running Python code. */
export function preempt(isUrgent = false): void {
  const state = threads();
  if (state.others.size === 0) return;
  const elapsed = monotonicMs() - state.turnStart;
  if (!isUrgent && elapsed < systemState().switchInterval * 1000) return;
  thread.mustYield = true;
  if (thread.canPause && !isUrgent) return;
  if (state.current !== state.main && elapsed < GRACE_MS) return;
  if (elapsed < CRITICAL_GRACE_MS && (state.current.heldLocks > 0 || isImporting())) return;
  pollDescriptors(state, 0);
  const pausedAt = monotonicMs();
  runRound(state, undefined);
  beginTurn(state);
  // A long native call cannot be cut short, so the thread that made way gets as long in return.
  state.turnStart += Math.min(state.turnStart - pausedAt, GRACE_MS);
}

function isImporting(): boolean {
  return framesFrom(thread.frame).some(
    ({ code, linked }) => code.name === "<module>" && linked.globals.getName("__name__") !== "__main__",
  );
}

function beginTurn(state: Threads): void {
  state.turnStart = monotonicMs();
  thread.mustYield = false;
}

/** Runs other threads until the running one's wait is over. */
export function serveUntil(wait: Wait): void {
  const state = threads();
  const self = state.current;
  // A signal handler may wait while the code it interrupted is waiting.
  const outerWait = self.wait;
  self.wait = wait;
  try {
    for (let naps = 0; ; ) {
      const didRun = runRound(state, wait);
      interpreter().poll?.();
      checkSignals();
      if (wait.isOverAt(monotonicMs())) return;
      if (self !== state.main) watchStarvation(state, didRun);
      else if (state.hasRefusedWait && !didRun && isStuck([self, ...state.others])) {
        throw runtimeError("deadlock: no thread can go on, after one failed because it could not be suspended");
      }
      if (!didRun) idle(state, naps++);
      else if (monotonicMs() - state.lastDescriptorPoll >= DESCRIPTOR_POLL_MS) pollDescriptors(state, 0);
      if (didRun) naps = 0;
    }
  } finally {
    self.wait = outerWait;
    beginTurn(state);
  }
}

/** Gives a turn to each thread that is ready, stopping early once `wait` is met. Tells whether any ran. */
function runRound(state: Threads, wait: Wait | undefined): boolean {
  let didRun = false;
  const now = monotonicMs();
  for (const other of [...state.others]) {
    if (other.isPinned || !state.others.has(other) || other.wait?.isOverAt(now) === false) continue;
    state.others.delete(other);
    state.others.add(other);
    runTurn(state, other);
    didRun = true;
    if (wait?.isMet) break;
  }
  return didRun;
}

/** Whether each of the threads waits for something that only another thread can bring about. */
function isStuck(candidates: readonly GreenThread[]): boolean {
  return candidates.every(({ wait }) => wait !== undefined && !wait.isMet && !wait.canEndAlone);
}

/** A waiting thread holds up those pinned under it. Refuses a wait that only they could end, and reports a long one. */
function watchStarvation(state: Threads, didRun: boolean): void {
  const self = state.current;
  const everyone = [state.main, ...state.others];
  if (!didRun && isStuck(everyone.filter((other) => other === self || !other.isPinned))) {
    state.hasRefusedWait = true;
    throw runtimeError(`deadlock: ${CANNOT_SUSPEND}, and only a thread that it holds up could end its wait`);
  }
  const now = monotonicMs();
  const isHeldUp = (other: GreenThread): boolean =>
    other.isPinned && other !== self && other.wait?.isOverAt(now) !== false;
  if (!everyone.some(isHeldUp)) return;
  self.starvingSince ??= now;
  if (now - self.starvingSince < STARVATION_WARNING_MS) return;
  self.starvingSince = Infinity;
  warn(RuntimeWarning, `${CANNOT_SUSPEND}, and its wait is holding up other threads`);
}

/** Runs a thread on top of the present one until it is suspended or ends. */
function runTurn(state: Threads, next: GreenThread): void {
  const outer = state.current;
  const { base, canPause } = thread;
  switchTo(state, next, thread.depth);
  next.isPinned = true;
  next.wait = undefined;
  next.starvingSince = undefined;
  beginTurn(state);
  let isSuspended = false;
  try {
    isSuspended = advance(next);
  } finally {
    next.isPinned = false;
    if (!isSuspended) retire(state, next);
    switchTo(state, outer, base);
    thread.canPause = canPause;
  }
}

function switchTo(state: Threads, next: GreenThread, base: number): void {
  const python = interpreter();
  state.current.frame = thread.frame;
  state.current.height = thread.depth - thread.base;
  state.current = next;
  thread.frame = next.frame;
  thread.depth = base + next.height;
  thread.canPause = false;
  thread.pinnedAbove = base;
  thread.base = base;
  thread.limit = base + python.recursionLimit;
  state.onSwitch?.();
  watchThread(python.tracer);
}

function retire(state: Threads, ended: GreenThread): void {
  ended.isDone = true;
  ended.states = [];
  state.others.delete(ended);
}

/** Drives a thread's stack of steps. Tells whether it was suspended, rather than ended. */
function advance(owner: GreenThread): boolean {
  const { stack } = owner;
  let value: Value | undefined = None;
  let failure: { thrown: unknown } | undefined;
  while (stack.length > 0) {
    const top = stack[stack.length - 1];
    let step: ReturnType<Steps["next"]>;
    try {
      step = failure === undefined ? top.next(value as Value) : top.throw(failure.thrown);
      failure = undefined;
    } catch (thrown) {
      stack.pop();
      failure = { thrown };
      continue;
    }
    if (step.done) {
      stack.pop();
      value = step.value;
    } else if (step.value instanceof Request) {
      stack.push(step.value.steps);
    } else {
      owner.wait = step.value ?? undefined;
      return true;
    }
  }
  if (failure !== undefined) throw failure.thrown;
  return false;
}
