import type { BigIntStats } from "node:fs";
import type { FileStatus } from "../host.ts";

export function fileStatus(stats: BigIntStats): FileStatus {
  return {
    mode: Number(stats.mode),
    size: Number(stats.size),
    blockSize: Number(stats.blksize),
    blocks: Number(stats.blocks),
    inode: BigInt.asUintN(64, stats.ino),
    device: stats.dev,
    specialDevice: stats.rdev,
    links: Number(stats.nlink),
    uid: Number(stats.uid),
    gid: Number(stats.gid),
    accessedNs: stats.atimeNs,
    modifiedNs: stats.mtimeNs,
    changedNs: stats.ctimeNs,
  };
}
