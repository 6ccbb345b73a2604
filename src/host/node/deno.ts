/** Deno's `node:fs` refuses a descriptor that it did not open itself, so any other goes through the C library. */
import fs from "node:fs";
import { HostError } from "../errno.ts";
import type { Descriptors, FileStatus } from "../host.ts";
import { wasOpenedByPath } from "./descriptors.ts";
import { call } from "./libc.ts";
import { routed } from "./routing.ts";
import { fileStatus } from "./status.ts";

const LAST_STANDARD_STREAM = 2;

function transfer(name: "read" | "write"): Descriptors["read"] {
  return (fd, bytes, start, length, position) => {
    const part = bytes.subarray(start, start + length);
    if (position === undefined) return call(`long ${name}(int, void *, size_t)`, fd, part, length);
    return call(`long p${name}(int, void *, size_t, int64_t)`, fd, part, length, position);
  };
}

function status(fd: number): FileStatus {
  const stats = fs.statSync(`/dev/fd/${fd}`, { bigint: true, throwIfNoEntry: false });
  if (stats === undefined) throw new HostError("EBADF");
  return fileStatus(stats);
}

export function withForeignDescriptors(deno: Descriptors): Descriptors {
  const foreign: Descriptors = {
    ...deno,
    read: transfer("read"),
    write: transfer("write"),
    close: (fd) => void call("int close(int)", fd),
    truncate: (fd, size) => void call("int ftruncate(int, int64_t)", fd, size),
    sync: (fd) => void call("int fsync(int)", fd),
    fstat: status,
    summarize: status,
  };
  return { ...deno, ...routed((fd) => (fd <= LAST_STANDARD_STREAM || wasOpenedByPath(fd) ? deno : foreign)) };
}
