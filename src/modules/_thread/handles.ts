/** Starting threads, and waiting for them to end. */
import {
  arg,
  caught,
  currentThread,
  defineType,
  errorWithMessage,
  interpreter,
  interpreterState,
  type KeywordNames,
  None,
  PyObject,
  PythonFinalizationError,
  perform,
  reprText,
  runtimeError,
  type Steps,
  SystemExit,
  startThread,
  systemState,
  thread,
  type Value,
  waitUntil,
} from "../../runtime/index.ts";
import { timeoutSeconds } from "./locks.ts";

export class ThreadHandle extends PyObject {
  isDone = false;

  /** @param ident 0 until the thread starts. */
  constructor(public ident: number) {
    super();
  }
}

export interface Target {
  readonly callee: Value;
  readonly args: Value[];
  readonly names: KeywordNames;
}

export const running = interpreterState(() => ({
  /** The threads that have begun to run and not ended. */
  count: 0,
  /** Those that the interpreter waits for before it ends. */
  awaited: new Set<ThreadHandle>(),
}));

function* threadSteps(handle: ThreadHandle, { callee, args, names }: Target): Steps {
  const state = running();
  state.count++;
  try {
    yield* perform(callee, args, names);
  } catch (thrown) {
    const error = caught(thrown, thread.base);
    const isExit = error.type.isSubtypeOf(SystemExit);
    if (!isExit) interpreter().reportUnraisable(error, `Exception ignored in thread started by ${reprText(callee)}`);
  } finally {
    state.count--;
    state.awaited.delete(handle);
    handle.isDone = true;
  }
  return None;
}

export function start(handle: ThreadHandle, target: Target, isDaemon: boolean): void {
  if (systemState().isFinalizing) {
    throw errorWithMessage(PythonFinalizationError, "can't create new thread at interpreter shutdown");
  }
  if (handle.ident !== 0) throw runtimeError("thread already started");
  handle.ident = startThread(threadSteps(handle, target)).id;
  if (!isDaemon) running().awaited.add(handle);
}

function checkStarted(handle: ThreadHandle): void {
  if (handle.ident === 0) throw runtimeError("thread not started");
}

function join(handle: ThreadHandle, timeout: Value): void {
  const seconds = timeout === None ? -1 : timeoutSeconds(timeout);
  checkStarted(handle);
  if (handle.isDone) return;
  if (handle.ident === currentThread().id) throw runtimeError("Cannot join current thread");
  if (systemState().isFinalizing) {
    throw errorWithMessage(PythonFinalizationError, "cannot join thread at interpreter shutdown");
  }
  waitUntil({ isReady: () => handle.isDone }, seconds < 0 ? Infinity : seconds * 1000);
}

export function joinAwaited(): void {
  // The set is live, so threads started meanwhile are visited too.
  for (const handle of running().awaited) if (handle.ident !== currentThread().id) join(handle, None);
}

export const handleType = defineType({
  name: "_thread._ThreadHandle",
  layout: ThreadHandle,
  slots: { repr: (self) => `<_thread._ThreadHandle object: ident=${self.ident}>` },
  members: (type) => {
    type.new("()", [], () => new ThreadHandle(0));
    type.property("ident", (self) => self.ident);
    type.method("is_done()", [], (self) => self.isDone);
    type.method("_set_done()", [], (self) => {
      checkStarted(self);
      self.isDone = true;
    });
    type.method("join(timeout=None, /)", [arg.any], join);
  },
});
