/**
 * Compiled files for the sources of packages, shared by every interpreter of the process and kept between processes.
 *
 * They are found by the hash of the source, and made by an interpreter that runs nobody's code. A guest's own could be
 * made to compile anything, by a codec or an audit hook, and so change what the next guest runs.
 */
import { sha256 } from "@noble/hashes/sha2.js";
import { bytesToHex } from "@noble/hashes/utils.js";
import { assets, loadChunk } from "../../host/assets.ts";
import { compileSource, errorFrom, magicNumber, PYC_HEADER_SIZE, packCached } from "../../runtime/index.ts";
import { ignore } from "../protocols.ts";
import { Session } from "../session.ts";

const MOST_BYTES_IN_MEMORY = 24 * 2 ** 20;
/** The header's flags for a file that is not to be checked against its source. */
const UNCHECKED_HASH = 1;

/** In the order of their last use. */
const inMemory = new Map<string, Uint8Array>();
let bytesInMemory = 0;
let idleCompiler: Session | undefined;

function diskCache(): typeof import("../../host/package-cache.ts") | undefined {
  return assets().system && loadChunk("host/package-cache");
}

export function isCurrent(compiledFile: Uint8Array): boolean {
  const { buffer, byteOffset, length } = compiledFile;
  return length > PYC_HEADER_SIZE && new DataView(buffer, byteOffset).getUint32(0, true) === magicNumber();
}

function withHeader(marshalled: Uint8Array): Uint8Array {
  const file = new Uint8Array(PYC_HEADER_SIZE + marshalled.length);
  const header = new DataView(file.buffer);
  header.setUint32(0, magicNumber(), true);
  header.setUint32(4, UNCHECKED_HASH, true);
  file.set(marshalled, PYC_HEADER_SIZE);
  return file;
}

/** A source that does not compile is left to the guest's import, which reports it. That also names the code's file. */
function compile(source: Uint8Array): Uint8Array | undefined {
  // A time limit can abandon this function anywhere, and then the interpreter is not used again.
  const compiler = idleCompiler ?? new Session({ stdout: ignore, stderr: ignore });
  idleCompiler = undefined;
  let file: Uint8Array | undefined;
  const dump = (): void => {
    const code = compileSource(source, "<package>", "exec", { optimize: 0 });
    file = withHeader(packCached(code));
  };
  if (compiler.enter(() => errorFrom(dump)) === undefined) idleCompiler = compiler;
  return file;
}

function remember(key: string, file: Uint8Array): void {
  if (!inMemory.delete(key)) bytesInMemory += file.length;
  inMemory.set(key, file);
  for (const [oldest, { length }] of inMemory) {
    if (bytesInMemory <= MOST_BYTES_IN_MEMORY) break;
    inMemory.delete(oldest);
    bytesInMemory -= length;
  }
}

/** The content of a `.pyc` file, which must not be changed. */
export function compiledFileOf(source: Uint8Array): Uint8Array | undefined {
  const disk = diskCache();
  const key = `${magicNumber().toString(16)}-${disk?.hashOf(source) ?? bytesToHex(sha256(source))}`;
  let file = inMemory.get(key) ?? disk?.readCompiled(key);
  if (file === undefined) {
    file = compile(source);
    if (file === undefined) return undefined;
    disk?.writeCompiled(key, file);
  }
  remember(key, file);
  return file;
}
