/** The decompressor interface that `bz2`, `gzip` and their like read through: it keeps the input that it has not used. */
import {
  arg,
  concatAll,
  EOFError,
  errorWithMessage,
  NO_BYTES,
  PyBytes,
  PyObject,
  type TypeBuilder,
} from "../../runtime/index.ts";

export interface DecodeStep {
  readonly output: Uint8Array;
  /** The input that is left. It may be a view of what was passed in. */
  readonly rest: Uint8Array;
  readonly isFinished: boolean;
}

/** Gives at most `limit` bytes. */
export type Decode = (input: Uint8Array, limit: number) => DecodeStep;

/** The input that a decoder has been given, and how far it has read. */
export class Source {
  input: Uint8Array = NO_BYTES;
  at = 0;
}

/** A decoder written as a generator yields `undefined` when its source is empty, and otherwise a piece of output. */
export type Pieces = Generator<Uint8Array | undefined, void, undefined>;
export type Reading<T> = Generator<undefined, T, undefined>;

export class ByteSource extends Source {
  /** The bytes read, from all the inputs so far. */
  total = 0;

  skip(count: number): void {
    this.at += count;
    this.total += count;
  }

  *peek(): Reading<number> {
    while (this.at === this.input.length) yield;
    return this.input[this.at];
  }

  *read(count: number): Reading<Uint8Array> {
    const bytes = new Uint8Array(count);
    for (let filled = 0; filled < count; ) {
      yield* this.peek();
      const part = this.input.subarray(this.at, this.at + count - filled);
      bytes.set(part, filled);
      filled += part.length;
      this.skip(part.length);
    }
    return bytes;
  }

  *readByte(): Reading<number> {
    return (yield* this.read(1))[0];
  }
}

export function decodeThrough(source: Source, pieces: Pieces): Decode {
  let ready: Uint8Array = NO_BYTES;
  return (input, limit) => {
    source.input = input;
    source.at = 0;
    const parts: Uint8Array[] = [];
    let isFinished = false;
    for (;;) {
      const part = ready.subarray(0, limit);
      parts.push(part);
      limit -= part.length;
      ready = ready.subarray(part.length);
      if (ready.length > 0) break;
      const { done, value } = pieces.next();
      isFinished = done === true;
      if (!value) break;
      ready = value;
    }
    return { output: concatAll(parts), rest: input.subarray(source.at), isFinished };
  };
}

export class Decompressor extends PyObject {
  isFinished = false;
  needsInput = true;
  unusedData = new PyBytes(NO_BYTES);
  private pending: Uint8Array = NO_BYTES;

  constructor(
    private readonly decode: Decode,
    private readonly endMessage = "End of stream already reached",
  ) {
    super();
  }

  decompress(data: Uint8Array, maxLength: number): PyBytes {
    if (this.isFinished) throw errorWithMessage(EOFError, this.endMessage);
    const input = data.length === 0 ? this.pending : this.pending.length === 0 ? data : concatAll([this.pending, data]);
    const limit = maxLength < 0 ? Number.POSITIVE_INFINITY : maxLength;
    this.pending = NO_BYTES;
    this.needsInput = false;
    const { output, rest, isFinished } = this.decode(input, limit);
    this.isFinished = isFinished;
    this.needsInput = !isFinished && rest.length === 0 && output.length < limit;
    if (isFinished) this.unusedData = new PyBytes(rest.slice());
    else this.pending = input === data ? rest.slice() : rest;
    return new PyBytes(output);
  }
}

export function addDecompressorMembers<Self extends Decompressor>(type: TypeBuilder<Self>): void {
  type.method(
    "decompress(data, max_length=-1) -- Take more input, and return at most max_length bytes of output.",
    [arg.bytes, arg.size],
    (self, data, maxLength) => self.decompress(data, maxLength),
  );
  type.member("eof", (self) => self.isFinished);
  type.member("needs_input", (self) => self.needsInput);
  type.member("unused_data", (self) => self.unusedData);
}
