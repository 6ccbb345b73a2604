/** One system call. Arguments and result are as strace printed them. */
export interface SystemCall {
  readonly kind: "call";
  /** Undefined unless children were followed. */
  readonly pid: number | undefined;
  readonly name: string;
  /** One name for all the spellings of a call: `fstat` for `statx` on a descriptor, `open` for `openat`. */
  readonly group: string;
  readonly args: readonly string[];
  /** Such as `3`, `-1` or `0x7f00`; `?` if the call never returned. */
  readonly result: string;
  /** The error's name, such as `ENOENT`, if the call failed. */
  readonly error: string | undefined;
}

export interface SignalEvent {
  readonly kind: "signal";
  readonly pid: number | undefined;
  readonly name: string;
}

export interface ExitEvent {
  readonly kind: "exit";
  readonly pid: number | undefined;
  /** The exit status, or the name of the signal that killed the process. */
  readonly status: number | string;
}

export type TraceEvent = SystemCall | SignalEvent | ExitEvent;

const SPELLINGS: Readonly<Record<string, readonly string[]>> = {
  open: ["openat", "openat2", "creat"],
  fstat: ["fstat64"],
  stat: ["stat64", "lstat", "lstat64"],
  lseek: ["_llseek", "llseek"],
  read: ["pread64", "readv", "preadv", "preadv2"],
  write: ["pwrite64", "writev", "pwritev", "pwritev2"],
  fcntl: ["fcntl64"],
  mmap: ["mmap2"],
  dup: ["dup2", "dup3"],
  pipe: ["pipe2"],
  poll: ["ppoll"],
  clone: ["clone3"],
};
const STAT_AT = ["newfstatat", "fstatat64", "statx"];
const ENGINE_CALLS = ["futex", "getpid", "gettid", "sched_yield", "clock_gettime", "getrusage", "rt_sigaction"];
const MEMORY_CALLS = ["brk", "mmap", "munmap", "mremap", "mprotect", "pkey_mprotect", "madvise"];

export function groupOf(name: string, args: readonly string[]): string {
  if (STAT_AT.includes(name)) return args[1] === '""' || args[1] === "NULL" ? "fstat" : "stat";
  return Object.keys(SPELLINGS).find((group) => SPELLINGS[group].includes(name)) ?? name;
}

/** Whether a call only manages memory. Mapping a file does not count as that. */
export function isMemoryCall(call: SystemCall): boolean {
  if (call.group === "mmap") return call.args[3]?.includes("MAP_ANON") ?? false;
  return MEMORY_CALLS.includes(call.group);
}

export function isEngineCall(call: SystemCall): boolean {
  if (ENGINE_CALLS.includes(call.name)) return true;
  // A task for the event loop is announced by adding one to an event counter.
  return call.name === "write" && call.args[1] === String.raw`"\1\0\0\0\0\0\0\0"`;
}

export function formatCall(call: SystemCall): string {
  return `${call.name}(${call.args.join(", ")}) = ${call.result}${call.error ? ` ${call.error}` : ""}`;
}
