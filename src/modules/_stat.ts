import { S_IFBLK, S_IFCHR, S_IFDIR, S_IFIFO, S_IFLNK, S_IFMT, S_IFREG, S_IFSOCK } from "../host/index.ts";
import { defineModule, intValue, overflowError, typeError, type Value } from "../runtime/index.ts";

/** Each kind of file: its name in `S_IS...`, its bits, and its letter in `ls -l`. */
const KINDS = [
  ["DIR", S_IFDIR, "d"],
  ["CHR", S_IFCHR, "c"],
  ["BLK", S_IFBLK, "b"],
  ["REG", S_IFREG, "-"],
  ["FIFO", S_IFIFO, "p"],
  ["LNK", S_IFLNK, "l"],
  ["SOCK", S_IFSOCK, "s"],
] as const;
/** Kinds that only other systems have. */
const ABSENT_KINDS = ["DOOR", "PORT", "WHT"];
const STAT_ITEMS = ["MODE", "INO", "DEV", "NLINK", "UID", "GID", "SIZE", "ATIME", "MTIME", "CTIME"];

// biome-ignore format: a table
const CONSTANTS = {
  S_IFDIR, S_IFCHR, S_IFBLK, S_IFREG, S_IFIFO, S_IFLNK, S_IFSOCK,
  S_ISUID: 0o4000, S_ISGID: 0o2000, S_ENFMT: 0o2000, S_ISVTX: 0o1000,
  S_IREAD: 0o400, S_IWRITE: 0o200, S_IEXEC: 0o100,
  S_IRWXU: 0o700, S_IRUSR: 0o400, S_IWUSR: 0o200, S_IXUSR: 0o100,
  S_IRWXG: 0o70, S_IRGRP: 0o40, S_IWGRP: 0o20, S_IXGRP: 0o10,
  S_IRWXO: 7, S_IROTH: 4, S_IWOTH: 2, S_IXOTH: 1,
  UF_SETTABLE: 0xffff, UF_NODUMP: 1, UF_IMMUTABLE: 2, UF_APPEND: 4, UF_OPAQUE: 8, UF_NOUNLINK: 0x10,
  UF_COMPRESSED: 0x20, UF_TRACKED: 0x40, UF_DATAVAULT: 0x80, UF_HIDDEN: 0x8000,
  SF_SETTABLE: 0xffff0000, SF_ARCHIVED: 0x10000, SF_IMMUTABLE: 0x20000, SF_APPEND: 0x40000, SF_NOUNLINK: 0x100000,
  SF_SNAPSHOT: 0x200000, SF_FIRMLINK: 0x800000, SF_DATALESS: 0x40000000,
};

function fileMode(value: Value): number {
  const mode = intValue(value);
  if (mode === undefined) throw typeError("an integer is required");
  if (mode < 0) throw overflowError("can't convert negative value to unsigned int");
  if (mode > 0xffffffff) throw overflowError("mode out of range");
  return Number(mode);
}

/** `special` is the set-id or sticky bit that shares the last letter's place. */
function permissionLetters(bits: number, special: number, specialLetter: string): string {
  const plain = bits & 1 ? "x" : "-";
  const last = special === 0 ? plain : bits & 1 ? specialLetter : specialLetter.toUpperCase();
  return (bits & 4 ? "r" : "-") + (bits & 2 ? "w" : "-") + last;
}

function describeMode(mode: number): string {
  return [
    KINDS.find(([, bits]) => bits === (mode & S_IFMT))?.[2] ?? "?",
    permissionLetters(mode >> 6, mode & CONSTANTS.S_ISUID, "s"),
    permissionLetters(mode >> 3, mode & CONSTANTS.S_ISGID, "s"),
    permissionLetters(mode, mode & CONSTANTS.S_ISVTX, "t"),
  ].join("");
}

export default defineModule("_stat", "Constants and functions for reading the result of os.stat().", (module) => {
  module.values(CONSTANTS);
  for (const [index, name] of STAT_ITEMS.entries()) module.value(`ST_${name}`, index);
  for (const [name, bits] of KINDS) {
    module.function(`S_IS${name}(mode, /) -- Test the file's type.`, [fileMode], (mode) => (mode & S_IFMT) === bits);
  }
  for (const name of ABSENT_KINDS) {
    module.value(`S_IF${name}`, 0);
    module.function(`S_IS${name}(mode, /) -- Test the file's type.`, [fileMode], () => false);
  }
  module.function("S_IMODE(mode, /) -- The bits that chmod() can set.", [fileMode], (mode) => mode & 0o7777);
  module.function("S_IFMT(mode, /) -- The bits that give the file's type.", [fileMode], (mode) => mode & S_IFMT);
  module.function("filemode(mode, /) -- The mode as text, such as '-rw-r--r--'.", [fileMode], describeMode);
});
