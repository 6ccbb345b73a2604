import { forPlatform } from "../platform.ts";
import type { Accounts, Group, User } from "../posix.ts";
import { nodeOs } from "./lazy-require.ts";
import { hasLibc, invoke, readMemory, readString, readStringArray } from "./libc.ts";

function stringAt(record: DataView, offset: number): string {
  return readString(record.getBigUint64(offset, true));
}

/** Where a `struct passwd` has its comment, which the home and the shell follow; see pwd.h. */
const COMMENT_OFFSET = forPlatform({ linux: 24, darwin: 40 });

/** Reads a `struct passwd`. */
function userAt(address: unknown): User | undefined {
  if (typeof address !== "bigint") return undefined;
  const record = readMemory(address, COMMENT_OFFSET + 24);
  return {
    name: stringAt(record, 0),
    password: stringAt(record, 8),
    uid: record.getUint32(16, true),
    gid: record.getUint32(20, true),
    comment: stringAt(record, COMMENT_OFFSET),
    home: stringAt(record, COMMENT_OFFSET + 8),
    shell: stringAt(record, COMMENT_OFFSET + 16),
  };
}

/** Reads a `struct group`. */
function groupAt(address: unknown): Group | undefined {
  if (typeof address !== "bigint") return undefined;
  const record = readMemory(address, 32);
  const members = readStringArray(record.getBigUint64(24, true));
  return { name: stringAt(record, 0), password: stringAt(record, 8), gid: record.getUint32(16, true), members };
}

function allEntries<Entry>(database: "pw" | "gr", entryAt: (address: unknown) => Entry | undefined): Entry[] {
  const entries: Entry[] = [];
  const next = () => entryAt(invoke(`void *get${database}ent()`));
  invoke(`void set${database}ent()`);
  for (let entry = next(); entry !== undefined; entry = next()) entries.push(entry);
  invoke(`void end${database}ent()`);
  return entries;
}

/** Without the C library, Node knows the current user alone, which is enough to expand `~`. */
function currentUserIfMatching(nameOrId: string | number): User | undefined {
  const { username, uid, gid, homedir, shell } = nodeOs().userInfo();
  if (nameOrId !== username && nameOrId !== uid) return undefined;
  return { name: username, password: "x", uid, gid, comment: "", home: homedir, shell: shell ?? "" };
}

export const nodeAccounts: Accounts = {
  identity: () => ({
    uid: process.getuid?.() ?? 0,
    effectiveUid: process.geteuid?.() ?? 0,
    gid: process.getgid?.() ?? 0,
    effectiveGid: process.getegid?.() ?? 0,
  }),
  findUser(nameOrId) {
    if (!hasLibc()) return currentUserIfMatching(nameOrId);
    const signature = typeof nameOrId === "string" ? "void *getpwnam(const char *)" : "void *getpwuid(unsigned int)";
    return userAt(invoke(signature, nameOrId));
  },
  findGroup(nameOrId) {
    const signature = typeof nameOrId === "string" ? "void *getgrnam(const char *)" : "void *getgrgid(unsigned int)";
    return groupAt(invoke(signature, nameOrId));
  },
  allUsers: () => allEntries("pw", userAt),
  allGroups: () => allEntries("gr", groupAt),
};
