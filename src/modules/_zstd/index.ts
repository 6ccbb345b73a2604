import {
  arg,
  bytesType,
  defineModule,
  errorWithMessage,
  type ModuleBuilder,
  None,
  normalizeInt,
  PyBytes,
  PyTuple,
  PyType,
  tupleType,
  typeType,
  valueError,
} from "../../runtime/index.ts";
import { readFrameHeader, readWhole, skipFrame } from "./decoder.ts";
import { finalizeDictionary, trainDictionary } from "./dictionaries.ts";
import { MAX_BLOCK } from "./format.ts";
import { compressorType, decompressorType, dictionaryType, errorType, reportingFaults } from "./objects.ts";
import { DEFAULT_LEVEL, findParameter, keyTypes, PARAMETERS } from "./options.ts";

/** The release of the reference library whose interface this is. */
const VERSION = { zstd_version: "1.5.7", zstd_version_number: 10507 };
const STRATEGIES = ["fast", "dfast", "greedy", "lazy", "lazy2", "btlazy2", "btopt", "btultra", "btultra2"];

function splitSamples({ bytes }: PyBytes, sizes: PyTuple): Uint8Array[] {
  const mismatch = "The samples size tuple doesn't match the concatenation's size.";
  let end = 0;
  const samples = sizes.items.map((item) => {
    const size = Number(arg.int(item));
    if (size < 0) throw valueError(mismatch);
    end += size;
    return bytes.subarray(end - size, end);
  });
  if (end !== bytes.length) throw valueError(mismatch);
  return samples;
}

function checkDictionarySize(size: number): number {
  if (size <= 0) throw valueError("dict_size argument should be positive number.");
  return size;
}

function addTraining(module: ModuleBuilder): void {
  const bytes = arg.instance(bytesType, PyBytes);
  const tuple = arg.instance(tupleType, PyTuple);
  module.function(
    "train_dict(samples_bytes, samples_sizes, dict_size, /) -- Make a dictionary from samples.",
    [bytes, tuple, arg.size],
    (joined, sizes, size) =>
      reportingFaults("Unable to train the Zstandard dictionary: %s", () => {
        return new PyBytes(trainDictionary(splitSamples(joined, sizes), checkDictionarySize(size), DEFAULT_LEVEL));
      }),
  );
  module.function(
    "finalize_dict(custom_dict_bytes, samples_bytes, samples_sizes, dict_size, compression_level, /) -- Make a dictionary from content, with the statistics of samples.",
    [bytes, bytes, tuple, arg.size, arg.int32],
    (content, joined, sizes, size, level) =>
      reportingFaults("Unable to finalize the Zstandard dictionary: %s", () => {
        const samples = splitSamples(joined, sizes);
        return new PyBytes(finalizeDictionary(content.bytes, samples, checkDictionarySize(size), level));
      }),
  );
}

function addFrameInspection(module: ModuleBuilder): void {
  const advice =
    "Ensure the frame_buffer argument starts from the beginning of a frame, and its length is not less than";
  module.function(
    "get_frame_size(frame_buffer) -- Return the compressed size of the first frame.",
    [arg.bytes],
    (data) =>
      reportingFaults(
        `Error when finding the compressed size of a Zstandard frame. ${advice} this complete frame. Zstd error message: %s.`,
        () => readWhole(data, skipFrame),
      ),
  );
  module.function(
    "get_frame_info(frame_buffer) -- Return the size of a frame's data, and the id of its dictionary.",
    [arg.bytes],
    (data) => {
      const { contentSize, dictionaryId } = reportingFaults(
        `Error when getting information from the header of a Zstandard frame. ${advice} the frame header (6~18 bytes).`,
        () => readWhole(data, readFrameHeader),
      );
      return new PyTuple([contentSize === undefined ? None : normalizeInt(contentSize), dictionaryId]);
    },
  );
}

function addParameters(module: ModuleBuilder): void {
  for (const [name, [key]] of Object.values(PARAMETERS).flatMap(Object.entries)) module.values({ [name]: key });
  for (const [index, name] of STRATEGIES.entries()) module.values({ [`ZSTD_${name}`]: index + 1 });
  module.function(
    "get_param_bounds(parameter, is_compress) -- Return the lowest and the highest value of a parameter.",
    [arg.int32, arg.bool],
    (key, isCompressing) => {
      const direction = isCompressing ? "compression" : "decompression";
      const parameter = findParameter(direction, key);
      if (parameter !== undefined) return new PyTuple(parameter.slice(2));
      throw errorWithMessage(errorType(), `Unable to get zstd ${direction} parameter bounds: Unsupported parameter`);
    },
  );
  const type = arg.instance(typeType, PyType);
  module.function(
    "set_parameter_types(c_parameter_type, d_parameter_type) -- Register the classes of the keys of options.",
    [type, type],
    (compression, decompression) => void Object.assign(keyTypes(), { compression, decompression }),
  );
}

export default defineModule("_zstd", "Compression in the Zstandard format.", (module) => {
  for (const type of [dictionaryType, compressorType, decompressorType]) module.type(type);
  module.values({
    ...VERSION,
    ZstdError: errorType(),
    ZSTD_CLEVEL_DEFAULT: DEFAULT_LEVEL,
    ZSTD_DStreamOutSize: MAX_BLOCK,
  });
  addTraining(module);
  addFrameInspection(module);
  addParameters(module);
});
