/** Threads, locks and thread-local data, on the green threads of `runtime/threads/`. */
import {
  arg,
  audit,
  currentThread,
  defineModule,
  handleSignal,
  interpreter,
  isCallable,
  isStr,
  MAIN_THREAD_ID,
  makeError,
  None,
  PyDict,
  PyFloat,
  PyTuple,
  RuntimeError,
  SystemExit,
  textOf,
  typeError,
  type Value,
  valueError,
} from "../../runtime/index.ts";
import { addExceptHook } from "./except-hook.ts";
import { handleType, joinAwaited, running, start, ThreadHandle } from "./handles.ts";
import { localType } from "./local.ts";
import { Lock, lockType, reentrantLockType, TIMEOUT_MAX } from "./locks.ts";

export { timeoutSeconds } from "./locks.ts";

const SMALLEST_STACK = 32768;
const LAST_SIGNAL = 64;

function startPlain(callee: Value, args: Value, keywords: Value | undefined): number {
  if (!isCallable(callee)) throw typeError("first arg must be callable");
  if (!(args instanceof PyTuple)) throw typeError("2nd arg must be a tuple");
  if (keywords !== undefined && !(keywords instanceof PyDict)) throw typeError("optional 3rd arg must be a dictionary");
  audit("_thread.start_new_thread", callee, args, keywords ?? None);
  const target = { callee, args: [...args.items], names: [] as string[] };
  keywords?.forEach((key, value) => {
    if (!isStr(key)) throw typeError("keywords must be strings");
    target.names.push(textOf(key));
    target.args.push(value);
  });
  const handle = new ThreadHandle(0);
  start(handle, target, true);
  return handle.ident;
}

function startJoinable(callee: Value, given: Value, isDaemon: boolean): ThreadHandle {
  if (!isCallable(callee)) throw typeError("thread function must be callable");
  if (given !== None && !(given instanceof ThreadHandle)) throw typeError("'handle' must be a _ThreadHandle");
  audit("_thread.start_joinable_thread", callee, Number(isDaemon), given);
  const handle = given instanceof ThreadHandle ? given : new ThreadHandle(0);
  start(handle, { callee, args: [], names: [] }, isDaemon);
  return handle;
}

function interruptMain(signal: number): void {
  if (signal < 1 || signal > LAST_SIGNAL) throw valueError("signal number out of range");
  handleSignal(signal);
}

export default defineModule("_thread", "Low-level threads and locks.", (module) => {
  for (const type of [lockType, reentrantLockType, localType, handleType]) module.type(type);
  module.values({ LockType: lockType, error: RuntimeError, TIMEOUT_MAX: new PyFloat(TIMEOUT_MAX) });
  for (const name of ["allocate_lock", "allocate"]) module.function(`${name}() -- Make a lock.`, [], () => new Lock());
  for (const name of ["start_new_thread", "start_new"]) {
    module.function(`${name}(function, args, kwargs=?, /)`, [arg.any, arg.any, arg.maybe], startPlain);
  }
  module.function(
    "start_joinable_thread(function, handle=None, daemon=True)",
    [arg.any, arg.any, arg.bool],
    startJoinable,
  );
  for (const name of ["exit", "exit_thread"]) {
    module.function(`${name}() -- End this thread by raising SystemExit.`, [], () => {
      throw makeError(SystemExit);
    });
  }
  module.function("get_ident() -- Return this thread's number.", [], () => currentThread().id);
  module.function(
    "get_native_id() -- Return the process's id, counted up for each later thread.",
    [],
    () => interpreter().host.pid + currentThread().id - MAIN_THREAD_ID,
  );
  module.function("_get_main_thread_ident()", [], () => MAIN_THREAD_ID);
  module.function("_make_thread_handle(ident, /)", [arg.size], (ident) => new ThreadHandle(ident));
  module.function("_is_main_interpreter()", [], () => true);
  module.function("daemon_threads_allowed()", [], () => true);
  module.function("_count() -- Return how many threads run besides the main one.", [], () => running().count);
  module.function("_shutdown() -- Wait for the other threads.", [], joinAwaited);
  module.function("interrupt_main(signum=2, /) -- Act as if a signal had arrived.", [arg.int32], interruptMain);
  addExceptHook(module);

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
