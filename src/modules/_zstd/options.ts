/** The parameters of the reference library, as `options` dicts give them. */
import {
  arg,
  interpreterState,
  PyDict,
  type PyType,
  typeError,
  typeName,
  typeOf,
  type Value,
  valueError,
} from "../../runtime/index.ts";
import type { Settings } from "./encoder.ts";

export const DEFAULT_LEVEL = 3;
const MIN_LEVEL = -(2 ** 17);
const MAX_LEVEL = 22;
const DEFAULT_MAX_WINDOW_LOG = 27;

/** Its number, its name in Python, and its bounds. Beyond those, zero always asks for the default. */
type Parameter = readonly [key: number, name: string, lowest: number, highest: number];

const COMPRESSION = {
  ZSTD_c_compressionLevel: [100, "compression_level", MIN_LEVEL, MAX_LEVEL],
  ZSTD_c_windowLog: [101, "window_log", 10, 31],
  ZSTD_c_hashLog: [102, "hash_log", 6, 30],
  ZSTD_c_chainLog: [103, "chain_log", 6, 30],
  ZSTD_c_searchLog: [104, "search_log", 1, 30],
  ZSTD_c_minMatch: [105, "min_match", 3, 7],
  ZSTD_c_targetLength: [106, "target_length", 0, 2 ** 17],
  ZSTD_c_strategy: [107, "strategy", 1, 9],
  ZSTD_c_enableLongDistanceMatching: [160, "enable_long_distance_matching", 0, 2],
  ZSTD_c_ldmHashLog: [161, "ldm_hash_log", 6, 30],
  ZSTD_c_ldmMinMatch: [162, "ldm_min_match", 4, 4096],
  ZSTD_c_ldmBucketSizeLog: [163, "ldm_bucket_size_log", 1, 8],
  ZSTD_c_ldmHashRateLog: [164, "ldm_hash_rate_log", 0, 25],
  ZSTD_c_contentSizeFlag: [200, "content_size_flag", 0, 1],
  ZSTD_c_checksumFlag: [201, "checksum_flag", 0, 1],
  ZSTD_c_dictIDFlag: [202, "dict_id_flag", 0, 1],
  ZSTD_c_nbWorkers: [400, "nb_workers", 0, 0],
  ZSTD_c_jobSize: [401, "job_size", 0, 0],
  ZSTD_c_overlapLog: [402, "overlap_log", 0, 0],
} satisfies Record<string, Parameter>;

const DECOMPRESSION = { ZSTD_d_windowLogMax: [100, "window_log_max", 10, 31] } satisfies Record<string, Parameter>;

export const PARAMETERS = { compression: COMPRESSION, decompression: DECOMPRESSION };
export type Direction = keyof typeof PARAMETERS;

/** The library's two enumerations of keys, which it registers so that one is not taken for the other. */
export const keyTypes = interpreterState((): Partial<Record<Direction, PyType>> => ({}));

export function findParameter(direction: Direction, key: number): Parameter | undefined {
  return Object.values<Parameter>(PARAMETERS[direction]).find((parameter) => parameter[0] === key);
}

export function checkLevel(level: number | bigint): number {
  if (level >= MIN_LEVEL && level <= MAX_LEVEL) return Number(level);
  const shown = level === (Number(level) | 0) ? ` ${level}` : "";
  throw valueError(`illegal compression level${shown}; the valid range is [${MIN_LEVEL}, ${MAX_LEVEL}]`);
}

function checkOption(direction: Direction, key: number, value: number): void {
  const parameter = findParameter(direction, key);
  if (parameter === undefined) throw valueError(`invalid ${direction} parameter 'unknown parameter (key ${key})'`);
  const [, name, lowest, highest] = parameter;
  if (name === "compression_level") checkLevel(value);
  if (value === 0 || name.endsWith("_flag") || (value >= lowest && value <= highest)) return;
  const range = `the valid range is [${lowest}, ${highest}]`;
  throw valueError(`${direction} parameter '${name}' received an illegal value ${value}; ${range}`);
}

function readOptions(direction: Direction, options: Value = new PyDict()): Map<number, number> {
  const isCompressing = direction === "compression";
  if (!(options instanceof PyDict)) {
    const owner = isCompressing ? "ZstdCompressor" : "ZstdDecompressor";
    throw typeError(`${owner}() argument 'options' must be dict, not ${typeName(options)}`);
  }
  const values = new Map<number, number>();
  options.copy().forEach((key, value) => {
    if (typeOf(key) === keyTypes()[isCompressing ? "decompression" : "compression"]) {
      throw typeError(`${direction} options dictionary key must not be a ${typeName(key)} attribute`);
    }
    const entry = [arg.int32(key), arg.int32(value)] as const;
    checkOption(direction, ...entry);
    values.set(...entry);
  });
  return values;
}

/** Distances are 32-bit integers here. */
const MAX_WRITTEN_WINDOW_LOG = 30;

export function compressionSettings(level: number | undefined, options: Value | undefined): Settings {
  const values = readOptions("compression", options);
  const option = (name: keyof typeof COMPRESSION): number | undefined => values.get(COMPRESSION[name][0]);
  const chosenLevel = level || option("ZSTD_c_compressionLevel") || DEFAULT_LEVEL;
  return {
    level: chosenLevel,
    windowLog: Math.min(option("ZSTD_c_windowLog") || (chosenLevel < 17 ? 21 : 23), MAX_WRITTEN_WINDOW_LOG),
    storesSize: option("ZSTD_c_contentSizeFlag") !== 0,
    storesChecksum: Boolean(option("ZSTD_c_checksumFlag")),
    storesDictionaryId: option("ZSTD_c_dictIDFlag") !== 0,
  };
}

export function maxWindowLog(options: Value | undefined): number {
  return readOptions("decompression", options).get(DECOMPRESSION.ZSTD_d_windowLogMax[0]) || DEFAULT_MAX_WINDOW_LOG;
}
