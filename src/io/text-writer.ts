import { type Codec, type Encoder, isAscii, type Text, utf8Codec } from "../codecs/index.ts";
import { borrowBuffer, DEFAULT_BUFFER_SIZE, giveBackBuffer, joinBytes } from "./bytes.ts";
import type { ByteStream } from "./streams.ts";

let textEncoder: TextEncoder | undefined;

function utf8Encoder(): TextEncoder {
  textEncoder ??= new TextEncoder();
  return textEncoder;
}

/**
 * The writing half of a text stream: gathers small writes into chunks. Text whose encoding is plain UTF-8 and cannot
 * fail waits as a string, so that a chunk of it is encoded in one step.
 */
export class TextGatherer {
  readonly encoder: Encoder;
  private readonly sink: ByteStream;
  private readonly isUtf8: boolean;
  private readonly extendsAscii: boolean;
  /** What waits is `parts`, and then `tail`. */
  private parts: Uint8Array[] = [];
  private tail = "";
  /** The bytes in `parts` and the code units in `tail`. */
  waiting = 0;

  constructor(sink: ByteStream, encoder: Encoder, codec: Codec | undefined) {
    this.sink = sink;
    this.encoder = encoder;
    this.isUtf8 = codec === utf8Codec;
    this.extendsAscii = codec?.extendsAscii ?? false;
  }

  /** `isWellFormed` promises a string with no lone surrogate. */
  add(text: Text, isWellFormed: boolean, chunkSize: number): void {
    if (isWellFormed && (this.isUtf8 || (this.extendsAscii && isAscii(text as string)))) {
      if (text.length >= chunkSize) this.drainAll();
      this.tail += text;
      this.waiting += text.length;
      return;
    }
    const bytes = this.encoder.encode(text);
    if (bytes.length >= chunkSize) this.drainAll();
    this.encodeTail();
    this.parts.push(bytes);
    this.waiting += bytes.length;
  }

  /** Passes on what waits. It is forgotten first, since the sink may fail midway or write here again. */
  drain(): void {
    if (this.waiting === 0) return;
    this.waiting = 0;
    if (this.parts.length === 0 && this.tail.length * 3 <= DEFAULT_BUFFER_SIZE) {
      const scratch = borrowBuffer(DEFAULT_BUFFER_SIZE);
      const { written } = utf8Encoder().encodeInto(this.tail, scratch);
      this.tail = "";
      this.sink.write(scratch.subarray(0, written));
      giveBackBuffer(scratch);
      return;
    }
    this.encodeTail();
    const { parts } = this;
    this.parts = [];
    this.sink.write(joinBytes(parts));
  }

  private drainAll(): void {
    while (this.waiting > 0) this.drain();
  }

  private encodeTail(): void {
    if (this.tail === "") return;
    this.parts.push(utf8Encoder().encode(this.tail));
    this.tail = "";
  }
}
