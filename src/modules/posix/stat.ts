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

function wholeSeconds(ns: bigint): number {
  return Number(ns / NS_PER_SECOND) - (ns % NS_PER_SECOND < 0n ? 1 : 0);
}

function floatSeconds(ns: bigint): PyFloat {
  const seconds = wholeSeconds(ns);
  return new PyFloat(seconds + Number(ns - BigInt(seconds) * NS_PER_SECOND) * 1e-9);
}

export function makeStatResult(status: FileStatus): Value {
  const times = [status.accessedNs, status.modifiedNs, status.changedNs];
  return statResult.create([
    status.mode,
    normalizeInt(status.inode),
    normalizeInt(status.device),
    status.links,
    status.uid,
    status.gid,
    status.size,
    ...times.map(wholeSeconds),
    ...times.map(floatSeconds),
    ...times.map(normalizeInt),
    status.blockSize,
    status.blocks,
    normalizeInt(status.specialDevice),
  ]);
}
