/** The native calls that a thread can be suspended in, by being abandoned at a wait and made again later. */
import { type KeywordNames, type NativeCallable, NativeFunction, thread, type Value } from "../core/index.ts";
import { Attempt, currentThread, type Steps } from "./state.ts";
import { Parked } from "./waiting.ts";

/** By type or module. Before it waits, each does nothing that cannot be done twice, or else uses `callProgress`. */
const RESTARTABLE: Readonly<Record<string, string>> = {
  "_thread.lock": "acquire acquire_lock __enter__",
  "_thread.RLock": "acquire __enter__ _acquire_restore",
  "_thread._ThreadHandle": "join",
  "_queue.SimpleQueue": "get",
  "_multiprocessing.SemLock": "acquire __enter__",
  "_socket.socket":
    "recv recv_into recvfrom recvfrom_into recvmsg recvmsg_into send sendall sendto _accept connect connect_ex",
  "_ssl._SSLSocket": "do_handshake read write shutdown",
  "_io.FileIO": "read readinto write",
  "select.poll": "poll",
  "select.epoll": "poll",
  "_winapi.Overlapped": "GetOverlappedResult",
  _io: "open",
  _multiprocessing: "recv send",
  _overlapped: "GetQueuedCompletionStatus",
  _winapi: "WaitForSingleObject WaitForMultipleObjects BatchedWaitForMultipleObjects WaitNamedPipe",
  nt: "read readinto write waitpid system",
  _signal: "sigwait sigwaitinfo sigtimedwait",
  _taipan: "wait",
  fcntl: "fcntl flock lockf",
  select: "select",
  time: "sleep",
  posix: "open read readinto readv write writev sendfile lockf eventfd_read wait waitpid wait3 wait4 waitid system",
};

const verdicts = new WeakMap<NativeCallable, boolean>();

export function isRestartable(callee: NativeCallable): boolean {
  let verdict = verdicts.get(callee);
  if (verdict === undefined) {
    const home = callee.owner?.displayName ?? (callee instanceof NativeFunction ? String(callee.moduleName) : "");
    verdict = Object.hasOwn(RESTARTABLE, home) && RESTARTABLE[home].split(" ").includes(callee.name);
    verdicts.set(callee, verdict);
  }
  return verdict;
}

/** A raw `read` with no size reads again and again, and would lose what it had. */
export function readsToEnd(callee: NativeCallable, args: Value[]): boolean {
  return callee.name === "read" && callee.owner !== undefined && !(typeof args[1] === "number" && args[1] >= 0);
}

export function* restartingSteps(callee: NativeCallable, args: Value[], names: KeywordNames): Steps {
  const self = currentThread();
  const attempt = new Attempt();
  if (thread.mustYield) yield null;
  for (;;) {
    let parked: Parked;
    attempt.depth = thread.depth;
    self.attempt = attempt;
    try {
      return callee.callVector(args, names);
    } catch (thrown) {
      if (!(thrown instanceof Parked)) throw thrown;
      parked = thrown;
    } finally {
      self.attempt = undefined;
    }
    yield parked.wait;
  }
}
