import { EMPTY_BYTES, MemoryBytes } from "../../io/index.ts";
import {
  arg,
  bufferError,
  byteBuffer,
  bytesType,
  defineType,
  ExportLock,
  forEach,
  instantiate,
  intValue,
  memoryViewOfExport,
  None,
  overflowError,
  PyBytes,
  PyList,
  PyObject,
  readableBytes,
  toSize,
  typeError,
  typeName,
  type Value,
} from "../../runtime/index.ts";
import { bufferedBaseType } from "./base.ts";
import { packState, stateItems, unpackTail } from "./pickling.ts";
import { sizeOrNone, toPythonInt } from "./support.ts";

export class PyBytesIO extends PyObject {
  readonly stream = new MemoryBytes();
  exports: ExportLock | undefined = undefined;

  /** The stream, for an operation that may move its memory. */
  get resizable(): MemoryBytes {
    if (this.exports?.isHeld()) throw bufferError("Existing exports of data: object cannot be re-sized");
    return this.stream;
  }
}

/** What a view from `getbuffer` gives as its `obj`. */
class PyBytesIOBuffer extends PyObject {}

export const bytesIOBufferType = defineType({ name: "_io._BytesIOBuffer", layout: PyBytesIOBuffer });

function getBuffer(self: PyBytesIO): Value {
  const bytes = self.stream.view();
  self.exports ??= new ExportLock();
  return memoryViewOfExport(byteBuffer(new PyBytesIOBuffer(), bytes, false, self.exports.acquire()));
}

function load(self: PyBytesIO, content: Value): void {
  const stream = self.resizable;
  const isImmutable = content instanceof PyBytes && content.type === bytesType;
  stream.load(isImmutable ? content.bytes : EMPTY_BYTES);
  if (!isImmutable && content !== None) stream.write(readableBytes(content));
  stream.position = 0;
}

function write(self: PyBytesIO, data: Value): number {
  const bytes = readableBytes(data);
  self.stream.checkOpen();
  return self.resizable.write(bytes);
}

function seek({ stream }: PyBytesIO, offset: number, whence: number): Value {
  const origin = whence === 1 ? stream.position : whence === 2 ? stream.length : 0;
  if (origin > 0 && origin + offset >= 2 ** 63) throw overflowError("new position too large");
  return toPythonInt(stream.seek(offset, whence));
}

function readLines({ stream }: PyBytesIO, hint: Value): Value {
  stream.checkOpen();
  if (hint !== None && intValue(hint) === undefined)
    throw typeError(`integer argument expected, got '${typeName(hint)}'`);
  const limit = hint === None ? -1 : toSize(hint);
  const end = limit > 0 ? stream.position + limit : Number.POSITIVE_INFINITY;
  const lines: Value[] = [];
  while (stream.position < Math.min(end, stream.length)) lines.push(new PyBytes(stream.readline(-1)));
  return new PyList(lines);
}

function nextLine({ stream }: PyBytesIO): Value | undefined {
  const line = stream.readline(-1);
  return line.length === 0 ? undefined : new PyBytes(line);
}

export const bytesIOType = defineType<PyBytesIO>({
  name: "_io.BytesIO",
  doc: "A binary stream in memory.",
  base: bufferedBaseType,
  layout: PyBytesIO,
  subclassable: true,
  slots: { iter: (self) => self, next: nextLine },
  members(type) {
    type.new("(*args, **kwargs)", arg.vector, (subtype) => instantiate(subtype, PyBytesIO));
    type.init("(initial_bytes=b'')", [arg.any], load);
    type.property("closed", ({ stream }) => stream.closed);
    for (const name of ["readable", "writable", "seekable"])
      type.method(`${name}()`, [], ({ stream }) => stream.seekable());
    for (const name of ["read", "read1"]) {
      type.method(
        `${name}(size=-1, /) -- Read size bytes, or all.`,
        [sizeOrNone],
        ({ stream }, size) => new PyBytes(stream.read(size)),
      );
    }
    type.method("readinto(buffer, /)", [arg.writableBytes], ({ stream }, target) => stream.readInto(target));
    type.method(
      "readline(size=-1, /) -- Read a line.",
      [sizeOrNone],
      ({ stream }, limit) => new PyBytes(stream.readline(limit)),
    );
    type.method("readlines(size=None, /) -- Read lines, until their size reaches size.", [arg.any], readLines);
    type.method("write(b, /) -- Write the bytes, and return their number.", [arg.any], write);
    type.method("writelines(lines, /)", [arg.any], (self, lines) => {
      self.stream.checkOpen();
      forEach(lines, (line) => write(self, line));
    });
    type.method("seek(pos, whence=0, /) -- Move to a position.", [arg.size, arg.int32], seek);
    type.method("tell() -- The current position.", [], ({ stream }) => toPythonInt(stream.tell()));
    type.method(
      "truncate(size=None, /) -- Cut off at size, or at the position.",
      [arg.orNone(sizeOrNone)],
      (self, size) => {
        self.stream.checkOpen();
        return toPythonInt(self.resizable.truncate(size));
      },
    );
    type.method("getvalue() -- The whole content.", [], ({ stream }) => new PyBytes(stream.getValue()));
    type.method("getbuffer() -- A view through which the content can be changed.", [], getBuffer);
    type.method("flush()", [], ({ stream }) => stream.flush());
    type.method("isatty()", [], ({ stream }) => !stream.seekable());
    type.method("close() -- Discard the content.", [], (self) => self.resizable.close());
    type.method("__getstate__()", [], (self) =>
      packState(self, new PyBytes(self.stream.getValue()), self.stream.position),
    );
    type.method("__setstate__(state, /)", [arg.any], (self, state) => {
      const items = stateItems(self, state, 3);
      self.resizable.load(EMPTY_BYTES);
      write(self, items[0]);
      self.stream.position = unpackTail(self, items, 1);
    });
  },
});
