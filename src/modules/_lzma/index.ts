import {
  arg,
  defineModule,
  defineType,
  errorWithMessage,
  interpreterState,
  newExceptionClass,
  PyBytes,
  PyObject,
  type Value,
  valueError,
} from "../../runtime/index.ts";
import {
  addDecompressorMembers,
  ByteSource,
  Decompressor,
  decodeThrough,
  type Pieces,
} from "../shared/decompressors.ts";
import { CHECK_UNKNOWN, CHECKS } from "./checks.ts";
import { aloneEncoder, ContainerReader, xzEncoder } from "./containers.ts";
import {
  BRANCH_FILTERS,
  type Chain,
  decodeProperties,
  encodeProperties,
  FILTER_DELTA,
  FILTER_LZMA1,
  FILTER_LZMA2,
} from "./filters.ts";
import { check, LzmaFault } from "./model.ts";
import { chainEncoder, decodeChain, type Encode } from "./raw.ts";
import {
  PRESET_DEFAULT,
  PRESET_EXTREME,
  parseChain,
  parseFilter,
  presetFilter,
  specifierOf,
  unsignedArgument,
} from "./specifiers.ts";

const FORMATS = { FORMAT_AUTO: 0, FORMAT_XZ: 1, FORMAT_ALONE: 2, FORMAT_RAW: 3 } as const;
const TUNING = { MF_HC3: 3, MF_HC4: 4, MF_BT2: 18, MF_BT3: 19, MF_BT4: 20, MODE_FAST: 1, MODE_NORMAL: 2 } as const;
const DEFAULT_CHECK = -1;
const RAW_NEEDS_FILTERS = "Must specify filters for FORMAT_RAW";

const errorType = interpreterState(() => newExceptionClass("_lzma.LZMAError"));
const optional = arg.orNone(arg.any);

function reportingFaults<T>(action: () => T): T {
  try {
    return action();
  } catch (thrown) {
    throw thrown instanceof LzmaFault ? errorWithMessage(errorType(), thrown.message) : thrown;
  }
}

class Compressor extends PyObject {
  /** @param encode Gone after `flush`. */
  constructor(public encode: Encode | undefined) {
    super();
  }
}

function encoderFor(format: number, checkId: number, preset: Value | undefined, filters: Value | undefined): Encode {
  const canCheck = format === FORMATS.FORMAT_XZ || checkId === DEFAULT_CHECK || checkId === CHECKS.CHECK_NONE;
  check(canCheck, "Integrity checks are only supported by FORMAT_XZ");
  if (preset !== undefined && filters !== undefined) throw valueError("Cannot specify both preset and filter chain");
  const level = Number(unsignedArgument(preset ?? PRESET_DEFAULT, 32));
  const chainEndingIn = (kind: "lzma1" | "lzma2"): Chain =>
    filters === undefined ? { prefilters: [], last: presetFilter(kind, level) } : parseChain(filters);
  switch (format) {
    case FORMATS.FORMAT_XZ:
      return xzEncoder(chainEndingIn("lzma2"), checkId === DEFAULT_CHECK ? CHECKS.CHECK_CRC64 : checkId);
    case FORMATS.FORMAT_ALONE: {
      const { prefilters, last } = chainEndingIn("lzma1");
      if (prefilters.length === 0 && last.kind === "lzma1") return aloneEncoder(last);
      throw valueError("Invalid filter chain for FORMAT_ALONE - must be a single LZMA1 filter");
    }
    case FORMATS.FORMAT_RAW:
      if (filters === undefined) throw valueError(RAW_NEEDS_FILTERS);
      return chainEncoder(parseChain(filters));
    default:
      throw valueError(`Invalid container format: ${format}`);
  }
}

const compressorType = defineType<Compressor>({
  name: "_lzma.LZMACompressor",
  layout: Compressor,
  doc: "Compresses data piece by piece.",
  members(type) {
    type.new(
      "(format=1, check=-1, preset=None, filters=None)",
      [arg.int32, arg.int32, optional, optional],
      (_type, ...options) => reportingFaults(() => new Compressor(encoderFor(...options))),
    );
    type.method(
      "compress(data, /) -- Take more input, and return the output that is ready.",
      [arg.bytes],
      (self, data) => {
        if (self.encode === undefined) throw valueError("Compressor has been flushed");
        return new PyBytes(self.encode(data, false));
      },
    );
    type.method("flush() -- End the stream, and return the rest of the output.", [], (self) => {
      const { encode } = self;
      if (encode === undefined) throw valueError("Repeated call to flush()");
      self.encode = undefined;
      return new PyBytes(encode(new Uint8Array(0), true));
    });
  },
});

class LzmaDecompressor extends Decompressor {
  constructor(
    source: ByteSource,
    pieces: Pieces,
    readonly container: ContainerReader,
  ) {
    const decode = decodeThrough(source, pieces);
    let hasFailed = false;
    super((input, limit) =>
      reportingFaults(() => {
        check(!hasFailed, "Internal error");
        hasFailed = true;
        const step = decode(input, limit);
        hasFailed = false;
        return step;
      }),
    );
  }
}

function newDecompressor(format: number, memoryLimit: Value | undefined, filters: Value | undefined): LzmaDecompressor {
  const isRaw = format === FORMATS.FORMAT_RAW;
  if (isRaw && memoryLimit !== undefined) throw valueError("Cannot specify memory limit with FORMAT_RAW");
  const limit = memoryLimit === undefined ? Number.POSITIVE_INFINITY : Number(unsignedArgument(memoryLimit, 64));
  if (isRaw === (filters === undefined)) {
    throw valueError(isRaw ? RAW_NEEDS_FILTERS : "Cannot specify filters except with FORMAT_RAW");
  }
  if (format < FORMATS.FORMAT_AUTO || format > FORMATS.FORMAT_RAW)
    throw valueError(`Invalid container format: ${format}`);
  const source = new ByteSource();
  const container = new ContainerReader(source, limit);
  if (format >= FORMATS.FORMAT_ALONE) container.checkId = CHECKS.CHECK_NONE;
  let pieces: Pieces;
  if (filters !== undefined) pieces = decodeChain(source, parseChain(filters));
  else if (format === FORMATS.FORMAT_AUTO) pieces = container.either();
  else pieces = format === FORMATS.FORMAT_XZ ? container.xz() : container.alone(false);
  return new LzmaDecompressor(source, pieces, container);
}

const decompressorType = defineType<LzmaDecompressor>({
  name: "_lzma.LZMADecompressor",
  layout: LzmaDecompressor,
  doc: "Decompresses one stream piece by piece.",
  members(type) {
    type.new("(format=0, memlimit=None, filters=None)", [arg.int32, optional, optional], (_type, ...options) =>
      reportingFaults(() => newDecompressor(...options)),
    );
    addDecompressorMembers(type);
    type.member("check", (self) => self.container.checkId);
  },
});

export default defineModule("_lzma", "Compression in the .xz and .lzma formats.", (module) => {
  module.values({ ...FORMATS, ...CHECKS, ...TUNING, CHECK_ID_MAX: 15, CHECK_UNKNOWN, PRESET_DEFAULT, PRESET_EXTREME });
  module.values({ FILTER_LZMA1, FILTER_LZMA2, FILTER_DELTA });
  for (const [name, id] of Object.entries(BRANCH_FILTERS)) module.value(`FILTER_${name}`, id);
  for (const type of [errorType(), compressorType, decompressorType]) module.type(type);
  module.function("is_check_supported(check_id, /) -- Whether this integrity check is available.", [arg.int32], (id) =>
    Object.values<number>(CHECKS).includes(id),
  );
  module.function(
    "_encode_filter_properties(filter, /) -- A filter's options in their stored form.",
    [arg.any],
    (specifier) => reportingFaults(() => new PyBytes(Uint8Array.from(encodeProperties(parseFilter(specifier))))),
  );
  module.function(
    "_decode_filter_properties(filter_id, encoded_props, /) -- The filter that stored options describe.",
    [arg.int, arg.bytes],
    (id, bytes) => reportingFaults(() => specifierOf(decodeProperties(id, bytes))),
  );
});
