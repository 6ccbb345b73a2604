import { SEEK_CUR, SEEK_END, SEEK_SET } from "../host/index.ts";
import { copyBytes, copyOf, EMPTY_BYTES, findLineEnd, resized, Slab } from "./bytes.ts";
import { closedError, invalidValue } from "./errors.ts";

/** A byte stream in memory. The position may lie past the end; writing there fills the gap with zeros. */
export class MemoryBytes {
  closed = false;
  length = 0;
  position = 0;
  private readonly slab = new Slab();
  /** Zero from `length` on. */
  private storage: Uint8Array = EMPTY_BYTES;
  /** Whether `storage` is someone else's, to be copied before it is changed. */
  private isBorrowed = true;

  /** Starts afresh with this content, which must not change while the stream is in use. */
  load(content: Uint8Array): void {
    this.storage = content;
    this.length = content.length;
    this.isBorrowed = true;
    this.position = 0;
  }

  get capacity(): number {
    return this.storage.length;
  }

  checkOpen(): void {
    if (this.closed) throw closedError();
  }

  getValue(): Uint8Array {
    this.checkOpen();
    return copyOf(this.storage, 0, this.length);
  }

  /** The content itself, for changing in place. */
  view(): Uint8Array {
    this.checkOpen();
    this.reserve(this.length);
    return this.storage.subarray(0, this.length);
  }

  read(size: number): Uint8Array {
    return this.take(this.countAvailable(size));
  }

  readInto(target: Uint8Array): number {
    const count = this.countAvailable(target.length);
    copyBytes(this.storage, this.position, this.position + count, target, 0);
    this.position += count;
    return count;
  }

  readline(limit: number): Uint8Array {
    const count = this.countAvailable(limit);
    const end = findLineEnd(this.storage, this.position, this.position + count);
    return this.take(end < 0 ? count : end - this.position);
  }

  write(bytes: Uint8Array): number {
    this.checkOpen();
    if (bytes.length === 0) return 0;
    const end = this.position + bytes.length;
    this.reserve(end);
    copyBytes(bytes, 0, bytes.length, this.storage, this.position);
    this.position = end;
    if (end > this.length) this.length = end;
    return bytes.length;
  }

  flush(): void {
    this.checkOpen();
  }

  seekable(): boolean {
    this.checkOpen();
    return true;
  }

  tell(): number {
    this.checkOpen();
    return this.position;
  }

  seek(offset: number, whence: number): number {
    this.checkOpen();
    if (whence === SEEK_SET && offset < 0) throw invalidValue(`negative seek value ${offset}`);
    if (whence < SEEK_SET || whence > SEEK_END) throw invalidValue(`invalid whence (${whence}, should be 0, 1 or 2)`);
    const origin = whence === SEEK_SET ? 0 : whence === SEEK_CUR ? this.position : this.length;
    this.position = Math.max(origin + offset, 0);
    return this.position;
  }

  truncate(size: number = this.position): number {
    this.checkOpen();
    if (size < 0) throw invalidValue(`negative size value ${size}`);
    if (size >= this.length) return size;
    if (this.isBorrowed || size < this.capacity / 2) this.replaceStorage(size, size);
    else this.storage.fill(0, size, this.length);
    this.length = size;
    return size;
  }

  close(): void {
    this.closed = true;
    this.load(EMPTY_BYTES);
  }

  private countAvailable(limit: number): number {
    this.checkOpen();
    const remaining = Math.max(this.length - this.position, 0);
    return limit < 0 || limit > remaining ? remaining : limit;
  }

  private take(count: number): Uint8Array {
    if (count === 0) return EMPTY_BYTES;
    this.position += count;
    return this.slab.copyOf(this.storage, this.position - count, this.position);
  }

  private reserve(size: number): void {
    if (size > this.capacity) this.replaceStorage(Math.max(size, Math.floor(this.capacity * 1.5), 64), this.length);
    else if (this.isBorrowed) this.replaceStorage(this.capacity, this.length);
  }

  private replaceStorage(capacity: number, used: number): void {
    this.storage = resized(this.storage, capacity, used);
    this.isBorrowed = false;
  }
}
