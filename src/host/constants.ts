// The numbers that `Host` takes and returns. They are the system's own, so they pass between Python and C unchanged.
import { ARCHITECTURE, forPlatform } from "./platform.ts";

/** arch/arm64, arch/arm and arch/powerpc, in the kernel's uapi/asm/fcntl.h, move two flags. */
const LINUX_LINK_FLAGS = ["arm64", "arm", "ppc64"].includes(ARCHITECTURE)
  ? { O_DIRECTORY: 0o40000, O_NOFOLLOW: 0o100000 }
  : { O_DIRECTORY: 0o200000, O_NOFOLLOW: 0o400000 };

// biome-ignore format: a table
const OPEN_FLAGS = forPlatform({
  // asm-generic/fcntl.h
  linux: {
    O_CREAT: 0o100, O_EXCL: 0o200, O_NOCTTY: 0o400, O_TRUNC: 0o1000, O_APPEND: 0o2000, O_NONBLOCK: 0o4000,
    O_DSYNC: 0o10000, O_CLOEXEC: 0o2000000, O_SYNC: 0o4010000, ...LINUX_LINK_FLAGS,
  },
  // sys/fcntl.h
  darwin: {
    O_NONBLOCK: 0x4, O_APPEND: 0x8, O_SYNC: 0x80, O_NOFOLLOW: 0x100, O_CREAT: 0x200, O_TRUNC: 0x400, O_EXCL: 0x800,
    O_NOCTTY: 0x20000, O_DIRECTORY: 0x100000, O_DSYNC: 0x400000, O_CLOEXEC: 0x1000000,
  },
  // The C runtime's fcntl.h. It lacks those of the second line, which a confined interpreter needs: they take spare bits.
  win32: {
    O_APPEND: 0x8, O_CLOEXEC: 0x80, O_CREAT: 0x100, O_TRUNC: 0x200, O_EXCL: 0x400,
    O_NOCTTY: 1 << 20, O_NONBLOCK: 1 << 21, O_DSYNC: 1 << 22, O_SYNC: 1 << 23, O_DIRECTORY: 1 << 24, O_NOFOLLOW: 1 << 25,
  },
});

export const O_RDONLY = 0;
export const O_WRONLY = 1;
export const O_RDWR = 2;
export const O_ACCMODE = 3;
export const O_CREAT: number = OPEN_FLAGS.O_CREAT;
export const O_EXCL: number = OPEN_FLAGS.O_EXCL;
export const O_NOCTTY: number = OPEN_FLAGS.O_NOCTTY;
export const O_TRUNC: number = OPEN_FLAGS.O_TRUNC;
export const O_APPEND: number = OPEN_FLAGS.O_APPEND;
export const O_NONBLOCK: number = OPEN_FLAGS.O_NONBLOCK;
export const O_DSYNC: number = OPEN_FLAGS.O_DSYNC;
export const O_DIRECTORY: number = OPEN_FLAGS.O_DIRECTORY;
export const O_NOFOLLOW: number = OPEN_FLAGS.O_NOFOLLOW;
export const O_CLOEXEC: number = OPEN_FLAGS.O_CLOEXEC;
export const O_SYNC: number = OPEN_FLAGS.O_SYNC;

export const SEEK_SET = 0;
export const SEEK_CUR = 1;
export const SEEK_END = 2;
export const SEEK_DATA: number = forPlatform({ linux: 3, darwin: 4 });
export const SEEK_HOLE: number = forPlatform({ linux: 4, darwin: 3 });

export const S_IFMT = 0o170000;
export const S_IFIFO = 0o010000;
export const S_IFCHR = 0o020000;
export const S_IFDIR = 0o040000;
export const S_IFBLK = 0o060000;
export const S_IFREG = 0o100000;
export const S_IFLNK = 0o120000;
export const S_IFSOCK = 0o140000;

export const F_OK = 0;
export const X_OK = 1;
export const W_OK = 2;
export const R_OK = 4;

export const POLLIN = 1;
export const POLLPRI = 2;
export const POLLOUT = 4;
export const POLLERR = 8;
export const POLLHUP = 16;
export const POLLNVAL = 32;
