/** Signal handlers and timers. The runtime's `signals.ts` decides when handlers run. */
import { HostError } from "../../host/index.ts";
import {
  arg,
  catchInterrupts,
  checkSignals,
  collectSignals,
  defineModule,
  handleSignal,
  hasThreads,
  interpreter,
  isCallable,
  isMainThread,
  KeyboardInterrupt,
  type ModuleBuilder,
  makeError,
  None,
  newExceptionClass,
  OSError,
  PyFloat,
  PyTuple,
  RuntimeWarning,
  SIG_DFL,
  SIG_IGN,
  SIGINT,
  setSignalHandler,
  signalState,
  typeError,
  type Value,
  valueError,
  waitUntil,
  warn,
} from "../../runtime/index.ts";
import { posixCalls } from "../shared/os.ts";
import { addMaskFunctions, NSIG, SIGRTMIN } from "./masks.ts";
import { descriptionOf, signalNumbers } from "./names.ts";
import { fitToSystem } from "./other-systems.ts";

const PAUSE_STEP_MS = 200;
const SYS_PIDFD_SEND_SIGNAL = 424;

function signalNumber(value: Value): number {
  const signal = arg.int32(value);
  if (signal < 1 || signal >= NSIG) throw valueError("signal number out of range");
  return signal;
}

function raiseSignal(signal: number): void {
  if (signal < 0 || signal >= NSIG) throw new HostError("EINVAL");
  if (signal === 0 || handleSignal(signal)) return;
  posixCalls().kill(interpreter().host.pid, signal);
}

function describeSignal(signal: number): Value {
  return signal >= SIGRTMIN ? `Real-time signal ${signal - SIGRTMIN}` : (descriptionOf(signal) ?? None);
}

function addHandlerFunctions(module: ModuleBuilder): void {
  const interrupt = module.function(
    "default_int_handler(signalnum, frame, /) -- Raise KeyboardInterrupt.",
    [arg.int32, arg.any],
    () => {
      throw makeError(KeyboardInterrupt);
    },
  );
  const handlerOf = (signal: number) => signalState().handlers.get(signal) ?? (signal === SIGINT ? interrupt : SIG_DFL);
  module.function("getsignal(signalnum, /) -- Return a signal's handler.", [signalNumber], handlerOf);
  module.function(
    "signal(signalnum, handler, /) -- Set a signal's handler, and return the one before.",
    [signalNumber, arg.any],
    (signal, handler) => {
      checkMainThread("signal");
      if (handler !== SIG_DFL && handler !== SIG_IGN && !isCallable(handler)) {
        throw typeError("signal handler must be signal.SIG_IGN, signal.SIG_DFL, or a callable object");
      }
      if (signal === signalNumbers().KILL || signal === signalNumbers().STOP) throw new HostError("EINVAL");
      if (interpreter().host.windows && descriptionOf(signal) === undefined) throw valueError("invalid signal value");
      if (signal !== SIGINT && isCallable(handler)) warnIfDeaf();
      const previous = handlerOf(signal);
      setSignalHandler(signal, signal === SIGINT && handler === interrupt ? undefined : handler);
      return previous;
    },
  );
}

/** No error, since most programs that set a handler are of use without it. */
function warnIfDeaf(): void {
  if (interpreter().host.posix?.signals.isAvailable() !== false) return;
  warn(RuntimeWarning, "catching signals from other processes needs the optional npm package koffi");
}

function checkMainThread(caller: string): void {
  if (!isMainThread()) throw valueError(`${caller} only works in main thread of the main interpreter`);
}

function setWakeupDescriptor(fd: number): number {
  checkMainThread("set_wakeup_fd");
  const state = signalState();
  if (fd !== -1 && interpreter().host.isBlocking(fd)) throw valueError(`the fd ${fd} must be in non-blocking mode`);
  const previous = state.wakeupDescriptor;
  state.wakeupDescriptor = fd;
  return previous;
}

/** The words of a `struct itimerval` hold the interval and then the delay. Python lists the delay first. */
function timerTuple(words: BigInt64Array): Value {
  return new PyTuple([2, 0].map((index) => new PyFloat(Number(words[index]) + Number(words[index + 1]) / 1e6)));
}

function timeWords(seconds: number): bigint[] {
  if (!Number.isFinite(seconds)) throw valueError("a timer needs a finite number of seconds");
  const microseconds = BigInt(Math.ceil(seconds * 1e6));
  return [microseconds / 1_000_000n, microseconds % 1_000_000n];
}

function addTimerFunctions(module: ModuleBuilder): void {
  const timerError = newExceptionClass("signal.ItimerError", [OSError]);
  module.values({ ITIMER_REAL: 0, ITIMER_VIRTUAL: 1, ITIMER_PROF: 2, ItimerError: timerError });
  function callTimer(signature: string, which: number, ...settings: Uint8Array[]): Value {
    const previous = new BigInt64Array(4);
    try {
      posixCalls().call(signature, which, ...settings, new Uint8Array(previous.buffer));
    } catch (error) {
      throw error instanceof HostError ? makeError(timerError, error.errno, error.reason) : error;
    }
    return timerTuple(previous);
  }
  module.function("alarm(seconds, /) -- Send SIGALRM after a time, and return what was left.", [arg.int32], (seconds) =>
    posixCalls().call("unsigned int alarm(unsigned int)", seconds),
  );
  module.function(
    "setitimer(which, seconds, interval=0.0, /) -- Start a timer, and return its setting before.",
    [arg.int32, arg.float, arg.float],
    (which, seconds, interval) => {
      const setting = BigInt64Array.from([...timeWords(interval), ...timeWords(seconds)]);
      return callTimer("int setitimer(int, void *, void *)", which, new Uint8Array(setting.buffer));
    },
  );
  module.function("getitimer(which, /) -- Return a timer's delay and interval.", [arg.int32], (which) =>
    callTimer("int getitimer(int, void *)", which),
  );
}

export default defineModule("_signal", "Handlers for signals.", (module) => {
  for (const [name, signal] of Object.entries(signalNumbers())) module.value(`SIG${name}`, signal);
  module.values({ SIG_DFL, SIG_IGN, NSIG, SIGRTMIN, SIGRTMAX: NSIG - 1 });
  addHandlerFunctions(module);
  addTimerFunctions(module);
  addMaskFunctions(module);
  module.function(
    "pidfd_send_signal(pidfd, signalnum, siginfo=None, flags=0, /) -- Send a signal to a process, by its descriptor.",
    [arg.int32, arg.int32, arg.any, arg.int32],
    (fd, signal, info, flags) => {
      if (info !== None) throw typeError("siginfo must be None");
      posixCalls().call("long syscall(long, int, int, void *, int)", SYS_PIDFD_SEND_SIGNAL, fd, signal, null, flags);
      checkSignals();
    },
  );
  module.function("raise_signal(signalnum, /) -- Send a signal to this process.", [arg.int32], raiseSignal);
  module.function(
    "pthread_kill(thread_id, signalnum, /) -- Send a signal to a thread.",
    [arg.int, arg.int32],
    (_thread, signal) => raiseSignal(signal),
  );
  module.function("strsignal(signalnum, /) -- Describe a signal.", [signalNumber], describeSignal);
  module.function(
    "set_wakeup_fd(fd, /, *, warn_on_full_buffer=True) -- Have each handled signal's number written to a descriptor.",
    [arg.int32, arg.bool],
    setWakeupDescriptor,
  );
  module.function(
    "siginterrupt(signalnum, flag, /) -- Accepted for compatibility: a handled signal always interrupts a call.",
    [signalNumber, arg.int32],
    () => {},
  );
  module.function("pause() -- Wait for a signal.", [], () => {
    catchInterrupts();
    const { signals } = posixCalls();
    if (hasThreads()) {
      const { handledCount } = signalState();
      waitUntil({ isReady: () => signalState().handledCount !== handledCount, isExternal: true });
      return;
    }
    while (collectSignals().size === 0) signals.sleepUntilSignal(PAUSE_STEP_MS);
    checkSignals();
  });
  fitToSystem(module);
});
