export type LockKind = "shared" | "exclusive";

export interface ByteRange {
  readonly start: number;
  readonly length: number;
}

/**
 * Locks on parts of a file, which other programs see. They belong to one opening of the file, so two descriptors of a
 * process keep each other out, and closing one leaves the other's locks. The ranges that a descriptor uses must not
 * overlap unless they are equal.
 */
export interface RangeLocks {
  /** Whether the other methods work. */
  isAvailable(): boolean;
  /** Takes a lock or changes its kind, without waiting. Gives false, having changed nothing, if another is in the way. */
  lock(fd: number, range: ByteRange, kind: LockKind): boolean;
  unlock(fd: number, range: ByteRange): void;
  /** Whether another's lock is in the way of one of this kind. */
  isBlocked(fd: number, range: ByteRange, kind: LockKind): boolean;
}
