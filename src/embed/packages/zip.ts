/** Reads a zip's directory, and each file when it is first needed. Libraries inflate a whole archive at once. */
import { inflateSync } from "fflate";

export interface ZipMember {
  readonly size: number;
  content(): Uint8Array;
}

const END_RECORD = { signature: 0x06054b50, size: 22, longestComment: 0xffff };
const DIRECTORY_ENTRY = { signature: 0x02014b50, size: 46 };
const LOCAL_HEADER_SIZE = 30;
const [STORED, DEFLATED] = [0, 8];
const ENCRYPTED = 1;
const ZIP64_MARK = 0xffffffff;

let crcTable: Int32Array | undefined;

function crc32(bytes: Uint8Array): number {
  crcTable ??= Int32Array.from({ length: 256 }, (_, remainder) => {
    for (let bit = 0; bit < 8; bit++) remainder = (remainder >>> 1) ^ (remainder & 1 ? 0xedb88320 : 0);
    return remainder;
  });
  const table = crcTable;
  let crc = -1;
  for (let index = 0; index < bytes.length; index++) crc = table[(crc ^ bytes[index]) & 0xff] ^ (crc >>> 8);
  return ~crc >>> 0;
}

function findEndRecord(view: DataView): number {
  const last = view.byteLength - END_RECORD.size;
  for (let at = last; at >= Math.max(0, last - END_RECORD.longestComment); at--) {
    if (view.getUint32(at, true) === END_RECORD.signature) return at;
  }
  throw new Error("it is not a wheel, a zip or a packed file, or its end is missing");
}

/** `entry` is the member's place in the directory, and `base` that from which the archive's offsets count. */
function memberAt(bytes: Uint8Array, view: DataView, entry: number, base: number, name: string): ZipMember {
  const [flags, method] = [8, 10].map((field) => view.getUint16(entry + field, true));
  const [crc, storedSize, size, offset] = [16, 20, 24, 42].map((field) => view.getUint32(entry + field, true));
  if ([storedSize, size, offset].includes(ZIP64_MARK)) throw new Error("it is in the Zip64 format");
  if (flags & ENCRYPTED) throw new Error(`${name} is encrypted`);
  if (method !== STORED && method !== DEFLATED) throw new Error(`${name} is compressed by a method other than deflate`);
  let known: Uint8Array | undefined;
  const read = (): Uint8Array => {
    const header = base + offset;
    const start = header + LOCAL_HEADER_SIZE + view.getUint16(header + 26, true) + view.getUint16(header + 28, true);
    const stored = bytes.subarray(start, start + storedSize);
    const content = method === STORED ? stored : inflateSync(stored, { out: new Uint8Array(size) });
    if (content.length !== size || crc32(content) !== crc) throw new Error(`${name} is damaged in its archive`);
    return content;
  };
  return { size, content: () => (known ??= read()) };
}

/** The files, by name. Anything may come before the archive, as in a zip application. */
export function readZip(bytes: Uint8Array): Map<string, ZipMember> {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const end = findEndRecord(view);
  const start = end - view.getUint32(end + 12, true);
  const base = start - view.getUint32(end + 16, true);
  const decoder = new TextDecoder();
  const members = new Map<string, ZipMember>();
  for (let entry = start; entry < end; ) {
    const isWhole = base >= 0 && entry + DIRECTORY_ENTRY.size <= end;
    if (!isWhole || view.getUint32(entry, true) !== DIRECTORY_ENTRY.signature) {
      throw new Error("its directory is damaged, or in the Zip64 format");
    }
    const [nameSize, extraSize, commentSize] = [28, 30, 32].map((field) => view.getUint16(entry + field, true));
    const nameStart = entry + DIRECTORY_ENTRY.size;
    // Some of Windows' tools write backslashes.
    const name = decoder.decode(bytes.subarray(nameStart, nameStart + nameSize)).replaceAll("\\", "/");
    if (!name.endsWith("/")) members.set(name, memberAt(bytes, view, entry, base, name));
    entry = nameStart + nameSize + extraSize + commentSize;
  }
  return members;
}
