/** Starts children for `subprocess`, by `posix_spawn`, so the parent's memory is never copied. */
import {
  bytesOf,
  type Host,
  HostError,
  S_IFDIR,
  S_IFMT,
  type SpawnAction,
  type SpawnRequest,
  X_OK,
} from "../host/index.ts";
import {
  arg,
  defineModule,
  interpreter,
  intValue,
  None,
  notImplementedError,
  PyList,
  PyTuple,
  toArray,
  typeError,
  type Value,
  valueError,
  wrongArgument,
} from "../runtime/index.ts";
import { exitingChild, osArg, osText, posixCalls } from "./shared/os.ts";

const SIGPIPE = 13;
const SIGXFSZ = 25;
const MAX_GROUPS = 65536;
const NO_DESCRIPTOR = -1;

type Launch = Omit<SpawnRequest, "path">;

/** Who the child is to be, where that differs from the parent. */
interface Credentials {
  readonly uid: number | undefined;
  readonly gid: number | undefined;
  readonly groups: Uint32Array | undefined;
}

function textList(value: Value): string[] | undefined {
  return value === None ? undefined : toArray(value).map(osText);
}

function descriptorList(value: Value, label: string): number[] {
  if (!(value instanceof PyTuple)) throw wrongArgument(label, "tuple", value);
  const fds = value.items.map((item) => Number(intValue(item) ?? -1));
  if (fds.some((fd, index) => fd < 0 || fd > 0x7fffffff || fd <= fds[index - 1])) {
    throw valueError("bad value(s) in fds_to_keep");
  }
  return fds;
}

/** Puts `sources` in the places of the standard streams, first moving aside any that would be overwritten. */
function redirections(sources: readonly number[], spare: number): SpawnAction[] {
  const isInTheWay = (fd: number, target: number) => fd >= 0 && fd < target && sources[fd] !== NO_DESCRIPTOR;
  const before: SpawnAction[] = [];
  const during: SpawnAction[] = [];
  const after: SpawnAction[] = [];
  for (const [target, fd] of sources.entries()) {
    if (isInTheWay(fd, target)) {
      before.push({ kind: "dup2", fd, target: spare + target });
      during.push({ kind: "dup2", fd: spare + target, target });
      after.push({ kind: "close", fd: spare + target });
    } else if (fd !== NO_DESCRIPTOR) during.push({ kind: "dup2", fd, target });
  }
  return [...before, ...during, ...after];
}

function closingAllBut(kept: readonly number[]): SpawnAction[] {
  const highest = Math.max(2, ...kept);
  const below = Array.from({ length: highest - 2 }, (_, index) => index + 3).filter((fd) => !kept.includes(fd));
  return [...below.map((fd) => ({ kind: "close", fd }) as const), { kind: "closeFrom", fd: highest + 1 }];
}

/** Tries each place where the program might be. A failure other than its absence is the one reported. */
function spawnFirstOf(host: Host, paths: readonly string[], launch: Launch): number {
  let failure = new HostError("ENOENT");
  for (const path of paths) {
    if (paths.length > 1 && path.startsWith("/") && host.modeOf(path, true) === 0) continue;
    try {
      return posixCalls().spawn({ ...launch, path });
    } catch (thrown) {
      if (!(thrown instanceof HostError) || thrown.code === "ENOTSUP") throw thrown;
      if (failure.code === "ENOENT" || failure.code === "ENOTDIR") failure = thrown;
    }
  }
  throw failure;
}

function checkCanEnter(host: Host, directory: string): void {
  if ((host.stat(directory, true).mode & S_IFMT) !== S_IFDIR) throw new HostError("ENOTDIR");
  host.access(directory, X_OK);
}

/** `subprocess` expects a child even on failure, which explains itself through a pipe before it exits. */
function launchOrReport(
  start: (host: Host) => number,
  cwd: string | undefined,
  umask: number,
  errorPipe: number,
): number {
  const { host } = interpreter();
  const ownUmask = umask >= 0 ? host.umask(umask) : undefined;
  let stage = "noexec:chdir";
  try {
    if (cwd !== undefined) checkCanEnter(host, cwd);
    stage = "";
    return start(host);
  } catch (thrown) {
    if (!(thrown instanceof HostError) || thrown.code === "ENOTSUP") throw thrown;
    const report = new TextEncoder().encode(`OSError:${thrown.errno.toString(16)}:${stage}`);
    host.write(errorPipe, report, 0, report.length);
    return posixCalls().spawn(exitingChild(255));
  } finally {
    if (ownUmask !== undefined) host.umask(ownUmask);
  }
}

function groupList(value: Value): Uint32Array {
  if (!(value instanceof PyList)) throw typeError("setgroups argument must be a list");
  return Uint32Array.from(value.items, (group) => osArg.gid(group, ""));
}

/**
 * `posix_spawn` can only make the child's effective ids its real ones. So for the length of the call the parent lends
 * its real ids, and keeps the effective ones that let it take them back.
 */
function spawnAs({ uid, gid, groups }: Credentials, start: (resetIds: boolean) => number): number {
  const posix = posixCalls();
  const own = posix.identity();
  const keepsUser = uid === undefined || (uid === own.uid && uid === own.effectiveUid);
  const keepsGroup = gid === undefined || (gid === own.gid && gid === own.effectiveGid);
  if (keepsUser && keepsGroup && groups === undefined) return start(false);
  // To the system -1 means "leave it", which must not turn into running the child as ourselves.
  if (uid === -1 || gid === -1) throw new HostError("EINVAL");
  if (own.effectiveUid !== 0) throw new HostError("EPERM");
  const setGroups = (list: Uint32Array) => posix.call("int setgroups(size_t, void *)", list.length, bytesOf(list));
  const setReal = (kind: string, id: number) => posix.call(`int setres${kind}(long, long, long)`, id, -1, -1);
  const room = new Uint32Array(MAX_GROUPS);
  const ownGroups = room.slice(0, posix.call("int getgroups(int, void *)", MAX_GROUPS, bytesOf(room)));
  try {
    if (groups !== undefined) setGroups(groups);
    setReal("gid", gid ?? own.effectiveGid);
    setReal("uid", uid ?? own.effectiveUid);
    return start(true);
  } finally {
    setReal("uid", own.uid);
    setReal("gid", own.gid);
    if (groups !== undefined) setGroups(ownGroups);
  }
}

const PARAMETERS =
  "args, executable_list, close_fds, pass_fds, cwd, env, p2cread, p2cwrite, c2pread, c2pwrite, errread, errwrite, " +
  "errpipe_read, errpipe_write, restore_signals, call_setsid, pgid_to_set, gid, extra_groups, uid, child_umask, preexec_fn";

export default defineModule("_posixsubprocess", "Starts child processes for the subprocess module.", (module) => {
  const { int32, bool, any, orNone } = arg;
  const pipeEnds = [int32, int32, int32, int32, int32, int32, int32, int32] as const;
  module.function(
    `fork_exec(${PARAMETERS}, /) -- Start a program, and return its process id.`,
    [
      textList,
      textList,
      bool,
      descriptorList,
      orNone(osText),
      textList,
      ...pipeEnds,
      bool,
      bool,
      int32,
      orNone(osArg.gid),
      orNone(groupList),
      orNone(osArg.uid),
      int32,
      any,
    ],
    (args, paths, closesOthers, passed, cwd, environment, ...rest) => {
      const [input, inputPeer, outputPeer, output, errorPeer, error, , errorPipe, ...options] = rest;
      const [restoresSignals, newSession, processGroup, gid, groups, uid, umask, preexec] = options;
      if (closesOthers && errorPipe < 3) throw valueError("errpipe_write must be >= 3");
      if (preexec !== None) {
        throw notImplementedError(
          "preexec_fn needs fork(), which Taipan lacks; see start_new_session and process_group",
        );
      }
      const kept = passed.filter((fd) => fd !== errorPipe);
      const peers = [inputPeer, outputPeer, errorPeer].filter((fd) => fd !== NO_DESCRIPTOR);
      const actions: SpawnAction[] = [
        ...kept.map((fd) => ({ kind: "dup2", fd, target: fd }) as const),
        ...peers.map((fd) => ({ kind: "close", fd }) as const),
        ...redirections([input, output, error], Math.max(input, output, error, errorPipe, ...kept) + 1),
        ...(cwd === undefined ? [] : [{ kind: "chdir", path: cwd } as const]),
        ...(closesOthers ? closingAllBut(kept) : []),
      ];
      const launch: Launch = {
        args: args ?? [],
        environment,
        actions,
        newSession,
        processGroup: processGroup >= 0 ? processGroup : undefined,
        defaultSignals: restoresSignals ? [SIGPIPE, SIGXFSZ] : undefined,
      };
      const start = (host: Host) =>
        spawnAs({ uid, gid, groups }, (resetIds) => spawnFirstOf(host, paths ?? [], { ...launch, resetIds }));
      return launchOrReport(start, cwd, umask, errorPipe);
    },
  );
});
