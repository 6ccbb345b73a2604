import { POLLOUT } from "../../host/index.ts";
import { BlockingError, copyOf, joinBytes, type RawFile, type RawStream } from "../../io/index.ts";
import {
  awaitDescriptor,
  callMethod,
  caught,
  causedBy,
  checkSignals,
  findAttribute,
  getAttribute,
  isTrue,
  None,
  PyBytes,
  performMethod,
  roomAmongThreads,
  type Steps,
  thread,
  toSize,
  typeError,
  type Value,
} from "../../runtime/index.ts";
import { osError } from "./errors.ts";
import { fileIOType, PyFileIO } from "./file-io.ts";
import { callUninterrupted, memoryViewOf, toPythonInt } from "./support.ts";

/**
 * A Python object as the raw stream under a buffer. A plain `FileIO` is used directly. Anything else is given copies
 * of the data, since it could keep a view of memory that is later reused for another file.
 */
export class RawAdapter implements RawStream {
  private readonly native: PyFileIO | undefined;
  private scratch: Uint8Array | undefined = undefined;

  /** Whether transfers may have to wait; absent until a green thread asks. See `cooperation.ts` for the next three. */
  mayWait: boolean | undefined = undefined;
  /** The outcomes of reads made ahead: data, none at the end of the stream, or `null` if nothing was ready. */
  readonly fetched: (Uint8Array | null)[] = [];
  /** Output yet to be sent, while that is being put off or under way. */
  private held: Uint8Array[] | undefined = undefined;
  /** Output to a pipe or a socket, put off while the buffer is busy so that other threads can write during the wait. */
  private readonly deferred: Uint8Array[] = [];

  constructor(readonly object: Value) {
    this.native = object instanceof PyFileIO && object.type === fileIOType ? object : undefined;
  }

  prepare(): void {
    this.native?.prepareTransfer();
  }

  get closed(): boolean {
    return this.native !== undefined ? this.native.closed : isTrue(getAttribute(this.object, "closed"));
  }

  get allowsReadAhead(): boolean {
    return this.native?.isUntouched === true && this.native.openFile.allowsReadAhead;
  }

  get initialSize(): number {
    return this.native?.file?.initialSize ?? 0;
  }

  get reachedEnd(): boolean {
    return this.native?.file?.reachedEnd ?? false;
  }

  readInto(target: Uint8Array, start: number, end: number): number | null {
    if (this.fetched.length > 0) return this.takeFetched(target, start, end);
    const file = this.fileFor("readinto");
    if (file !== undefined) return file.readInto(target, start, end);
    const size = end - start;
    if (this.scratch === undefined || this.scratch.length < size) this.scratch = new Uint8Array(size);
    const scratch = this.scratch.subarray(0, size);
    const count = checkedCount(
      "readinto",
      callUninterrupted(this.object, "readinto", memoryViewOf(scratch, false)),
      size,
    );
    if (count !== null) target.set(scratch.subarray(0, count), start);
    if (size > 1 << 20) this.scratch = undefined;
    return count;
  }

  readAll(): Uint8Array | null {
    if (this.fetched.length === 0) return this.readRest();
    const pieces = this.fetched.splice(0);
    if (pieces.at(-1)?.length) pieces.push(this.readRest());
    return pieces.every((piece) => piece === null) ? null : joinBytes(pieces.filter((piece) => piece !== null));
  }

  /** Reads once, ahead of need. */
  *fetch(size: number): Steps<Uint8Array | null> {
    const room = new Uint8Array(size);
    const result = yield* performMethod(this.object, "readinto", memoryViewOf(room, false));
    const count = checkedCount("readinto", result, size);
    const piece = count === null ? null : copyOf(room, 0, count);
    this.fetched.push(piece);
    return piece;
  }

  /** Standard streams never make a thread wait, and a non-blocking one must report at once what it could not take. */
  get canHoldWrites(): boolean {
    const file = this.native?.file;
    if (this.held !== undefined || this.deferred.length > 0) return false;
    return file === undefined || (file.fd > 2 && file.host.isBlocking(file.fd));
  }

  /** Keeps what is written from now on, until `sendHeld` has sent it all. */
  holdWrites(): void {
    this.held = [];
  }

  *sendHeld(): Steps<void> {
    const held = this.held ?? [];
    try {
      for (let piece = held.shift(); piece !== undefined; piece = held.shift()) {
        const result = yield* performMethod(this.object, "write", memoryViewOf(piece, true));
        const count = checkedCount("write", result, piece.length);
        if (count === null) throw new BlockingError("write could not complete without blocking", 0);
        if (count < piece.length) held.unshift(piece.subarray(count));
      }
    } finally {
      this.held = undefined;
    }
  }

  private takeFetched(target: Uint8Array, start: number, end: number): number | null {
    const piece = this.fetched.shift() as Uint8Array | null;
    if (piece === null) return null;
    const count = Math.min(piece.length, end - start);
    target.set(piece.subarray(0, count), start);
    if (count < piece.length) this.fetched.unshift(piece.subarray(count));
    return count;
  }

  private readRest(): Uint8Array | null {
    const file = this.fileFor("readall");
    if (file !== undefined) return file.readAll();
    if (findAttribute(this.object, "readall") !== undefined) return this.readBy("readall");
    const parts: Uint8Array[] = [];
    for (;;) {
      const part = this.readBy("read");
      if (part === null || part.length === 0) return parts.length === 0 ? part : joinBytes(parts);
      parts.push(part);
    }
  }

  write(source: Uint8Array, start: number, end: number): number | null {
    if (this.held !== undefined) {
      this.held.push(copyOf(source, start, end));
      return end - start;
    }
    const file = this.fileFor("write");
    if (file !== undefined && (this.deferred.length > 0 || roomIn(file) !== undefined)) {
      this.deferred.push(copyOf(source, start, end));
      return end - start;
    }
    const count = file ? file.write(source, start, end) : this.writeByMethod(copyOf(source, start, end));
    // A signal may be what cut the write short, and the next one could block for good.
    if (count !== null && count < end - start) checkSignals();
    return count;
  }

  /** Any number of threads can be in here, since none holds a piece while it waits. */
  sendDeferred(): void {
    const { deferred } = this;
    try {
      while (deferred.length > 0) {
        const file = (this.native as PyFileIO).openFile;
        awaitDescriptor(file.host, file.fd, POLLOUT);
        const [piece] = deferred;
        if (piece === undefined) return;
        const count = file.write(piece, 0, Math.min(piece.length, roomIn(file) ?? Infinity)) ?? 0;
        if (count === piece.length) deferred.shift();
        else deferred[0] = piece.subarray(count);
      }
    } catch (thrown) {
      deferred.length = 0;
      throw thrown;
    }
  }

  seekable(): boolean {
    return callMethod(this.object, "seekable") === true;
  }

  seek(offset: number, whence: number): number {
    return toSize(callMethod(this.object, "seek", toPythonInt(offset), whence));
  }

  tell(): number {
    return toSize(callMethod(this.object, "tell"));
  }

  private fileFor(method: string): RawFile | undefined {
    return this.native?.usesOwnMethod(method) ? this.native.openFile : undefined;
  }

  private writeByMethod(data: Uint8Array): number | null {
    return checkedCount("write", callUninterrupted(this.object, "write", memoryViewOf(data, true)), data.length);
  }

  private readBy(method: string): Uint8Array | null {
    const data = callMethod(this.object, method);
    if (data === None) return null;
    if (data instanceof PyBytes) return data.bytes;
    throw typeError(`${method}() should return bytes`);
  }
}

function roomIn(file: RawFile): number | undefined {
  return file.allowsReadAhead ? undefined : roomAmongThreads(file.host, file.fd);
}

function checkedCount(method: string, result: Value, limit: number): number | null {
  if (result === None) return null;
  const depth = thread.depth;
  let count: number;
  try {
    count = toSize(result);
  } catch (thrown) {
    throw causedBy(osError(`raw ${method}() failed`), caught(thrown, depth));
  }
  if (count >= 0 && count <= limit) return count;
  throw osError(`raw ${method}() returned invalid length ${count} (should have been between 0 and ${limit})`);
}
