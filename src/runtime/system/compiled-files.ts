/**
 * Compiled code in `.pyc` files. They are in CPython's format, a 16-byte header and a marshalled code object, and
 * those that Taipan caches end with a seal, which `marshal` ignores: a tag and a checksum of the marshalled bytes.
 */

import { concatBytes } from "../../codecs/index.ts";
import { assets, loadChunk } from "../../host/assets.ts";
import { nativePath, slashedPath } from "../../host/index.ts";
import {
  Exception,
  installationPrefix,
  interpreter,
  isStr,
  PyCode,
  PyTuple,
  strFromText,
  suppress,
  textOf,
  type Value,
} from "../core/index.ts";
import { compileSource } from "./compile.ts";
import { PYTHON_VERSION } from "./config.ts";
import { readFile, replaceFile, unlessHostFails } from "./raw-files.ts";
import { Unmarshaller } from "./unmarshal.ts";

export const CACHE_TAG = `taipan-${PYTHON_VERSION.major}${PYTHON_VERSION.minor}`;
export const PYC_HEADER_SIZE = 16;

const SEAL_TAG = 0x6c616573;
const SEAL_SIZE = 8;
const UNCHECKED_HASH = 1;

/** Little-endian, it ends in CR LF as every magic number does. */
export function magicNumber(): number {
  return Number.parseInt(`0a0d${assets().compilerHash.slice(0, 4)}`, 16);
}

/** A path as Python is to see it: with backslashes on Windows. */
export function shownPath(path: string): string {
  return nativePath(interpreter().host.platform, path);
}

export function libraryFolder(): string {
  return shownPath(`${installationPrefix()}/lib/python${PYTHON_VERSION.major}.${PYTHON_VERSION.minor}`);
}

/** It starts from the whole of the compiler's hash, for which the magic number has too little room. */
function checksum(bytes: Uint8Array, length: number): number {
  const view = new DataView(bytes.buffer, bytes.byteOffset, length);
  let sum = Number.parseInt(assets().compilerHash.slice(4, 12), 16) | 0;
  let index = 0;
  for (; index + 4 <= length; index += 4)
    sum = Math.imul((sum << 5) | (sum >>> 27), 0x9e3779b1) ^ view.getInt32(index, true);
  for (; index < length; index++) sum = Math.imul(sum, 0x9e3779b1) ^ bytes[index];
  return sum;
}

export function sealFor(marshalled: Uint8Array): Uint8Array {
  const seal = new DataView(new ArrayBuffer(SEAL_SIZE));
  seal.setInt32(0, SEAL_TAG, true);
  seal.setInt32(4, checksum(marshalled, marshalled.length), true);
  return new Uint8Array(seal.buffer);
}

/** Whether marshalled data matches the seal after it; `undefined` if it has none. */
export function matchesSeal(sealed: Uint8Array): boolean | undefined {
  const end = sealed.length - SEAL_SIZE;
  const seal = end < 0 ? undefined : new DataView(sealed.buffer, sealed.byteOffset + end, SEAL_SIZE);
  return seal?.getInt32(0, true) === SEAL_TAG ? seal.getInt32(4, true) === checksum(sealed, end) : undefined;
}

/** Marshals and seals a value for a cache. */
export function packCached(value: Value): Uint8Array {
  const marshalled = loadChunk<{ dump(value: Value): Uint8Array }>("modules/marshal").dump(value);
  return concatBytes(marshalled, sealFor(marshalled));
}

/** Gives `undefined` for data that is damaged, or from another compiler. The bytes must not change afterwards. */
export function unpackCached(sealed: Uint8Array): Value | undefined {
  return matchesSeal(sealed) ? suppress(Exception, () => new Unmarshaller(sealed).read()) : undefined;
}

/** The path of a file inside the standard library, relative to it. */
export function libraryPathOf(given: Value): string | undefined {
  if (typeof given !== "string") return undefined;
  const [folder, path] = [`${libraryFolder()}/`, given].map((text) => slashedPath(interpreter().host.platform, text));
  if (!path.startsWith(folder) || path.startsWith(`${folder}site-packages/`)) return undefined;
  // What is found in the library is trusted, so the path must not lead out of it again.
  return path.split("/").includes("..") ? undefined : path.slice(folder.length);
}

export function cachePathOf(sourcePath: string): string {
  return sourcePath.replace(/([^/]*)\.py$/, `__pycache__/$1.${CACHE_TAG}.pyc`);
}

function readCache(sourcePath: string): PyCode | undefined {
  const content = unlessHostFails(() => readFile(cachePathOf(sourcePath)));
  const code = content && unpackCached(content.subarray(PYC_HEADER_SIZE));
  if (!(code instanceof PyCode)) return undefined;
  code.renameFile(strFromText(shownPath(sourcePath)));
  return code;
}

/** The library does not change once built, so its files are marked as not to be checked against their source. */
function writeCache(sourcePath: string, code: PyCode): void {
  const header = new DataView(new ArrayBuffer(PYC_HEADER_SIZE));
  header.setUint32(0, magicNumber(), true);
  header.setUint32(4, UNCHECKED_HASH, true);
  const content = concatBytes(new Uint8Array(header.buffer), packCached(code));
  unlessHostFails(() => replaceFile(cachePathOf(sourcePath), content));
}

/** The code of a file in the standard library, compiled and cached now if it was not by the build. */
export function libraryCode(relativePath: string): PyCode {
  const path = `${libraryFolder()}/${relativePath}`;
  const cached = libraryPathOf(path) === undefined ? undefined : readCache(path);
  if (cached !== undefined) return cached;
  const code = compileSource(readFile(path), shownPath(path), "exec", { optimize: 0 });
  // The file holds no path of the machine that built it.
  code.renameFile(relativePath);
  writeCache(path, code);
  code.renameFile(strFromText(shownPath(path)));
  return code;
}

/** For a cache whose entries are found by a hash: the code, with all that went into compiling it. */
export function packKeyedCode(key: string, code: PyCode): Uint8Array {
  return packCached(new PyTuple([strFromText(key), code]));
}

export function unpackKeyedCode(key: string, sealed: Uint8Array): PyCode | undefined {
  const entry = unpackCached(sealed);
  const [storedKey, code] = entry instanceof PyTuple ? entry.items : [];
  return isStr(storedKey) && textOf(storedKey) === key && code instanceof PyCode ? code : undefined;
}
