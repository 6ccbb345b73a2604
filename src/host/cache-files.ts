/**
 * The files that hold V8's compiled code. V8 does not check that against its source, and it crashes on damaged data.
 *
 * A file is a key and the content, and then both again. Comparing the halves takes a fraction of a millisecond, where a
 * checksum in cold JavaScript, or loading a module that has one, would take a tenth of start-up.
 */
import { closeSync, fstatSync, openSync, readSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { engineName, findWritableFolder, readableFolders, unlessRefused } from "./cache-folders.ts";

/** A multiple of eight, since V8 would copy data that is not aligned. */
const HEADER_SIZE = 160;

/** Fresh memory costs a page fault for every 4 kB, so one buffer serves every read. */
let scratch = Buffer.allocUnsafeSlow(0);

function readWhole(fd: number, size: number): Buffer {
  if (scratch.length < size) scratch = Buffer.allocUnsafeSlow(Math.max(size, 2 ** 22));
  let length = 0;
  for (let count = -1; count !== 0 && length < size; length += count) {
    count = readSync(fd, scratch, length, size - length, length);
  }
  return scratch.subarray(0, length);
}

/** Chunks are ASCII, and Latin-1 is the quickest way to read that. */
export function readAsciiFile(path: string): string {
  const fd = openSync(path, "r");
  try {
    return readWhole(fd, fstatSync(fd).size).toString("latin1");
  } finally {
    closeSync(fd);
  }
}

function pathOf(folder: string, name: string): string {
  return `${folder}/${name.replaceAll("/", ".")}`;
}

function headerOf(key: string, contentSize: number): string {
  return `${contentSize} ${key} ${engineName}`.padEnd(HEADER_SIZE).slice(0, HEADER_SIZE);
}

function checkedContent(fd: number, key: string): Buffer | undefined {
  const file = readWhole(fd, fstatSync(fd).size);
  const half = file.subarray(0, file.length >> 1);
  const size = half.length - HEADER_SIZE;
  if (file.toString("latin1", 0, HEADER_SIZE) !== headerOf(key, size)) return undefined;
  return half.equals(file.subarray(half.length)) ? half.subarray(HEADER_SIZE) : undefined;
}

/** The content, if it is whole and was written under `key` by this Node. The next read overwrites it. */
export function readCacheFile(name: string, key: string): Buffer | undefined {
  for (const folder of readableFolders) {
    const fd = unlessRefused(() => openSync(pathOf(folder, name), "r"));
    if (fd === undefined) continue;
    const content = unlessRefused(() => checkedContent(fd, key));
    closeSync(fd);
    if (content !== undefined) return content;
  }
  return undefined;
}

/** `make` is called only if there is a folder that can be written. */
export function writeCacheFile(name: string, key: string, make: () => readonly Uint8Array[]): void {
  const folder = findWritableFolder();
  if (folder === undefined) return;
  const temporary = `${pathOf(folder, name)}.${process.pid}`;
  unlessRefused(() => {
    const content = Buffer.concat(make());
    const header = Buffer.from(headerOf(key, content.length), "latin1");
    try {
      writeFileSync(temporary, Buffer.concat([header, content, header, content]));
      renameSync(temporary, pathOf(folder, name));
    } finally {
      rmSync(temporary, { force: true });
    }
  });
}
