/** Waiting for children, and reading the status that they end with. */
import { loadChunk } from "../../host/assets.ts";
import { bytesOf, forPlatform } from "../../host/index.ts";
import {
  arg,
  defineStructSequence,
  hasThreads,
  type ModuleBuilder,
  None,
  PyTuple,
  prepareToWait,
  type Value,
  valueError,
  waitUntil,
} from "../../runtime/index.ts";
import { posixCalls, retrying } from "../shared/os.ts";

// biome-ignore format: a table
const CONSTANTS = {
  WNOHANG: 1, WUNTRACED: 2, WEXITED: 4,
  ...forPlatform({
    linux: { WSTOPPED: 2, WCONTINUED: 8, WNOWAIT: 0x1000000 },
    darwin: { WSTOPPED: 8, WCONTINUED: 0x10, WNOWAIT: 0x20 }, // sys/wait.h
  }),
  P_ALL: 0, P_PID: 1, P_PGID: 2, P_PIDFD: 3,
  CLD_EXITED: 1, CLD_KILLED: 2, CLD_DUMPED: 3, CLD_TRAPPED: 4, CLD_STOPPED: 5, CLD_CONTINUED: 6,
};

const CONTINUED = forPlatform({ linux: 0xffff, darwin: 0x137f });
const WAITID = "int waitid(int, int, void *, int)";

const waitidResult = defineStructSequence({
  name: "posix.waitid_result",
  doc: "What os.waitid() returns.",
  fields: ["si_pid", "si_uid", "si_signo", "si_status", "si_code"],
});

const exitStatus = (status: number): number => (status >> 8) & 0xff;
const endingSignal = (status: number): number => status & 0x7f;
const hasExited = (status: number): boolean => endingSignal(status) === 0;
const wasSignalled = (status: number): boolean => endingSignal(status) !== 0 && endingSignal(status) !== 0x7f;
const isStopped = (status: number): boolean => (status & 0xff) === 0x7f && status !== CONTINUED;

const STATUS_READERS: Readonly<Record<string, (status: number) => Value>> = {
  WEXITSTATUS: exitStatus,
  WSTOPSIG: exitStatus,
  WTERMSIG: endingSignal,
  WIFEXITED: hasExited,
  WIFSIGNALED: wasSignalled,
  WIFSTOPPED: isStopped,
  WIFCONTINUED: (status) => status === CONTINUED,
  WCOREDUMP: (status) => (status & 0x80) !== 0,
};

export function exitCodeOf(status: number): number {
  if (hasExited(status)) return exitStatus(status);
  if (wasSignalled(status)) return -endingSignal(status);
  if (isStopped(status)) throw valueError(`process stopped by delivery of signal ${exitStatus(status)}`);
  throw valueError(`unknown wait status: ${status}`);
}

/** Lets other threads run until a `waitid` with these arguments would return or fail at once. */
function awaitEvent(kind: number, id: number, options: number): void {
  if (options & CONSTANTS.WNOHANG || !hasThreads()) return;
  const peek = options | CONSTANTS.WNOHANG | CONSTANTS.WNOWAIT;
  const isReady = (): boolean => {
    const info = new Int32Array(32);
    const [, , , , pid] = posixCalls().callUnchecked(WAITID, kind, id, bytesOf(info), peek) === 0 ? info : [];
    return pid !== 0;
  };
  waitUntil({ isReady, isExternal: true });
}

/** The same for `waitpid`. */
function awaitChild(pid: number, options: number): void {
  const kind = pid === -1 ? CONSTANTS.P_ALL : pid > 0 ? CONSTANTS.P_PID : CONSTANTS.P_PGID;
  awaitEvent(kind, Math.abs(pid), options | CONSTANTS.WEXITED);
}

export function wait(pid: number, options: number): [number, number] {
  awaitChild(pid, options);
  prepareToWait();
  return retrying(() => posixCalls().wait(pid, options));
}

function waitWithUsage(pid: number, options: number): Value {
  awaitChild(pid, options);
  const status = new Int32Array(1);
  let child = 0;
  const usage = loadChunk<typeof import("../resource.ts")>("modules/resource").readUsage((record) => {
    child = retrying(() =>
      posixCalls().call("int wait4(int, void *, int, void *)", pid, bytesOf(status), options, record),
    );
  });
  return new PyTuple([child, status[0], usage]);
}

function waitForEvent(kind: number, id: number, options: number): Value {
  awaitEvent(kind, id, options);
  const info = new Int32Array(32);
  retrying(() => posixCalls().call(WAITID, kind, id, bytesOf(info), options));
  const [signal, , code, , pid, uid, status] = info;
  return pid === 0 ? None : waitidResult.create([pid, uid >>> 0, signal, status, code]);
}

export function addWaitingFunctions(module: ModuleBuilder): void {
  const { int32 } = arg;
  module.values(CONSTANTS);
  module.type(waitidResult.type);
  for (const [name, read] of Object.entries(STATUS_READERS)) {
    module.function(`${name}(status) -- Read part of a status from wait().`, [int32], read);
  }
  module.function("waitstatus_to_exitcode(status) -- The exit code, or minus the signal.", [int32], exitCodeOf);
  module.function("wait() -- Wait for any child: its id and status.", [], () => new PyTuple(wait(-1, 0)));
  module.function(
    "waitpid(pid, options, /) -- Wait for a child: its id and status.",
    [int32, int32],
    (pid, options) => {
      return new PyTuple(wait(pid, options));
    },
  );
  module.function("wait3(options) -- As wait, with the resources used.", [int32], (options) =>
    waitWithUsage(-1, options),
  );
  module.function("wait4(pid, options) -- As waitpid, with the resources used.", [int32, int32], waitWithUsage);
  module.function(
    "waitid(idtype, id, options, /) -- Wait for a child to change state.",
    [int32, int32, int32],
    waitForEvent,
  );
}
