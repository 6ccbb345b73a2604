/** Each system's semaphores that processes can share. */
import { bytesOf, isHostError, O_CREAT, O_EXCL } from "../../host/index.ts";
import { interpreter, notImplementedError } from "../../runtime/index.ts";
import { posixCalls } from "../shared/os.ts";
import { keepLooking } from "../shared/polling.ts";
import { awaitHandles, lastFailure, lookAtHandles, Slot, windowsCalls } from "../shared/windows.ts";

const OWNER_ONLY = 0o600;
const NOT_YET = ["EAGAIN", "ETIMEDOUT", "EINTR"] as const;
const ERROR_TOO_MANY_POSTS = 298;

export interface Semaphore {
  readonly handle: number;
  take(timeoutMs: number): boolean;
  /** Gives false, having done nothing, if the value has reached `maxValue`. */
  give(maxValue: number): boolean;
  value(): number;
  isZero(): boolean;
}

interface Semaphores {
  create(name: string, value: number, maxValue: number): Semaphore;
  /** In a child, from what its parent's semaphore said of itself. */
  reopen(handle: number, name: string): Semaphore;
  unlink(name: string): void;
}

class PosixSemaphore implements Semaphore {
  constructor(readonly handle: number) {}

  take(timeoutMs: number): boolean {
    return keepLooking((nap) => (this.takeWithin(nap) ? 0 : undefined), timeoutMs) !== undefined;
  }

  give(maxValue: number): boolean {
    if (this.hasReached(maxValue)) return false;
    posixCalls().call("int sem_post(long)", this.handle);
    return true;
  }

  value(): number {
    const value = new Int32Array(1);
    posixCalls().call("int sem_getvalue(long, void *)", this.handle, bytesOf(value));
    return Math.max(value[0], 0);
  }

  isZero(): boolean {
    return this.value() === 0;
  }

  protected hasReached(maxValue: number): boolean {
    return this.value() >= maxValue;
  }

  protected takeWithin(milliseconds: number): boolean {
    if (milliseconds === 0) return this.tryTaking("int sem_trywait(long)");
    const end = interpreter().host.wallTimeNs() + BigInt(milliseconds * 1e6);
    const time = BigInt64Array.of(end / 1_000_000_000n, end % 1_000_000_000n);
    return this.tryTaking("int sem_timedwait(long, void *)", bytesOf(time));
  }

  private tryTaking(signature: string, ...args: Uint8Array[]): boolean {
    try {
      posixCalls().call(signature, this.handle, ...args);
      return true;
    } catch (thrown) {
      if (!NOT_YET.some((code) => isHostError(thrown, code))) throw thrown;
      return false;
    }
  }
}

/** macOS can neither tell a semaphore's value nor wait for one with a limit. */
class DarwinSemaphore extends PosixSemaphore {
  override value(): number {
    throw notImplementedError("macOS cannot tell a semaphore's value");
  }

  override isZero(): boolean {
    return !(this.takeWithin(0) && this.give(Infinity));
  }

  protected override hasReached(maxValue: number): boolean {
    return maxValue === 1 && !this.isZero();
  }

  protected override takeWithin(milliseconds: number): boolean {
    if (super.takeWithin(0)) return true;
    interpreter().host.sleep(Math.min(milliseconds, 1));
    return false;
  }
}

function openPosix(name: string, flags: number, value: number): Semaphore {
  const posix = posixCalls();
  const signature = "long sem_open(const char *, int, int, unsigned int)";
  const handle = Number(posix.callUnchecked(signature, name, flags, OWNER_ONLY, value >>> 0));
  // SEM_FAILED is 0 on Linux, and -1 on macOS.
  if (handle === 0 || handle === -1) throw posix.lastError();
  return new (interpreter().host.platform === "darwin" ? DarwinSemaphore : PosixSemaphore)(handle);
}

const POSIX: Semaphores = {
  create: (name, value) => openPosix(name, O_CREAT | O_EXCL, value),
  reopen: (_handle, name) => openPosix(name, 0, 0),
  unlink: (name) => void posixCalls().call("int sem_unlink(const char *)", name),
};

class WindowsSemaphore implements Semaphore {
  constructor(readonly handle: number) {}

  take(timeoutMs: number): boolean {
    return awaitHandles([this.handle], false, timeoutMs) !== undefined;
  }

  give(): boolean {
    return this.release() !== undefined;
  }

  /** Only a release tells it. */
  value(): number {
    return lookAtHandles([this.handle], false, 0) === undefined ? 0 : (this.release() ?? 0) + 1;
  }

  isZero(): boolean {
    return this.value() === 0;
  }

  /** The value before, or `undefined` if that was the greatest. */
  private release(): number | undefined {
    const [windows, previous] = [windowsCalls(), new Slot()];
    if (windows.invoke("int ReleaseSemaphore(intptr_t, int, void *)", this.handle, 1, previous.bytes))
      return previous.value;
    if (windows.lastError() !== ERROR_TOO_MANY_POSTS) throw lastFailure();
    return undefined;
  }
}

/** They have no names: a child is given a duplicate of the handle. */
const WINDOWS: Semaphores = {
  create: (_name, value, maxValue) =>
    new WindowsSemaphore(
      windowsCalls().call("intptr_t CreateSemaphoreW(void *, int, int, void *)", null, value, maxValue, null),
    ),
  reopen: (handle) => new WindowsSemaphore(handle),
  unlink() {},
};

export function semaphores(): Semaphores {
  return interpreter().host.windows ? WINDOWS : POSIX;
}
