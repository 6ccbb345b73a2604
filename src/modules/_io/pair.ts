import { DEFAULT_BUFFER_SIZE } from "../../io/index.ts";
import {
  arg,
  callMethod,
  defineType,
  getAttribute,
  instantiate,
  isTrue,
  PyObject,
  runtimeError,
  type Value,
  valueError,
} from "../../runtime/index.ts";
import { bufferedBaseType, checkAbility } from "./base.ts";
import { readerType, writerType } from "./buffered.ts";
import { finallyDo } from "./errors.ts";

type Side = "reader" | "writer";

class PyBufferedPair extends PyObject {
  reader: Value | undefined = undefined;
  writer: Value | undefined = undefined;

  forward(side: Side, method: string, ...args: Value[]): Value {
    const stream = this[side];
    if (stream === undefined) throw valueError("I/O operation on uninitialized object");
    return callMethod(stream, method, ...args);
  }
}

const FORWARDED: Readonly<Record<Side, readonly string[]>> = {
  reader: ["read", "peek", "read1", "readinto", "readinto1", "readable"],
  writer: ["write", "flush", "writable"],
};

export const pairType = defineType<PyBufferedPair>({
  name: "_io.BufferedRWPair",
  doc: "Buffers two raw streams, one read and one written, as the two directions of a socket are.",
  base: bufferedBaseType,
  layout: PyBufferedPair,
  subclassable: true,
  members(type) {
    type.new("(*args, **kwargs)", arg.vector, (subtype) => instantiate(subtype, PyBufferedPair));
    type.init(
      `(reader, writer, buffer_size=${DEFAULT_BUFFER_SIZE}, /)`,
      [arg.any, arg.any, arg.size],
      (self, source, sink, size) => {
        checkAbility(source, "readable");
        checkAbility(sink, "writable");
        [self.reader, self.writer] = [readerType.call(source, size), writerType.call(sink, size)];
      },
    );
    for (const side of ["reader", "writer"] as const) {
      for (const name of FORWARDED[side]) {
        type.method(`${name}(*args)`, [arg.rest], (self, args) => self.forward(side, name, ...args));
      }
    }
    type.method("close()", [], (self) =>
      finallyDo(
        () => self.forward("writer", "close"),
        () => self.forward("reader", "close"),
      ),
    );
    type.method("isatty()", [], (self) => isTrue(self.forward("writer", "isatty")) || self.forward("reader", "isatty"));
    type.property("closed", ({ writer }) => {
      if (writer === undefined) throw runtimeError("the BufferedRWPair object is being garbage-collected");
      return getAttribute(writer, "closed");
    });
  },
});
