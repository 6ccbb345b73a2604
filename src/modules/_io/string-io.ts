import type { Text } from "../../codecs/index.ts";
import { isNewline, MemoryText } from "../../io/index.ts";
import {
  arg,
  callMethod,
  defineType,
  instantiate,
  isStr,
  None,
  PyObject,
  reprText,
  type Str,
  strFromCodePoints,
  textOf,
  typeError,
  typeName,
  type Value,
  valueError,
} from "../../runtime/index.ts";
import { textBaseType } from "./base.ts";
import { osError } from "./errors.ts";
import { describeEndings } from "./newline-decoder.ts";
import { packState, stateItems, unpackTail } from "./pickling.ts";
import { sizeOrNone, toPythonInt, toText } from "./support.ts";

class PyStringIO extends PyObject {
  ownStream: MemoryText | undefined = undefined;

  get stream(): MemoryText {
    if (this.ownStream === undefined) throw valueError("I/O operation on uninitialized object");
    return this.ownStream;
  }

  get openStream(): MemoryText {
    this.stream.checkOpen();
    return this.stream;
  }
}

/** A string from the stream is known to hold no surrogate. */
function toStr(text: Text): Str {
  return typeof text === "string" ? text : strFromCodePoints(text);
}

function init(self: PyStringIO, initial: Value, newline: Value): void {
  if (newline !== None && !isStr(newline)) throw typeError(`newline must be str or None, not ${typeName(newline)}`);
  const ending = isStr(newline) ? textOf(newline) : null;
  if (!isNewline(ending)) throw valueError(`illegal newline value: ${reprText(newline)}`);
  if (initial !== None && !isStr(initial))
    throw typeError(`initial_value must be str or None, not ${typeName(initial)}`);
  self.ownStream = new MemoryText(ending);
  if (isStr(initial)) self.ownStream.write(toText(initial));
  self.ownStream.position = 0;
}

function write({ stream }: PyStringIO, value: Value): number {
  if (!isStr(value)) throw typeError(`string argument expected, got '${typeName(value)}'`);
  const text = toText(value);
  if (typeof text === "string") stream.writePlain(text);
  else stream.write(text);
  return text.length;
}

export function checkLine(line: Value): Str {
  if (isStr(line)) return line;
  throw osError(`readline() should have returned a str object, not '${typeName(line)}'`);
}

function nextLine(self: PyStringIO): Value | undefined {
  const stream = self.openStream;
  const line = self.type.isHeapType ? checkLine(callMethod(self, "readline")) : toStr(stream.readline(-1));
  return textOf(line) === "" ? undefined : line;
}

function setState(self: PyStringIO, state: Value): void {
  self.ownStream?.checkOpen();
  const items = stateItems(self, state, 4);
  init(self, items[0], items[1]);
  // The saved value has had its line endings translated once already.
  self.stream.truncate(0);
  if (isStr(items[0])) self.stream.writeUntranslated(toText(items[0]));
  self.stream.position = unpackTail(self, items, 2);
}

export const stringIOType = defineType<PyStringIO>({
  name: "_io.StringIO",
  doc: "A text stream in memory. newline works as it does in open().",
  base: textBaseType,
  layout: PyStringIO,
  subclassable: true,
  slots: { next: nextLine },
  members(type) {
    type.new("(*args, **kwargs)", arg.vector, (subtype) => instantiate(subtype, PyStringIO));
    type.init("(initial_value='', newline=?)", [arg.any, arg.maybe], (self, initial, newline) =>
      init(self, initial, newline ?? "\n"),
    );
    type.property("closed", ({ stream }) => stream.closed);
    type.property("newlines", ({ openStream }) => describeEndings(openStream.filter?.endings ?? []));
    type.property("line_buffering", ({ openStream }) => openStream.closed);
    for (const name of ["readable", "writable", "seekable"])
      type.method(`${name}()`, [], ({ openStream }) => !openStream.closed);
    type.method("getvalue() -- The whole content.", [], ({ stream }) => toStr(stream.getValue()));
    type.method("read(size=-1, /) -- Read size characters, or all.", [sizeOrNone], ({ stream }, size) =>
      toStr(stream.read(size)),
    );
    type.method("readline(size=-1, /) -- Read a line.", [sizeOrNone], ({ stream }, limit) =>
      toStr(stream.readline(limit)),
    );
    type.method("write(s, /) -- Write a string, and return its length.", [arg.any], write);
    type.method("seek(pos, whence=0, /) -- Move to a position.", [arg.size, arg.int32], ({ stream }, offset, whence) =>
      toPythonInt(stream.seek(offset, whence)),
    );
    type.method("tell() -- The current position.", [], ({ openStream }) => toPythonInt(openStream.position));
    type.method(
      "truncate(pos=None, /) -- Cut off at pos, or at the position.",
      [arg.orNone(sizeOrNone)],
      ({ stream }, size) => toPythonInt(stream.truncate(size)),
    );
    type.method("close() -- Discard the content.", [], (self) => self.ownStream?.close());
    type.method("__getstate__()", [], (self) => {
      const { stream } = self;
      return packState(self, toStr(stream.getValue()), stream.newline ?? None, stream.position);
    });
    type.method("__setstate__(state, /)", [arg.any], setState);
  },
});
