/** `select.epoll`. The waiting is done by `poll` on its descriptor, as all waiting is, so that threads go on. */
import { O_CLOEXEC, POLLIN } from "../../host/index.ts";
import {
  arg,
  defineType,
  type FinalizerTicket,
  interpreter,
  issueTicket,
  makeError,
  monotonicMs,
  OSError,
  PyList,
  PyObject,
  PyTuple,
  type PyType,
  toIndex,
  type Value,
  valueError,
} from "../../runtime/index.ts";
import { osArg, posixCalls, retrying, waitFor } from "../shared/os.ts";
import { pollTimeout } from "./timeouts.ts";

// biome-ignore format: a table
export const EPOLL_CONSTANTS = {
  EPOLLIN: 1, EPOLLPRI: 2, EPOLLOUT: 4, EPOLLERR: 8, EPOLLHUP: 0x10, EPOLLRDNORM: 0x40, EPOLLRDBAND: 0x80,
  EPOLLWRNORM: 0x100, EPOLLWRBAND: 0x200, EPOLLMSG: 0x400, EPOLLRDHUP: 0x2000, EPOLLEXCLUSIVE: 2 ** 28,
  EPOLLWAKEUP: 2 ** 29, EPOLLONESHOT: 2 ** 30, EPOLLET: 2 ** 31, EPOLL_CLOEXEC: O_CLOEXEC,
};

const [ADD, DELETE, MODIFY] = [1, 2, 3];
const CLOSED = -1;
const DEFAULT_MAX_EVENTS = 1023;

class Epoll extends PyObject {
  /** The 32-bit words of a `struct epoll_event`: the events first, the descriptor last but one. x86-64 packs it. */
  private readonly stride = interpreter().host.systemName().machine === "x86_64" ? 3 : 4;
  private readonly finalizer: FinalizerTicket = issueTicket(this);

  constructor(public fd: number) {
    super();
  }

  get openDescriptor(): number {
    if (this.fd === CLOSED) throw valueError("I/O operation on closed epoll object");
    return this.fd;
  }

  close(): void {
    const { fd } = this;
    this.fd = CLOSED;
    this.finalizer.object = undefined;
    if (fd !== CLOSED) interpreter().host.close(fd);
  }

  control(operation: number, fd: number, events: number): void {
    const event = new Uint32Array(this.stride);
    event[0] = events;
    event[this.stride - 2] = fd;
    const signature = "int epoll_ctl(int, int, int, void *)";
    posixCalls().call(signature, this.openDescriptor, operation, fd, new Uint8Array(event.buffer));
  }

  poll(timeoutMs: number, maxEvents: number): Value {
    if (maxEvents < 1 && maxEvents !== -1) throw valueError(`maxevents must be greater than 0, got ${maxEvents}`);
    const deadline = monotonicMs() + timeoutMs;
    for (;;) {
      const ready = this.takeReady(maxEvents === -1 ? DEFAULT_MAX_EVENTS : maxEvents);
      if (ready.length > 0 || timeoutMs === 0) return new PyList(ready);
      const remaining = timeoutMs < 0 ? -1 : Math.max(deadline - monotonicMs(), 0);
      if (waitFor([{ fd: this.fd, events: POLLIN }], remaining)[0] === 0) return new PyList([]);
    }
  }

  private takeReady(maxEvents: number): Value[] {
    const { stride, openDescriptor } = this;
    const events = new Uint32Array(maxEvents * stride);
    const signature = "int epoll_wait(int, void *, int, int)";
    const count = retrying(() =>
      posixCalls().call(signature, openDescriptor, new Uint8Array(events.buffer), maxEvents, 0),
    );
    return Array.from({ length: count }, (_, i) => new PyTuple([events[(i + 1) * stride - 2], events[i * stride]]));
  }
}

function create(sizeHint: number, flags: number): Epoll {
  if (sizeHint <= 0 && sizeHint !== -1) throw valueError("negative sizehint");
  if (flags !== 0 && flags !== O_CLOEXEC) throw makeError(OSError, "invalid flags");
  return new Epoll(posixCalls().call("int epoll_create1(int)", O_CLOEXEC));
}

function eventMask(value: Value): number {
  return Number(BigInt.asUintN(32, BigInt(toIndex(value))));
}

export const epollType: PyType = defineType<Epoll>({
  name: "select.epoll",
  doc: "A set of descriptors to wait on, kept by the kernel.",
  layout: Epoll,
  members(type) {
    const { file } = osArg;
    type.new("(sizehint=-1, flags=0)", [arg.int32, arg.int32], (_, sizeHint, flags) => create(sizeHint, flags));
    type.classMethod("fromfd(fd, /) -- Take over a descriptor.", [arg.int32], (_, fd) => new Epoll(fd));
    type.property("closed", (self) => self.fd === CLOSED);
    type.method("fileno() -- The descriptor.", [], (self) => self.openDescriptor);
    type.method("close() -- Close the descriptor.", [], (self) => self.close());
    type.method("__del__()", [], (self) => self.close());
    type.method("__exit__(*args)", [arg.rest], (self) => self.close());
    type.method("__enter__()", [], (self) => {
      void self.openDescriptor;
      return self;
    });
    type.method("register(fd, eventmask=7) -- Watch a descriptor.", [file, eventMask], (self, fd, events) =>
      self.control(ADD, fd, events),
    );
    type.method("modify(fd, eventmask) -- Change the events watched for.", [file, eventMask], (self, fd, events) =>
      self.control(MODIFY, fd, events),
    );
    type.method("unregister(fd) -- Stop watching a descriptor.", [file], (self, fd) => self.control(DELETE, fd, 0));
    type.method(
      "poll(timeout=None, maxevents=-1) -- Wait so many seconds; return (fd, events) pairs.",
      [pollTimeout(1000), arg.int32],
      (self, timeout, maxEvents) => self.poll(timeout, maxEvents),
    );
  },
});
