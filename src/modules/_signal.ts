/** Signal handlers. A Python handler runs for the signals that the program raises itself, not yet for outside ones. */
import { HostError } from "../host/index.ts";
import {
  arg,
  call,
  defineModule,
  frameAt,
  interpreter,
  interpreterState,
  isCallable,
  KeyboardInterrupt,
  makeError,
  None,
  PyTuple,
  setType,
  typeError,
  type Value,
  valueError,
} from "../runtime/index.ts";

const SIG_DFL = 0;
const SIG_IGN = 1;
const NSIG = 65;
const SIGRTMIN = 34;

/** Linux's signals from 1 upwards, with what `strsignal` says of them. */
// biome-ignore format: a table
const SIGNALS = [
  ["HUP", "Hangup"], ["INT", "Interrupt"], ["QUIT", "Quit"], ["ILL", "Illegal instruction"],
  ["TRAP", "Trace/breakpoint trap"], ["ABRT", "Aborted"], ["BUS", "Bus error"], ["FPE", "Floating point exception"],
  ["KILL", "Killed"], ["USR1", "User defined signal 1"], ["SEGV", "Segmentation fault"],
  ["USR2", "User defined signal 2"], ["PIPE", "Broken pipe"], ["ALRM", "Alarm clock"], ["TERM", "Terminated"],
  ["STKFLT", "Stack fault"], ["CHLD", "Child exited"], ["CONT", "Continued"], ["STOP", "Stopped (signal)"],
  ["TSTP", "Stopped"], ["TTIN", "Stopped (tty input)"], ["TTOU", "Stopped (tty output)"],
  ["URG", "Urgent I/O condition"], ["XCPU", "CPU time limit exceeded"], ["XFSZ", "File size limit exceeded"],
  ["VTALRM", "Virtual timer expired"], ["PROF", "Profiling timer expired"], ["WINCH", "Window changed"],
  ["IO", "I/O possible"], ["PWR", "Power failure"], ["SYS", "Bad system call"],
];

function numberOf(name: string): number {
  return SIGNALS.findIndex(([candidate]) => candidate === name) + 1;
}

const handlers = interpreterState(
  () => new Map<number, Value>(["PIPE", "XFSZ"].map((name) => [numberOf(name), SIG_IGN])),
);

function signalNumber(value: Value): number {
  const signal = arg.int32(value);
  if (signal < 1 || signal >= NSIG) throw valueError("signal number out of range");
  return signal;
}

/** Runs the Python handler of a signal, and returns false if the system's default action applies instead. */
export function handleSignal(signal: number): boolean {
  const handler = handlers().get(signal) ?? SIG_DFL;
  if (handler !== SIG_DFL && handler !== SIG_IGN) call(handler, signal, frameAt(0) ?? None);
  return handler !== SIG_DFL;
}

function setHandler(signal: number, handler: Value): Value {
  if (handler !== SIG_DFL && handler !== SIG_IGN && !isCallable(handler)) {
    throw typeError("signal handler must be signal.SIG_IGN, signal.SIG_DFL, or a callable object");
  }
  if (signal === numberOf("KILL") || signal === numberOf("STOP")) throw new HostError("EINVAL");
  const previous = handlers().get(signal) ?? SIG_DFL;
  handlers().set(signal, handler);
  return previous;
}

function raiseSignal(signal: number): void {
  if (signal < 0 || signal >= NSIG) throw new HostError("EINVAL");
  if (handleSignal(signal)) return;
  const { posix, pid } = interpreter().host;
  if (posix === undefined) throw new HostError("EPERM");
  posix.kill(pid, signal);
}

function validSignals(): number[] {
  const all = Array.from({ length: NSIG - 1 }, (_, index) => index + 1);
  return all.filter((signal) => signal <= SIGNALS.length || signal >= SIGRTMIN);
}

function describeSignal(signal: number): Value {
  return signal >= SIGRTMIN ? `Real-time signal ${signal - SIGRTMIN}` : (SIGNALS[signal - 1]?.[1] ?? None);
}

export default defineModule("_signal", "Handlers for signals.", (module) => {
  for (const [name] of SIGNALS) module.value(`SIG${name}`, numberOf(name));
  module.values({ SIGIOT: numberOf("ABRT"), SIGCLD: numberOf("CHLD"), SIGPOLL: numberOf("IO") });
  module.values({ SIG_DFL, SIG_IGN, NSIG, SIGRTMIN, SIGRTMAX: NSIG - 1 });
  const interrupt = module.function(
    "default_int_handler(signalnum, frame, /) -- Raise KeyboardInterrupt.",
    [arg.int32, arg.any],
    () => {
      throw makeError(KeyboardInterrupt);
    },
  );
  if (!handlers().has(numberOf("INT"))) handlers().set(numberOf("INT"), interrupt);
  module.function(
    "signal(signalnum, handler, /) -- Set a signal's handler, and return the one before.",
    [signalNumber, arg.any],
    setHandler,
  );
  module.function(
    "getsignal(signalnum, /) -- Return a signal's handler.",
    [signalNumber],
    (signal) => handlers().get(signal) ?? SIG_DFL,
  );
  module.function("raise_signal(signalnum, /) -- Send a signal to this process.", [arg.int32], raiseSignal);
  module.function("strsignal(signalnum, /) -- Describe a signal.", [signalNumber], describeSignal);
  module.function("valid_signals() -- Return the set of signal numbers.", [], () =>
    setType.call(new PyTuple(validSignals())),
  );
});
