import { SEEK_CUR, SEEK_HOLE, SEEK_SET } from "../host/index.ts";
import {
  allocateBytes,
  borrowBuffer,
  copyBytes,
  copyOf,
  DEFAULT_BUFFER_SIZE,
  EMPTY_BYTES,
  findLineEnd,
  giveBackBuffer,
  joinBytes,
  Slab,
  trimmed,
} from "./bytes.ts";
import { BlockingError, badState, closedError, invalidValue, StreamError, unsupported } from "./errors.ts";
import type { ByteStream, RawStream } from "./streams.ts";

const WOULD_BLOCK = "write could not complete without blocking";

/**
 * Buffering for reading, writing or both.
 *
 * The buffer is a window on the file. `buffer[0:filled]` is the file's content as the user should see it, `cursor` is
 * the user's position in it, and `rawCursor` is where the raw stream stands. `buffer[dirtyStart:dirtyEnd]` has yet to
 * be written. The buffer is allocated on first use, which reading a whole file never makes.
 */
export class BufferedStream implements ByteStream {
  readonly raw: RawStream;
  readonly size: number;
  readonly canRead: boolean;
  readonly canWrite: boolean;
  private buffer: Uint8Array = EMPTY_BYTES;
  private readonly slab = new Slab();
  private cursor = 0;
  private filled = 0;
  private rawCursor = 0;
  private dirtyStart = 0;
  private dirtyEnd = 0;
  /** The offset in the file of `buffer[0]`, or -1 if nothing has needed it since the window last moved. */
  private windowOffset = -1;
  /** Set while the raw stream is being called, since that may run code which comes back here. */
  private busy = false;

  constructor(raw: RawStream, size: number, canRead: boolean, canWrite: boolean) {
    if (size <= 0) throw invalidValue("buffer size must be strictly positive");
    this.raw = raw;
    this.size = size;
    this.canRead = canRead;
    this.canWrite = canWrite;
    if (size > 1 << 24) this.buffer = allocateBytes(size);
  }

  get closed(): boolean {
    return this.raw.closed;
  }

  get hasUnwrittenData(): boolean {
    return this.dirtyEnd > this.dirtyStart;
  }

  get isBusy(): boolean {
    return this.busy;
  }

  /** A view of what has been read ahead. */
  get unread(): Uint8Array {
    return this.buffer.subarray(this.cursor, this.filled);
  }

  /** What was read ahead can still be had after the raw stream has closed. */
  checkOpen(message: string): void {
    if (this.cursor === this.filled && this.raw.closed) throw closedError(message);
  }

  read(size: number): Uint8Array | null {
    if (size < -1) throw invalidValue("read length must be non-negative or -1");
    this.checkOpen("read of closed file");
    if (size === -1) return this.exclusively(() => this.readToEnd());
    if (size <= this.filled - this.cursor) return this.take(size);
    const bytes = allocateBytes(size);
    const count = this.exclusively(() => this.readExactly(bytes));
    return count === null ? null : trimmed(bytes, count);
  }

  /** Reads with at most one call to the raw stream, and none if anything is buffered. */
  read1(size: number): Uint8Array {
    const wanted = size < 0 ? this.size : size;
    this.checkOpen("read of closed file");
    if (wanted === 0 || this.cursor < this.filled) return this.take(Math.min(wanted, this.filled - this.cursor));
    const bytes = allocateBytes(wanted);
    const count = this.exclusively(() => {
      this.dropWindow();
      return this.raw.readInto(bytes, 0, wanted);
    });
    return trimmed(bytes, count ?? 0);
  }

  /** Gives the pieces that `read1` would, but fetches many of them with each call to the system. */
  readChunk(size: number): Uint8Array {
    if (this.cursor === this.filled) {
      if (size > this.size || this.canWrite || !this.raw.allowsReadAhead) return this.read1(size);
      this.checkOpen("read of closed file");
      this.exclusively(() => this.refill(this.size - (this.size % size)));
    }
    const start = this.cursor;
    this.cursor = Math.min(start + size, this.filled);
    return this.buffer.subarray(start, this.cursor);
  }

  /** A small file is decoded straight from the window, with no copy. */
  readRest(): Uint8Array | null {
    const isSmall = this.raw.allowsReadAhead && this.raw.initialSize < this.size;
    if (!isSmall || this.cursor < this.filled || this.canWrite) return this.read(-1);
    this.checkOpen("read of closed file");
    this.exclusively(() => this.refill(this.size));
    if (!this.raw.reachedEnd) return this.read(-1);
    this.cursor = this.filled;
    return this.buffer.subarray(0, this.filled);
  }

  /** Fills `target`, stopping early at the end, or, if `once`, after one call to the raw stream. */
  readInto(target: Uint8Array, once = false): number | null {
    this.checkOpen("readinto of closed file");
    const buffered = this.moveInto(target, 0);
    if (buffered === target.length) return buffered;
    return this.exclusively(() => {
      let length = buffered;
      do {
        this.dropWindow();
        const isLarge = target.length - length > this.size;
        if (once && length > 0 && !isLarge) break;
        const count = isLarge ? this.raw.readInto(target, length, target.length) : this.refill(this.size);
        if (count === null) return length === 0 ? null : length;
        if (count === 0) break;
        length += isLarge ? count : this.moveInto(target, length);
      } while (length < target.length && !once);
      return length;
    });
  }

  peek(): Uint8Array {
    this.checkOpen("peek of closed file");
    this.exclusively(() => {
      if (this.canWrite) this.dropWindow();
      if (this.cursor === this.filled) this.refill(this.size);
    });
    return copyOf(this.buffer, this.cursor, this.filled);
  }

  readline(limit: number): Uint8Array {
    this.checkOpen("readline of closed file");
    const length = this.bufferedLineLength(limit);
    return length >= 0 ? this.take(length) : this.exclusively(() => this.readLongLine(limit));
  }

  write(bytes: Uint8Array): number {
    if (this.raw.closed) throw closedError("write to closed file");
    if (!this.busy && bytes.length <= this.size - this.cursor && bytes.length < this.size)
      this.put(bytes, 0, bytes.length);
    else this.exclusively(() => this.writeLarge(bytes));
    return bytes.length;
  }

  flush(): void {
    this.checkOpen("flush of closed file");
    if (this.canWrite) this.exclusively(() => this.dropWindow());
  }

  /** Writes what is unwritten. Unlike `flush`, it keeps what was read ahead. */
  writeOut(): void {
    if (this.hasUnwrittenData) this.exclusively(() => this.writeDirty());
    this.spareBuffer();
  }

  /** Gives up the buffer until it is next needed, if it holds nothing. A stream that is never closed then costs little. */
  spareBuffer(): void {
    const isSpent = this.cursor === this.filled && this.cursor === this.rawCursor && !this.hasUnwrittenData;
    if (isSpent && !this.busy && this.size === DEFAULT_BUFFER_SIZE) this.release();
  }

  seekable(): boolean {
    return this.raw.seekable();
  }

  tell(): number {
    // A character device may report 0 however much has been read from it.
    return Math.max(checkedPosition(this.raw.tell()) + this.cursor - this.rawCursor, 0);
  }

  seek(offset: number, whence: number): number {
    if (whence < SEEK_SET || whence > SEEK_HOLE) throw invalidValue(`whence value ${whence} unsupported`);
    this.checkOpen("seek of closed file");
    if (!this.raw.seekable()) throw unsupported("File or stream is not seekable.");
    if (whence <= SEEK_CUR && this.cursor < this.filled) {
      if (this.windowOffset < 0) this.windowOffset = checkedPosition(this.raw.tell()) - this.rawCursor;
      const index = whence === SEEK_SET ? offset - this.windowOffset : this.cursor + offset;
      if (index >= 0 && index <= this.filled) {
        this.cursor = index;
        return Math.max(this.windowOffset + index, 0);
      }
    }
    return this.exclusively(() => {
      this.writeDirty();
      const target = whence === SEEK_CUR ? offset + this.cursor - this.rawCursor : offset;
      const position = checkedPosition(this.raw.seek(target, whence));
      this.resetWindow();
      return position;
    });
  }

  /** Gives up the buffer and whatever it holds. Closing the raw stream is the caller's job. */
  release(): void {
    if (!this.busy) giveBackBuffer(this.buffer);
    this.buffer = EMPTY_BYTES;
    this.resetWindow();
  }

  private exclusively<Result>(operation: () => Result): Result {
    if (this.busy) throw new StreamError("ERR_REENTRANT_CALL", "reentrant call inside a buffered stream");
    this.raw.prepare?.();
    this.busy = true;
    try {
      return operation();
    } finally {
      this.busy = false;
      this.raw.sendDeferred?.();
    }
  }

  private resetWindow(): void {
    this.cursor = this.filled = this.rawCursor = this.dirtyStart = this.dirtyEnd = 0;
    this.windowOffset = -1;
  }

  private moveRawTo(index: number): void {
    if (index === this.rawCursor) return;
    checkedPosition(this.raw.seek(index - this.rawCursor, SEEK_CUR));
    this.rawCursor = index;
  }

  /** Writes what is unwritten and empties the window, leaving the raw stream at the user's position. */
  private dropWindow(): void {
    this.writeDirty();
    this.moveRawTo(this.cursor);
    this.resetWindow();
  }

  private ensureBuffer(): Uint8Array {
    if (this.buffer === EMPTY_BYTES) this.buffer = borrowBuffer(this.size);
    return this.buffer;
  }

  private refill(limit: number): number | null {
    this.dropWindow();
    return this.extendWindow(limit);
  }

  private extendWindow(limit: number): number | null {
    const count = this.raw.readInto(this.ensureBuffer(), this.filled, limit);
    this.filled += count ?? 0;
    this.rawCursor = this.filled;
    return count;
  }

  private take(count: number): Uint8Array {
    this.cursor += count;
    return this.slab.copyOf(this.buffer, this.cursor - count, this.cursor);
  }

  private moveInto(target: Uint8Array, at: number): number {
    const count = Math.min(target.length - at, this.filled - this.cursor);
    copyBytes(this.buffer, this.cursor, this.cursor + count, target, at);
    this.cursor += count;
    return count;
  }

  private readToEnd(): Uint8Array | null {
    const buffered = this.cursor < this.filled ? this.take(this.filled - this.cursor) : null;
    this.dropWindow();
    const rest = this.raw.readAll();
    return buffered === null || rest === null ? (buffered ?? rest) : joinBytes([buffered, rest]);
  }

  /** Whole buffers' worth goes straight to `target`; only the remainder passes through the window. */
  private readExactly(target: Uint8Array): number | null {
    let length = this.moveInto(target, 0);
    this.dropWindow();
    while (length < target.length) {
      const remaining = target.length - length;
      const direct = remaining - (remaining % this.size);
      const count = direct > 0 ? this.raw.readInto(target, length, length + direct) : this.extendWindow(this.size);
      if (count === null) return length === 0 ? null : length;
      if (count === 0) break;
      length += direct > 0 ? count : this.moveInto(target, length);
    }
    return length;
  }

  /** The length of the next line, or -1 if the window ends before the line does. */
  private bufferedLineLength(limit: number): number {
    const isLimited = limit >= 0 && limit <= this.filled - this.cursor;
    const end = findLineEnd(this.buffer, this.cursor, isLimited ? this.cursor + limit : this.filled);
    return end >= 0 ? end - this.cursor : isLimited ? limit : -1;
  }

  private readLongLine(limit: number): Uint8Array {
    const parts: Uint8Array[] = [];
    let remaining = limit;
    let length = -1;
    while (length < 0) {
      const count = this.filled - this.cursor;
      if (count > 0) parts.push(this.take(count));
      if (limit >= 0) remaining -= count;
      length = this.refill(this.size) ? this.bufferedLineLength(remaining) : 0;
    }
    parts.push(this.take(length));
    return joinBytes(parts);
  }

  private put(bytes: Uint8Array, start: number, end: number): void {
    if (start === end) return;
    copyBytes(bytes, start, end, this.ensureBuffer(), this.cursor);
    if (!this.hasUnwrittenData) this.dirtyStart = this.dirtyEnd = this.cursor;
    else if (this.cursor < this.dirtyStart) this.dirtyStart = this.cursor;
    this.cursor += end - start;
    if (this.cursor > this.dirtyEnd) this.dirtyEnd = this.cursor;
    if (this.cursor > this.filled) this.filled = this.cursor;
  }

  private writeDirty(): void {
    if (this.hasUnwrittenData) this.moveRawTo(this.dirtyStart);
    while (this.hasUnwrittenData) {
      const count = this.raw.write(this.buffer, this.dirtyStart, this.dirtyEnd);
      if (count === null) throw new BlockingError(WOULD_BLOCK, 0);
      this.dirtyStart += count;
      this.rawCursor += count;
    }
  }

  private writeLarge(bytes: Uint8Array): void {
    let written = 0;
    try {
      this.dropWindow();
    } catch (error) {
      if (!(error instanceof BlockingError)) throw error;
      this.slideWindowTo(Math.min(this.dirtyStart, this.cursor));
      this.keepWhatFits(bytes, written);
      return;
    }
    while (bytes.length - written >= this.size) {
      const count = this.raw.write(bytes, written, bytes.length);
      if (count === null) break;
      written += count;
    }
    this.keepWhatFits(bytes, written);
  }

  private keepWhatFits(bytes: Uint8Array, start: number): void {
    const end = Math.min(bytes.length, start + this.size - this.cursor);
    this.put(bytes, start, end);
    if (end < bytes.length) throw new BlockingError(WOULD_BLOCK, end);
  }

  private slideWindowTo(index: number): void {
    this.buffer.copyWithin(0, index, this.filled);
    this.cursor -= index;
    this.filled -= index;
    this.rawCursor -= index;
    this.dirtyStart -= index;
    this.dirtyEnd -= index;
    this.windowOffset = -1;
  }
}

function checkedPosition(position: number): number {
  if (position < 0) throw badState(`Raw stream returned invalid position ${position}`);
  return position;
}
