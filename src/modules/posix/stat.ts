import type { FileStatus } from "../../host/index.ts";
import { defineStructSequence, None, normalizeInt, PyFloat, type Value } from "../../runtime/index.ts";

const NS_PER_SECOND = 1_000_000_000n;
const WHOLE_SECONDS_INDEX = 7;
const FLOAT_SECONDS_INDEX = 10;

export const statResult = defineStructSequence({
  name: "os.stat_result",
  doc: "What stat, fstat and lstat return: a tuple of ten items, and further fields by name.",
  // biome-ignore format: a table
  fields: [
    "st_mode", "st_ino", "st_dev", "st_nlink", "st_uid", "st_gid", "st_size", undefined, undefined, undefined,
    "st_atime", "st_mtime", "st_ctime", "st_atime_ns", "st_mtime_ns", "st_ctime_ns", "st_blksize", "st_blocks", "st_rdev",
  ],
  length: 10,
  complete(fields) {
    for (let index = 0; index < 3; index++) {
      if (fields[FLOAT_SECONDS_INDEX + index] === None)
        fields[FLOAT_SECONDS_INDEX + index] = fields[WHOLE_SECONDS_INDEX + index];
    }
  },
});

/** A time in the three forms that a result holds. */
function timeForms(ns: bigint): [whole: number, float: PyFloat, ns: Value] {
  const remainder = Number(ns % NS_PER_SECOND);
  const seconds = Number(ns / NS_PER_SECOND) - (remainder < 0 ? 1 : 0);
  return [seconds, new PyFloat(seconds + (remainder < 0 ? remainder + 1e9 : remainder) * 1e-9), normalizeInt(ns)];
}

export function makeStatResult(status: FileStatus): Value {
  const accessed = timeForms(status.accessedNs);
  const modified = timeForms(status.modifiedNs);
  const changed = timeForms(status.changedNs);
  return statResult.create([
    status.mode,
    normalizeInt(status.inode),
    normalizeInt(status.device),
    status.links,
    status.uid,
    status.gid,
    status.size,
    accessed[0],
    modified[0],
    changed[0],
    accessed[1],
    modified[1],
    changed[1],
    accessed[2],
    modified[2],
    changed[2],
    status.blockSize,
    status.blocks,
    normalizeInt(status.specialDevice),
  ]);
}
