// What each layer needs from the one below it, which may be ours or an object written in Python. A size of -1 means
// no limit, and a result of null means that a non-blocking stream is not ready.

export interface RawStream {
  /** Called before each operation of the buffer that may use this stream, while the buffer can still be entered. */
  prepare?(): void;
  /** Called after each operation of the buffer, once that can be entered again, for writes that have to wait. */
  sendDeferred?(): void;
  readonly closed: boolean;
  /** Whether reading more than was asked for neither waits nor takes data from another reader. */
  readonly allowsReadAhead: boolean;
  /** How large it was when opened, if it allows reading ahead. */
  readonly initialSize: number;
  /** Whether the latest read is known to have met the end, which spares another to find that out. */
  readonly reachedEnd: boolean;
  /** Reads into `target[start:end]` with at most one call to the system. */
  readInto(target: Uint8Array, start: number, end: number): number | null;
  readAll(): Uint8Array | null;
  write(source: Uint8Array, start: number, end: number): number | null;
  seekable(): boolean;
  seek(offset: number, whence: number): number;
  tell(): number;
}

export interface ByteStream {
  readonly closed: boolean;
  /** Up to `size` bytes, with at most one read from below. They may be a view, valid until the next call. */
  readChunk(size: number): Uint8Array | null;
  /** All that is left, perhaps as such a view. */
  readRest(): Uint8Array | null;
  read(size: number): Uint8Array | null;
  /** Takes all of the bytes or throws, and keeps no reference to them. */
  write(bytes: Uint8Array): unknown;
  flush(): void;
  seekable(): boolean;
  seek(offset: number, whence: number): number;
  tell(): number;
}
