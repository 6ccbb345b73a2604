/** The abstract bases, which build the rest of a stream's methods from the few that a subclass writes. */
import { copyOf, DEFAULT_BUFFER_SIZE, findLineEnd, joinBytes } from "../../io/index.ts";
import {
  arg,
  bytearrayType,
  call,
  callMethod,
  defineType,
  findAttribute,
  instantiate,
  isTrue,
  iterate,
  lengthOf,
  makeError,
  None,
  NotImplementedError,
  PyBytes,
  PyList,
  PyObject,
  type PyType,
  readableBytes,
  setAttribute,
  toSize,
  typeError,
  typeName,
  type Value,
  valueError,
} from "../../runtime/index.ts";
import { finallyDo, osError, unsupported } from "./errors.ts";
import { noteEntry, PyLayer } from "./layer.ts";
import { finalize } from "./lifetime.ts";
import { callUninterrupted, sizeOrNone } from "./support.ts";

const CLOSED_FLAG = "__IOBase_closed";
const CLOSED_MESSAGE = "I/O operation on closed file.";

function hasClosedFlag(self: PyObject): boolean {
  return findAttribute(self, CLOSED_FLAG) !== undefined;
}

export function checkNotClosed(self: Value): void {
  if (self instanceof PyLayer && !self.type.isHeapType && self.isOpen) return;
  if (isTrue(findAttribute(self, "closed") ?? false)) throw valueError(CLOSED_MESSAGE);
}

export function checkAbility(stream: Value, ability: "readable" | "writable" | "seekable"): true {
  if (callMethod(stream, ability) !== true) throw unsupported(`File or stream is not ${ability}.`);
  return true;
}

function closeBase(self: PyObject): void {
  if (hasClosedFlag(self)) return;
  finallyDo(
    () => callMethod(self, "flush"),
    () => setAttribute(self, CLOSED_FLAG, true),
  );
}

function exit(self: PyObject): Value {
  return self instanceof PyLayer && !self.writesFile && self.closeIfIdle() ? None : callMethod(self, "close");
}

function checkBaseIsOpen(self: PyObject): void {
  if (hasClosedFlag(self)) throw valueError(CLOSED_MESSAGE);
}

function bytesFrom(method: string, result: Value): Uint8Array {
  if (result instanceof PyBytes) return result.bytes;
  throw osError(`${method}() should have returned a bytes object, not '${typeName(result)}'`);
}

/** Reads a byte at a time, unless `peek` can show how far the line goes. */
function readLine(self: PyObject, limit: number): Value {
  const canPeek = findAttribute(self, "peek") !== undefined;
  const parts: Uint8Array[] = [];
  let length = 0;
  while (limit < 0 || length < limit) {
    let count = 1;
    if (canPeek) {
      const ahead = bytesFrom("peek", callUninterrupted(self, "peek", 1));
      const reach = limit < 0 ? ahead.length : Math.min(ahead.length, limit - length);
      const end = findLineEnd(ahead, 0, reach);
      count = Math.max(end < 0 ? reach : end, 1);
    }
    const part = bytesFrom("read", callUninterrupted(self, "read", count));
    parts.push(part);
    length += part.length;
    if (part.length === 0 || part[part.length - 1] === 10) break;
  }
  return new PyBytes(joinBytes(parts));
}

export function nextLineByMethod(self: PyObject): Value | undefined {
  const line = callMethod(self, "readline");
  return lengthOf(line) > 0 ? line : undefined;
}

function readLines(self: PyObject, hint: number): Value {
  const lines: Value[] = [];
  const iterator = iterate(self);
  let length = 0;
  for (let line = iterator.next(); line !== undefined; line = iterator.next()) {
    lines.push(line);
    if (hint > 0) length += lengthOf(line);
    if (hint > 0 && length > hint) break;
  }
  return new PyList(lines);
}

function writeLines(self: PyObject, lines: Value): void {
  checkNotClosed(self);
  const iterator = iterate(lines);
  for (let line = iterator.next(); line !== undefined; line = iterator.next()) callUninterrupted(self, "write", line);
}

function refuse(name: string): () => never {
  return () => {
    throw unsupported(name);
  };
}

export const ioBaseType: PyType = defineType<PyObject>({
  name: "_io._IOBase",
  doc: "The abstract base of all streams. Its methods are those of a stream that can neither read, write nor seek.",
  layout: PyObject,
  subclassable: true,
  instanceDict: true,
  weakReferenceable: true,
  slots: {
    iter(self) {
      checkNotClosed(self);
      return self;
    },
    next: nextLineByMethod,
  },
  members(type) {
    type.new("(*args, **kwargs)", arg.vector, (subtype) => instantiate(subtype, PyObject));
    type.property("closed", hasClosedFlag);
    type.method("__del__() -- Close the stream, reporting rather than raising an error.", [], finalize);
    type.method("__enter__()", [], (self) => {
      checkNotClosed(self);
      noteEntry(self);
      return self;
    });
    type.method("__exit__(*args)", [arg.rest], exit);
    type.method("close() -- Flush and close. Closing again does nothing.", [], closeBase);
    type.method("flush() -- Write out what is buffered.", [], checkBaseIsOpen);
    type.method("seek(offset, whence=0, /) -- Move to a position.", [arg.int32, arg.int32], refuse("seek"));
    type.method("tell() -- The current position.", [], (self) => callMethod(self, "seek", 0, 1));
    type.method("truncate(size=None, /) -- Set the stream's size.", [arg.any], refuse("truncate"));
    type.method("fileno() -- The underlying descriptor.", [], refuse("fileno"));
    type.method("isatty() -- Whether the stream is a terminal.", [], (self) => {
      checkNotClosed(self);
      return false;
    });
    type.method("readable() -- Whether the stream can be read.", [], () => false);
    type.method("writable() -- Whether the stream can be written.", [], () => false);
    type.method("seekable() -- Whether the stream has random access.", [], () => false);
    type.method("_checkClosed(*args)", [arg.rest], checkNotClosed);
    type.method("_checkReadable(*args)", [arg.rest], (self) => checkAbility(self, "readable"));
    type.method("_checkWritable(*args)", [arg.rest], (self) => checkAbility(self, "writable"));
    type.method("_checkSeekable(*args)", [arg.rest], (self) => checkAbility(self, "seekable"));
    type.method("readline(size=-1, /) -- Read a line, of at most size bytes.", [sizeOrNone], readLine);
    type.method("readlines(hint=-1, /) -- Read lines, until their size passes hint.", [sizeOrNone], readLines);
    type.method("writelines(lines, /) -- Write each item, adding no line endings.", [arg.any], writeLines);
  },
});

function rawRead(self: PyObject, size: number): Value {
  if (size < 0) return callMethod(self, "readall");
  const target = call(bytearrayType, size);
  const result = callMethod(self, "readinto", target);
  if (result === None) return None;
  const count = toSize(result);
  const bytes = readableBytes(target);
  if (count < 0 || count > bytes.length) throw valueError(`readinto returned ${result} outside buffer size ${size}`);
  return new PyBytes(copyOf(bytes, 0, count));
}

function rawReadAll(self: PyObject): Value {
  const parts: Uint8Array[] = [];
  for (;;) {
    const data = callUninterrupted(self, "read", DEFAULT_BUFFER_SIZE);
    if (data === None && parts.length === 0) return None;
    if (data !== None && !(data instanceof PyBytes)) throw typeError("read() should return bytes");
    if (!(data instanceof PyBytes) || data.bytes.length === 0) return new PyBytes(joinBytes(parts));
    parts.push(data.bytes);
  }
}

export const rawBaseType = defineType<PyObject>({
  name: "_io._RawIOBase",
  doc: "The base of unbuffered binary streams.",
  base: ioBaseType,
  layout: PyObject,
  subclassable: true,
  members(type) {
    type.method("read(size=-1, /) -- Read at most size bytes, by way of readinto.", [arg.size], rawRead);
    type.method("readall() -- Read to the end, by way of read.", [], rawReadAll);
    for (const name of ["readinto", "write"]) {
      type.method(`${name}(*args)`, [arg.rest], () => {
        throw makeError(NotImplementedError);
      });
    }
  },
});

function readIntoByMethod(self: PyObject, method: string, target: Uint8Array): number {
  const data = callMethod(self, method, target.length);
  if (!(data instanceof PyBytes)) throw typeError("read() should return bytes");
  const { length } = data.bytes;
  if (length > target.length) {
    throw valueError(`read() returned too much data: ${target.length} bytes requested, ${length} returned`);
  }
  target.set(data.bytes);
  return length;
}

export const bufferedBaseType = defineType<PyObject>({
  name: "_io._BufferedIOBase",
  doc: "The base of buffered binary streams, whose reads and writes are complete unless they raise.",
  base: ioBaseType,
  layout: PyObject,
  subclassable: true,
  members(type) {
    type.method("detach() -- Separate the raw stream, and return it.", [], refuse("detach"));
    type.method("read(size=-1, /) -- Read size bytes, or all.", [arg.int32], refuse("read"));
    type.method("read1(size=-1, /) -- Read with at most one call to the raw stream.", [arg.int32], refuse("read1"));
    type.method("write(b, /) -- Write all the bytes.", [arg.bytes], refuse("write"));
    type.method("readinto(buffer, /)", [arg.writableBytes], (self, target) => readIntoByMethod(self, "read", target));
    type.method("readinto1(buffer, /)", [arg.writableBytes], (self, target) => readIntoByMethod(self, "read1", target));
  },
});

export const textBaseType = defineType<PyObject>({
  name: "_io._TextIOBase",
  doc: "The base of text streams.",
  base: ioBaseType,
  layout: PyObject,
  subclassable: true,
  members(type) {
    type.method("detach() -- Separate the binary stream, and return it.", [], refuse("detach"));
    type.method("read(size=-1, /) -- Read size characters, or all.", [arg.int32], refuse("read"));
    type.method("readline(size=-1, /) -- Read a line.", [arg.int32], refuse("readline"));
    type.method("write(s, /) -- Write a string, and return its length.", [arg.str], refuse("write"));
    for (const name of ["encoding", "newlines", "errors"]) type.property(name, () => None);
  },
});
