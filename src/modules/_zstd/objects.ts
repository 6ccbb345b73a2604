/** `ZstdDict`, `ZstdCompressor` and `ZstdDecompressor`. */
import {
  arg,
  concatAll,
  defineType,
  errorWithMessage,
  interpreterState,
  intType,
  isInstance,
  NO_BYTES,
  newExceptionClass,
  PyBytes,
  PyObject,
  PyTuple,
  typeError,
  type Value,
  valueError,
} from "../../runtime/index.ts";
import {
  addDecompressorMembers,
  ByteSource,
  type Decode,
  Decompressor,
  decodeThrough,
} from "../shared/decompressors.ts";
import { ZstdFault } from "./bits.ts";
import { decodeFrame } from "./decoder.ts";
import { dictionaryId, readDictionary } from "./dictionaries.ts";
import { Flush, FrameEncoder, type Settings } from "./encoder.ts";
import { type Dictionary, plainDictionary } from "./format.ts";
import { checkLevel, compressionSettings, maxWindowLog } from "./options.ts";

const optional = arg.orNone(arg.any);

export const errorType = interpreterState(() => newExceptionClass("compression.zstd.ZstdError"));

/** Raises a fault as `ZstdError`. In the message, `%s` stands for its description. */
export function reportingFaults<T>(message: string, action: () => T): T {
  try {
    return action();
  } catch (thrown) {
    throw thrown instanceof ZstdFault ? errorWithMessage(errorType(), message.replace("%s", thrown.message)) : thrown;
  }
}

class ZstdDict extends PyObject {
  parsed: Dictionary | undefined = undefined;

  constructor(readonly content: PyBytes) {
    super();
  }
}

/** The ways to load a dictionary, by number. A prefix is plain content, and serves for one frame. */
const USES = ["as_digested_dict", "as_undigested_dict", "as_prefix"];

export const dictionaryType = defineType<ZstdDict>({
  name: "compression.zstd.ZstdDict",
  layout: ZstdDict,
  doc: "Content and statistics that help to compress many small, similar pieces of data.",
  slots: {
    length: ({ content }) => content.bytes.length,
    repr: ({ content: { bytes } }) => `<ZstdDict dict_id=${dictionaryId(bytes)} dict_size=${bytes.length}>`,
  },
  members(type) {
    type.new("(dict_content, /, *, is_raw=False)", [arg.bytes, arg.bool], (_type, bytes, isRaw) => {
      if (bytes.length < 8) throw valueError("Zstandard dictionary content too short (must have at least eight bytes)");
      if (!isRaw && dictionaryId(bytes) === 0) throw valueError("invalid Zstandard dictionary");
      return new ZstdDict(new PyBytes(bytes.slice()));
    });
    type.property("dict_content", (self) => self.content);
    type.member("dict_id", (self) => dictionaryId(self.content.bytes));
    for (const [use, name] of USES.entries()) type.property(name, (self) => new PyTuple([self, use]));
  },
});

interface LoadedDictionary {
  readonly dictionary: Dictionary;
  readonly isPrefix: boolean;
}

function loadDictionary(given: Value | undefined, structure: "ZSTD_CDict" | "ZSTD_DDict"): LoadedDictionary {
  if (given === undefined) return { dictionary: plainDictionary(), isPrefix: false };
  const [source, use] = given instanceof PyTuple && given.items.length === 2 ? given.items : [given, 0];
  const useName = source instanceof ZstdDict && isInstance(use, intType) ? USES[arg.int32(use)] : undefined;
  if (!(source instanceof ZstdDict) || useName === undefined) {
    throw typeError("zstd_dict argument should be a ZstdDict object.");
  }
  if (useName === "as_prefix") return { dictionary: plainDictionary(source.content.bytes), isPrefix: true };
  const failure = `Failed to create a ${structure} instance from Zstandard dictionary content.`;
  source.parsed ??= reportingFaults(failure, () => readDictionary(source.content.bytes));
  return { dictionary: source.parsed, isPrefix: false };
}

class Compressor extends PyObject {
  lastMode: number = Flush.Frame;
  pledgedSize: number | undefined = undefined;
  private frame: FrameEncoder | undefined = undefined;

  constructor(
    private readonly settings: Settings,
    private loaded: LoadedDictionary,
  ) {
    super();
  }

  compress(data: Uint8Array, mode: number): PyBytes {
    const frame = this.frame ?? this.startFrame(mode === Flush.Frame ? data.length : this.pledgedSize);
    // A failure abandons the frame.
    this.frame = undefined;
    this.lastMode = Flush.Frame;
    const parts = reportingFaults("Unable to compress Zstandard data: %s", () => frame.encode(data, mode));
    if (mode !== Flush.Frame) this.frame = frame;
    this.lastMode = mode;
    return new PyBytes(concatAll(parts));
  }

  private startFrame(size: number | undefined): FrameEncoder {
    const { dictionary, isPrefix } = this.loaded;
    if (isPrefix) this.loaded = loadDictionary(undefined, "ZSTD_CDict");
    this.pledgedSize = undefined;
    return new FrameEncoder(this.settings, dictionary, size);
  }
}

function newCompressor(
  level: Value | undefined,
  options: Value | undefined,
  dictionary: Value | undefined,
): Compressor {
  if (level !== undefined && options !== undefined) throw typeError("Only one of level or options should be used.");
  if (level !== undefined && !isInstance(level, intType)) throw typeError("invalid type for level, expected int");
  const settings = compressionSettings(level === undefined ? undefined : checkLevel(arg.int(level)), options);
  return new Compressor(settings, loadDictionary(dictionary, "ZSTD_CDict"));
}

/** The two highest 64-bit sizes mean "unknown" and "error". */
const SIZE_LIMIT = 2n ** 64n - 2n;

function pledgedSize(value: Value): number {
  const size = arg.int(value);
  if (size < 0 || size >= SIZE_LIMIT)
    throw valueError(`size argument should be a positive int less than ${SIZE_LIMIT}`);
  return Number(size);
}

const FLUSH_MODES = "ZstdCompressor.FLUSH_BLOCK, ZstdCompressor.FLUSH_FRAME";

export const compressorType = defineType<Compressor>({
  name: "compression.zstd.ZstdCompressor",
  layout: Compressor,
  doc: "Compresses data piece by piece, into one frame after another.",
  members(type) {
    type.new("(level=None, options=None, zstd_dict=None)", [optional, optional, optional], (_type, ...given) =>
      newCompressor(...given),
    );
    type.value("CONTINUE", Flush.None);
    type.value("FLUSH_BLOCK", Flush.Block);
    type.value("FLUSH_FRAME", Flush.Frame);
    type.member("last_mode", (self) => self.lastMode);
    type.method(
      "compress(data, mode=0) -- Take more input, and return the output that is ready.",
      [arg.bytes, arg.int32],
      (self, data, mode) => {
        if (mode >= Flush.None && mode <= Flush.Frame) return self.compress(data, mode);
        throw valueError(`mode argument wrong value, it should be one of ZstdCompressor.CONTINUE, ${FLUSH_MODES}.`);
      },
    );
    type.method(
      "flush(mode=2) -- End the frame or the block, and return the rest of its output.",
      [arg.int32],
      (self, mode) => {
        if (mode === Flush.Block || mode === Flush.Frame) return self.compress(NO_BYTES, mode);
        throw valueError(
          "mode argument wrong value, it should be ZstdCompressor.FLUSH_FRAME or ZstdCompressor.FLUSH_BLOCK.",
        );
      },
    );
    type.method(
      "set_pledged_input_size(size, /) -- Promise the size of the next frame's data, so that its header can give it.",
      [arg.orNone(pledgedSize)],
      (self, size) => {
        if (self.lastMode !== Flush.Frame) {
          throw valueError("set_pledged_input_size() method must be called when last_mode == FLUSH_FRAME");
        }
        self.pledgedSize = size;
      },
    );
  },
});

function newDecompressor(givenDictionary: Value | undefined, options: Value | undefined): Decompressor {
  const { dictionary } = loadDictionary(givenDictionary, "ZSTD_DDict");
  const windowLog = maxWindowLog(options);
  const startFrame = (): Decode => {
    const source = new ByteSource();
    return decodeThrough(source, decodeFrame(source, dictionary, windowLog));
  };
  let decode = startFrame();
  const decompressor: Decompressor = new Decompressor((input, limit) => {
    try {
      return reportingFaults("Unable to decompress Zstandard data: %s", () => decode(input, limit));
    } catch (thrown) {
      decode = startFrame();
      decompressor.needsInput = true;
      throw thrown;
    }
  }, "Already at the end of a Zstandard frame.");
  return decompressor;
}

export const decompressorType = defineType<Decompressor>({
  name: "compression.zstd.ZstdDecompressor",
  layout: Decompressor,
  doc: "Decompresses one frame piece by piece.",
  members(type) {
    type.new("(zstd_dict=None, options=None)", [optional, optional], (_type, ...given) => newDecompressor(...given));
    addDecompressorMembers(type);
  },
});
