/** The error numbers of the systems other than Linux. */
import { PLATFORM } from "./platform.ts";

/** Names without their "E", for the numbers from `first` upwards. A dash is a gap. */
type Run = readonly [first: number, names: string];

/** sys/errno.h. */
const DARWIN: readonly Run[] = [
  [
    1,
    `PERM NOENT SRCH INTR IO NXIO 2BIG NOEXEC BADF CHILD DEADLK NOMEM ACCES FAULT NOTBLK BUSY EXIST XDEV NODEV NOTDIR
    ISDIR INVAL NFILE MFILE NOTTY TXTBSY FBIG NOSPC SPIPE ROFS MLINK PIPE DOM RANGE AGAIN INPROGRESS ALREADY NOTSOCK
    DESTADDRREQ MSGSIZE PROTOTYPE NOPROTOOPT PROTONOSUPPORT SOCKTNOSUPPORT NOTSUP PFNOSUPPORT AFNOSUPPORT ADDRINUSE
    ADDRNOTAVAIL NETDOWN NETUNREACH NETRESET CONNABORTED CONNRESET NOBUFS ISCONN NOTCONN SHUTDOWN TOOMANYREFS TIMEDOUT
    CONNREFUSED LOOP NAMETOOLONG HOSTDOWN HOSTUNREACH NOTEMPTY PROCLIM USERS DQUOT STALE REMOTE BADRPC RPCMISMATCH
    PROGUNAVAIL PROGMISMATCH PROCUNAVAIL NOLCK NOSYS FTYPE AUTH NEEDAUTH PWROFF DEVERR OVERFLOW BADEXEC BADARCH
    SHLIBVERS BADMACHO CANCELED IDRM NOMSG ILSEQ NOATTR BADMSG MULTIHOP NODATA NOLINK NOSR NOSTR PROTO TIME OPNOTSUPP
    NOPOLICY NOTRECOVERABLE OWNERDEAD QFULL`,
  ],
  [35, "WOULDBLOCK"],
];

/** The C runtime's errno.h. */
const WINDOWS: readonly Run[] = [
  [
    1,
    `PERM NOENT SRCH INTR IO NXIO 2BIG NOEXEC BADF CHILD AGAIN NOMEM ACCES FAULT - BUSY EXIST XDEV NODEV NOTDIR ISDIR
    INVAL NFILE MFILE NOTTY - FBIG NOSPC SPIPE ROFS MLINK PIPE DOM RANGE - DEADLK - NAMETOOLONG NOLCK NOSYS NOTEMPTY ILSEQ`,
  ],
  [36, "DEADLOCK"],
  [104, "BADMSG CANCELED - - - - - IDRM"],
  [120, "NODATA NOLINK NOMSG - NOSR NOSTR - NOTRECOVERABLE - NOTSUP - - OVERFLOW OWNERDEAD PROTO - - TIME - TXTBSY"],
];

/** winsock2.h, where each name has "WSA" before it. Python prefers these numbers for the errors of sockets. */
const WINSOCK: readonly Run[] = [
  [10004, "INTR - - - - BADF - - - ACCES FAULT - - - - - - - INVAL - MFILE"],
  [
    10035,
    `WOULDBLOCK INPROGRESS ALREADY NOTSOCK DESTADDRREQ MSGSIZE PROTOTYPE NOPROTOOPT PROTONOSUPPORT SOCKTNOSUPPORT
    OPNOTSUPP PFNOSUPPORT AFNOSUPPORT ADDRINUSE ADDRNOTAVAIL NETDOWN NETUNREACH NETRESET CONNABORTED CONNRESET NOBUFS
    ISCONN NOTCONN SHUTDOWN TOOMANYREFS TIMEDOUT CONNREFUSED LOOP NAMETOOLONG HOSTDOWN HOSTUNREACH NOTEMPTY PROCLIM
    USERS DQUOT STALE REMOTE`,
  ],
];

function expand(runs: readonly Run[]): [string, number][] {
  return runs
    .flatMap(([first, names]) => names.split(/\s+/).map((name, index): [string, number] => [`E${name}`, first + index]))
    .filter(([name]) => name !== "E-");
}

function windowsNumbers(): Map<string, number> {
  const numbers = new Map(expand(WINDOWS));
  for (const [name, number] of expand(WINSOCK)) {
    numbers.set(`WSA${name}`, number);
    if (!numbers.has(name) && name !== "EPROCLIM") numbers.set(name, number);
  }
  return numbers;
}

/** By name. Undefined where the numbers are Linux's. */
export function otherErrorNumbers(): Map<string, number> | undefined {
  if (PLATFORM === "win32") return windowsNumbers();
  return PLATFORM === "darwin" ? new Map(expand(DARWIN)) : undefined;
}

/** The C runtime's errors, each with the numbers of winerror.h that stand for it. */
// biome-ignore format: a table
const WINDOWS_EQUIVALENTS: Readonly<Record<number, readonly number[]>> = {
  2: [2, 3, 15, 18, 53, 67, 161, 206], 4: [10004], 7: [10], 8: [11], 9: [6, 114, 130, 10009], 10: [128, 129],
  11: [89, 164, 215], 12: [7, 8, 9, 1816], 13: [5, 16, 65, 82, 83, 108, 132, 158, 167, 10013], 14: [10014],
  17: [80, 183], 18: [17], 20: [267], 22: [10022], 24: [4, 10024], 28: [112], 32: [109, 232], 41: [145], 42: [1113],
  10060: [258],
};

/** The `errno` of an `OSError` that has this `winerror`. */
export function errnoOfWindowsError(code: number): number {
  const [EACCES, ENOEXEC, EINVAL] = [13, 8, 22];
  const listed = Object.entries(WINDOWS_EQUIVALENTS).find(([, codes]) => codes.includes(code));
  if (listed !== undefined) return Number(listed[0]);
  if (code >= 19 && code <= 36) return EACCES;
  if (code >= 188 && code <= 202) return ENOEXEC;
  return code >= 10000 && code < 12000 ? code : EINVAL;
}
