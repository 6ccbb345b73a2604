import { holdsSurrogate, lookupCodec, lookupErrorHandler } from "../../codecs/index.ts";
import { lineSeparator, PLATFORM } from "../../host/index.ts";
import {
  type BufferedStream,
  type Newline,
  StreamError,
  type TextFormat,
  type TextPosition,
  TextStream,
} from "../index.ts";
import type { BinaryFile } from "./binary-file.ts";
import { LocatingDecoder, SniffingDecoder } from "./decoding.ts";
import { checkInteger, checkString, withPath } from "./errors.ts";
import { checkNewline } from "./memory.ts";
import { LineIterator, Stream } from "./stream.ts";

export type ErrorHandling =
  | "strict"
  | "ignore"
  | "replace"
  | "backslashreplace"
  | "surrogateescape"
  | "surrogatepass"
  | "xmlcharrefreplace"
  | "namereplace";

export interface TextOptions {
  /** Any of Python's names. If absent, reading follows a byte order mark, and all else is UTF-8. */
  readonly encoding?: string;
  /** What to do with bytes or characters that the encoding lacks; by default, throw. */
  readonly errors?: ErrorHandling;
  /** By default any line ending is read as "\n". With "", endings are left as they are. */
  readonly newline?: Newline;
}

export interface ReconfigureOptions extends TextOptions {
  readonly lineBuffering?: boolean;
  readonly writeThrough?: boolean;
}

/** Checks the options and looks up what they name. */
export function resolveTextOptions({ encoding = "utf-8", errors = "strict", newline = null }: TextOptions) {
  const codec = lookupCodec(checkString(encoding));
  if (codec === undefined) throw new StreamError("ERR_INVALID_ARG_VALUE", `unknown encoding: ${encoding}`);
  const handler = lookupErrorHandler(checkString(errors));
  if (handler === undefined) throw new StreamError("ERR_INVALID_ARG_VALUE", `unknown error handler name '${errors}'`);
  return { codec, handler, newline: checkNewline(newline) };
}

/** A file opened in text mode. Sizes count code points. */
export class TextFile extends Stream<string> {
  readonly isText = true;
  /** The binary file underneath. */
  readonly buffer: BinaryFile;
  private readonly text: TextStream;
  private options: TextOptions;

  /** @internal */
  constructor(buffer: BinaryFile, bytes: BufferedStream, options: TextOptions) {
    super();
    this.buffer = buffer;
    this.options = options;
    this.text = new TextStream(bytes, this.formatFor(options), lineSeparator(PLATFORM));
  }

  get name(): string | number {
    return this.buffer.name;
  }

  get mode(): string {
    return this.buffer.mode;
  }

  get closed(): boolean {
    return this.buffer.closed;
  }

  /** Undefined if it is left to a byte order mark. */
  get encoding(): string | undefined {
    return this.options.encoding;
  }

  get errors(): ErrorHandling {
    return this.options.errors ?? "strict";
  }

  get lineBuffering(): boolean {
    return this.text.lineBuffering;
  }

  /** The kinds of line ending read so far, unless `newline` names one. */
  get newlines(): string[] {
    return this.text.endings;
  }

  read(size = -1): string {
    return this.guarded(() => this.text.read(checkInteger(size, "size")));
  }

  readline(limit = -1): string {
    return this.guarded(() => this.text.readline(checkInteger(limit, "limit")));
  }

  /** Until the last line has been read, or the file is flushed, `tell` is refused. */
  override [Symbol.iterator](): IterableIterator<string> {
    return new LineIterator(() => {
      try {
        return this.text.nextLine();
      } catch (error) {
        throw withPath(error, this.name);
      }
    });
  }

  write(text: string): number {
    try {
      this.text.write(checkString(text), !holdsSurrogate(text));
      return text.length;
    } catch (error) {
      throw withPath(error, this.name);
    }
  }

  tell(): TextPosition {
    return this.guarded(() => {
      this.text.checkCanTell();
      this.text.flush();
      return this.text.tell();
    });
  }

  /** Goes to a position that `tell` gave, to the start with `seek(0)`, or to the end with `seek(0, 2)`. */
  seek(position: TextPosition, whence: 0 | 1 | 2 = 0): TextPosition {
    return this.guarded(() => {
      this.text.checkSeek(typeof position === "bigint" ? position : checkInteger(position, "position"), whence);
      const target = whence === 1 ? this.tell() : position;
      this.text.flush();
      if (whence === 2) return this.text.seekToEnd();
      this.text.seekTo(target);
      return target;
    });
  }

  /** Sets the file's size in bytes. */
  truncate(size?: number): number {
    this.flush();
    return this.buffer.truncate(size);
  }

  /** Changes settings. The encoding, errors and newline are fixed once reading has begun. */
  reconfigure({ lineBuffering, writeThrough, ...changes }: ReconfigureOptions): void {
    const given = Object.entries(changes).filter(([, value]) => value !== undefined);
    this.guarded(() => {
      if (given.length > 0 && this.text.hasDecoded) {
        throw new StreamError("ERR_UNSUPPORTED_OPERATION", "the format cannot be changed after the first read");
      }
      const options = { ...this.options, ...Object.fromEntries(given) };
      this.text.flush();
      if (given.length > 0) this.text.configure(this.formatFor(options));
      this.options = options;
      this.text.lineBuffering = lineBuffering ?? this.text.lineBuffering;
      this.text.writeThrough = writeThrough ?? this.text.writeThrough;
    });
  }

  flush(): void {
    this.guarded(() => this.text.flush());
  }

  close(): void {
    if (this.closed) return;
    try {
      this.flush();
    } finally {
      this.buffer.close();
    }
  }

  fileno(): number {
    return this.buffer.fileno();
  }

  isatty(): boolean {
    return this.buffer.isatty();
  }

  readable(): boolean {
    return this.buffer.readable();
  }

  writable(): boolean {
    return this.buffer.writable();
  }

  seekable(): boolean {
    return this.buffer.seekable();
  }

  private formatFor(options: TextOptions): TextFormat {
    const { codec, handler, newline } = resolveTextOptions(options);
    const { buffer } = this;
    const sniffs = options.encoding === undefined && !buffer.writable();
    const decoder = sniffs ? new SniffingDecoder(handler) : codec.createDecoder(handler);
    const tell = () => (buffer.seekable() ? buffer.tell() : undefined);
    return {
      decoder: buffer.readable() ? new LocatingDecoder(decoder, buffer.name, tell) : null,
      encoder: buffer.writable() ? codec.createEncoder(handler) : null,
      codec,
      newline,
    };
  }

  private guarded<Result>(operation: () => Result): Result {
    try {
      return operation();
    } catch (error) {
      throw withPath(error, this.name);
    }
  }
}
