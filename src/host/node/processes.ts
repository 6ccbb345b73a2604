import fs from "node:fs";
import { HostError, hostErrorFromNumber } from "../errno.ts";
import { forPlatform } from "../platform.ts";
import type { CArgument, Processes, SpawnAction, SpawnRequest } from "../posix.ts";
import { bytesOf } from "../posix.ts";
import { attempt } from "./errors.ts";
import { lazyRequire } from "./lazy-require.ts";
import { call, environmentAddress, findFunction, invoke, stringArray } from "./libc.ts";

const POSIX_SPAWN_RESETIDS = 0x01;
const POSIX_SPAWN_SETPGROUP = 0x02;
const POSIX_SPAWN_SETSIGDEF = 0x04;
const POSIX_SPAWN_SETSIGMASK = 0x08;
const POSIX_SPAWN_SETSID = forPlatform({ linux: 0x80, darwin: 0x400 });
const OPEN_DESCRIPTORS = forPlatform({ linux: "/proc/self/fd", darwin: "/dev/fd" });
/** Larger than the opaque structures of posix_spawn in any C library. */
const OPAQUE_SIZE = 512;
const CLOSE_FROM = "int posix_spawn_file_actions_addclosefrom_np(void *, int)";

/** The posix_spawn family returns its error number instead of setting errno. */
function spawnCall(signature: string, ...args: CArgument[]): void {
  const errno = Number(invoke(signature, ...args));
  if (errno !== 0) throw hostErrorFromNumber(errno);
}

function signalSet(signals: readonly number[]): Uint8Array {
  const set = new Uint8Array(128);
  for (const signal of signals) set[(signal - 1) >> 3] |= 1 << ((signal - 1) & 7);
  return set;
}

function addAction(actions: Uint8Array, action: SpawnAction): void {
  const add = (signature: string, ...args: CArgument[]) =>
    spawnCall(`int posix_spawn_file_actions_${signature}`, actions, ...args);
  if (action.kind === "open") {
    add("addopen(void *, int, const char *, int, unsigned int)", action.fd, action.path, action.flags, action.mode);
  } else if (action.kind === "close") add("addclose(void *, int)", action.fd);
  else if (action.kind === "dup2") add("adddup2(void *, int, int)", action.fd, action.target);
  else if (action.kind === "chdir") add("addchdir_np(void *, const char *)", action.path);
  else if (findFunction(CLOSE_FROM) !== undefined) spawnCall(CLOSE_FROM, actions, action.fd);
  else {
    const open = attempt(undefined, () => fs.readdirSync(OPEN_DESCRIPTORS)).map(Number);
    for (const fd of open.filter((candidate) => candidate >= action.fd)) add("addclose(void *, int)", fd);
  }
}

function setAttributes(attributes: Uint8Array, request: SpawnRequest): void {
  let flags = (request.newSession ? POSIX_SPAWN_SETSID : 0) | (request.resetIds ? POSIX_SPAWN_RESETIDS : 0);
  if (request.processGroup !== undefined) {
    flags |= POSIX_SPAWN_SETPGROUP;
    spawnCall("int posix_spawnattr_setpgroup(void *, int)", attributes, request.processGroup);
  }
  if (request.defaultSignals !== undefined) {
    flags |= POSIX_SPAWN_SETSIGDEF;
    spawnCall("int posix_spawnattr_setsigdefault(void *, void *)", attributes, signalSet(request.defaultSignals));
  }
  if (request.blockedSignals !== undefined) {
    flags |= POSIX_SPAWN_SETSIGMASK;
    spawnCall("int posix_spawnattr_setsigmask(void *, void *)", attributes, signalSet(request.blockedSignals));
  }
  spawnCall("int posix_spawnattr_setflags(void *, short)", attributes, flags);
}

function environmentArgument(entries: readonly string[] | undefined): CArgument {
  if (entries !== undefined) return stringArray(entries);
  // A worker thread has a copy of the environment, which C's does not follow.
  if (lazyRequire<typeof import("node:worker_threads")>("node:worker_threads").isMainThread)
    return environmentAddress();
  return stringArray(Object.entries(process.env).map(([name, value]) => `${name}=${value}`));
}

function spawn(request: SpawnRequest): number {
  const name = request.searchPath ? "posix_spawnp" : "posix_spawn";
  const signature = `int ${name}(void *, const char *, void *, void *, void *, void *)`;
  findFunction(signature); // So that a missing dependency is reported under this name.
  const actions = new Uint8Array(OPAQUE_SIZE);
  const attributes = new Uint8Array(OPAQUE_SIZE);
  spawnCall("int posix_spawnattr_init(void *)", attributes);
  spawnCall("int posix_spawn_file_actions_init(void *)", actions);
  try {
    for (const action of request.actions) addAction(actions, action);
    setAttributes(attributes, request);
    const pid = new Int32Array(1);
    const environment = environmentArgument(request.environment);
    spawnCall(signature, bytesOf(pid), request.path, actions, attributes, stringArray(request.args), environment);
    return pid[0];
  } finally {
    spawnCall("int posix_spawn_file_actions_destroy(void *)", actions);
    spawnCall("int posix_spawnattr_destroy(void *)", attributes);
  }
}

export const nodeProcesses: Processes = {
  spawn,
  exit: (status) => process.exit(status),
  parentPid: () => process.ppid,
  exec(path, args, environment) {
    const variables = environmentArgument(environment);
    call("int execve(const char *, void *, void *)", path, stringArray(args), variables);
    throw new HostError("ENOEXEC", path);
  },
  wait(pid, options) {
    const status = new Int32Array(1);
    return [call("int waitpid(int, void *, int)", pid, bytesOf(status), options), status[0]];
  },
  kill: (pid, signal) => void attempt(undefined, () => process.kill(pid, signal)),
};
