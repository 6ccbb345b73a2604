/**
 * Blocking signals, and waiting for blocked ones. The kernel gives a blocked signal to one of the engine's own threads,
 * so it is caught there and held back in `SignalState.pending`.
 */
import { bytesOf, isHostError } from "../../host/index.ts";
import {
  arg,
  checkSignals,
  collectSignals,
  defineStructSequence,
  forEach,
  hasThreads,
  type ModuleBuilder,
  monotonicMs,
  None,
  PyTuple,
  prepareToWait,
  setBlockedSignals,
  setType,
  signalState,
  toIndex,
  type Value,
  valueError,
  waitUntil,
} from "../../runtime/index.ts";
import { posixCalls } from "../shared/os.ts";

export const NSIG = 65;
export const SIGRTMIN = 34;
const LAST_NAMED_SIGNAL = 31;
const SIG_BLOCK = 0;
const SIGPROCMASK = "int sigprocmask(int, void *, void *)";
/** A signal can go to another of the engine's threads just before a wait, so no wait goes longer without a look. */
const LONGEST_WAIT_MS = 50;

const signalInfo = defineStructSequence({
  name: "signal.struct_siginfo",
  doc: "What is known of a signal that has arrived.",
  fields: ["si_signo", "si_code", "si_errno", "si_pid", "si_uid", "si_status", "si_band"],
});

function validSignals(): number[] {
  const all = Array.from({ length: NSIG - 1 }, (_, index) => index + 1);
  return all.filter((signal) => signal <= LAST_NAMED_SIGNAL || signal >= SIGRTMIN);
}

function signalSet(signals: Iterable<number>): Value {
  return setType.call(new PyTuple([...signals]));
}

/** A `sigset_t`. */
function maskOf(signals: Value): BigUint64Array {
  const mask = new BigUint64Array(16);
  forEach(signals, (item) => {
    const signal = toIndex(item);
    if (signal < 1 || signal >= NSIG) throw valueError(`signal number ${signal} out of range [1; ${NSIG - 1}]`);
    mask[0] |= 1n << (BigInt(signal) - 1n);
  });
  return mask;
}

function membersOf(mask: BigUint64Array): number[] {
  return validSignals().filter((signal) => (mask[0] >> BigInt(signal - 1)) & 1n);
}

function changeMask(how: number, mask: BigUint64Array): Value {
  const previous = new BigUint64Array(16);
  posixCalls().call(SIGPROCMASK, how, bytesOf(mask), bytesOf(previous));
  posixCalls().call(SIGPROCMASK, SIG_BLOCK, null, bytesOf(mask));
  setBlockedSignals(new Set(membersOf(mask)));
  return signalSet(membersOf(previous));
}

/** Gives the words of a `siginfo_t`. Of a signal that came before the wait, only the number is known. */
function takeSignal(mask: BigUint64Array, timeoutMs: number): Int32Array | undefined {
  const info = new Int32Array(32);
  const pending = collectSignals();
  info[0] = membersOf(mask).find((signal) => pending.delete(signal)) ?? 0;
  if (info[0] !== 0) return info;
  const duration = BigInt64Array.of(0n, BigInt(Math.ceil(timeoutMs * 1e6)));
  try {
    posixCalls().call("int sigtimedwait(void *, void *, void *)", bytesOf(mask), bytesOf(info), bytesOf(duration));
    return info;
  } catch (thrown) {
    if (!isHostError(thrown, "EAGAIN") && !isHostError(thrown, "EINTR")) throw thrown;
    checkSignals();
    return undefined;
  }
}

function awaitSignal(mask: BigUint64Array, timeoutMs: number): Int32Array | undefined {
  const deadline = monotonicMs() + timeoutMs;
  const isReady = (): boolean => membersOf(mask).some((signal) => collectSignals().has(signal));
  for (;;) {
    const remaining = Math.max(deadline - monotonicMs(), 0);
    const info = takeSignal(mask, hasThreads() ? 0 : Math.min(remaining, LONGEST_WAIT_MS));
    if (info !== undefined || remaining === 0) return info;
    if (!hasThreads()) prepareToWait();
    else if (!waitUntil({ isReady, isExternal: true }, remaining)) return undefined;
  }
}

function describe(info: Int32Array | undefined): Value {
  if (info === undefined) return None;
  const [signal, errno, code, , pid, uid, status] = info;
  return signalInfo.create([signal, code, errno, pid, uid >>> 0, status, pid]);
}

export function addMaskFunctions(module: ModuleBuilder): void {
  module.values({ SIG_BLOCK, SIG_UNBLOCK: 1, SIG_SETMASK: 2 });
  module.type(signalInfo.type);
  module.function("valid_signals() -- Return the set of signal numbers.", [], () => signalSet(validSignals()));
  module.function("sigpending() -- Return the blocked signals that have arrived.", [], () =>
    signalSet([...collectSignals()].filter((signal) => signalState().blocked.has(signal))),
  );
  module.function(
    "pthread_sigmask(how, mask, /) -- Change which signals are blocked, and return those that were.",
    [arg.int32, maskOf],
    changeMask,
  );
  module.function(
    "sigwait(sigset, /) -- Wait for one of the signals, and return its number.",
    [maskOf],
    (mask) => (awaitSignal(mask, Infinity) as Int32Array)[0],
  );
  module.function("sigwaitinfo(sigset, /) -- Wait for one of the signals, and describe it.", [maskOf], (mask) =>
    describe(awaitSignal(mask, Infinity)),
  );
  module.function(
    "sigtimedwait(sigset, timeout, /) -- As sigwaitinfo, or None after so many seconds.",
    [maskOf, arg.float],
    (mask, seconds) => {
      if (!(seconds >= 0)) throw valueError("timeout must be non-negative");
      return describe(awaitSignal(mask, seconds * 1000));
    },
  );
}
