/** `BufferedReader`, `BufferedWriter` and `BufferedRandom`. */
import { HostError } from "../../host/index.ts";
import { BufferedStream, DEFAULT_BUFFER_SIZE } from "../../io/index.ts";
import {
  arg,
  callMethod,
  defineType,
  Exception,
  findAttribute,
  finishDroppedLayers,
  flushLooseWriters,
  getAttribute,
  hasIndex,
  instantiate,
  type KeywordNames,
  None,
  PyBytes,
  type PyType,
  reprText,
  type Steps,
  type Str,
  suppress,
  type TypeBuilder,
  toIndex,
  typeName,
  type Value,
  ValueError,
  valueError,
} from "../../runtime/index.ts";
import { bufferedBaseType, checkAbility } from "./base.ts";
import { bytesIOType } from "./bytes-io.ts";
import { bufferedLineSteps, bufferedSteps } from "./cooperation.ts";
import { finallyDo, osError, unsupported } from "./errors.ts";
import { PyLayer } from "./layer.ts";
import { RawAdapter } from "./raw-adapter.ts";
import { bytesOrNone, refusePickling, sizeOrNone, streamRepr, toPythonInt } from "./support.ts";

export class PyBuffered extends PyLayer {
  /** Absent before `__init__` and after `detach`. */
  stream: BufferedStream | undefined = undefined;
  raw: Value = None;
  isDetached = false;

  get hasUnwrittenData(): boolean {
    return this.stream?.hasUnwrittenData ?? false;
  }

  get below(): Value {
    return this.raw;
  }

  /** What cannot be written stays in the buffer, so that a later flush meets the error. */
  flushEarly(): boolean {
    if (this.stream?.isBusy) return false;
    try {
      if (this.writesFile) this.attached.writeOut();
    } catch (thrown) {
      if (!(thrown instanceof HostError)) throw thrown;
    }
    return true;
  }

  closeIfIdle(): boolean {
    const { stream, raw } = this;
    // Flushing a stream that also writes moves the raw stream back to its position.
    if (stream === undefined || stream.canWrite || !this.isUntouched || this.finalizing) return false;
    if (!(raw instanceof PyLayer && raw.closeIfIdle())) return false;
    this.unwatch();
    stream.release();
    return true;
  }

  methodSteps(name: string, args: Value[], names: KeywordNames): Steps | undefined {
    return bufferedSteps(this, name, args, names);
  }

  nextSteps(): Steps | undefined {
    return bufferedLineSteps(this);
  }

  get attached(): BufferedStream {
    if (this.stream !== undefined) return this.stream;
    throw valueError(this.isDetached ? "raw stream has been detached" : "I/O operation on uninitialized object");
  }

  get attachedRaw(): Value {
    return this.attached && this.raw;
  }
}

export class PyBufferedReader extends PyBuffered {}
export class PyBufferedWriter extends PyBuffered {}
export class PyBufferedRandom extends PyBuffered {}

function initBuffered(self: PyBuffered, raw: Value, size: number, canRead: boolean, canWrite: boolean): void {
  self.stream = undefined;
  self.isDetached = false;
  if (canRead && canWrite) checkAbility(raw, "seekable");
  if (canRead) checkAbility(raw, "readable");
  if (canWrite) checkAbility(raw, "writable");
  attachRaw(self, raw, size, canRead, canWrite);
  if (isWorthWatching(raw, canWrite)) self.watch();
}

export function attachRaw(self: PyBuffered, raw: Value, size: number, canRead: boolean, canWrite: boolean): void {
  self.raw = raw;
  self.stream = new BufferedStream(new RawAdapter(raw), size, canRead, canWrite);
}

/** Whether forgetting a layer over this stream could lose data or a descriptor. */
export function isWorthWatching(below: Value, canWrite: boolean): boolean {
  if (below instanceof PyLayer && below.bottom?.ownsDescriptor) return true;
  return canWrite && typeof below === "object" && below.type !== bytesIOType;
}

/** Whatever was put on top of the stream and dropped would have written its data by now. */
function prepareToClose(self: PyBuffered): void {
  finishDroppedLayers(self, self.openedAt);
  flushLooseWriters();
}

function close(self: PyBuffered): Value {
  if (self.closeIfIdle()) return None;
  const stream = self.attached;
  const { raw } = self;
  if (stream.closed) {
    self.unwatch();
    return None;
  }
  if (self.finalizing) warnOfUnclosedFile(self, self);
  if (self.writesFile) prepareToClose(self);
  return finallyDo(
    () => callMethod(self, "flush"),
    () => {
      self.unwatch();
      stream.release();
      return callMethod(raw, "close");
    },
  );
}

function warnOfUnclosedFile(self: PyBuffered, source: Value): void {
  if (self.stream !== undefined) suppress(Exception, () => callMethod(self.raw, "_dealloc_warn", source));
}

/** A layer that was detached from this one no longer sees to its closing. */
export function watchAlone(below: Value): void {
  if (below instanceof PyLayer && below.bottom?.ownsDescriptor) below.watch();
}

function detach(self: PyBuffered): Value {
  const raw = self.attachedRaw;
  callMethod(self, "flush");
  self.unwatch();
  self.stream = undefined;
  self.raw = None;
  self.isDetached = true;
  watchAlone(raw);
  return raw;
}

function truncate(self: PyBuffered, size: Value): Value {
  const stream = self.attached;
  stream.checkOpen("truncate of closed file");
  if (!stream.canWrite) throw unsupported("truncate");
  stream.flush();
  return callMethod(self.raw, "truncate", size);
}

function offsetOf(value: Value): number {
  const offset = hasIndex(value) ? toIndex(value) : arg.size(value);
  if (typeof offset === "number" || offset === BigInt.asIntN(64, offset)) return Number(offset);
  throw valueError(`cannot fit '${typeName(value)}' into an offset-sized integer`);
}

function nextLine(self: PyBuffered): Value | undefined {
  const stream = self.attached;
  const line = self.type.isHeapType ? callMethod(self, "readline") : new PyBytes(stream.readline(-1));
  if (!(line instanceof PyBytes)) {
    throw osError(`readline() should have returned a bytes object, not '${typeName(line)}'`);
  }
  if (line.bytes.length > 0) return line;
  stream.spareBuffer();
  return undefined;
}

function describe(self: PyBuffered): Str {
  return streamRepr(self, () => {
    const name = suppress(ValueError, () => findAttribute(self, "name"));
    return name === undefined ? "" : ` name=${reprText(name)}`;
  });
}

function addCommonMembers(type: TypeBuilder<PyBuffered>): void {
  type.member("raw", (self) => self.raw);
  for (const name of ["closed", "name", "mode"]) type.property(name, (self) => getAttribute(self.attachedRaw, name));
  for (const name of ["seekable", "fileno", "isatty"])
    type.method(`${name}()`, [], (self) => callMethod(self.attachedRaw, name));
  type.method("close() -- Flush, and close the raw stream.", [], close);
  type.method("detach() -- Separate the raw stream, and return it.", [], detach);
  type.method("seek(target, whence=0, /) -- Move to a position.", [offsetOf, arg.int32], (self, offset, whence) =>
    toPythonInt(self.attached.seek(offset, whence)),
  );
  type.method("tell() -- The current position.", [], (self) => toPythonInt(self.attached.tell()));
  type.method("truncate(pos=None, /) -- Set the stream's size.", [arg.any], truncate);
  type.method("_dealloc_warn(source, /)", [arg.any], warnOfUnclosedFile);
  refusePickling(type);
}

function addReadingMembers(type: TypeBuilder<PyBuffered>): void {
  type.method("readable()", [], (self) => callMethod(self.attachedRaw, "readable"));
  type.method("read(size=-1, /) -- Read size bytes, or all.", [sizeOrNone], (self, size) =>
    bytesOrNone(self.attached.read(size)),
  );
  type.method("read1(size=-1, /) -- Read with at most one call to the raw stream.", [arg.size], (self, size) => {
    return new PyBytes(self.attached.read1(size));
  });
  type.method("readinto(buffer, /)", [arg.writableBytes], (self, target) => self.attached.readInto(target) ?? None);
  type.method(
    "readinto1(buffer, /)",
    [arg.writableBytes],
    (self, target) => self.attached.readInto(target, true) ?? None,
  );
  type.method(
    "readline(size=-1, /) -- Read a line.",
    [sizeOrNone],
    (self, limit) => new PyBytes(self.attached.readline(limit)),
  );
  type.method("peek(size=0, /) -- Some of the bytes ahead, without advancing.", [arg.size], (self) => {
    return new PyBytes(self.attached.peek());
  });
}

function addWritingMembers(type: TypeBuilder<PyBuffered>): void {
  type.method("writable()", [], (self) => callMethod(self.attachedRaw, "writable"));
  type.method("write(buffer, /) -- Write all the bytes.", [arg.bytes], (self, data) => {
    const count = self.attached.write(data);
    if (self.reportsWrites) self.reportWrite();
    return count;
  });
  type.method("flush() -- Write out what is buffered.", [], (self) => self.attached.flush());
}

function defineBuffered(
  name: string,
  doc: string,
  layout: new () => PyBuffered,
  canRead: boolean,
  canWrite: boolean,
): PyType {
  return defineType<PyBuffered>({
    name,
    doc,
    base: bufferedBaseType,
    layout,
    subclassable: true,
    slots: canRead ? { repr: describe, next: nextLine } : { repr: describe },
    members(type) {
      type.new("(*args, **kwargs)", arg.vector, (subtype) => instantiate(subtype, layout));
      type.init(`(raw, buffer_size=${DEFAULT_BUFFER_SIZE})`, [arg.any, arg.size], (self, raw, size) =>
        initBuffered(self, raw, size, canRead, canWrite),
      );
      addCommonMembers(type);
      if (canRead) addReadingMembers(type);
      if (canWrite) addWritingMembers(type);
      else type.method("flush()", [], (self) => callMethod(self.attachedRaw, "flush"));
    },
  });
}

export const readerType = defineBuffered(
  "_io.BufferedReader",
  "Buffers the reading of a raw stream.",
  PyBufferedReader,
  true,
  false,
);
export const writerType = defineBuffered(
  "_io.BufferedWriter",
  "Buffers the writing of a raw stream.",
  PyBufferedWriter,
  false,
  true,
);
export const randomType = defineBuffered(
  "_io.BufferedRandom",
  "Buffers the reading and writing of a seekable raw stream.",
  PyBufferedRandom,
  true,
  true,
);
