/** An open file, of the host's or in memory, and the locks on it. */
import type { ByteRange, Host, LockKind, RangeLocks, SystemFile } from "../../../host/index.ts";
import { interpreter } from "../../../runtime/index.ts";

/** As `RangeLocks`, for one opening of a file. */
export interface Locks {
  lock(range: ByteRange, kind: LockKind): boolean;
  unlock(range: ByteRange): void;
  isBlocked(range: ByteRange, kind: LockKind): boolean;
}

export interface Storage {
  readonly locks: Locks;
  /** Whether other programs can see it. */
  readonly isPublic: boolean;
  /** Fills `target`, unless the file ends first, and returns the count. */
  read(target: Uint8Array, position: number): number;
  write(source: Uint8Array, position: number): void;
  size(): number;
  truncate(size: number): void;
  sync(): void;
  /** Drops the locks too. */
  close(): void;
}

export const NO_LOCKS: Locks = { lock: () => true, unlock() {}, isBlocked: () => false };

/** Those who have one file open, where no other program can. */
export type Lockers = Set<PrivateLocks>;

class PrivateLocks implements Locks {
  /** By the range's start. */
  private readonly held = new Map<number, LockKind>();

  constructor(private readonly lockers: Lockers) {
    lockers.add(this);
  }

  lock(range: ByteRange, kind: LockKind): boolean {
    if (this.isBlocked(range, kind)) return false;
    this.held.set(range.start, kind);
    return true;
  }

  unlock(range: ByteRange): void {
    this.held.delete(range.start);
  }

  isBlocked(range: ByteRange, kind: LockKind): boolean {
    for (const other of this.lockers) {
      const theirs = other === this ? undefined : other.held.get(range.start);
      if (theirs !== undefined && (theirs === "exclusive" || kind === "exclusive")) return true;
    }
    return false;
  }
}

function systemLocks(calls: RangeLocks, fd: number): Locks {
  return {
    lock: (range, kind) => calls.lock(fd, range, kind),
    unlock: (range) => calls.unlock(fd, range),
    isBlocked: (range, kind) => calls.isBlocked(fd, range, kind),
  };
}

export class HostStorage implements Storage {
  readonly locks: Locks;
  readonly fd: number;
  readonly inode: bigint;
  /** Absent for a confined interpreter's own file. */
  private readonly systemFile: SystemFile | undefined;

  /** @param privateFiles The lockers of a confined interpreter's own files, by inode. */
  constructor(
    private readonly host: Host,
    private readonly privateFiles: Map<bigint, Lockers>,
    path: string,
    flags: number,
    mode: number,
  ) {
    // Only this call may start a collection, as when descriptors run out. The others are given SQLite's memory.
    this.fd = interpreter().host.open(path, flags, mode);
    this.inode = host.fstat(this.fd).inode;
    this.systemFile = host.sandbox ? host.sandbox.systemFile(this.fd) : { system: host, fd: this.fd };
    if (this.systemFile === undefined) {
      const lockers = privateFiles.get(this.inode) ?? new Set();
      privateFiles.set(this.inode, lockers);
      this.locks = new PrivateLocks(lockers);
    } else {
      this.locks = systemLocks(this.systemFile.system.rangeLocks as RangeLocks, this.systemFile.fd);
    }
  }

  get isPublic(): boolean {
    return this.systemFile !== undefined;
  }

  get canLock(): boolean {
    return this.systemFile === undefined || (this.systemFile.system.rangeLocks?.isAvailable() ?? false);
  }

  read(target: Uint8Array, position: number): number {
    let done = 0;
    while (done < target.length) {
      const count = this.host.read(this.fd, target, done, target.length - done, position + done);
      if (count === 0) break;
      done += count;
    }
    return done;
  }

  write(source: Uint8Array, position: number): void {
    for (let done = 0; done < source.length; ) {
      done += this.host.write(this.fd, source, done, source.length - done, position + done);
    }
  }

  size(): number {
    return this.host.summarize(this.fd).size;
  }

  truncate(size: number): void {
    this.host.truncate(this.fd, size);
  }

  sync(): void {
    this.systemFile?.system.sync(this.systemFile.fd, true);
  }

  close(): void {
    if (this.locks instanceof PrivateLocks) {
      const lockers = this.privateFiles.get(this.inode) as Lockers;
      lockers.delete(this.locks);
      if (lockers.size === 0) this.privateFiles.delete(this.inode);
    }
    this.host.close(this.fd);
  }
}

/** A file that lasts while any connection has it open. */
export class MemoryFile {
  /** Zero beyond `size`. */
  content = new Uint8Array(0);
  size = 0;
  readonly lockers: Lockers = new Set();
}

export class MemoryStorage implements Storage {
  readonly locks: PrivateLocks;
  readonly isPublic = false;

  constructor(
    private readonly file: MemoryFile,
    private readonly onLastClose?: () => void,
  ) {
    this.locks = new PrivateLocks(file.lockers);
  }

  read(target: Uint8Array, position: number): number {
    const part = this.file.content.subarray(position, Math.min(position + target.length, this.file.size));
    target.set(part);
    return part.length;
  }

  write(source: Uint8Array, position: number): void {
    if (position + source.length > this.file.size) this.truncate(position + source.length);
    this.file.content.set(source, position);
  }

  size(): number {
    return this.file.size;
  }

  truncate(size: number): void {
    const { file } = this;
    if (size > file.content.length) {
      const larger = new Uint8Array(Math.max(size, 2 * file.content.length));
      larger.set(file.content);
      file.content = larger;
    }
    file.content.fill(0, size, file.size);
    file.size = size;
  }

  sync(): void {}

  close(): void {
    this.file.lockers.delete(this.locks);
    if (this.file.lockers.size === 0) this.onLastClose?.();
  }
}
