/** Thin wrappers over the C library: users, sessions, terminals, special files and limits. */
import {
  bytesOf,
  decodeOsText,
  forPlatform,
  type Host,
  HostError,
  hostErrorFromNumber,
  O_CLOEXEC,
  type PosixCalls,
  S_IFIFO,
  type User,
} from "../../host/index.ts";
import {
  arg,
  type Converter,
  defineStructSequence,
  dictFromRecord,
  intValue,
  isSequence,
  isStr,
  type ModuleBuilder,
  None,
  normalizeInt,
  overflowError,
  PyFloat,
  PyList,
  PyTuple,
  strFromText,
  textOf,
  toArray,
  toIndex,
  typeError,
  type Value,
  valueError,
} from "../../runtime/index.ts";
import { osArg, type Path, posixCalls, retrying, withFilename } from "../shared/os.ts";
import { DARWIN_PATHCONF, DARWIN_SYSCONF } from "./darwin.ts";
import { locate } from "./paths.ts";

const { int32 } = arg;
const { uid, gid } = osArg;
const TIOCGWINSZ = forPlatform({ linux: 0x5413, darwin: 0x40087468 });
const MAX_GROUPS = 65536;

type IntegerCall = readonly [signature: string, converters: readonly Converter<number>[]];

/** Functions of integers whose only result is success. */
const COMMANDS: readonly IntegerCall[] = [
  ["setuid(uid, /)", [uid]],
  ["seteuid(euid, /)", [uid]],
  ["setgid(gid, /)", [gid]],
  ["setegid(egid, /)", [gid]],
  ["setreuid(ruid, euid, /)", [uid, uid]],
  ["setregid(rgid, egid, /)", [gid, gid]],
  ["setresuid(ruid, euid, suid, /)", [uid, uid, uid]],
  ["setresgid(rgid, egid, sgid, /)", [gid, gid, gid]],
  ["setsid()", []],
  ["setpgid(pid, pgrp, /)", [int32, int32]],
  ["setpgrp()", []],
  ["setpriority(which, who, priority)", [int32, int32, int32]],
  ["tcsetpgrp(fd, pgid, /)", [int32, int32]],
  ["login_tty(fd, /)", [osArg.file]],
  ["grantpt(fd, /)", [osArg.file]],
  ["unlockpt(fd, /)", [osArg.file]],
  ["sched_yield()", []],
  ["sync()", []],
];

/** Functions of integers that return one. */
const QUERIES: readonly IntegerCall[] = [
  ["getpgid(pid)", [int32]],
  ["getpgrp()", []],
  ["getsid(pid, /)", [int32]],
  ["getpriority(which, who)", [int32, int32]],
  ["nice(increment, /)", [int32]],
  ["tcgetpgrp(fd, /)", [int32]],
  ["posix_openpt(oflag, /)", [(flags) => int32(flags) | O_CLOEXEC]],
];

// biome-ignore format: a table
const LINUX_SYSCONF = {
  SC_ARG_MAX: 0, SC_CHILD_MAX: 1, SC_CLK_TCK: 2, SC_NGROUPS_MAX: 3, SC_OPEN_MAX: 4, SC_STREAM_MAX: 5, SC_VERSION: 29,
  SC_PAGESIZE: 30, SC_PAGE_SIZE: 30, SC_SEM_NSEMS_MAX: 32, SC_SEM_VALUE_MAX: 33, SC_LINE_MAX: 43, SC_IOV_MAX: 60,
  SC_LOGIN_NAME_MAX: 71, SC_TTY_NAME_MAX: 72, SC_THREAD_STACK_MIN: 75, SC_NPROCESSORS_CONF: 83,
  SC_NPROCESSORS_ONLN: 84, SC_PHYS_PAGES: 85, SC_AVPHYS_PAGES: 86, SC_HOST_NAME_MAX: 180,
};
// biome-ignore format: a table
const LINUX_PATHCONF = {
  PC_LINK_MAX: 0, PC_MAX_CANON: 1, PC_MAX_INPUT: 2, PC_NAME_MAX: 3, PC_PATH_MAX: 4, PC_PIPE_BUF: 5,
  PC_CHOWN_RESTRICTED: 6, PC_NO_TRUNC: 7, PC_VDISABLE: 8, PC_FILESIZEBITS: 13, PC_SYMLINK_MAX: 19,
};
const LINUX_CONFSTR = { CS_PATH: 0, CS_GNU_LIBC_VERSION: 2, CS_GNU_LIBPTHREAD_VERSION: 3 };

type Names = Readonly<Record<string, number>>;
const SYSCONF_NAMES = forPlatform<Names>({ linux: LINUX_SYSCONF, darwin: DARWIN_SYSCONF });
const PATHCONF_NAMES = forPlatform<Names>({ linux: LINUX_PATHCONF, darwin: DARWIN_PATHCONF });
const CONFSTR_NAMES = forPlatform<Names>({ linux: LINUX_CONFSTR, darwin: { CS_PATH: 1 } });

const terminalSize = defineStructSequence({
  name: "os.terminal_size",
  doc: "The width and height of a terminal, in characters.",
  fields: ["columns", "lines"],
});

const statvfsResult = defineStructSequence({
  name: "os.statvfs_result",
  doc: "What os.statvfs() returns.",
  // biome-ignore format: a table
  fields: [
    "f_bsize", "f_frsize", "f_blocks", "f_bfree", "f_bavail", "f_files", "f_ffree", "f_favail", "f_flag", "f_namemax",
    "f_fsid",
  ],
  length: 10,
});

function textIn(buffer: Uint8Array): Value {
  return strFromText(decodeOsText(buffer.subarray(0, buffer.indexOf(0))));
}

function callWithIntegers(name: string, args: number[]): number {
  return posixCalls().call(`int ${name}(${args.map(() => "long").join(", ")})`, ...args);
}

/** Calls a function that fills a buffer with text, and returns an error number rather than setting errno. */
function readName(name: string, ...fds: number[]): Value {
  const buffer = new Uint8Array(4096);
  const errno = posixCalls().call(
    `int ${name}(${"int, ".repeat(fds.length)}void *, size_t)`,
    ...fds,
    buffer,
    buffer.length,
  );
  if (errno !== 0) throw hostErrorFromNumber(errno);
  return textIn(buffer);
}

function configurationName(names: Readonly<Record<string, number>>): Converter<number> {
  return (value) => {
    if (intValue(value) !== undefined) return int32(value);
    if (!isStr(value)) throw typeError("configuration names must be strings or integers");
    if (!Object.hasOwn(names, textOf(value))) throw valueError("unrecognized configuration name");
    return names[textOf(value)];
  };
}

/** Calls `name` on a path, or `fname` on a descriptor. */
function callOnFile(
  result: string,
  name: string,
  path: Path<string | number>,
  type: string,
  argument: number | Uint8Array,
) {
  const signature =
    typeof path.target === "number" ? `${result} f${name}(int, ${type})` : `${result} ${name}(const char *, ${type})`;
  return withFilename(path.given, () => posixCalls().call(signature, path.target, argument));
}

function descriptorAsPath(value: Value): Path<number> {
  return { target: osArg.file(value), given: None, isBytes: false };
}

function statvfs(path: Path<string | number>): Value {
  const record = new BigUint64Array(16);
  callOnFile("int", "statvfs", path, "void *", bytesOf(record));
  const fields = Array.from(record, normalizeInt);
  return statvfsResult.create([...fields.slice(0, 8), fields[9], fields[10], fields[8]]);
}

function deviceNumber(value: Value): bigint {
  const device = BigInt(toIndex(value));
  if (device < -1n) throw overflowError("can't convert negative value to unsigned int");
  if (device >= 2n ** 64n) throw overflowError("Python int too large to convert to C unsigned long");
  return device;
}

function makeDevice(major: bigint, minor: bigint): Value {
  if (major > 0xffffffffn || minor > 0xffffffffn)
    throw overflowError("Python int too large to convert to C unsigned int");
  if (major === -1n && minor === -1n) return -1;
  const [high, low] = [BigInt.asUintN(32, major), BigInt.asUintN(32, minor)];
  return normalizeInt(((high & 0xfffn) << 8n) | ((high >> 12n) << 44n) | (low & 0xffn) | ((low >> 8n) << 20n));
}

function addConfinedIdentity(module: ModuleBuilder, { uid, gid }: User): void {
  for (const name of ["getuid", "geteuid"]) module.function(`${name}() -- The user id.`, [], () => uid);
  for (const name of ["getgid", "getegid"]) module.function(`${name}() -- The group id.`, [], () => gid);
}

function addIdentity(module: ModuleBuilder, posix: PosixCalls): void {
  module.function("getuid() -- The real user id.", [], () => posix.identity().uid);
  module.function("geteuid() -- The effective user id.", [], () => posix.identity().effectiveUid);
  module.function("getgid() -- The real group id.", [], () => posix.identity().gid);
  module.function("getegid() -- The effective group id.", [], () => posix.identity().effectiveGid);
  module.function("getlogin() -- The name of the user at the terminal.", [], () => readName("getlogin_r"));
  for (const name of ["getresuid", "getresgid"]) {
    module.function(`${name}() -- The real, effective and saved ids.`, [], () => {
      const ids = [0, 1, 2].map(() => new Uint32Array(1));
      posix.call(`int ${name}(void *, void *, void *)`, ...ids.map(bytesOf));
      return new PyTuple(ids.map(([id]) => id));
    });
  }
  module.function("getgroups() -- The supplementary group ids.", [], () => {
    const groups = new Uint32Array(MAX_GROUPS);
    return new PyList([...groups.subarray(0, posix.call("int getgroups(int, void *)", MAX_GROUPS, bytesOf(groups)))]);
  });
  module.function("setgroups(groups, /) -- Set the supplementary group ids.", [arg.any], (sequence) => {
    if (!isSequence(sequence)) throw typeError("setgroups argument must be a sequence");
    const groups = Uint32Array.from(toArray(sequence), (group) => gid(group, ""));
    posix.call("int setgroups(size_t, void *)", groups.length, bytesOf(groups));
  });
  module.function("getgrouplist(user, group, /) -- The ids of a user's groups.", [arg.name, gid], (user, group) => {
    const groups = new Uint32Array(MAX_GROUPS);
    const signature = "int getgrouplist(const char *, int, void *, void *)";
    const count = posix.call(signature, user, group, bytesOf(groups), bytesOf(Int32Array.of(MAX_GROUPS)));
    return new PyList([...groups.subarray(0, count)]);
  });
  module.function("initgroups(username, gid, /) -- Take on a user's groups.", [osArg.text, gid], (user, group) => {
    posix.call("int initgroups(const char *, int)", user, group);
  });
}

function addTerminals(module: ModuleBuilder, host: Host): void {
  module.type(terminalSize.type);
  module.function("get_terminal_size(fd=1, /) -- The size of a terminal.", [int32], (fd) => {
    const size = new Uint16Array(4);
    // Asking this first spares most programs the loading of the C library.
    if (!host.isTerminal(fd) && host.summarize(fd)) throw new HostError("ENOTTY");
    posixCalls().call("int ioctl(int, unsigned long, void *)", fd, TIOCGWINSZ, bytesOf(size));
    return terminalSize.create([size[1], size[0]]);
  });
  module.function("ttyname(fd, /) -- The path of a terminal.", [int32], (fd) => readName("ttyname_r", fd));
  module.function("ptsname(fd, /) -- The path of a pseudo-terminal's far end.", [osArg.file], (fd) =>
    readName("ptsname_r", fd),
  );
  module.function("ctermid() -- The path of the controlling terminal.", [], () => "/dev/tty");
  // Only a C extension, such as a GUI toolkit, can install one.
  module.function(
    "_is_inputhook_installed() -- Whether something has work to do while input is awaited.",
    [],
    () => false,
  );
  module.function("openpty() -- The two ends of a new pseudo-terminal.", [], () => {
    const ends = [new Int32Array(1), new Int32Array(1)];
    posixCalls().call("int openpty(void *, void *, void *, void *, void *)", ...ends.map(bytesOf), null, null, null);
    for (const [fd] of ends) host.setInheritable(fd, false);
    return new PyTuple(ends.map(([fd]) => fd));
  });
}

function addSpecialFiles(module: ModuleBuilder, host: Host): void {
  function makeNode(path: Path, mode: number, device: bigint, directory: number | undefined): void {
    const signature = "int mknod(const char *, unsigned int, uint64_t)";
    retrying(() => posixCalls().call(signature, locate(host, path.target, directory), mode, device));
  }

  const { path: pathArg, directoryDescriptor: dirFd } = osArg;
  module.function(
    "mkfifo(path, mode=438, *, dir_fd=None) -- Make a named pipe.",
    [pathArg, int32, dirFd],
    (path, mode, at) => makeNode(path, mode | S_IFIFO, 0n, at),
  );
  module.function(
    "mknod(path, mode=384, device=0, *, dir_fd=None) -- Make a special file.",
    [pathArg, int32, deviceNumber, dirFd],
    makeNode,
  );
  module.function("makedev(major, minor, /) -- Compose a device number.", [deviceNumber, deviceNumber], makeDevice);
  module.function("major(device, /) -- A device's major number.", [deviceNumber], (device) =>
    device === -1n ? -1 : Number(((device >> 8n) & 0xfffn) | ((device >> 32n) & 0xfffff000n)),
  );
  module.function("minor(device, /) -- A device's minor number.", [deviceNumber], (device) =>
    device === -1n ? -1 : Number((device & 0xffn) | ((device >> 12n) & 0xffffff00n)),
  );
}

function addLimits(module: ModuleBuilder): void {
  const pathconf = (path: Path<string | number>, name: number) => callOnFile("long", "pathconf", path, "int", name);
  const pathconfName = configurationName(PATHCONF_NAMES);
  module.type(statvfsResult.type);
  module.value("sysconf_names", dictFromRecord(SYSCONF_NAMES));
  module.value("pathconf_names", dictFromRecord(PATHCONF_NAMES));
  module.value("confstr_names", dictFromRecord(CONFSTR_NAMES));
  module.function("statvfs(path) -- Facts about a file system.", [osArg.pathOrDescriptor], statvfs);
  module.function("fstatvfs(fd, /) -- As statvfs, for a descriptor.", [descriptorAsPath], statvfs);
  module.function(
    "pathconf(path, name) -- A limit that holds for a file.",
    [osArg.pathOrDescriptor, pathconfName],
    pathconf,
  );
  module.function(
    "fpathconf(fd, name, /) -- As pathconf, for a descriptor.",
    [descriptorAsPath, pathconfName],
    pathconf,
  );
  module.function("sysconf(name, /) -- A limit of the system.", [configurationName(SYSCONF_NAMES)], (name) =>
    posixCalls().call("long sysconf(int)", name),
  );
  module.function("confstr(name, /) -- A text setting of the system.", [configurationName(CONFSTR_NAMES)], (name) => {
    const buffer = new Uint8Array(4096);
    if (posixCalls().call("size_t confstr(int, void *, size_t)", name, buffer, buffer.length) === 0)
      throw new HostError("EINVAL");
    return textIn(buffer);
  });
  module.function("getloadavg() -- The load over the last 1, 5 and 15 minutes.", [], () => {
    const loads = new Float64Array(3);
    posixCalls().call("int getloadavg(void *, int)", bytesOf(loads), loads.length);
    return new PyTuple(Array.from(loads, (load) => new PyFloat(load)));
  });
}

export function addSystemFunctions(module: ModuleBuilder, host: Host): void {
  addTerminals(module, host);
  addLimits(module);
  if (host.sandbox !== undefined) addConfinedIdentity(module, host.sandbox.user);
  // The library tests for the rest by name, and does without.
  if (host.posix === undefined) return;
  addIdentity(module, host.posix);
  addSpecialFiles(module, host);
  for (const [signature, converters] of COMMANDS) {
    const [name] = signature.split("(");
    module.function(`${signature} -- See ${name}(2).`, converters, (...args) => void callWithIntegers(name, args));
  }
  for (const [signature, converters] of QUERIES) {
    const [name] = signature.split("(");
    module.function(`${signature} -- See ${name}(2).`, converters, (...args) => callWithIntegers(name, args));
  }
}
