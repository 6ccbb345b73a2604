import {
  type FileSummary,
  type Host,
  HostError,
  isHostError,
  S_IFCHR,
  S_IFDIR,
  S_IFIFO,
  S_IFMT,
  S_IFREG,
  S_IFSOCK,
  SEEK_CUR,
  SEEK_END,
  SEEK_SET,
} from "../host/index.ts";
import { allocateBytes, borrowBuffer, copyOf, DEFAULT_BUFFER_SIZE, giveBackBuffer, resized, trimmed } from "./bytes.ts";
import { closedError, unsupported } from "./errors.ts";
import type { FileMode } from "./mode.ts";
import type { RawStream } from "./streams.ts";

const MAX_DEFAULT_BUFFER_SIZE = 8 * 1024 * 1024;

export interface RawFileOptions {
  /** Whether closing the stream closes the descriptor. */
  readonly ownsDescriptor: boolean;
  /** Whether the descriptor was just opened, so that nobody else can look at its offset yet. */
  readonly isPrivate: boolean;
  /** Runs when a signal interrupts a call, before it is tried again. */
  readonly onInterrupt?: () => void;
  /** Stands in for the host's calls where they can block: on anything but a regular file. */
  readonly blockingTransfers?: Pick<Host, "read" | "write">;
}

/** A descriptor, unbuffered. It is examined once, at the start, and that answers most later questions about it. */
export class RawFile implements RawStream {
  closed = false;
  reachedEnd = false;
  readonly allowsReadAhead: boolean;
  readonly host: Host;
  readonly mode: FileMode;
  readonly ownsDescriptor: boolean;
  readonly summary: FileSummary;
  readonly fd: number;
  private readonly onInterrupt: (() => void) | undefined;
  private readonly transfers: Pick<Host, "read" | "write">;
  private canSeek: boolean | undefined;
  /** An appending file starts at its end, but moving there is put off, since writing has no need of it. */
  private owesSeekToEnd = false;
  /** Whether nobody else can have moved the descriptor's offset, so that it need not be asked for. */
  private isPrivate: boolean;
  /** The offset, or -1 if only the system knows it. */
  private offset: number;

  /** Leaves the descriptor open if it fails. */
  constructor(host: Host, fd: number, mode: FileMode, options: RawFileOptions) {
    this.host = host;
    this.fd = fd;
    this.mode = mode;
    this.ownsDescriptor = options.ownsDescriptor;
    this.onInterrupt = options.onInterrupt;
    this.summary = host.summarize(fd);
    const type = this.summary.mode & S_IFMT;
    if (type === S_IFDIR) throw new HostError("EISDIR");
    this.allowsReadAhead = type === S_IFREG;
    this.transfers = type === S_IFREG ? host : (options.blockingTransfers ?? host);
    this.canSeek = type === S_IFREG ? true : type === S_IFIFO || type === S_IFSOCK ? false : undefined;
    this.isPrivate = options.isPrivate && type === S_IFREG;
    this.offset = !this.isPrivate ? -1 : mode.access === "a" ? this.summary.size : 0;
    if (mode.access !== "a") return;
    if (this.isPrivate) this.owesSeekToEnd = this.summary.size > 0;
    else if (this.seekable()) host.seek(fd, 0, SEEK_END);
  }

  get initialSize(): number {
    return this.summary.size;
  }

  get defaultBufferSize(): number {
    return Math.max(Math.min(this.summary.blockSize, MAX_DEFAULT_BUFFER_SIZE), DEFAULT_BUFFER_SIZE);
  }

  checkOpen(): void {
    if (this.closed) throw closedError("I/O operation on closed file");
  }

  /** Hands out the descriptor, whose offset is from then on shared with the caller. */
  fileno(): number {
    const fd = this.positioned();
    this.isPrivate = false;
    this.offset = -1;
    return fd;
  }

  isatty(): boolean {
    this.checkOpen();
    return this.host.isTerminal(this.fd);
  }

  /** As `isatty`, trusting that the descriptor has not been redirected since the stream was made. */
  wasOpenedOnTerminal(): boolean {
    return (this.summary.mode & S_IFMT) === S_IFCHR && this.isatty();
  }

  seekable(): boolean {
    this.checkOpen();
    if (this.canSeek === undefined) {
      try {
        this.canSeek = !this.wasOpenedOnTerminal() && this.tell() >= 0;
      } catch (error) {
        if (!(error instanceof HostError)) throw error;
        this.canSeek = false;
      }
    }
    return this.canSeek;
  }

  readInto(target: Uint8Array, start: number, end: number): number | null {
    this.checkReadable();
    for (;;) {
      try {
        const count = this.transfers.read(this.positioned(), target, start, end - start);
        if (this.offset >= 0) this.offset += count;
        // Files under /proc and the like claim no size, and a short read from them means nothing.
        this.reachedEnd = count === 0 || (count < end - start && this.offset === this.summary.size);
        return count;
      } catch (error) {
        if (!this.shouldRetry(error)) return null;
      }
    }
  }

  read(size: number): Uint8Array | null {
    if (size < 0) return this.readAll();
    this.checkReadable();
    const bytes = allocateBytes(size);
    const count = this.readInto(bytes, 0, size);
    return count === null ? null : trimmed(bytes, count);
  }

  readAll(): Uint8Array | null {
    this.checkReadable();
    const borrowed = borrowBuffer(DEFAULT_BUFFER_SIZE);
    let bytes = borrowed;
    let length = 0;
    let count: number | null;
    do {
      if (length === bytes.length) bytes = resized(bytes, this.nextCapacity(length), length);
      count = this.readInto(bytes, length, bytes.length);
      length += count ?? 0;
    } while (count !== null && !this.reachedEnd);
    const result = bytes === borrowed ? copyOf(bytes, 0, length) : trimmed(bytes, length);
    giveBackBuffer(borrowed);
    return count === null && length === 0 ? null : result;
  }

  write(source: Uint8Array, start: number, end: number): number | null {
    this.checkWritable();
    for (;;) {
      try {
        const count = this.transfers.write(this.fd, source, start, end - start);
        if (count > 0) this.owesSeekToEnd = false;
        if (this.offset >= 0) this.offset = this.mode.access === "a" ? -1 : this.offset + count;
        return count;
      } catch (error) {
        if (!this.shouldRetry(error)) return null;
      }
    }
  }

  seek(offset: number, whence: number): number {
    this.checkOpen();
    const staysPut = whence === SEEK_SET ? offset === this.offset : whence === SEEK_CUR && offset === 0;
    if (staysPut && this.offset >= 0) return this.offset;
    const position = this.host.seek(this.positioned(), offset, whence);
    if (this.isPrivate) this.offset = position;
    return position;
  }

  tell(): number {
    return this.seek(0, SEEK_CUR);
  }

  truncate(size?: number): number {
    this.checkWritable();
    const newSize = size ?? this.tell();
    this.host.truncate(this.fd, newSize);
    return newSize;
  }

  close(): void {
    if (this.closed) return;
    this.closed = true;
    if (this.ownsDescriptor) this.host.close(this.fd);
  }

  checkWritable(): void {
    this.checkOpen();
    if (!this.mode.writable) throw unsupported("File not open for writing");
  }

  /** The descriptor, with its offset where the stream's position says. */
  private positioned(): number {
    this.checkOpen();
    if (this.owesSeekToEnd) {
      this.owesSeekToEnd = false;
      this.host.seek(this.fd, this.summary.size, SEEK_SET);
    }
    return this.fd;
  }

  private checkReadable(): void {
    this.checkOpen();
    if (!this.mode.readable) throw unsupported("File not open for reading");
  }

  /** Room for the rest of a large file, and a byte more, so that the read which finds the end needs no growth. */
  private nextCapacity(length: number): number {
    const { size } = this.summary;
    const isWorthAsking = this.allowsReadAhead && size > 8 * length;
    const remaining = isWorthAsking ? this.host.summarize(this.fd).size - this.positionOr(length) : size - length;
    return length + (remaining > 0 ? remaining + 1 : Math.ceil(length / 2));
  }

  private positionOr(fallback: number): number {
    try {
      return this.tell();
    } catch (error) {
      if (error instanceof HostError) return fallback;
      throw error;
    }
  }

  /** True after a signal, false if the call would block; any other error is thrown. */
  private shouldRetry(error: unknown): boolean {
    if (isHostError(error, "EAGAIN")) return false;
    if (!isHostError(error, "EINTR")) throw error;
    this.onInterrupt?.();
    return true;
  }
}
