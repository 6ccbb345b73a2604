import * as host from "../../host/index.ts";
import { defineModule, interpreter, type ModuleBuilder, OSError, PyList } from "../../runtime/index.ts";
import { fitToDarwin } from "./darwin.ts";
import { addDescriptorFunctions } from "./descriptors.ts";
import { addDirectoryFunctions } from "./directories.ts";
import { addEnvironmentFunctions } from "./environment.ts";
import { addLinuxFunctions } from "./linux.ts";
import { addPathFunctions } from "./paths.ts";
import { addProcessFunctions } from "./processes.ts";
import { addSchedulingFunctions } from "./scheduling.ts";
import { statResult } from "./stat.ts";
import { addSystemFunctions } from "./system.ts";
import { addWaitingFunctions } from "./waiting.ts";

const { F_OK, R_OK, W_OK, X_OK, SEEK_DATA, SEEK_HOLE, O_RDONLY, O_WRONLY, O_RDWR, O_ACCMODE, O_CREAT, O_EXCL } = host;
const { O_NOCTTY, O_TRUNC, O_APPEND, O_NONBLOCK, O_DSYNC, O_DIRECTORY, O_NOFOLLOW, O_CLOEXEC, O_SYNC } = host;

// biome-ignore format: a table
const CONSTANTS = {
  F_OK, R_OK, W_OK, X_OK, SEEK_DATA, SEEK_HOLE,
  O_RDONLY, O_WRONLY, O_RDWR, O_ACCMODE, O_CREAT, O_EXCL, O_NOCTTY, O_TRUNC, O_APPEND, O_NONBLOCK, O_DSYNC,
  O_DIRECTORY, O_NOFOLLOW, O_CLOEXEC, O_SYNC, O_NDELAY: O_NONBLOCK, O_RSYNC: O_SYNC, O_FSYNC: O_SYNC, O_LARGEFILE: 0,
  NGROUPS_MAX: 65536, TMP_MAX: 238328,
  PRIO_PROCESS: 0, PRIO_PGRP: 1, PRIO_USER: 2, F_ULOCK: 0, F_LOCK: 1, F_TLOCK: 2, F_TEST: 3,
  RTLD_LAZY: 1, RTLD_NOW: 2, RTLD_NOLOAD: 4, RTLD_GLOBAL: 0x100, RTLD_LOCAL: 0, RTLD_NODELETE: 0x1000,
  ST_RDONLY: 1, ST_NOSUID: 2, ST_NODEV: 4, ST_NOEXEC: 8,
  EX_OK: 0, EX_USAGE: 64, EX_DATAERR: 65, EX_NOINPUT: 66, EX_NOUSER: 67, EX_NOHOST: 68, EX_UNAVAILABLE: 69,
  EX_SOFTWARE: 70, EX_OSERR: 71, EX_OSFILE: 72, EX_CANTCREAT: 73, EX_IOERR: 74, EX_TEMPFAIL: 75, EX_PROTOCOL: 76,
  EX_NOPERM: 77, EX_CONFIG: 78,
};
const LINUX_FLAGS = { O_NOATIME: 0o1000000, O_PATH: 0o10000000, O_TMPFILE: 0o20000000 | O_DIRECTORY };

// From these names `os` works out `supports_fd`, `supports_dir_fd` and `supports_follow_symlinks`.
const ALWAYS_SUPPORTED = "FCHMOD FCHOWN FTRUNCATE FUTIMENS FUTIMES LCHOWN LSTAT LUTIMES FPATHCONF FSTATVFS";
const SUPPORTED_WITH_DIRECTORIES =
  "FACCESSAT FCHDIR FCHMODAT FCHOWNAT FDOPENDIR FSTATAT LINKAT MKDIRAT MKFIFOAT MKNODAT OPENAT READLINKAT RENAMEAT " +
  "SYMLINKAT UNLINKAT UTIMENSAT";

/** Those of which Windows has a part. */
export function addCommonFunctions(module: ModuleBuilder, system: host.Host): void {
  module.value("error", OSError);
  module.type(statResult.type);
  addPathFunctions(module, system);
  addDirectoryFunctions(module, system);
  addDescriptorFunctions(module, system);
  addEnvironmentFunctions(module, system);
  addProcessFunctions(module, system);
  addSystemFunctions(module, system);
}

export default defineModule("posix", "The operating system's own calls. Use them through the os module.", (module) => {
  const system = interpreter().host;
  const supported = system.pathAt ? `${ALWAYS_SUPPORTED} ${SUPPORTED_WITH_DIRECTORIES}` : ALWAYS_SUPPORTED;
  module.values(CONSTANTS);
  if (system.platform === "linux" && system.posix !== undefined) {
    module.values(LINUX_FLAGS);
    addLinuxFunctions(module, system.posix);
    addSchedulingFunctions(module, system.posix);
  }
  module.value("_have_functions", new PyList(supported.split(" ").map((name) => `HAVE_${name}`)));
  addCommonFunctions(module, system);
  addWaitingFunctions(module);
  if (system.platform === "darwin") fitToDarwin(module);
});
