import {
  addressText,
  arg,
  currentThread,
  defineType,
  endTurnSoon,
  type GreenThread,
  giveWayIfDue,
  instantiate,
  overflowError,
  PyFloat,
  PyObject,
  PyTuple,
  type PyType,
  runtimeError,
  strFromText,
  type TypeBuilder,
  toIndex,
  tupleType,
  typeError,
  type Value,
  valueError,
  waitUntil,
} from "../../runtime/index.ts";

export const TIMEOUT_MAX = 9223372036;
const FOR_EVER = -1;

abstract class Contended extends PyObject {
  abstract readonly isLocked: boolean;
  /** Whether a thread has waited for it since it was last released. */
  isWanted = false;
  private heldBy: GreenThread | undefined = undefined;

  /** The thread that is sure to release it. A plain `acquire` promises nothing: the lock may serve as a signal. */
  set holder(holder: GreenThread | undefined) {
    if (this.heldBy !== undefined) this.heldBy.heldLocks--;
    if (holder !== undefined) holder.heldLocks++;
    this.heldBy = holder;
  }
}

export class Lock extends Contended {
  isLocked = false;
}

class ReentrantLock extends Contended {
  owner = 0;
  count = 0;

  get isLocked(): boolean {
    return this.count > 0;
  }
}

export function timeoutSeconds(value: Value): number {
  const seconds = value instanceof PyFloat ? value.value : Number(toIndex(value));
  if (Number.isNaN(seconds)) throw valueError("Invalid value NaN (not a number)");
  if (Math.abs(seconds) >= TIMEOUT_MAX + 1) throw overflowError("timestamp out of range for C PyTime_t");
  return seconds;
}

/** How long an `acquire` call may wait. */
function patience(blocking: boolean, timeout: number): number {
  if (!blocking && timeout !== FOR_EVER) throw valueError("can't specify a timeout for a non-blocking call");
  if (timeout < 0 && timeout !== FOR_EVER) throw valueError("timeout value must be a non-negative number");
  return blocking ? timeout : 0;
}

function awaitFree(lock: Contended, seconds: number): boolean {
  if (seconds === 0) return !lock.isLocked;
  giveWayIfDue();
  if (!lock.isLocked) return true;
  const isReady = (): boolean => {
    lock.isWanted ||= lock.isLocked;
    return !lock.isLocked;
  };
  return waitUntil({ isReady }, seconds === FOR_EVER ? Infinity : seconds * 1000);
}

/** Without a change of turn, a thread that takes the lock again and again would keep it from the others. */
function noteFreed(lock: Contended): void {
  if (lock.isWanted) endTurnSoon();
  lock.isWanted = false;
}

function acquireLock(lock: Lock, seconds: number): boolean {
  if (!awaitFree(lock, seconds)) return false;
  lock.isLocked = true;
  return true;
}

function releaseLock(lock: Lock): void {
  if (!lock.isLocked) throw runtimeError("release unlocked lock");
  lock.isLocked = false;
  lock.holder = undefined;
  noteFreed(lock);
}

function isOwned(lock: ReentrantLock): boolean {
  return lock.count > 0 && lock.owner === currentThread().id;
}

function acquireReentrant(lock: ReentrantLock, seconds: number): boolean {
  if (!isOwned(lock)) {
    if (!awaitFree(lock, seconds)) return false;
    lock.owner = currentThread().id;
    lock.holder = currentThread();
  }
  lock.count++;
  return true;
}

function releaseReentrant(lock: ReentrantLock): void {
  if (!isOwned(lock)) throw runtimeError("cannot release un-acquired lock");
  if (--lock.count === 0) resetReentrant(lock);
}

function resetReentrant(lock: ReentrantLock): void {
  lock.owner = 0;
  lock.count = 0;
  lock.holder = undefined;
  noteFreed(lock);
}

function addLockMethods<Self>(
  type: TypeBuilder<Self>,
  acquireNames: readonly string[],
  acquire: (lock: Self, seconds: number) => boolean,
  release: (lock: Self) => void,
): void {
  for (const name of acquireNames) {
    type.method(
      `${name}(blocking=True, timeout=-1) -- Take the lock, and tell whether that succeeded.`,
      [arg.bool, timeoutSeconds],
      (self, blocking, timeout) => acquire(self, patience(blocking, timeout)),
    );
  }
  type.method("release() -- Release the lock.", [], release);
  type.method("__exit__(exc_type, exc_value, exc_tb, /) -- Release the lock.", [arg.any, arg.any, arg.any], release);
}

export const lockType: PyType = defineType({
  name: "_thread.lock",
  doc: "A lock that any thread may release.",
  layout: Lock,
  weakReferenceable: true,
  slots: { repr: (self) => `<${self.isLocked ? "locked" : "unlocked"} _thread.lock object at ${addressText(self)}>` },
  members: (type) => {
    type.new("()", [], () => new Lock());
    addLockMethods(type, ["acquire", "acquire_lock"], acquireLock, releaseLock);
    type.method("__enter__() -- Take the lock.", [], (self) => {
      acquireLock(self, FOR_EVER);
      self.holder = currentThread();
      return true;
    });
    type.method("release_lock() -- Release the lock.", [], releaseLock);
    for (const name of ["locked", "locked_lock"]) {
      type.method(`${name}() -- Tell whether the lock is held.`, [], (self) => self.isLocked);
    }
    type.method("_at_fork_reinit()", [], (self) => {
      self.isLocked = false;
    });
  },
});

function describeReentrant(self: ReentrantLock): string {
  const subject = `${self.count > 0 ? "locked" : "unlocked"} ${self.type.displayName} object`;
  return `<${subject} owner=${self.owner} count=${self.count} at ${addressText(self)}>`;
}

export const reentrantLockType: PyType = defineType({
  name: "_thread.RLock",
  doc: "A lock that its owner may take again, and must release as many times.",
  layout: ReentrantLock,
  subclassable: true,
  weakReferenceable: true,
  slots: { repr: (self) => strFromText(describeReentrant(self)) },
  members: (type) => {
    type.new("(*args, **kwargs)", arg.vector, (subtype) => instantiate(subtype, ReentrantLock));
    addLockMethods(type, ["acquire", "__enter__"], acquireReentrant, releaseReentrant);
    type.method("locked() -- Tell whether any thread holds the lock.", [], (self) => self.count > 0);
    type.method("_is_owned()", [], isOwned);
    type.method("_recursion_count()", [], (self) => (isOwned(self) ? self.count : 0));
    type.method("_at_fork_reinit()", [], resetReentrant);
    type.method("_release_save()", [], (self) => {
      if (self.count === 0) throw runtimeError("cannot release un-acquired lock");
      const saved = new PyTuple([self.count, self.owner]);
      resetReentrant(self);
      return saved;
    });
    type.method("_acquire_restore(state, /)", [arg.instance(tupleType, PyTuple)], (self, { items }) => {
      if (items.length !== 2) throw typeError("_acquire_restore() argument 1 must be sequence of length 2");
      awaitFree(self, FOR_EVER);
      self.holder = currentThread();
      [self.count, self.owner] = items.map(arg.size);
    });
  },
});
