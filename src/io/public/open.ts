import type { Host } from "../../host/index.ts";
import { createNodeHost, pathFromUrl } from "../../host/node/index.ts";
import { BufferedStream, type OpenMode, parseOpenMode, RawFile, StreamError } from "../index.ts";
import { BinaryFile, flushAtExit } from "./binary-file.ts";
import { encodingOfExisting } from "./decoding.ts";
import { checkInteger, checkString, withPath } from "./errors.ts";
import { resolveTextOptions, TextFile, type TextOptions } from "./text-file.ts";

type Access = "r" | "w" | "x" | "a";
export type TextMode = `${Access}${"" | "+" | "t" | "t+" | "+t"}`;
export type BinaryMode = `${Access}${"b" | "b+" | "+b"}`;

export interface BinaryOptions {
  /** The buffer's size; 0 for none (binary mode only), or 1 to flush at each line (text mode only). */
  readonly buffering?: number;
  /** False leaves a descriptor open when the file is closed. */
  readonly closefd?: boolean;
}

export interface OpenOptions extends BinaryOptions, TextOptions {}

let nodeHost: Host | undefined;

function invalidOption(message: string): StreamError {
  return new StreamError("ERR_INVALID_ARG_VALUE", message);
}

/** Done before opening, so that a mistake does not truncate the file. */
function checkOptions(name: string | number, mode: OpenMode, options: OpenOptions): void {
  if (typeof name === "string" && name.includes("\0")) throw invalidOption("embedded null byte");
  if (typeof name === "string" && options.closefd === false) throw invalidOption("closefd: false needs a descriptor");
  if (checkInteger(options.buffering ?? -1, "buffering") === 0 && !mode.binary) {
    throw invalidOption("can't have unbuffered text I/O");
  }
  if (!mode.binary) resolveTextOptions(options);
  const textOption = (["encoding", "errors", "newline"] as const).find((option) => options[option] !== undefined);
  if (mode.binary && textOption !== undefined) throw invalidOption(`binary mode doesn't take the ${textOption} option`);
}

function layerText(binary: BinaryFile, buffered: BufferedStream, raw: RawFile, options: OpenOptions): TextFile {
  let { encoding } = options;
  if (encoding === undefined && raw.mode.readable && raw.mode.writable && raw.allowsReadAhead) {
    const head = new Uint8Array(4);
    encoding = encodingOfExisting(head.subarray(0, raw.host.read(raw.fd, head, 0, head.length, 0)));
  }
  const text = new TextFile(binary, buffered, { encoding, errors: options.errors, newline: options.newline });
  const buffering = options.buffering ?? -1;
  if (buffering === 1 || (buffering < 0 && raw.wasOpenedOnTerminal())) text.reconfigure({ lineBuffering: true });
  return text;
}

function layer(name: string | number, mode: string, raw: RawFile, options: OpenOptions): TextFile | BinaryFile {
  const buffering = options.buffering ?? -1;
  // A window of one byte holds nothing back.
  const size = buffering === 0 ? 1 : buffering > 1 ? buffering : raw.defaultBufferSize;
  const buffered = new BufferedStream(raw, size, raw.mode.readable, raw.mode.writable);
  const binary = new BinaryFile(name, mode, raw, buffered);
  const file = mode.includes("b") ? binary : layerText(binary, buffered, raw, options);
  if (raw.mode.writable) flushAtExit(raw, () => file.flush());
  return file;
}

/** Opens a path, a `file:` URL or a descriptor, as Python's `open` does. */
export function open(file: string | URL | number, mode?: TextMode, options?: OpenOptions): TextFile;
export function open(file: string | URL | number, mode: BinaryMode, options?: BinaryOptions): BinaryFile;
export function open(
  file: string | URL | number,
  mode: TextMode | BinaryMode,
  options?: OpenOptions,
): TextFile | BinaryFile;
export function open(file: string | URL | number, mode = "r", options: OpenOptions = {}): TextFile | BinaryFile {
  nodeHost ??= createNodeHost();
  const name = typeof file === "number" ? file : file instanceof URL ? pathFromUrl(file) : checkString(file);
  const isPrivate = typeof name === "string";
  let fd: number | undefined;
  try {
    const parsed = parseOpenMode(checkString(mode));
    checkOptions(name, parsed, options);
    fd = isPrivate ? nodeHost.open(name, parsed.flags, 0o666) : name;
    const raw = new RawFile(nodeHost, fd, parsed, { ownsDescriptor: options.closefd ?? true, isPrivate });
    return layer(name, mode, raw, options);
  } catch (error) {
    if (isPrivate && fd !== undefined) nodeHost.close(fd);
    throw withPath(error, name);
  }
}
