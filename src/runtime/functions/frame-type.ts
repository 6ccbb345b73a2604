/** `frame` and `traceback`. */
import {
  addressText,
  arg,
  attributeError,
  detailsOfFrame,
  engine,
  exposeFrame,
  frameType,
  implementType,
  None,
  PyFrame,
  PyList,
  PyTraceback,
  reprText,
  runtimeError,
  strFromText,
  type TypeBuilder,
  textOf,
  tracebackType,
  typeError,
  typeName,
  type Value,
  valueError,
} from "../core/index.ts";
import { allThreadFrames } from "../threads/state.ts";
import { liveLocalsOf } from "./frame-locals.ts";
import { Resumable, RUNNING, SUSPENDED } from "./resumable.ts";

function clear(frame: PyFrame): void {
  const { generator } = frame;
  const isRunning = generator instanceof Resumable ? generator.state === RUNNING : isOnSomeStack(frame);
  if (isRunning) throw runtimeError("cannot clear an executing frame");
  if (generator instanceof Resumable) {
    if (generator.state === SUSPENDED) throw runtimeError("cannot clear a suspended frame");
    generator.finalize();
    generator.close();
  }
  frame.slots.fill(undefined);
  frame.handling = undefined;
  detailsOfFrame(frame).extraLocals = undefined;
}

function isOnSomeStack(frame: PyFrame): boolean {
  return allThreadFrames().includes(frame);
}

function setLine(frame: PyFrame, line: Value): void {
  if (typeof line !== "number" && typeof line !== "bigint") throw valueError("lineno must be an integer");
  if (typeof line === "bigint" || (line | 0) !== line) throw valueError("lineno out of range");
  engine().jump(frame, line);
}

function addTracing(type: TypeBuilder<PyFrame>): void {
  const setFunction = (self: PyFrame, value: Value = None): void => {
    detailsOfFrame(self).traceFunction = value;
  };
  type.property("f_trace", {
    get: (self) => detailsOfFrame(self).traceFunction,
    set: setFunction,
    delete: setFunction,
  });
  for (const [name, field] of [
    ["f_trace_lines", "tracesLines"],
    ["f_trace_opcodes", "tracesOpcodes"],
  ] as const) {
    type.property(name, {
      get: (self) => detailsOfFrame(self)[field],
      set(self, value) {
        if (typeof value !== "boolean") throw typeError("attribute value type must be bool");
        detailsOfFrame(self)[field] = value;
      },
    });
  }
}

function lineOrNone(line: number): Value {
  return line < 0 ? None : line;
}

implementType<PyFrame>(frameType, {
  slots: {
    repr(self) {
      const place = `file ${reprText(self.code.filename)}, line ${self.line}, code ${textOf(self.code.name)}`;
      return strFromText(`<frame at ${addressText(self)}, ${place}>`);
    },
  },
  members(type) {
    type.property("f_back", (self) => (self.back === undefined ? None : exposeFrame(self.back)));
    type.property("f_code", (self) => self.code);
    type.property("f_globals", (self) => self.linked.globals);
    type.property("f_builtins", (self) => self.linked.builtins);
    type.property("f_locals", liveLocalsOf);
    type.property("f_lasti", (self) => self.at.offset * 2);
    type.property("f_generator", (self) => self.generator ?? None);
    type.property("f_lineno", {
      get: (self) => lineOrNone(self.line),
      set: setLine,
      delete: () => {
        throw attributeError("cannot delete attribute");
      },
    });
    addTracing(type);
    type.method("clear() -- Let go of the frame's variables.", [], clear);
  },
});

function setInner(self: PyTraceback, inner: Value): void {
  if (inner !== None && !(inner instanceof PyTraceback)) {
    throw typeError(`expected traceback object or None, got '${typeName(inner)}'`);
  }
  const first = inner instanceof PyTraceback ? inner : undefined;
  for (let entry = first; entry !== undefined; entry = entry.inner) {
    if (entry === self) throw valueError("traceback loop detected");
  }
  self.inner = first;
}

implementType<PyTraceback>(tracebackType, {
  doc: "One frame that an exception passed through.",
  members(type) {
    type.new(
      "(tb_next, tb_frame, tb_lasti, tb_lineno)",
      [arg.any, arg.instance(frameType, PyFrame), arg.int32, arg.int32],
      (_, inner, frame, instruction, line) => {
        const made = new PyTraceback(undefined, frame, instruction, line === -1 ? undefined : line);
        setInner(made, inner);
        return made;
      },
    );
    type.property("tb_next", {
      get: (self) => self.inner ?? None,
      set: setInner,
      delete: () => {
        throw typeError("can't delete tb_next attribute");
      },
    });
    type.member("tb_frame", (self) => exposeFrame(self.frame));
    type.member("tb_lasti", (self) => self.instruction);
    type.property("tb_lineno", (self) => lineOrNone(self.line));
    type.method("__dir__()", [], () => new PyList(["tb_frame", "tb_next", "tb_lasti", "tb_lineno"]));
  },
});
