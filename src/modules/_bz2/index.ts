import {
  arg,
  defineModule,
  defineType,
  errorWithMessage,
  OSError,
  PyBytes,
  PyObject,
  valueError,
} from "../../runtime/index.ts";
import { addDecompressorMembers, Decompressor } from "../shared/decompressors.ts";
import { createDecoder, InvalidStream } from "./decoder.ts";
import { Encoder } from "./encoder.ts";

class Compressor extends PyObject {
  /** @param encoder Gone after `flush`. */
  constructor(public encoder: Encoder | undefined) {
    super();
  }
}

const compressorType = defineType<Compressor>({
  name: "_bz2.BZ2Compressor",
  layout: Compressor,
  doc: "Compresses data piece by piece.",
  members(type) {
    type.new("(compresslevel=9, /)", [arg.int32], (_type, level) => {
      if (level < 1 || level > 9) throw valueError("compresslevel must be between 1 and 9");
      return new Compressor(new Encoder(level));
    });
    type.method(
      "compress(data, /) -- Take more input, and return the output that is ready.",
      [arg.bytes],
      (self, data) => {
        if (self.encoder === undefined) throw valueError("Compressor has been flushed");
        return new PyBytes(self.encoder.encode(data));
      },
    );
    type.method("flush() -- End the stream, and return the rest of the output.", [], (self) => {
      const { encoder } = self;
      if (encoder === undefined) throw valueError("Repeated call to flush()");
      self.encoder = undefined;
      return new PyBytes(encoder.finish());
    });
  },
});

function newDecompressor(): Decompressor {
  const decode = createDecoder();
  let hasFailed = false;
  return new Decompressor((input, limit) => {
    if (hasFailed) throw valueError("Decompressor is unusable after a previous error");
    try {
      return decode(input, limit);
    } catch (thrown) {
      hasFailed = true;
      throw thrown instanceof InvalidStream ? errorWithMessage(OSError, "Invalid data stream") : thrown;
    }
  });
}

const decompressorType = defineType<Decompressor>({
  name: "_bz2.BZ2Decompressor",
  layout: Decompressor,
  doc: "Decompresses one stream piece by piece.",
  members(type) {
    type.new("()", [], newDecompressor);
    addDecompressorMembers(type);
  },
});

export default defineModule("_bz2", "Compression in the bzip2 format.", (module) => {
  module.type(compressorType);
  module.type(decompressorType);
});
