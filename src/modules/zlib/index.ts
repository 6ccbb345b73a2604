import { Z_FINISH, Z_OK, Z_STREAM_END, Z_STREAM_ERROR, ZStream, zlibDeflateSetDictionary } from "pako";
import { arg, defineModule, errorWithMessage, PyBytes, valueError } from "../../runtime/index.ts";
import { checksumArgument, crc32 } from "../binascii/index.ts";
import { bufferedDecompressorType, Compress, Decompress, openInflater } from "./objects.ts";
import { DEFAULT_MEMORY_LEVEL, DEFLATED, deflate, errorType, Inflater, openDeflater, zlibError } from "./streams.ts";

/** The release of zlib that pako follows. */
const VERSION = "1.3.2";

// biome-ignore format: a table
const CONSTANTS = {
  MAX_WBITS: 15, DEFLATED, DEF_MEM_LEVEL: DEFAULT_MEMORY_LEVEL, DEF_BUF_SIZE: 16384,
  Z_NO_COMPRESSION: 0, Z_BEST_SPEED: 1, Z_BEST_COMPRESSION: 9, Z_DEFAULT_COMPRESSION: -1,
  Z_DEFAULT_STRATEGY: 0, Z_FILTERED: 1, Z_HUFFMAN_ONLY: 2, Z_RLE: 3, Z_FIXED: 4,
  Z_NO_FLUSH: 0, Z_PARTIAL_FLUSH: 1, Z_SYNC_FLUSH: 2, Z_FULL_FLUSH: 3, Z_FINISH, Z_BLOCK: 5, Z_TREES: 6,
  ZLIB_VERSION: VERSION, ZLIB_RUNTIME_VERSION: VERSION, __version__: "1.0",
};

const ADLER_MODULUS = 65521;
/** So many bytes can be summed before a sum outgrows a small integer. */
const ADLER_RUN = 2048;

function adler32(data: Uint8Array, initial: number): number {
  let low = (initial & 0xffff) % ADLER_MODULUS;
  let high = (initial >>> 16) % ADLER_MODULUS;
  for (let at = 0; at < data.length; low %= ADLER_MODULUS, high %= ADLER_MODULUS) {
    for (const end = Math.min(at + ADLER_RUN, data.length); at < end; at++) {
      low += data[at];
      high += low;
    }
  }
  return high * 0x10000 + low;
}

function compress(data: Uint8Array, level: number, windowBits: number): PyBytes {
  const stream = openDeflater(level, DEFLATED, windowBits, DEFAULT_MEMORY_LEVEL, 0);
  if (stream === undefined) throw errorWithMessage(errorType(), "Bad compression level");
  return new PyBytes(deflate(stream, data, Z_FINISH, "while compressing data"));
}

function decompress(data: Uint8Array, windowBits: number, bufferSize: number): PyBytes {
  if (bufferSize < 0) throw valueError("bufsize must be non-negative");
  const inflater = Inflater.open(windowBits);
  if (inflater === undefined) throw zlibError(new ZStream(), Z_STREAM_ERROR, "while preparing to decompress data");
  const { status, output } = inflater.run(data, Number.POSITIVE_INFINITY, Z_FINISH);
  if (status !== Z_STREAM_END) throw zlibError(inflater.stream, status, "while decompressing data");
  return new PyBytes(output);
}

export default defineModule("zlib", "Compression in the deflate, zlib and gzip formats.", (module) => {
  module.values({ ...CONSTANTS, error: errorType() });
  module.type(bufferedDecompressorType);
  module.function(
    "adler32(data, value=1, /) -- Continue an Adler-32 checksum.",
    [arg.bytes, checksumArgument],
    adler32,
  );
  module.function("crc32(data, value=0, /) -- Continue a CRC-32.", [arg.bytes, checksumArgument], crc32);
  module.function(
    "compress(data, /, level=-1, wbits=15) -- Compress all of data.",
    [arg.bytes, arg.int32, arg.int32],
    compress,
  );
  module.function(
    "decompress(data, /, wbits=15, bufsize=16384) -- Decompress a whole stream.",
    [arg.bytes, arg.int32, arg.size],
    decompress,
  );
  const optionalBytes = arg.optional(arg.bytes);
  module.function(
    "compressobj(level=-1, method=8, wbits=15, memLevel=8, strategy=0, zdict=?) -- Start compressing a stream.",
    [arg.int32, arg.int32, arg.int32, arg.int32, arg.int32, optionalBytes],
    (level, method, windowBits, memoryLevel, strategy, dictionary) => {
      const stream = openDeflater(level, method, windowBits, memoryLevel, strategy);
      if (stream === undefined) throw valueError("Invalid initialization option");
      if (dictionary && zlibDeflateSetDictionary(stream, dictionary) !== Z_OK) throw valueError("Invalid dictionary");
      return new Compress(stream);
    },
  );
  module.function(
    "decompressobj(wbits=15, zdict=?) -- Start decompressing a stream.",
    [arg.int32, arg.maybe],
    (windowBits, dictionary) => {
      return new Decompress(openInflater(windowBits, dictionary));
    },
  );
});
