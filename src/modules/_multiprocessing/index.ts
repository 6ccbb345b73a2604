/** The semaphores behind the locks and queues of `multiprocessing`. */
import { forPlatform } from "../../host/index.ts";
import {
  AssertionError,
  arg,
  cooperativeTransfers,
  currentThread,
  defineModule,
  defineType,
  errorWithMessage,
  instantiate,
  interpreter,
  type ModuleBuilder,
  None,
  PyBytes,
  PyDict,
  PyObject,
  type PyType,
  strFromText,
  toFloat,
  type Value,
  valueError,
} from "../../runtime/index.ts";
import { osArg, retrying } from "../shared/os.ts";
import { type Semaphore, semaphores } from "./semaphores.ts";

const RECURSIVE_MUTEX = 0;
const SEMAPHORE = 1;
/** sys/semaphore.h on macOS. */
const SEM_VALUE_MAX = forPlatform({ linux: 0x7fffffff, darwin: 32767 });

class SemLock extends PyObject {
  /** Acquisitions less releases, in this process. */
  count = 0;
  lastThread = 0;

  constructor(
    readonly semaphore: Semaphore,
    readonly kind: number,
    readonly maxValue: number,
    readonly name: string | undefined,
  ) {
    super();
  }

  get isMine(): boolean {
    return this.count > 0 && this.lastThread === currentThread().id;
  }

  acquire(timeoutMs: number): boolean {
    if (!(this.kind === RECURSIVE_MUTEX && this.isMine) && !this.semaphore.take(timeoutMs)) return false;
    this.count++;
    this.lastThread = currentThread().id;
    return true;
  }

  release(): void {
    if (this.kind === RECURSIVE_MUTEX) {
      if (!this.isMine) throw errorWithMessage(AssertionError, "attempt to release recursive lock not owned by thread");
      if (this.count === 1) this.semaphore.give(Infinity);
    } else if (!this.semaphore.give(this.maxValue)) {
      throw valueError("semaphore or lock released too many times");
    }
    this.count--;
  }
}

function create(type: PyType, kind: number, value: number, maxValue: number, name: string, unlinks: boolean): SemLock {
  if (kind !== RECURSIVE_MUTEX && kind !== SEMAPHORE) throw valueError("unrecognized kind");
  const semaphore = semaphores().create(name, value, maxValue);
  if (unlinks) semaphores().unlink(name);
  return instantiate(type, SemLock, semaphore, kind, maxValue, unlinks ? undefined : name);
}

/** Connections over sockets, whose descriptors are not files on Windows. */
function addSocketFunctions(module: ModuleBuilder): void {
  const { host } = interpreter();
  module.function("closesocket(handle, /)", [arg.int32], (fd) => host.close(fd));
  module.function("recv(handle, size, /)", [arg.int32, arg.int32], (fd, size) => {
    const bytes = new Uint8Array(size);
    return new PyBytes(
      bytes.slice(
        0,
        retrying(() => cooperativeTransfers.read(fd, bytes, 0, size)),
      ),
    );
  });
  module.function("send(handle, buf, /)", [arg.int32, arg.bytes], (fd, data) =>
    retrying(() => cooperativeTransfers.write(fd, data, 0, data.length)),
  );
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
      [arg.size, int32, int32, arg.orNone(osArg.text)],
      (subtype, handle, kind, maxValue, name) =>
        instantiate(subtype, SemLock, semaphores().reopen(handle, name ?? ""), kind, maxValue, name),
    );
    type.value("SEM_VALUE_MAX", SEM_VALUE_MAX);
    type.member("handle", (self) => self.semaphore.handle);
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
    type.method("_get_value()", [], (self) => self.semaphore.value());
    type.method("_is_zero()", [], (self) => self.semaphore.isZero());
    type.method("_after_fork()", [], (self) => {
      self.count = 0;
    });
  },
});

export default defineModule("_multiprocessing", "Semaphores that processes share.", (module) => {
  module.type(semLockType);
  module.values({ flags: new PyDict() });
  module.function("sem_unlink(name, /) -- Remove a semaphore's name.", [osArg.text], (name) =>
    semaphores().unlink(name),
  );
  if (interpreter().host.windows) addSocketFunctions(module);
});
