import { concatBytes, type Decoder, isHighSurrogate, isLowSurrogate } from "../codecs/index.ts";
import { EMPTY_BYTES } from "./bytes.ts";
import { BlockingError, badState, rethrowIfNotTooLong } from "./errors.ts";
import { cleanState, findLineEnding, type Newline, NewlineDecoder } from "./newlines.ts";
import type { ByteStream } from "./streams.ts";
import { type Route, Snapshot } from "./text-position.ts";

function nothingReady(): BlockingError {
  return new BlockingError("Read returned None.");
}

/** The reading half of a text stream. It decodes a chunk at a time and hands out slices of the result. */
export class TextReader {
  readonly decoder: Decoder;
  /** False promises that the text last returned holds no surrogate code unit. */
  mayHoldSurrogates = false;
  /** Whether any decoded text is at hand, used up or not. */
  hasDecoded = false;
  private readonly source: ByteStream;
  private readonly newline: Newline;
  private decoded = "";
  private used = 0;
  private decodedMayHoldSurrogates = false;
  /** Whether the lines in `decoded` end at each "\n" and nowhere else. */
  private splitsAtLineFeed = false;
  private snapshot: Snapshot | null = null;
  /** How many characters the latest `take` returned. */
  private taken = 0;
  private bytesPerUnit = 0;

  constructor(source: ByteStream, decoder: Decoder, newline: Newline) {
    this.source = source;
    this.newline = newline;
    this.decoder = newline === null || newline === "" ? new NewlineDecoder(decoder, newline === null) : decoder;
  }

  get unread(): string {
    return this.decoded.slice(this.used);
  }

  /** The next line if it lies wholly in the text at hand, and otherwise "". */
  bufferedLine(): string {
    if (!this.splitsAtLineFeed) return "";
    const start = this.used;
    const end = this.decoded.indexOf("\n", start) + 1;
    if (end === 0) return "";
    this.used = end;
    this.mayHoldSurrogates = this.decodedMayHoldSurrogates;
    return this.decoded.slice(start, end);
  }

  readAll(): string {
    const bytes = this.source.readRest();
    if (bytes === null) throw nothingReady();
    try {
      const rest = this.decoder.decode(bytes, true);
      const text = this.decoded.slice(this.used) + rest;
      this.mayHoldSurrogates = this.decodedMayHoldSurrogates || this.decoder.mayHoldSurrogates;
      this.used = this.decoded.length;
      this.dropSnapshot();
      return text;
    } catch (error) {
      rethrowIfNotTooLong(error);
    }
  }

  read(size: number, chunkSize: number, telling: boolean): string {
    this.mayHoldSurrogates = false;
    let text = this.take(size, this.decoded.length);
    for (let remaining = size - this.taken; remaining > 0; remaining -= this.taken) {
      const hint = Math.floor(Math.max(this.bytesPerUnit, 1) * remaining);
      if (!this.decodeChunk(Math.max(chunkSize, hint), telling)) break;
      text += this.take(remaining, this.decoded.length);
    }
    return text;
  }

  readline(limit: number, chunkSize: number, telling: boolean): string {
    this.mayHoldSurrogates = false;
    let line = "";
    let remaining = limit < 0 ? Number.POSITIVE_INFINITY : limit;
    let endsInCarriageReturn = false;
    do {
      if (this.used === this.decoded.length) continue;
      const completesPair = endsInCarriageReturn && this.decoded[this.used] === "\n";
      const end = completesPair ? this.used + 1 : findLineEnding(this.decoded, this.used, this.newline);
      const piece = this.take(remaining, end < 0 ? this.decoded.length : end);
      line += piece;
      remaining -= this.taken;
      if (end >= 0 || remaining === 0) return line;
      endsInCarriageReturn = this.newline === "\r\n" && piece.endsWith("\r");
    } while (this.decodeChunk(chunkSize, telling));
    this.discard();
    return line;
  }

  /** Forgets the text at hand, as when the byte stream has moved. */
  discard(): void {
    this.setDecoded("");
    this.hasDecoded = false;
    this.snapshot = null;
  }

  /** Forgets the text at hand if it was tied to a position. On a pipe, what was read ahead outlives a write. */
  dropSnapshot(): void {
    if (this.snapshot !== null) this.discard();
  }

  forgetPosition(): void {
    this.snapshot = null;
  }

  /** The way to the next character, given where the byte stream stands; null if that is simply there. */
  route(offset: number): Route | null {
    return this.snapshot?.routeTo(this.used, offset, this.decoder) ?? null;
  }

  /** Follows a route, once the byte stream has been moved to its offset. */
  follow(route: Route): void {
    this.discard();
    if (route.offset === 0 && route.decoderFlags === 0) this.decoder.reset();
    else this.decoder.setState(cleanState(route.decoderFlags));
    const input = route.unitsToSkip === 0 ? EMPTY_BYTES : (this.source.read(route.bytesToFeed) ?? EMPTY_BYTES);
    this.snapshot = new Snapshot(route.decoderFlags, input);
    if (route.unitsToSkip === 0) return;
    this.setDecoded(this.decoder.decode(input, route.needsEnd));
    if (this.decoded.length < route.unitsToSkip) throw badState("can't restore logical file position");
    this.used = route.unitsToSkip;
  }

  private setDecoded(text: string): void {
    this.decoded = text;
    this.used = 0;
    this.hasDecoded = true;
    this.decodedMayHoldSurrogates = text !== "" && this.decoder.mayHoldSurrogates;
    this.splitsAtLineFeed = this.newline === "" ? !text.includes("\r") : this.newline === null || this.newline === "\n";
  }

  /** Replaces the text at hand with the next chunk's, which may be none. Returns false at the end of the stream. */
  private decodeChunk(size: number, telling: boolean): boolean {
    const before = telling ? this.decoder.getState() : null;
    const chunk = this.source.readChunk(size);
    if (chunk === null) throw nothingReady();
    try {
      this.setDecoded(this.decoder.decode(chunk, chunk.length === 0));
    } catch (error) {
      rethrowIfNotTooLong(error);
    }
    this.bytesPerUnit = this.decoded === "" ? 0 : chunk.length / this.decoded.length;
    if (before !== null) this.snapshot = new Snapshot(before.flags, concatBytes(before.pending, chunk));
    return chunk.length > 0 || this.decoded !== "";
  }

  /** Takes up to `count` characters, going no further than the index `limit`. */
  private take(count: number, limit: number): string {
    const { decoded, used: start } = this;
    let end = Math.min(start + count, limit);
    this.taken = end - start;
    if (this.decodedMayHoldSurrogates) {
      this.mayHoldSurrogates = true;
      for (end = start, this.taken = 0; end < limit && this.taken < count; this.taken++) {
        end += isHighSurrogate(decoded.charCodeAt(end)) && isLowSurrogate(decoded.charCodeAt(end + 1)) ? 2 : 1;
      }
    }
    this.used = end;
    return decoded.slice(start, end);
  }
}
