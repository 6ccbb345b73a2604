/** A tree of files that can be mounted in a sandbox. */
import type { DirectoryEntry, FileStatus, FileTimes, SystemFile } from "../host.ts";

/**
 * Paths are relative to the volume's root, which is `""`, and start with a slash. The caller has resolved them: they
 * hold no `.` or `..`, and only the last name can be a symbolic link, which is never followed.
 */
export interface Volume {
  /** `undefined` if there is no such file. */
  status(path: string): FileStatus | undefined;
  open(path: string, flags: number, mode: number): OpenFile;
  list(path: string): DirectoryEntry[];
  readlink(path: string): string;
  /** Absent if the volume is read-only. */
  readonly changes: VolumeChanges | undefined;
}

export interface VolumeChanges {
  mkdir(path: string, mode: number): void;
  rmdir(path: string): void;
  unlink(path: string): void;
  rename(from: string, to: string): void;
  link(existing: string, path: string): void;
  symlink(target: string, path: string): void;
  chmod(path: string, mode: number): void;
  setTimes(path: string, times: FileTimes | undefined): void;
}

/** What a descriptor refers to. A stream ignores `position`. */
export interface OpenFile {
  read(target: Uint8Array, position: number): number;
  write(source: Uint8Array, position: number): number;
  truncate(size: number): void;
  status(): FileStatus;
  close(): void;
  /** The `poll` events that hold now. Absent if the file is always ready. */
  readiness?(): number;
  readonly systemFile?: SystemFile;
}

/** The guest's user and group, which own the files in memory. */
export const USER_ID = 1000;

export function nowNs(): bigint {
  return BigInt(Date.now()) * 1_000_000n;
}

/** The status of a file that exists only in memory. */
export function plainStatus(mode: number, size: number, details: Partial<FileStatus> = {}): FileStatus {
  const times = { accessedNs: 0n, modifiedNs: 0n, changedNs: 0n };
  const identity = { inode: 0n, device: 0n, specialDevice: 0n, links: 1, uid: USER_ID, gid: USER_ID };
  return { mode, size, blockSize: 4096, blocks: Math.ceil(size / 512), ...times, ...identity, ...details };
}
