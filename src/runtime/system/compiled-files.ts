/**
 * Compiled code in `.pyc` files. They have CPython's 16-byte header; the marshalled code object after it is the tag
 * `c`, a length, the compiler's hash and the bytes of `serializeCode`.
 */
import { concatBytes, stringFromUnits } from "../../codecs/index.ts";
import { assets } from "../../host/assets.ts";
import { nativePath, slashedPath } from "../../host/index.ts";
import {
  installationPrefix,
  interpreter,
  type PyCode,
  strFromText,
  suppress,
  type Value,
  ValueError,
  valueError,
} from "../core/index.ts";
import { compileSource, deserializeCode, renameCodeFile, serializeCode } from "../execution/index.ts";
import { PYTHON_VERSION } from "./config.ts";
import { readFile, replaceFile, unlessHostFails } from "./raw-files.ts";

export const CACHE_TAG = `taipan-${PYTHON_VERSION.major}${PYTHON_VERSION.minor}`;
export const PYC_HEADER_SIZE = 16;

const CODE_TAG = 0x63;
/** `marshal` sets it, as in the compiled files of an embedder's packages. */
const REFERENCE_FLAG = 0x80;
const PAYLOAD_START = PYC_HEADER_SIZE + 5;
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

/**
 * The magic number has room for only 16 bits of the compiler's hash, so the whole of it leads the code. The padding
 * puts the code of a `.pyc` file on a word's boundary.
 */
function compilerMark(): string {
  return `${assets().compilerHash}   `;
}

export function packCode(code: PyCode, withSource: boolean): Uint8Array {
  const hash = Uint8Array.from(compilerMark(), (digit) => digit.charCodeAt(0));
  return concatBytes(hash, serializeCode(code, { withSource }));
}

export function unpackCode(bytes: Uint8Array, libraryName?: string): PyCode {
  const mark = compilerMark();
  if (bytes.length < mark.length || stringFromUnits(bytes, 0, mark.length) !== mark) {
    throw valueError("bad marshal data (code from another compiler)");
  }
  return deserializeCode(bytes.subarray(mark.length), libraryName);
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
  if (content === undefined || (content[PYC_HEADER_SIZE] & ~REFERENCE_FLAG) !== CODE_TAG) return undefined;
  const code = suppress(ValueError, () => unpackCode(content.subarray(PAYLOAD_START), libraryPathOf(sourcePath)));
  if (code !== undefined) renameCodeFile(code, strFromText(shownPath(sourcePath)));
  return code;
}

/** The library does not change once built, so its files are marked as not to be checked against their source. */
function writeCache(sourcePath: string, code: PyCode): void {
  const payload = packCode(code, false);
  const content = new Uint8Array(PAYLOAD_START + payload.length);
  const header = new DataView(content.buffer);
  header.setUint32(0, magicNumber(), true);
  header.setUint32(4, UNCHECKED_HASH, true);
  header.setUint8(PYC_HEADER_SIZE, CODE_TAG);
  header.setUint32(PYC_HEADER_SIZE + 1, payload.length, true);
  content.set(payload, PAYLOAD_START);
  unlessHostFails(() => replaceFile(cachePathOf(sourcePath), content));
}

/** The code of a file in the standard library, compiled and cached now if it was not by the build. */
export function libraryCode(relativePath: string): PyCode {
  const path = `${libraryFolder()}/${relativePath}`;
  const cached = libraryPathOf(path) === undefined ? undefined : readCache(path);
  if (cached !== undefined) return cached;
  const code = compileSource(readFile(path), shownPath(path), "exec", { optimize: 0 });
  writeCache(path, code);
  return code;
}
