/** Locks and thread-local data. There is only the main thread: starting another is an error. */
import {
  arg,
  callMethod,
  defineModule,
  defineType,
  interpreter,
  isCallable,
  MAIN_THREAD_ID,
  makeError,
  PyFloat,
  PyObject,
  RuntimeError,
  runtimeError,
  SystemExit,
  typeError,
  type Value,
  valueError,
} from "../../runtime/index.ts";
import { localType } from "./local.ts";
import { Lock, lockType, reentrantLockType, TIMEOUT_MAX } from "./locks.ts";

export { timeoutSeconds } from "./locks.ts";

const SMALLEST_STACK = 32768;

class ThreadHandle extends PyObject {
  isDone = false;

  /** @param ident 0 until the thread starts. */
  constructor(readonly ident: number) {
    super();
  }
}

function checkStarted(handle: ThreadHandle): void {
  if (handle.ident === 0) throw runtimeError("thread not started");
}

const handleType = defineType({
  name: "_thread._ThreadHandle",
  layout: ThreadHandle,
  members: (type) => {
    type.new("()", [], () => new ThreadHandle(0));
    type.property("ident", (self) => self.ident);
    type.method("is_done()", [], (self) => self.isDone);
    type.method("_set_done()", [], (self) => {
      checkStarted(self);
      self.isDone = true;
    });
    type.method("join(timeout=None, /)", [arg.any], (self) => {
      checkStarted(self);
      if (!self.isDone) throw runtimeError("Cannot join current thread");
    });
  },
});

function refuseThread(target: Value): never {
  if (!isCallable(target)) throw typeError("first arg must be callable");
  throw runtimeError("can't start new thread: threads are not implemented in Taipan");
}

export default defineModule("_thread", "Low-level threads and locks.", (module) => {
  for (const type of [lockType, reentrantLockType, localType, handleType]) module.type(type);
  module.values({ LockType: lockType, error: RuntimeError, TIMEOUT_MAX: new PyFloat(TIMEOUT_MAX) });
  for (const name of ["allocate_lock", "allocate"]) module.function(`${name}() -- Make a lock.`, [], () => new Lock());
  for (const name of ["start_new_thread", "start_new"]) {
    module.function(`${name}(function, args, kwargs=?, /)`, [arg.any, arg.any, arg.maybe], refuseThread);
  }
  module.function(
    "start_joinable_thread(function, handle=None, daemon=True)",
    [arg.any, arg.any, arg.bool],
    refuseThread,
  );
  for (const name of ["exit", "exit_thread"]) {
    module.function(`${name}() -- End this thread by raising SystemExit.`, [], () => {
      throw makeError(SystemExit);
    });
  }
  module.function("get_ident() -- Return this thread's number.", [], () => MAIN_THREAD_ID);
  module.function("get_native_id() -- Return the system's number for this thread.", [], () => interpreter().host.pid);
  module.function("_get_main_thread_ident()", [], () => MAIN_THREAD_ID);
  module.function("_make_thread_handle(ident, /)", [arg.size], (ident) => new ThreadHandle(ident));
  module.function("_is_main_interpreter()", [], () => true);
  module.function("daemon_threads_allowed()", [], () => true);
  module.function("_count() -- Return how many threads run besides the main one.", [], () => 0);
  module.function("_shutdown() -- Wait for the other threads.", [], () => {});
  module.function("interrupt_main(signum=2, /) -- Act as if a signal had arrived.", [arg.int32], (signal) => {
    const signals = interpreter().importModule("_signal");
    if (isCallable(callMethod(signals, "getsignal", signal))) callMethod(signals, "raise_signal", signal);
  });

  let stackSize = 0;
  module.function(
    "stack_size(size=0, /) -- Set new threads' stack size, and return the one before.",
    [arg.size],
    (size) => {
      if (size < 0) throw valueError("size must be 0 or a positive value");
      if (size > 0 && size < SMALLEST_STACK) throw valueError(`size not valid: ${size} bytes`);
      const previous = stackSize;
      stackSize = size;
      return previous;
    },
  );
});
