/** Overlapped operations: the system goes on with them after the call that starts them has returned. */
import { bytesOf, type CArgument } from "../../host/index.ts";
import { closeHandle, lastFailure, Slot, windowsCalls } from "../shared/windows.ts";
import { CONSTANTS } from "./constants.ts";

const { ERROR_IO_PENDING, ERROR_MORE_DATA, ERROR_PIPE_CONNECTED } = CONSTANTS;
const ERROR_IO_INCOMPLETE = 996;
const ERROR_NOT_FOUND = 1168;

/** The system holds the addresses of their memory, which must outlive whoever started them. */
const underWay = new Set<Transfer>();

export interface Outcome {
  readonly count: number;
  /** A number of winerror.h, or 0. */
  readonly error: number;
}

export class Transfer {
  /** Set when the operation ends. It is closed once the outcome has been read. */
  readonly event = windowsCalls().call("intptr_t CreateEventW(void *, int, int, void *)", null, 1, 0, null);
  /** 0, `ERROR_IO_PENDING` or `ERROR_MORE_DATA`. */
  startError = 0;
  /** An `OVERLAPPED`, in a buffer of its own so that it never moves. */
  private readonly record = new BigInt64Array(new ArrayBuffer(32));
  private result: Outcome | undefined = undefined;

  private constructor(
    private readonly handle: number,
    readonly buffer: Uint8Array,
    readonly isRead = false,
  ) {
    this.record[3] = BigInt(this.event);
  }

  static read(handle: number, size: number): Transfer {
    return new Transfer(handle, new Uint8Array(new ArrayBuffer(size)), true).move("ReadFile");
  }

  static write(handle: number, data: Uint8Array): Transfer {
    const copy = new Uint8Array(new ArrayBuffer(data.length));
    copy.set(data);
    return new Transfer(handle, copy).move("WriteFile");
  }

  /** Waits for a client of a named pipe. */
  static connect(handle: number): Transfer {
    return new Transfer(handle, new Uint8Array(0)).start("int ConnectNamedPipe(intptr_t, void *)");
  }

  /** `undefined` while it is under way. */
  outcome(): Outcome | undefined {
    if (this.result !== undefined) return this.result;
    const [windows, count] = [windowsCalls(), new Slot()];
    const signature = "int GetOverlappedResult(intptr_t, void *, void *, int)";
    const error = windows.invoke(signature, this.handle, bytesOf(this.record), count.bytes, 0)
      ? 0
      : windows.lastError();
    if (error === ERROR_IO_INCOMPLETE) return undefined;
    this.result = { count: count.value, error };
    underWay.delete(this);
    closeHandle(this.event);
    return this.result;
  }

  cancel(): void {
    if (!underWay.has(this)) return;
    const windows = windowsCalls();
    const isCancelled = windows.invoke("int CancelIoEx(intptr_t, void *)", this.handle, bytesOf(this.record));
    if (!isCancelled && windows.lastError() !== ERROR_NOT_FOUND) throw lastFailure();
  }

  private move(name: "ReadFile" | "WriteFile"): this {
    // Even an empty transfer needs an address.
    const memory = this.buffer.length > 0 ? this.buffer : bytesOf(this.record);
    return this.start(`int ${name}(intptr_t, void *, uint32_t, void *, void *)`, memory, this.buffer.length, null);
  }

  private start(signature: string, ...args: CArgument[]): this {
    const windows = windowsCalls();
    const error = windows.invoke(signature, this.handle, ...args, bytesOf(this.record)) ? 0 : windows.lastError();
    if (error === ERROR_PIPE_CONNECTED) {
      // The client came first, so nothing was started.
      this.record[0] = 0n;
      windows.call("int SetEvent(intptr_t)", this.event);
    } else if (error === 0 || error === ERROR_IO_PENDING || error === ERROR_MORE_DATA) {
      this.startError = error;
      underWay.add(this);
    } else {
      closeHandle(this.event);
      throw windows.error(error);
    }
    return this;
  }
}
