/**
 * The files of dist/cache/, which hold V8's compiled code. V8 checks that against its own version and flags, but not
 * against the source, and it crashes on damaged data.
 *
 * A file is a key, a checksum and the content. Summing a megabyte takes as long as a tenth of start-up, so a file is
 * sealed with a fixed time of modification, and summed only when that has changed.
 */
import {
  accessSync,
  closeSync,
  constants,
  fstatSync,
  futimesSync,
  mkdirSync,
  openSync,
  readSync,
  renameSync,
  rmSync,
  utimesSync,
  writeFileSync,
} from "node:fs";

const FOLDER = `${__dirname}/cache`;
const KEY_SIZE = 60;
/** A multiple of eight, since V8 would copy data that is not aligned. */
const HEADER_SIZE = 64;
const SEAL_SECONDS = 1_000_000_000;

/** Fresh memory costs a page fault for every 4 kB, so one buffer serves every read. */
let scratch = Buffer.allocUnsafeSlow(0);

function readWhole(fd: number, size: number): Buffer {
  if (scratch.length < size) scratch = Buffer.allocUnsafeSlow(Math.max(size, 2 ** 21));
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

function pathOf(name: string): string {
  return `${FOLDER}/${name.replaceAll("/", ".")}`;
}

function checksum(content: Uint8Array): number {
  let sum = content.length;
  for (let index = 0; index < content.length; index++) sum = (Math.imul(sum, 31) + content[index]) | 0;
  return sum;
}

/** A read-only installation merely starts more slowly. */
function unlessRefused<T>(action: () => T): T | undefined {
  try {
    return action();
  } catch {
    return undefined;
  }
}

/** The content, if it is whole and was written under `key`. The next read overwrites it. */
export function readCacheFile(name: string, key: string): Buffer | undefined {
  const fd = unlessRefused(() => openSync(pathOf(name), "r"));
  if (fd === undefined) return undefined;
  const content = unlessRefused(() => checkedContent(fd, key));
  closeSync(fd);
  return content;
}

function checkedContent(fd: number, key: string): Buffer | undefined {
  const { size, mtimeMs } = fstatSync(fd);
  const file = readWhole(fd, size);
  if (file.length < HEADER_SIZE || file.toString("latin1", 0, KEY_SIZE) !== key.padEnd(KEY_SIZE)) return undefined;
  const content = file.subarray(HEADER_SIZE);
  if (mtimeMs === SEAL_SECONDS * 1000) return content;
  if (file.readInt32LE(KEY_SIZE) !== checksum(content)) return undefined;
  unlessRefused(() => futimesSync(fd, SEAL_SECONDS, SEAL_SECONDS));
  return content;
}

/** `make` is called only if the folder can be written. */
export function writeCacheFile(name: string, key: string, make: () => readonly Uint8Array[]): void {
  const temporary = `${pathOf(name)}.${process.pid}`;
  unlessRefused(() => {
    mkdirSync(FOLDER, { recursive: true });
    accessSync(FOLDER, constants.W_OK);
    const file = Buffer.concat([Buffer.from(key.padEnd(HEADER_SIZE), "latin1"), ...make()]);
    file.writeInt32LE(checksum(file.subarray(HEADER_SIZE)), KEY_SIZE);
    try {
      writeFileSync(temporary, file);
      utimesSync(temporary, SEAL_SECONDS, SEAL_SECONDS);
      renameSync(temporary, pathOf(name));
    } finally {
      rmSync(temporary, { force: true });
    }
  });
}
