/** The named POSIX semaphores behind the locks and queues of `multiprocessing`. */
import { bytesOf, isHostError } from "../host/index.ts";
import {
  AssertionError,
  arg,
  checkSignals,
  currentThread,
  defineModule,
  defineType,
  errorWithMessage,
  hasThreads,
  instantiate,
  interpreter,
  monotonicMs,
  None,
  PyDict,
  PyObject,
  type PyType,
  prepareToWait,
  strFromText,
  toFloat,
  type Value,
  valueError,
  waitUntil,
} from "../runtime/index.ts";
import { osArg, posixCalls } from "./shared/os.ts";

const RECURSIVE_MUTEX = 0;
const SEMAPHORE = 1;
const SEM_VALUE_MAX = 0x7fffffff;
const CREATE_EXCLUSIVELY = 0o300;
const OWNER_ONLY = 0o600;
/** A signal can slip in just before a wait begins, so no wait goes longer than this without a look. */
const LONGEST_NAP_MS = 200;

class SemLock extends PyObject {
  /** Acquisitions less releases, in this process. */
  count = 0;
  lastThread = 0;

  constructor(
    readonly handle: number,
    readonly kind: number,
    readonly maxValue: number,
    readonly name: string | undefined,
  ) {
    super();
  }

  get isMine(): boolean {
    return this.count > 0 && this.lastThread === currentThread().id;
  }

  get value(): number {
    const value = new Int32Array(1);
    posixCalls().call("int sem_getvalue(long, void *)", this.handle, bytesOf(value));
    return Math.max(value[0], 0);
  }

  acquire(timeoutMs: number): boolean {
    if (!(this.kind === RECURSIVE_MUTEX && this.isMine) && !this.take(timeoutMs)) return false;
    this.count++;
    this.lastThread = currentThread().id;
    return true;
  }

  release(): void {
    if (this.kind === RECURSIVE_MUTEX) {
      if (!this.isMine) throw errorWithMessage(AssertionError, "attempt to release recursive lock not owned by thread");
    } else if (this.value >= this.maxValue) {
      throw valueError("semaphore or lock released too many times");
    }
    if (this.kind !== RECURSIVE_MUTEX || this.count === 1) posixCalls().call("int sem_post(long)", this.handle);
    this.count--;
  }

  private take(timeoutMs: number): boolean {
    const deadline = monotonicMs() + timeoutMs;
    while (!this.tryTaking("int sem_trywait(long)")) {
      const remaining = deadline - monotonicMs();
      if (remaining <= 0) return false;
      if (hasThreads()) {
        if (!waitUntil({ isReady: () => this.value > 0, isExternal: true }, remaining)) return false;
      } else if (this.takeWithin(Math.min(remaining, LONGEST_NAP_MS))) {
        break;
      }
    }
    return true;
  }

  private takeWithin(milliseconds: number): boolean {
    prepareToWait();
    const end = interpreter().host.wallTimeNs() + BigInt(Math.ceil(milliseconds * 1e6));
    const time = BigInt64Array.of(end / 1_000_000_000n, end % 1_000_000_000n);
    return this.tryTaking("int sem_timedwait(long, void *)", bytesOf(time));
  }

  private tryTaking(signature: string, ...args: Uint8Array[]): boolean {
    try {
      posixCalls().call(signature, this.handle, ...args);
      return true;
    } catch (thrown) {
      if (isHostError(thrown, "EINTR")) checkSignals();
      else if (!isHostError(thrown, "EAGAIN") && !isHostError(thrown, "ETIMEDOUT")) throw thrown;
      return false;
    }
  }
}

function open(name: string, flags: number, value: number): number {
  const posix = posixCalls();
  const signature = "long sem_open(const char *, int, int, unsigned int)";
  const handle = Number(posix.callUnchecked(signature, name, flags, OWNER_ONLY, value >>> 0));
  if (handle === 0) throw posix.lastError();
  return handle;
}

function unlink(name: string): void {
  posixCalls().call("int sem_unlink(const char *)", name);
}

function create(type: PyType, kind: number, value: number, maxValue: number, name: string, unlinks: boolean): SemLock {
  if (kind !== RECURSIVE_MUTEX && kind !== SEMAPHORE) throw valueError("unrecognized kind");
  const handle = open(name, CREATE_EXCLUSIVELY, value);
  if (unlinks) unlink(name);
  return instantiate(type, SemLock, handle, kind, maxValue, unlinks ? undefined : name);
}

function timeoutMs(value: Value): number {
  return value === None ? Infinity : toFloat(value) * 1000;
}

const semLockType = defineType<SemLock>({
  name: "_multiprocessing.SemLock",
  doc: "A semaphore or a recursive lock that processes share.",
  layout: SemLock,
  subclassable: true,
  members(type) {
    const { int32 } = arg;
    type.new("(kind, value, maxvalue, name, unlink)", [int32, int32, int32, osArg.text, arg.bool], create);
    type.classMethod(
      "_rebuild(handle, kind, maxvalue, name, /)",
      [arg.size, int32, int32, osArg.text],
      (subtype, _handle, kind, maxValue, name) => instantiate(subtype, SemLock, open(name, 0, 0), kind, maxValue, name),
    );
    type.value("SEM_VALUE_MAX", SEM_VALUE_MAX);
    type.member("handle", (self) => self.handle);
    type.member("kind", (self) => self.kind);
    type.member("maxvalue", (self) => self.maxValue);
    type.member("name", (self) => (self.name === undefined ? None : strFromText(self.name)));
    type.method(
      "acquire(block=True, timeout=None) -- Take it, and tell whether that succeeded.",
      [arg.bool, timeoutMs],
      (self, block, timeout) => self.acquire(block ? timeout : 0),
    );
    type.method("release() -- Give it back.", [], (self) => self.release());
    type.method("__enter__()", [], (self) => self.acquire(Infinity));
    type.method("__exit__(exc_type=None, exc_value=None, exc_tb=None, /)", [arg.any, arg.any, arg.any], (self) =>
      self.release(),
    );
    type.method("_count()", [], (self) => self.count);
    type.method("_is_mine()", [], (self) => self.isMine);
    type.method("_get_value()", [], (self) => self.value);
    type.method("_is_zero()", [], (self) => self.value === 0);
    type.method("_after_fork()", [], (self) => {
      self.count = 0;
    });
  },
});

export default defineModule("_multiprocessing", "Semaphores that processes share.", (module) => {
  module.type(semLockType);
  module.values({ flags: new PyDict() });
  module.function("sem_unlink(name, /) -- Remove a semaphore's name.", [osArg.text], unlink);
});
