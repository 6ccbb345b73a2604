/** Where `os` on macOS differs from Linux's. */
import { arg, type ModuleBuilder } from "../../runtime/index.ts";

/** dlfcn.h, sys/syslimits.h, stdio.h and sys/fcntl.h. */
// biome-ignore format: a table
const CONSTANTS = {
  RTLD_LOCAL: 4, RTLD_GLOBAL: 8, RTLD_NOLOAD: 0x10, RTLD_NODELETE: 0x80, NGROUPS_MAX: 16, TMP_MAX: 308915776,
  O_SHLOCK: 0x10, O_EXLOCK: 0x20, O_ASYNC: 0x40, O_EVTONLY: 0x8000, O_SYMLINK: 0x200000,
};

/** unistd.h. */
// biome-ignore format: a table
export const DARWIN_SYSCONF = {
  SC_ARG_MAX: 1, SC_CHILD_MAX: 2, SC_CLK_TCK: 3, SC_NGROUPS_MAX: 4, SC_OPEN_MAX: 5, SC_VERSION: 8, SC_LINE_MAX: 15,
  SC_STREAM_MAX: 26, SC_PAGESIZE: 29, SC_PAGE_SIZE: 29, SC_SEM_NSEMS_MAX: 49, SC_SEM_VALUE_MAX: 50, SC_IOV_MAX: 56,
  SC_NPROCESSORS_CONF: 57, SC_NPROCESSORS_ONLN: 58, SC_HOST_NAME_MAX: 72, SC_LOGIN_NAME_MAX: 73,
  SC_THREAD_STACK_MIN: 93, SC_TTY_NAME_MAX: 101, SC_PHYS_PAGES: 200,
};

/** sys/unistd.h. */
// biome-ignore format: a table
export const DARWIN_PATHCONF = {
  PC_LINK_MAX: 1, PC_MAX_CANON: 2, PC_MAX_INPUT: 3, PC_NAME_MAX: 4, PC_PATH_MAX: 5, PC_PIPE_BUF: 6,
  PC_CHOWN_RESTRICTED: 7, PC_NO_TRUNC: 8, PC_VDISABLE: 9, PC_FILESIZEBITS: 18, PC_SYMLINK_MAX: 24,
};

/** Programs test for these by name. */
const ABSENT =
  "O_RSYNC O_LARGEFILE ST_NODEV ST_NOEXEC P_PIDFD POSIX_SPAWN_CLOSEFROM pipe2 fdatasync getresuid getresgid setresuid setresgid";

export function fitToDarwin(module: ModuleBuilder): void {
  module.values(CONSTANTS);
  // sys/types.h.
  module.function(
    "makedev(major, minor, /) -- Compose a device number.",
    [arg.int32, arg.int32],
    (major, minor) => (major << 24) | minor,
  );
  module.function("major(device, /) -- A device's major number.", [arg.size], (device) => device >>> 24);
  module.function("minor(device, /) -- A device's minor number.", [arg.size], (device) => device & 0xffffff);
  for (const name of ABSENT.split(" ")) module.module.instanceDict.delete(name);
}
