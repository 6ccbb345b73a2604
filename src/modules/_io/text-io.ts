import { encodeUtf8 } from "../../codecs/index.ts";
import { lineSeparator } from "../../host/index.ts";
import { type FileMode, isNewline, type Newline, TextStream } from "../../io/index.ts";
import {
  arg,
  attributeError,
  call,
  callMethod,
  caught,
  config,
  defineType,
  EncodingWarning,
  Exception,
  errorHandlerFor,
  findAttribute,
  finishDroppedLayers,
  getAttribute,
  importAttribute,
  instantiate,
  interpreter,
  intValue,
  isStr,
  isTrue,
  type KeywordNames,
  None,
  normalizeInt,
  OSError,
  type PyException,
  PyFloat,
  reprText,
  type Steps,
  type Str,
  strFromText,
  suppress,
  textOf,
  thread,
  toIndex,
  toSize,
  typeError,
  typeName,
  type Value,
  ValueError,
  valueError,
  warn,
  wrongArgument,
} from "../../runtime/index.ts";
import { textBaseType } from "./base.ts";
import { isWorthWatching, PyBuffered, watchAlone } from "./buffered.ts";
import { BytesAdapter } from "./bytes-adapter.ts";
import { textLineSteps, textSteps } from "./cooperation.ts";
import { finallyDo, unsupported } from "./errors.ts";
import { PyLayer } from "./layer.ts";
import { describeEndings } from "./newline-decoder.ts";
import { checkLine } from "./string-io.ts";
import { refusePickling, sizeOrNone, streamRepr, toText } from "./support.ts";
import { formatFor, localeEncoding, type TextSettings } from "./text-codecs.ts";

export class PyTextIO extends PyLayer {
  /** Absent until `__init__` succeeds. */
  stream: TextStream | undefined = undefined;
  /** `None` once detached. */
  buffer: Value = None;
  settings: TextSettings | undefined = undefined;
  private earlyFailure: PyException | undefined = undefined;

  get hasUnwrittenData(): boolean {
    const { stream, buffer } = this;
    return (stream?.hasUnwrittenData ?? false) || (buffer instanceof PyLayer && buffer.hasUnwrittenData);
  }

  get below(): Value {
    return this.buffer;
  }

  flushEarly(): boolean {
    const { buffer, stream } = this;
    const buffered = buffer instanceof PyBuffered ? buffer : undefined;
    if (buffered?.stream?.isBusy) return false;
    if (stream === undefined || !this.writesFile) return true;
    const depth = thread.depth;
    try {
      stream.drain();
    } catch (thrown) {
      this.earlyFailure = caught(thrown, depth, OSError);
    }
    buffered?.flushEarly();
    return true;
  }

  /** Raises the error with which an early flush lost some text, as the program's own flush would have. */
  raiseEarlyFailure(): void {
    const failure = this.earlyFailure;
    this.earlyFailure = undefined;
    if (failure !== undefined) throw failure;
  }

  /** Lets another stream have the buffer's memory, if this one has no use for it now. */
  spareBuffer(): void {
    if (this.buffer instanceof PyBuffered) this.buffer.stream?.spareBuffer();
  }

  closeIfIdle(): boolean {
    const { buffer } = this;
    if (!this.isUntouched || this.finalizing || this.hasUnwrittenData || this.earlyFailure) return false;
    if (!(buffer instanceof PyLayer && buffer.closeIfIdle())) return false;
    this.unwatch();
    return true;
  }

  methodSteps(name: string, args: Value[], names: KeywordNames): Steps | undefined {
    const { buffer } = this;
    return buffer instanceof PyBuffered && names.length === 0 ? textSteps(this, buffer, name, args) : undefined;
  }

  nextSteps(): Steps | undefined {
    return this.buffer instanceof PyBuffered ? textLineSteps(this, this.buffer) : undefined;
  }

  get initialized(): TextStream {
    if (this.stream === undefined) throw valueError("I/O operation on uninitialized object");
    return this.stream;
  }

  get attached(): TextStream {
    const stream = this.initialized;
    if (this.buffer === None) throw valueError("underlying buffer has been detached");
    return stream;
  }

  get attachedBuffer(): Value {
    return this.attached && this.buffer;
  }

  /** The stream, after asking a subclass, which may have its own idea of `closed`. */
  get usable(): TextStream {
    const stream = this.attached;
    if (this.type !== textIOType && isTrue(getAttribute(this, "closed")))
      throw valueError("I/O operation on closed file.");
    return stream;
  }

  override next(): Value | undefined {
    return this.type === textIOType ? nextLine(this) : super.next();
  }
}

function toStr(stream: TextStream, text: string): Str {
  return stream.mayHoldSurrogates ? strFromText(text) : text;
}

function nextLine(self: PyTextIO): Value | undefined {
  const stream = self.attached;
  if (self.type === textIOType) {
    const line = stream.nextLine();
    if (line !== "") return toStr(stream, line);
    self.spareBuffer();
    return undefined;
  }
  stream.beginIteration();
  const line = checkLine(callMethod(self, "readline"));
  if (textOf(line) !== "") return line;
  stream.endIteration();
  return undefined;
}

/** For an optional argument that CPython takes as a C string, which must be encodable. */
export function optionalName(value: Value, label: string): string | undefined {
  return optionalText(value, label) === undefined ? undefined : arg.name(value, label);
}

function optionalText(value: Value, label: string): string | undefined {
  if (value === None) return undefined;
  if (!isStr(value)) throw wrongArgument(label, "str or None", value);
  if (typeof value !== "string") encodeUtf8(toText(value), errorHandlerFor("strict"));
  return textOf(value);
}

function checkNewline(newline: string | undefined): Newline {
  const ending = newline ?? null;
  if (isNewline(ending)) return ending;
  throw valueError(`illegal newline value: ${newline}`);
}

function resolveEncoding(encoding: string | undefined): string {
  if (encoding !== undefined) return encoding === "locale" ? "UTF-8" : encoding;
  if (config().flags.warn_default_encoding) warn(EncodingWarning, "'encoding' argument not specified");
  return localeEncoding();
}

function can(buffer: Value, ability: "readable" | "writable"): boolean {
  if (buffer instanceof PyBuffered && buffer.usesOwnMethod(ability)) {
    const { raw, attached } = buffer;
    // Its raw stream was asked when it was made.
    if (raw instanceof PyLayer && raw.usesOwnMethod(ability) && !attached.closed)
      return ability === "readable" ? attached.canRead : attached.canWrite;
  }
  return isTrue(callMethod(buffer, ability));
}

export function initTextIO(
  self: PyTextIO,
  buffer: Value,
  encoding: string | undefined,
  errors: string | undefined,
  newline: string | undefined,
  lineBuffering: boolean,
  writeThrough: boolean,
  knownMode?: FileMode,
): void {
  self.stream = undefined;
  const settings = { encoding: resolveEncoding(encoding), errors: errors ?? "strict", newline: checkNewline(newline) };
  if (errors !== undefined && config().flags.dev_mode) call(importAttribute("_codecs", "lookup_error"), errors);
  const canRead = knownMode?.readable ?? can(buffer, "readable");
  const canWrite = knownMode?.writable ?? can(buffer, "writable");
  const format = formatFor(settings, canRead, canWrite);
  const stream = new TextStream(new BytesAdapter(buffer), format, lineSeparator(interpreter().host.platform));
  stream.lineBuffering = lineBuffering;
  stream.writeThrough = writeThrough;
  self.buffer = buffer;
  self.settings = settings;
  self.stream = stream;
}

function optionalFlag(value: Value): boolean | undefined {
  return value === None ? undefined : arg.size(value) !== 0;
}

function reconfigure(
  self: PyTextIO,
  encoding: string | undefined,
  errors: string | undefined,
  newlineArgument: Value | undefined,
  lineBuffering: boolean | undefined,
  writeThrough: boolean | undefined,
): void {
  const stream = self.initialized;
  const old = self.settings as TextSettings;
  const newline =
    newlineArgument === undefined
      ? old.newline
      : checkNewline(optionalName(newlineArgument, "reconfigure() argument 'newline'"));
  const changesFormat = encoding !== undefined || errors !== undefined || newlineArgument !== undefined;
  if (changesFormat && stream.hasDecoded) {
    throw unsupported("It is not possible to set the encoding or newline of stream after the first read");
  }
  callMethod(self, "flush");
  if (changesFormat) {
    const settings = {
      encoding: resolveEncoding(encoding ?? old.encoding),
      errors: errors ?? (encoding === undefined ? old.errors : "strict"),
      newline,
    };
    stream.configure(formatFor(settings, can(self.buffer, "readable"), can(self.buffer, "writable")));
    self.settings = settings;
  }
  stream.lineBuffering = lineBuffering ?? stream.lineBuffering;
  stream.writeThrough = writeThrough ?? stream.writeThrough;
}

function read(self: PyTextIO, size: number): Str {
  const stream = self.usable;
  const text = stream.read(size);
  if (size < 0) self.spareBuffer();
  return toStr(stream, text);
}

function write(self: PyTextIO, value: Str): number {
  const text = toText(value);
  self.usable.write(text, typeof value === "string");
  if (self.reportsWrites) self.reportWrite();
  return text.length;
}

function tell(self: PyTextIO): Value {
  const stream = self.usable;
  stream.checkCanTell();
  stream.drain();
  callMethod(self, "flush");
  return normalizeInt(BigInt(stream.tell()));
}

function seek(self: PyTextIO, cookie: Value, whence: number): Value {
  const stream = self.usable;
  if (intValue(cookie) === undefined && !(cookie instanceof PyFloat)) {
    throw typeError(`'<' not supported between instances of '${typeName(cookie)}' and 'int'`);
  }
  const position = cookie instanceof PyFloat ? Math.trunc(cookie.value) : toIndex(cookie);
  stream.checkSeek(position, whence);
  const target = whence === 1 ? toIndex(callMethod(self, "tell")) : position;
  callMethod(self, "flush");
  if (whence === 2) return stream.seekToEnd();
  stream.seekTo(target);
  return target;
}

function close(self: PyTextIO): Value {
  const buffer = self.attachedBuffer;
  if (self.closeIfIdle()) return None;
  if (self.writesFile) finishDroppedLayers(self, self.openedAt);
  self.unwatch();
  // Asking can run Python code, which may detach the buffer.
  if (self.attached.bytes.closed || self.buffer === None) return None;
  if (self.finalizing) suppress(Exception, () => callMethod(buffer, "_dealloc_warn", self));
  return finallyDo(
    () => callMethod(self, "flush"),
    () => callMethod(buffer, "close"),
  );
}

function detach(self: PyTextIO): Value {
  const buffer = self.attachedBuffer;
  callMethod(self, "flush");
  self.unwatch();
  self.buffer = None;
  watchAlone(buffer);
  return buffer;
}

function describe(self: PyTextIO): Str {
  const { encoding } = self.initialized && (self.settings as TextSettings);
  return streamRepr(self, () => {
    const name = suppress(ValueError, () => findAttribute(self, "name"));
    const fields = Object.entries({ name, mode: findAttribute(self, "mode"), encoding: strFromText(encoding) });
    return fields.map(([field, value]) => (value === undefined ? "" : ` ${field}=${reprText(value)}`)).join("");
  });
}

function setChunkSize(self: PyTextIO, value: Value): void {
  const stream = self.attached;
  if (toSize(value) <= 0) throw valueError("a strictly positive integer is required");
  stream.chunkSize = toSize(value);
}

export const textIOType = defineType<PyTextIO>({
  name: "_io.TextIOWrapper",
  doc: "Text over a binary stream. The arguments work as they do in open().",
  base: textBaseType,
  layout: PyTextIO,
  subclassable: true,
  slots: { repr: describe, next: nextLine },
  members(type) {
    type.new("(*args, **kwargs)", arg.vector, (subtype) => instantiate(subtype, PyTextIO));
    type.init(
      "(buffer, encoding=None, errors=None, newline=None, line_buffering=False, write_through=False)",
      [arg.any, optionalName, optionalName, optionalName, arg.bool, arg.bool],
      (self, buffer, ...options) => {
        initTextIO(self, buffer, ...options);
        if (isWorthWatching(buffer, self.initialized.canWrite)) self.watch();
      },
    );
    type.member("buffer", (self) => self.buffer);
    type.member("encoding", ({ settings }) => (settings ? strFromText(settings.encoding) : None));
    type.member("line_buffering", ({ stream }) => stream?.lineBuffering ?? false);
    type.member("write_through", ({ stream }) => stream?.writeThrough ?? false);
    type.property("errors", (self) => self.initialized && strFromText((self.settings as TextSettings).errors));
    type.property("newlines", (self) => describeEndings(self.initialized.endings));
    type.property("_CHUNK_SIZE", {
      get: (self) => self.attached.chunkSize,
      set: setChunkSize,
      delete() {
        throw attributeError("cannot delete attribute");
      },
    });
    for (const name of ["name", "closed"]) type.property(name, (self) => getAttribute(self.attachedBuffer, name));
    for (const name of ["fileno", "seekable", "readable", "writable", "isatty"]) {
      type.method(`${name}()`, [], (self) => callMethod(self.attachedBuffer, name));
    }
    type.method("read(size=-1, /) -- Read size characters, or all.", [sizeOrNone], read);
    type.method("readline(size=-1, /) -- Read a line.", [arg.size], ({ usable }, limit) =>
      toStr(usable, usable.readline(limit)),
    );
    type.method("write(text, /) -- Write a string, and return its length.", [arg.str], write);
    type.method("flush() -- Write out what is buffered.", [], (self) => {
      self.usable.flush();
      self.raiseEarlyFailure();
    });
    type.method("tell() -- The position, as a number that only seek() can use.", [], tell);
    type.method(
      "seek(cookie, whence=0, /) -- Go to the start, the end or a position from tell().",
      [arg.any, arg.int32],
      seek,
    );
    type.method("truncate(pos=None, /) -- Set the size in bytes.", [arg.any], (self, size) => {
      const buffer = self.attachedBuffer;
      callMethod(self, "flush");
      return callMethod(buffer, "truncate", size);
    });
    type.method("close() -- Flush, and close the binary stream.", [], close);
    type.method("detach() -- Separate the binary stream, and return it.", [], detach);
    type.method(
      "reconfigure(*, encoding=None, errors=None, newline=?, line_buffering=None, write_through=None) -- Change settings.",
      [optionalText, optionalText, arg.maybe, optionalFlag, optionalFlag],
      reconfigure,
    );
    refusePickling(type);
  },
});
