import { claimBytes, MAX_POOLED } from "../../codecs/index.ts";
import { bufferError, PyObject } from "../core/index.ts";
import { ExportLock } from "./exports.ts";
import { allocate, copyRange, NO_BYTES } from "./raw.ts";

/** The content is `storage[start : start + length]`: room at the end makes appends cheap, and `start` front cuts. */
export class PyByteArray extends PyObject {
  storage: Uint8Array;
  start = 0;
  length: number;
  private view: Uint8Array | undefined;
  private lock: ExportLock | undefined = undefined;

  /** Takes the array over. */
  constructor(bytes: Uint8Array = NO_BYTES) {
    super();
    this.storage = bytes;
    this.length = bytes.length;
    this.view = bytes;
  }

  /** The content, not a copy: valid until the next resize. */
  get bytes(): Uint8Array {
    this.view ??= this.storage.subarray(this.start, this.start + this.length);
    return this.view;
  }

  copyOfBytes(): Uint8Array {
    return copyRange(this.storage, this.start, this.start + this.length);
  }

  /** Forbids resizing until the returned function is called. */
  pin(): () => void {
    this.lock ??= new ExportLock();
    return this.lock.acquire();
  }

  checkResizable(): void {
    if (this.lock?.isHeld()) throw bufferError("Existing exports of data: object cannot be re-sized");
  }

  /** Takes the array over as the whole content. */
  adopt(bytes: Uint8Array): void {
    if (bytes.length > 0 || this.length > 0) this.checkResizable();
    this.storage = bytes;
    this.start = 0;
    this.length = bytes.length;
    this.view = bytes;
  }

  /** Bytes gained are zero. */
  resize(length: number): void {
    const before = this.length;
    this.setLength(length);
    if (length > before) this.storage.fill(0, this.start + before, this.start + length);
  }

  append(byte: number): void {
    this.setLength(this.length + 1);
    this.storage[this.start + this.length - 1] = byte;
  }

  /** Replaces the range `from:to`. The replacement may be this object's own memory. */
  splice(from: number, to: number, replacement: Uint8Array): void {
    const growth = replacement.length - (to - from);
    const before = this.length;
    if (growth < 0) {
      this.checkResizable();
      if (replacement.length > 0) this.storage.set(replacement, this.start + (from === 0 ? -growth : from));
      if (from === 0) this.start -= growth;
      else this.storage.copyWithin(this.start + to + growth, this.start + to, this.start + before);
      this.setLength(before + growth);
      return;
    }
    const movesTail = growth > 0 && to < before;
    const source = movesTail ? copyRange(replacement, 0, replacement.length) : replacement;
    this.setLength(before + growth);
    if (movesTail) this.storage.copyWithin(this.start + to + growth, this.start + to, this.start + before);
    this.storage.set(source, this.start + from);
  }

  /** Bytes gained are unspecified. */
  private setLength(length: number): void {
    if (length === this.length) return;
    this.checkResizable();
    const capacity = this.storage.length;
    if (this.start + length > capacity) this.reallocate(length > this.length * 2 ? length : roomFor(length), length);
    else if (capacity > 256 && length < capacity / 4) this.reallocate(roomFor(length), length);
    this.length = length;
    this.view = undefined;
  }

  private reallocate(capacity: number, length: number): void {
    // Taking a view of a small array of its own would cost far more than all else.
    const storage = capacity <= MAX_POOLED ? claimBytes(Math.max(capacity, 16)) : allocate(capacity);
    const kept = Math.min(length, this.length);
    if (this.start === 0 && this.storage.length <= storage.length) storage.set(this.storage);
    else storage.set(this.storage.subarray(this.start, this.start + kept));
    this.storage = storage;
    this.start = 0;
  }
}

function roomFor(length: number): number {
  return length + Math.floor(length / 2);
}
