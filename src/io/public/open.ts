import { type Host, HostError, O_RDONLY } from "../../host/index.ts";
import { createNodeHost, pathFromUrl } from "../../host/node/index.ts";
import { BufferedStream, type OpenMode, parseOpenMode, RawFile, StreamError } from "../index.ts";
import { BinaryFile, flushAtExit } from "./binary-file.ts";
import { encodingOfExisting } from "./decoding.ts";
import { checkInteger, checkString, withPath } from "./errors.ts";
import { outputTransfers, STDOUT } from "./standard-output.ts";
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

const LONGEST_MARK = 4;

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

function readHead(host: Host, fd: number): Uint8Array {
  const head = new Uint8Array(LONGEST_MARK);
  return head.subarray(0, host.read(fd, head, 0, head.length, 0));
}

/** A file that is open only for appending has to be read some other way, which may be forbidden. */
function encodingToAppend({ host, fd }: RawFile, name: string | number): string | undefined {
  let reader: number | undefined;
  try {
    if (typeof name === "string") reader = host.open(name, O_RDONLY, 0);
    const encoding = encodingOfExisting(readHead(host, reader ?? fd));
    return encoding.startsWith("utf-8") ? undefined : encoding;
  } catch (error) {
    if (error instanceof HostError) return undefined;
    throw error;
  } finally {
    if (reader !== undefined) host.close(reader);
  }
}

/** Keeps a file that is written to in the encoding that it has. */
function existingEncoding(raw: RawFile, name: string | number): string | undefined {
  if (!raw.mode.writable || !raw.allowsReadAhead) return undefined;
  if (raw.mode.readable) return encodingOfExisting(readHead(raw.host, raw.fd));
  return raw.mode.access === "a" && raw.initialSize > 0 ? encodingToAppend(raw, name) : undefined;
}

function layerText(binary: BinaryFile, buffered: BufferedStream, raw: RawFile, options: OpenOptions): TextFile {
  const encoding = options.encoding ?? existingEncoding(raw, binary.name);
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
    const blockingTransfers = fd === STDOUT ? outputTransfers(nodeHost) : undefined;
    const ownsDescriptor = options.closefd ?? true;
    const raw = new RawFile(nodeHost, fd, parsed, { ownsDescriptor, isPrivate, blockingTransfers });
    return layer(name, mode, raw, options);
  } catch (error) {
    if (isPrivate && fd !== undefined) nodeHost.close(fd);
    throw withPath(error, name);
  }
}
