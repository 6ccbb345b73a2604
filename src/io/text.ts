import type { Codec, Decoder, Encoder, Text } from "../codecs/index.ts";
import { SEEK_CUR, SEEK_END, SEEK_SET } from "../host/index.ts";
import { badState, closedError, invalidValue, rethrowIfNotTooLong, unsupported } from "./errors.ts";
import { expandNewlines, type Newline, NewlineDecoder } from "./newlines.ts";
import type { ByteStream } from "./streams.ts";
import { packPosition, type TextPosition, unpackPosition } from "./text-position.ts";
import { TextReader } from "./text-reader.ts";
import { TextGatherer } from "./text-writer.ts";

export interface TextFormat {
  /** Null if the stream cannot be read. */
  readonly decoder: Decoder | null;
  /** Null if the stream cannot be written. */
  readonly encoder: Encoder | null;
  /** The codec behind the encoder, if it is one of ours. Knowing it allows short cuts. */
  readonly codec: Codec | undefined;
  readonly newline: Newline;
}

function holdsLineEnd(text: Text): boolean {
  if (typeof text === "string") return text.includes("\n") || text.includes("\r");
  return text.includes(10) || text.includes(13);
}

/**
 * Text over a byte stream. Sizes count code points. `tell` and `seek` expect the caller to have flushed, since in
 * Python that step can be overridden.
 */
export class TextStream {
  readonly bytes: ByteStream;
  chunkSize = 8192;
  lineBuffering = false;
  writeThrough = false;
  private reader: TextReader | null = null;
  private writer: TextGatherer | null = null;
  /** What "\n" becomes on output, or null if it stays. */
  private lineEnding: string | null = null;
  /** Iteration keeps no snapshots, and so cannot tell its position. */
  private isIterating = false;
  private canSeek: boolean | undefined;

  /** What "\n" becomes on output when `newline` is null. */
  private readonly lineSeparator: string;

  constructor(bytes: ByteStream, format: TextFormat, lineSeparator = "\n") {
    this.lineSeparator = lineSeparator;
    this.bytes = bytes;
    this.configure(format);
  }

  configure({ decoder, encoder, codec, newline }: TextFormat): void {
    // A byte order mark belongs only at the start of the file.
    if (encoder !== null && !codec?.extendsAscii && this.seekable() && this.bytes.tell() !== 0) encoder.setState(0);
    this.reader = decoder && new TextReader(this.bytes, decoder, newline);
    this.writer = encoder && new TextGatherer(this.bytes, encoder, codec);
    const ending = newline ?? this.lineSeparator;
    this.lineEnding = ending === "\r" || ending === "\r\n" ? ending : null;
  }

  /** Once true, the format can no longer be changed. */
  get hasDecoded(): boolean {
    return this.reader?.hasDecoded ?? false;
  }

  /** The text that has been decoded ahead. */
  get unread(): string {
    return this.reader?.unread ?? "";
  }

  get canWrite(): boolean {
    return this.writer !== null;
  }

  get hasUnwrittenData(): boolean {
    return this.writer !== null && this.writer.waiting > 0;
  }

  /** False promises that the text last read holds no surrogate code unit. */
  get mayHoldSurrogates(): boolean {
    return (this.reader as TextReader).mayHoldSurrogates;
  }

  /** The line endings met so far under universal newlines. */
  get endings(): string[] {
    return this.reader?.decoder instanceof NewlineDecoder ? this.reader.decoder.endings : [];
  }

  checkOpen(): void {
    if (this.bytes.closed) throw closedError();
  }

  read(size: number): string {
    const reader = this.prepareToRead();
    try {
      return size < 0 ? reader.readAll() : reader.read(size, this.chunkSize, this.isTelling());
    } catch (error) {
      rethrowIfNotTooLong(error);
    }
  }

  readline(limit: number): string {
    const reader = this.prepareToRead();
    const line = limit < 0 ? reader.bufferedLine() : "";
    if (line !== "") return line;
    try {
      return reader.readline(limit, this.chunkSize, this.isTelling());
    } catch (error) {
      rethrowIfNotTooLong(error);
    }
  }

  /** As `readline`, for iteration: quicker, but `tell` is refused until the end or a flush. */
  nextLine(): string {
    this.isIterating = true;
    const line = this.readline(-1);
    if (line === "") this.endIteration();
    return line;
  }

  beginIteration(): void {
    this.isIterating = true;
  }

  endIteration(): void {
    this.reader?.forgetPosition();
    this.isIterating = false;
  }

  /** `isWellFormed` promises a string with no lone surrogate. */
  write(text: Text, isWellFormed: boolean): void {
    this.checkOpen();
    const { writer, reader } = this;
    if (writer === null) throw unsupported("not writable");
    writer.add(this.lineEnding === null ? text : expandNewlines(text, this.lineEnding), isWellFormed, this.chunkSize);
    const endsLine = this.lineBuffering && holdsLineEnd(text);
    if (endsLine || this.writeThrough || writer.waiting >= this.chunkSize) writer.drain();
    if (endsLine) this.bytes.flush();
    if (reader !== null) {
      reader.dropSnapshot();
      reader.decoder.reset();
    }
  }

  /** Passes gathered text on to the byte stream, without flushing that. */
  drain(): void {
    this.writer?.drain();
  }

  flush(): void {
    this.checkOpen();
    this.isIterating = false;
    this.drain();
    this.bytes.flush();
  }

  checkCanSeek(): void {
    this.checkOpen();
    if (!this.seekable()) throw unsupported("underlying stream is not seekable");
  }

  checkCanTell(): void {
    this.checkCanSeek();
    if (this.isIterating) throw badState("telling position disabled by next() call");
  }

  /** Checks the arguments of `seek`. Only a position from `tell`, the current place and the end can be sought. */
  checkSeek(position: TextPosition, whence: number): void {
    this.checkCanSeek();
    if (whence < SEEK_SET || whence > SEEK_END) throw invalidValue(`invalid whence (${whence}, should be 0, 1 or 2)`);
    if (whence !== SEEK_SET && Number(position) !== 0) {
      throw unsupported(`can't do nonzero ${whence === SEEK_CUR ? "cur" : "end"}-relative seeks`);
    }
    if (position < 0) throw invalidValue(`negative seek position ${position}`);
  }

  tell(): TextPosition {
    const offset = this.bytes.tell();
    const route = this.reader?.route(offset) ?? null;
    return route === null ? offset : packPosition(route);
  }

  seekTo(position: TextPosition): void {
    const route = unpackPosition(position);
    this.bytes.seek(route.offset, SEEK_SET);
    this.reader?.follow(route);
    this.resetEncoder(route.offset === 0 && route.decoderFlags === 0);
  }

  seekToEnd(): number {
    this.reader?.discard();
    this.reader?.decoder.reset();
    const offset = this.bytes.seek(0, SEEK_END);
    this.resetEncoder(offset === 0);
    return offset;
  }

  private resetEncoder(isAtStart: boolean): void {
    if (isAtStart) this.writer?.encoder.reset();
    else this.writer?.encoder.setState(0);
  }

  private seekable(): boolean {
    this.canSeek ??= this.bytes.seekable();
    return this.canSeek;
  }

  private isTelling(): boolean {
    return !this.isIterating && this.seekable();
  }

  private prepareToRead(): TextReader {
    this.checkOpen();
    if (this.reader === null) throw unsupported("not readable");
    this.drain();
    return this.reader;
  }
}
