/** `frame` and `traceback`. */
import {
  addressText,
  arg,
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
import { jumpToLine } from "../execution/jumps.ts";
import type { Link } from "../execution/link.ts";
import { liveLocalsOf } from "./frame-locals.ts";
import { Resumable, SUSPENDED } from "./resumable.ts";

function clear(frame: PyFrame): void {
  const { generator } = frame;
  if (frame.isRunning) throw runtimeError("cannot clear an executing frame");
  if (generator instanceof Resumable) {
    if (generator.state === SUSPENDED) throw runtimeError("cannot clear a suspended frame");
    generator.finalize();
    generator.close();
  }
  frame.locals?.fill(undefined);
  frame.handling = undefined;
  frame.extraLocals = undefined;
}

function addTracingAttribute(type: TypeBuilder<PyFrame>, name: string, initial: Value): void {
  const set = (self: PyFrame, value: Value = initial): void => {
    self.tracing = (self.tracing ?? new Map<string, Value>()).set(name, value);
  };
  type.property(name, { get: (self) => self.tracing?.get(name) ?? initial, set, delete: set });
}

implementType<PyFrame>(frameType, {
  slots: {
    repr(self) {
      const place = `file ${reprText(self.code.filename)}, line ${self.line}, code ${textOf(self.code.name)}`;
      return strFromText(`<frame at ${addressText(self)}, ${place}>`);
    },
  },
  members(type) {
    type.property("f_back", (self) => (self.generator && !self.isRunning ? None : (self.caller ?? None)));
    type.property("f_code", (self) => self.code);
    type.property("f_globals", (self) => self.linked.globals);
    type.property("f_builtins", (self) => (self.linked as Link).builtinsMapping);
    type.property("f_locals", liveLocalsOf);
    type.property("f_lasti", (self) => self.currentSite * 2);
    type.property("f_generator", (self) => self.generator ?? None);
    type.property("f_lineno", {
      get: (self) => self.line,
      set: jumpToLine,
    });
    addTracingAttribute(type, "f_trace", None);
    addTracingAttribute(type, "f_trace_lines", true);
    addTracingAttribute(type, "f_trace_opcodes", false);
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
        const made = new PyTraceback(undefined, frame, instruction, line);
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
    type.member("tb_frame", (self) => self.frame);
    type.member("tb_lasti", (self) => self.instruction);
    type.property("tb_lineno", (self) => self.line);
    type.method("__dir__()", [], () => new PyList(["tb_frame", "tb_next", "tb_lasti", "tb_lineno"]));
  },
});
