import { onProcessExit } from "../../host/node/index.ts";
import { BlockingError, type BufferedStream, type RawFile, StreamError } from "../index.ts";
import { checkBytes, checkInteger, withPath } from "./errors.ts";
import { isClosedOutput } from "./standard-output.ts";
import { Stream } from "./stream.ts";

/** How to flush each file that is open for writing. */
let flushers: Map<RawFile, () => void> | undefined;

function flushAll(): void {
  const failures: unknown[] = [];
  for (const [{ fd }, flush] of flushers ?? []) {
    try {
      flush();
    } catch (error) {
      if (!isClosedOutput(fd, error)) failures.push(error);
    }
  }
  if (failures.length > 0) throw new AggregateError(failures, "files left open could not be flushed at exit");
}

export function flushAtExit(raw: RawFile, flush: () => void): void {
  if (flushers === undefined) onProcessExit(flushAll);
  flushers ??= new Map();
  flushers.set(raw, flush);
}

function ready<Result>(result: Result | null): Result {
  if (result === null) throw new BlockingError("no data is ready on a non-blocking descriptor");
  return result;
}

/** A file opened in binary mode. */
export class BinaryFile extends Stream<Uint8Array> {
  readonly isText = false;
  /** The path or descriptor that was opened. */
  readonly name: string | number;
  readonly mode: string;
  private readonly raw: RawFile;
  private readonly buffered: BufferedStream;

  /** @internal */
  constructor(name: string | number, mode: string, raw: RawFile, buffered: BufferedStream) {
    super();
    this.name = name;
    this.mode = mode;
    this.raw = raw;
    this.buffered = buffered;
  }

  get closed(): boolean {
    return this.raw.closed;
  }

  read(size = -1): Uint8Array {
    return this.reading(() => ready(this.buffered.read(Math.max(checkInteger(size, "size"), -1))));
  }

  /** Reads what is buffered, or else what one call to the system gives. */
  read1(size = -1): Uint8Array {
    return this.reading(() => this.buffered.read1(checkInteger(size, "size")));
  }

  /** Fills `target`, and returns how many bytes that took: fewer only at the end. */
  readInto(target: ArrayBufferView): number {
    return this.reading(() => ready(this.buffered.readInto(checkBytes(target))));
  }

  /** Some of the bytes ahead, without advancing. */
  peek(): Uint8Array {
    return this.reading(() => this.buffered.peek());
  }

  readline(limit = -1): Uint8Array {
    return this.reading(() => this.buffered.readline(checkInteger(limit, "limit")));
  }

  write(data: ArrayBufferView): number {
    return this.guarded(() => {
      this.raw.checkWritable();
      return this.buffered.write(checkBytes(data));
    });
  }

  tell(): number {
    return this.guarded(() => this.buffered.tell());
  }

  /** `whence` is 0 for the start, 1 for the current position and 2 for the end. */
  seek(offset: number, whence: 0 | 1 | 2 = 0): number {
    return this.guarded(() => this.buffered.seek(checkInteger(offset, "offset"), checkInteger(whence, "whence")));
  }

  /** Sets the file's size, by default to the current position, which it leaves alone. */
  truncate(size?: number): number {
    this.flush();
    return this.guarded(() => this.raw.truncate(size === undefined ? size : checkInteger(size, "size")));
  }

  flush(): void {
    this.guarded(() => this.buffered.flush());
  }

  close(): void {
    if (this.closed) return;
    try {
      this.flush();
    } finally {
      flushers?.delete(this.raw);
      this.buffered.release();
      this.guarded(() => this.raw.close());
    }
  }

  fileno(): number {
    return this.guarded(() => this.raw.fileno());
  }

  isatty(): boolean {
    return this.guarded(() => this.raw.isatty());
  }

  readable(): boolean {
    return this.raw.mode.readable;
  }

  writable(): boolean {
    return this.raw.mode.writable;
  }

  seekable(): boolean {
    return this.guarded(() => this.raw.seekable());
  }

  private reading<Result>(operation: () => Result): Result {
    return this.guarded(() => {
      if (!this.readable()) throw new StreamError("ERR_UNSUPPORTED_OPERATION", "not readable");
      return operation();
    });
  }

  private guarded<Result>(operation: () => Result): Result {
    try {
      return operation();
    } catch (error) {
      throw withPath(error, this.name);
    }
  }
}
