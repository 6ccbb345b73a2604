import { isHostError } from "../../host/index.ts";
import { type FileMode, type OpenMode, parseOpenMode } from "../../io/index.ts";
import {
  callMethod,
  hasIndex,
  interpreter,
  None,
  PyFloat,
  RuntimeWarning,
  setAttribute,
  setOwnAttribute,
  type Value,
  valueError,
  warn,
} from "../../runtime/index.ts";
import { fspath } from "../shared/os.ts";
import { checkAbility } from "./base.ts";
import { attachRaw, type PyBuffered, PyBufferedRandom, PyBufferedReader, PyBufferedWriter } from "./buffered.ts";
import { cleaningUpOnError } from "./errors.ts";
import { initFileIO, PyFileIO } from "./file-io.ts";
import type { PyLayer } from "./layer.ts";
import { initTextIO, PyTextIO } from "./text-io.ts";

type Option = string | undefined;

function checkBinaryOptions(buffering: number, encoding: Option, errors: Option, newline: Option): void {
  if (encoding !== undefined) throw valueError("binary mode doesn't take an encoding argument");
  if (errors !== undefined) throw valueError("binary mode doesn't take an errors argument");
  if (newline !== undefined) throw valueError("binary mode doesn't take a newline argument");
  if (buffering !== 1) return;
  warn(
    RuntimeWarning,
    "line buffering (buffering=1) isn't supported in binary mode, the default buffer size will be used",
  );
}

function openRaw(name: Value, mode: FileMode, closefd: boolean, opener: Value): PyFileIO {
  const raw = new PyFileIO();
  initFileIO(raw, name, mode, mode.readable && mode.writable ? `${mode.access}+` : mode.access, closefd, opener);
  return raw;
}

function addBuffer(raw: PyFileIO, { readable, writable }: OpenMode, size: number): PyBuffered {
  const buffered = !writable ? new PyBufferedReader() : readable ? new PyBufferedRandom() : new PyBufferedWriter();
  if (readable && writable) checkAbility(raw, "seekable");
  attachRaw(buffered, raw, size > 1 ? size : raw.openFile.defaultBufferSize, readable, writable);
  return buffered;
}

export function open(
  file: Value,
  modeText: string,
  buffering: number,
  encoding: Option,
  errors: Option,
  newline: Option,
  closefd: boolean,
  opener: Value,
): Value {
  const name = typeof file === "string" || hasIndex(file) || file instanceof PyFloat ? file : fspath(file);
  const mode = parseOpenMode(modeText);
  if (mode.binary) checkBinaryOptions(buffering, encoding, errors, newline);
  const raw = openRaw(name, mode, closefd, opener);
  let outermost: PyLayer = raw;
  const addLayers = (): PyLayer => {
    if (buffering === 0 && !mode.binary) throw valueError("can't have unbuffered text I/O");
    if (buffering !== 0) outermost = addBuffer(raw, mode, buffering);
    if (mode.binary) return outermost;
    const text = new PyTextIO();
    const lineBuffering = buffering === 1 || (buffering < 0 && raw.openFile.wasOpenedOnTerminal());
    initTextIO(text, outermost, encoding, errors, newline, lineBuffering, false, mode);
    setOwnAttribute(text, "mode", modeText);
    return text;
  };
  const stream = cleaningUpOnError(addLayers, () => callMethod(outermost, "close"));
  stream.watch();
  return stream;
}

export interface StandardStreamOptions {
  readonly encoding: string;
  readonly errors: string;
  /** The `-u` option. */
  readonly unbuffered: boolean;
}

/** `sys.stdin`, `sys.stdout` or `sys.stderr`, or `None` if the descriptor is closed. Its owner must flush it at exit. */
export function createStandardStream(fd: number, { encoding, errors, unbuffered }: StandardStreamOptions): Value {
  const modeText = fd === 0 ? "r" : "w";
  const mode = parseOpenMode(modeText);
  let raw: PyFileIO;
  try {
    raw = openRaw(fd, mode, false, None);
  } catch (thrown) {
    if (isHostError(thrown, "EBADF")) return None;
    throw thrown;
  }
  setAttribute(raw, "name", ["<stdin>", "<stdout>", "<stderr>"][fd]);
  const buffer = unbuffered && mode.writable ? raw : addBuffer(raw, mode, -1);
  const text = new PyTextIO();
  const lineBuffering = !unbuffered && (fd === 2 || raw.openFile.wasOpenedOnTerminal());
  const newline = interpreter().host.platform === "win32" ? undefined : "\n";
  initTextIO(text, buffer, encoding, errors, newline, lineBuffering, unbuffered);
  setAttribute(text, "mode", modeText);
  text.manage();
  text.reportsWrites = buffer.reportsWrites = false;
  return text;
}
