/** The objects that compress and decompress piece by piece. */
import { Z_FINISH, Z_NO_FLUSH, Z_STREAM_END, Z_SYNC_FLUSH, type ZStream, zlibDeflateEnd, zlibInflateEnd } from "pako";
import {
  arg,
  concatAll,
  defineType,
  isBytesLike,
  PyBytes,
  PyObject,
  readableBytes,
  type TypeBuilder,
  typeError,
  type Value,
  valueError,
} from "../../runtime/index.ts";
import { addDecompressorMembers, Decompressor } from "../shared/decompressors.ts";
import { copyStream, deflate, Inflater, type Progress } from "./streams.ts";

const NOTHING = new PyBytes(new Uint8Array(0));

function addCopyMethods<Self>(type: TypeBuilder<Self>, copy: (self: Self) => Value): void {
  type.method("copy() -- An independent copy of the state.", [], copy);
  type.method("__copy__()", [], copy);
  type.method("__deepcopy__(memo, /)", [arg.any], copy);
}

export class Compress extends PyObject {
  constructor(readonly stream: ZStream) {
    super();
  }

  flush(mode: number): PyBytes {
    if (mode === Z_NO_FLUSH) return NOTHING;
    const output = deflate(this.stream, NOTHING.bytes, mode, "while flushing");
    if (mode === Z_FINISH) zlibDeflateEnd(this.stream);
    return new PyBytes(output);
  }
}

defineType<Compress>({
  name: "zlib.Compress",
  layout: Compress,
  members(type) {
    type.method(
      "compress(data, /) -- Take more input, and return the output that is ready.",
      [arg.bytes],
      (self, data) => {
        return new PyBytes(deflate(self.stream, data, Z_NO_FLUSH, "while compressing data"));
      },
    );
    type.method(
      "flush(mode=4, /) -- Return the pending output; by default, end the stream.",
      [arg.int32],
      (self, mode) => self.flush(mode),
    );
    addCopyMethods(type, (self) => new Compress(copyStream(self.stream)));
  },
});

export class Decompress extends PyObject {
  unusedData = NOTHING;
  unconsumedTail = NOTHING;
  isFinished = false;

  constructor(readonly inflater: Inflater) {
    super();
  }

  decompress(data: Uint8Array, maxLength: number): PyBytes {
    if (maxLength < 0) throw valueError("max_length must be non-negative");
    const progress = this.inflater.run(data, maxLength || Number.POSITIVE_INFINITY, Z_SYNC_FLUSH);
    this.keepRest(progress);
    this.inflater.check(progress);
    return new PyBytes(progress.output);
  }

  /** As in CPython, a fault in the data goes unreported here. */
  flush(length: number): PyBytes {
    if (length <= 0) throw valueError("length must be greater than zero");
    const progress = this.inflater.run(this.unconsumedTail.bytes, Number.POSITIVE_INFINITY, Z_FINISH);
    this.keepRest(progress);
    if (progress.status === Z_STREAM_END) zlibInflateEnd(this.inflater.stream);
    return new PyBytes(progress.output);
  }

  copy(): Decompress {
    const { unusedData, unconsumedTail, isFinished } = this;
    return Object.assign(new Decompress(this.inflater.copy()), { unusedData, unconsumedTail, isFinished });
  }

  private keepRest({ status, rest }: Progress): void {
    const hasEnded = status === Z_STREAM_END;
    this.isFinished ||= hasEnded;
    if (hasEnded) this.unusedData = new PyBytes(concatAll([this.unusedData.bytes, rest]));
    this.unconsumedTail = hasEnded ? NOTHING : new PyBytes(rest.slice());
  }
}

defineType<Decompress>({
  name: "zlib.Decompress",
  layout: Decompress,
  members(type) {
    type.method(
      "decompress(data, /, max_length=0) -- Decompress; input left over by max_length goes to unconsumed_tail.",
      [arg.bytes, arg.size],
      (self, data, maxLength) => self.decompress(data, maxLength),
    );
    type.method("flush(length=16384, /) -- Return all the remaining output.", [arg.size], (self, length) =>
      self.flush(length),
    );
    addCopyMethods(type, (self) => self.copy());
    type.member("unused_data", (self) => self.unusedData);
    type.member("unconsumed_tail", (self) => self.unconsumedTail);
    type.member("eof", (self) => self.isFinished);
  },
});

export function openInflater(windowBits: number, dictionary: Value | undefined): Inflater {
  if (dictionary !== undefined && !isBytesLike(dictionary))
    throw typeError("zdict argument must support the buffer protocol");
  const inflater = Inflater.open(windowBits, dictionary === undefined ? undefined : () => readableBytes(dictionary));
  if (inflater === undefined) throw valueError("Invalid initialization option");
  return inflater;
}

export const bufferedDecompressorType = defineType<Decompressor>({
  name: "zlib._ZlibDecompressor",
  layout: Decompressor,
  doc: "A decompressor that keeps the input it has not yet used.",
  members(type) {
    type.new("(wbits=15, zdict=?)", [arg.int32, arg.maybe], (_type, windowBits, dictionary) => {
      const inflater = openInflater(windowBits, dictionary);
      return new Decompressor((input, limit) => {
        const progress = inflater.run(input, limit, Z_SYNC_FLUSH);
        inflater.check(progress);
        return { ...progress, isFinished: progress.status === Z_STREAM_END };
      });
    });
    addDecompressorMembers(type);
  },
});
