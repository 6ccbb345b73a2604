import {
  bytesOf,
  type CArgument,
  HostError,
  hostErrorFromNumber,
  isHostError,
  POLLERR,
  POLLIN,
  POLLOUT,
} from "../../host/index.ts";
import {
  callProgress,
  catchInterrupts,
  checkSignals,
  type FinalizerTicket,
  hasThreads,
  interpreter,
  makeError,
  monotonicMs,
  PyObject,
  prepareToBlockOn,
  retryAmongThreads,
  TimeoutError,
} from "../../runtime/index.ts";
import { posixCalls, waitFor } from "../shared/os.ts";
import { ADDRESS_SIZE } from "./addresses.ts";
import { CONSTANTS } from "./constants.ts";

export const CLOSED = -1;

/** Room for the system to write an address or an option into, and for its length. */
export class OutBuffer {
  readonly bytes: Uint8Array;
  private readonly length: Uint32Array;

  constructor(size = ADDRESS_SIZE) {
    this.bytes = new Uint8Array(size);
    this.length = Uint32Array.of(size);
  }

  get pointers(): [Uint8Array, Uint8Array] {
    return [this.bytes, bytesOf(this.length)];
  }

  get content(): Uint8Array {
    return this.bytes.slice(0, this.length[0]);
  }
}

/** A socket. With a timeout its descriptor is non-blocking, and each call waits in `poll` first. */
export class PySocket extends PyObject {
  fd = CLOSED;
  family = 0;
  kind = 0;
  protocol = 0;
  finalizer: FinalizerTicket | undefined = undefined;
  /** In seconds; undefined to block without limit, and 0 never to block. */
  timeout: number | undefined = undefined;
  /** Whether `SO_RCVTIMEO` has been set. */
  hasSystemTimeout = false;

  get isOpen(): boolean {
    return this.fd !== CLOSED;
  }

  get hasPeer(): boolean {
    return this.isOpen;
  }

  private get waitsWithoutLimit(): boolean {
    return this.timeout === undefined && !this.hasSystemTimeout;
  }

  setTimeout(seconds: number | undefined): void {
    this.timeout = seconds;
    interpreter().host.setBlocking(this.fd, seconds === undefined);
  }

  /** Calls a C function whose first parameter is the descriptor. */
  invoke(signature: string, ...args: CArgument[]): number {
    return posixCalls().call(signature, this.fd, ...args);
  }

  option(level: number, name: number, size: number): Uint8Array {
    const value = new OutBuffer(size);
    this.invoke("int getsockopt(int, int, int, void *, void *)", level, name, ...value.pointers);
    return value.content;
  }

  integerOption(level: number, name: number): number {
    const value = new Int32Array(1);
    bytesOf(value).set(this.option(level, name, 4));
    return value[0];
  }

  address(call: "getsockname" | "getpeername"): Uint8Array {
    const address = new OutBuffer();
    this.invoke(`int ${call}(int, void *, void *)`, ...address.pointers);
    return address.content;
  }

  /** When an operation that starts now must end, in monotonic milliseconds; undefined if it is not timed. */
  deadline(): number | undefined {
    return this.timeout ? monotonicMs() + this.timeout * 1000 : undefined;
  }

  /** Whether a call that would block in the system must wait in the scheduler instead. */
  waitsForThreads(flags: number): boolean {
    return this.timeout === undefined && (flags & CONSTANTS.MSG_DONTWAIT) === 0 && hasThreads() && this.isBlocking;
  }

  /** False for a descriptor that was made non-blocking behind the socket's back, or is closed. */
  private get isBlocking(): boolean {
    return this.fd !== CLOSED && interpreter().host.isBlocking(this.fd);
  }

  /** Runs a call that may block, once the socket is ready for it, and again after a signal or a false alarm. */
  whenReady(events: number, action: () => number, flags = 0, deadline = this.deadline()): number {
    catchInterrupts();
    const waitsFirst = deadline !== undefined || this.waitsForThreads(flags);
    for (;;) {
      if (waitsFirst) this.wait(events, deadline);
      try {
        if (events === POLLIN && !waitsFirst && flags === 0 && this.waitsWithoutLimit) prepareToBlockOn(this.fd);
        return action();
      } catch (thrown) {
        if (isHostError(thrown, "EINTR")) checkSignals();
        else if (!waitsFirst || !isHostError(thrown, "EAGAIN")) throw thrown;
      }
    }
  }

  connect(address: Uint8Array): void {
    const deadline = this.deadline();
    const call = callProgress();
    try {
      if (call.progress === 0) return this.beginConnecting(address);
    } catch (thrown) {
      // An interrupted attempt goes on in the background, as a non-blocking one does.
      if (isHostError(thrown, "EINTR")) checkSignals();
      else if (!isHostError(thrown, "EINPROGRESS")) throw thrown;
      if (this.timeout === 0) throw thrown;
    }
    call.progress = 1;
    this.wait(POLLOUT | POLLERR, deadline);
    const errno = this.integerOption(CONSTANTS.SOL_SOCKET, CONSTANTS.SO_ERROR);
    if (errno !== 0) throw hostErrorFromNumber(errno);
  }

  private beginConnecting(address: Uint8Array): void {
    const connect = (): number => this.invoke("int connect(int, void *, int)", address, address.length);
    if (!this.waitsForThreads(0)) return void connect();
    const { host } = interpreter();
    const connectAtOnce = (): number => {
      host.setBlocking(this.fd, false);
      try {
        return connect();
      } finally {
        host.setBlocking(this.fd, true);
      }
    };
    // EAGAIN is a Unix socket's full backlog.
    retryAmongThreads(connectAtOnce, "EAGAIN");
  }

  private wait(events: number, deadline: number | undefined): void {
    if (this.fd === CLOSED) throw new HostError("EBADF");
    const [ready] = waitFor(
      [{ fd: this.fd, events }],
      deadline === undefined ? -1 : Math.max(deadline - monotonicMs(), 0),
    );
    if (ready === 0) throw makeError(TimeoutError, "timed out");
  }
}
