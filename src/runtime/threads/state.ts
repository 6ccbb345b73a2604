/** What a green thread is, and what it can ask of the scheduler. */
import type { PollRequest } from "../../host/index.ts";
import {
  framesFrom,
  interpreter,
  interpreterState,
  type KeywordNames,
  type PyFrame,
  thread,
  type Value,
} from "../core/index.ts";
import { MAIN_THREAD_ID } from "../system/state.ts";

/** Work that can be suspended. It yields a call to make, something to wait for, or `null` to offer others a turn. */
export type Steps<Result = Value | undefined> = Generator<Request | Wait | null, Result, Value>;

/** Asks the scheduler to run `steps`, and to send back their result. */
export class Request {
  constructor(readonly steps: Steps) {}
}

/**
 * How a native object that calls Python code lets a thread be suspended inside that code. Each method gives an equal
 * of the plain operation, or `undefined` to have the plain one used.
 */
export interface Suspensible {
  callSteps?(args: Value[], names: KeywordNames): Steps | undefined;
  /** For the native method of this name; `args` leaves out the receiver. */
  methodSteps?(name: string, args: Value[], names: KeywordNames): Steps | undefined;
  nextSteps?(): Steps | undefined;
}

export interface WaitCondition {
  /** Must change nothing and run no Python code. */
  readonly isReady?: () => boolean;
  /** Whether another process can change what `isReady` says, so that it has to be asked again and again. */
  readonly isExternal?: boolean;
  readonly descriptors?: readonly PollRequest[];
}

export class Wait {
  hasReadyDescriptor = false;
  /** When it was first found idle, and when it is next due a collection; see `idling.ts`. */
  idleSince: number | undefined = undefined;
  collectAt = 0;

  /** @param deadline In the milliseconds of `monotonicMs`; may be infinite. */
  constructor(
    readonly condition: WaitCondition,
    readonly deadline: number,
  ) {}

  get isMet(): boolean {
    return this.hasReadyDescriptor || (this.condition.isReady?.() ?? false);
  }

  isOverAt(time: number): boolean {
    return time >= this.deadline || this.isMet;
  }

  /** Whether it can end with no help from another thread. */
  get canEndAlone(): boolean {
    const { isExternal = false, descriptors = [] } = this.condition;
    return isExternal || descriptors.length > 0 || this.deadline !== Infinity;
  }
}

/** A native call that is abandoned when it has to wait, and made again afterwards. This outlasts the restarts. */
export class Attempt {
  /** The depth of the Python stack during the call. A wait any deeper is some other call's. */
  depth = 0;
  deadline: number | undefined = undefined;
  progress = 0;
}

export class GreenThread {
  /** The calls in progress, outermost first. The main thread has none: it lives on the JavaScript stack. */
  readonly stack: Steps[] = [];
  /** Its innermost frame and its number of frames, while it is not the one that runs. */
  frame: PyFrame | undefined = undefined;
  height = 0;
  wait: Wait | undefined = undefined;
  /** Whether it is on the JavaScript stack, and so cannot go on before every thread above it has left. */
  isPinned = false;
  isDone = false;
  /** When, in this turn, its waiting began to hold up a thread pinned under it. */
  starvingSince: number | undefined = undefined;
  attempt: Attempt | undefined = undefined;
  /** How many locks it has taken in ways that promise a release. */
  heldLocks = 0;
  states: unknown[] = [];

  constructor(readonly id: number) {}
}

export class Threads {
  /** Once a thread has failed for our reasons, an endless wait of the main one is likely a result, and is reported. */
  hasRefusedWait = false;
  readonly main = new GreenThread(MAIN_THREAD_ID);
  current = this.main;
  /** Those that have not ended, but for the main one, in the order of their next turns. */
  readonly others = new Set<GreenThread>();
  lastId = MAIN_THREAD_ID;
  /** When the current thread's turn began. */
  turnStart = 0;
  lastDescriptorPoll = 0;
  /** No collection for the sake of a long wait starts before this. */
  earliestCollection = 0;
  /** Called when `current` has changed, to bring in that thread's trace and profile functions. */
  onSwitch: (() => void) | undefined = undefined;

  constructor() {
    this.main.isPinned = true;
  }
}

export const threads: () => Threads = interpreterState(() => new Threads());

export function currentThread(): GreenThread {
  return threads().current;
}

export function isMainThread(): boolean {
  return threads().current.id === MAIN_THREAD_ID;
}

export function hasThreads(): boolean {
  return threads().others.size > 0;
}

let stateCount = 0;

/** As `interpreterState`, for state that each thread has for itself. It is dropped when the thread ends. */
export function threadState<T>(create: () => T): (owner?: GreenThread) => T {
  const index = stateCount++;
  return ({ states } = currentThread()) => {
    states[index] ??= create();
    return states[index] as T;
  };
}

export function monotonicMs(): number {
  return Number(interpreter().host.monotonicNs()) / 1e6;
}

export function innermostFrameOf(owner: GreenThread): PyFrame | undefined {
  return owner === threads().current ? thread.frame : owner.frame;
}

export function allThreadFrames(): PyFrame[] {
  const { main, others } = threads();
  return [main, ...others].flatMap((owner) => framesFrom(innermostFrameOf(owner)));
}
