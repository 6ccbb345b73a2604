/** The five levels of a database's lock, on the bytes that every SQLite uses: https://www.sqlite.org/lockingv3.html */
import type { Locks } from "./storage.ts";

const Level = { NONE: 0, SHARED: 1, RESERVED: 2, PENDING: 3, EXCLUSIVE: 4 };

const PENDING_BYTE = { start: 2 ** 30, length: 1 };
const RESERVED_BYTE = { start: 2 ** 30 + 1, length: 1 };
const SHARED_BYTES = { start: 2 ** 30 + 2, length: 510 };

export class DatabaseLock {
  private level = Level.NONE;

  constructor(private readonly locks: Locks) {}

  /** Tells whether the level was reached. */
  raise(level: number): boolean {
    if (level <= this.level) return true;
    const isTaken = this.take(level);
    if (isTaken) this.level = level;
    return isTaken;
  }

  private take(level: number): boolean {
    const { locks } = this;
    if (level === Level.RESERVED) return locks.lock(RESERVED_BYTE, "exclusive");
    if (level === Level.SHARED) {
      // A writer that waits for the readers to leave holds this byte, so that no new ones come.
      if (!locks.lock(PENDING_BYTE, "shared")) return false;
      const isTaken = locks.lock(SHARED_BYTES, "shared");
      locks.unlock(PENDING_BYTE);
      return isTaken;
    }
    if (this.level < Level.PENDING && !locks.lock(PENDING_BYTE, "exclusive")) return false;
    this.level = Level.PENDING;
    return locks.lock(SHARED_BYTES, "exclusive");
  }

  /** To `SHARED` or `NONE`. */
  lower(level: number): void {
    const { locks } = this;
    if (level >= this.level) return;
    if (level === Level.NONE) locks.unlock(SHARED_BYTES);
    else if (this.level === Level.EXCLUSIVE) locks.lock(SHARED_BYTES, "shared");
    if (this.level >= Level.RESERVED) locks.unlock(RESERVED_BYTE);
    if (this.level >= Level.PENDING) locks.unlock(PENDING_BYTE);
    this.level = level;
  }

  /** Whether any connection means to write. */
  isReserved(): boolean {
    return this.level > Level.SHARED || this.locks.isBlocked(RESERVED_BYTE, "shared");
  }
}
