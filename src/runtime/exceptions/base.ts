/** `BaseException`. */
import {
  arg,
  attributeName,
  BaseException,
  findAttribute,
  implementType,
  instanceDictAccessors,
  instanceDictOf,
  instantiate,
  None,
  PyDict,
  PyException,
  PyList,
  PyTraceback,
  PyTuple,
  positionalsOf,
  reprText,
  type Str,
  setAttribute,
  strFromText,
  type TypeBuilder,
  toArray,
  typeError,
  type Value,
} from "../core/index.ts";
import { argumentsText, reduction, storeArguments } from "./fields.ts";

implementType<PyException>(BaseException, {
  doc: "Common base class for all exceptions",
  slots: { str: argumentsText, repr: describe },
  members(type) {
    type.new("(*args, **kwargs)", arg.vector, (subtype, args, names) =>
      instantiate(subtype, PyException, new PyTuple(positionalsOf(args, names))),
    );
    type.init("(*args, **kwargs)", arg.vector, storeArguments);
    type.method("__reduce__()", [], (self) => reduction(self, self.args, instanceDictOf(self)));
    type.method("__setstate__(state, /)", [arg.any], restoreState);
    type.method(
      "with_traceback(tb, /) -- Set self.__traceback__ to tb and return self.",
      [arg.any],
      (self, traceback) => {
        setTraceback(self, traceback);
        return self;
      },
    );
    type.method("add_note(note, /) -- Add a note, which tracebacks show after the message.", [arg.str], addNote);
    addAttributes(type);
  },
});

function addAttributes(type: TypeBuilder<PyException>): void {
  type.property("__dict__", { ...instanceDictAccessors, delete: refusal("cannot delete __dict__") });
  type.property("args", {
    get: (self) => self.args,
    set(self, value) {
      self.args = new PyTuple(toArray(value));
    },
    delete: refusal("args may not be deleted"),
  });
  type.property("__traceback__", {
    get: (self) => self.traceback ?? None,
    set: setTraceback,
    delete: refusal("__traceback__ may not be deleted"),
  });
  type.property("__context__", {
    get: (self) => self.context ?? None,
    set(self, value) {
      self.context = linkedException("context", value);
    },
    delete: refusal("__context__ may not be deleted"),
  });
  type.property("__cause__", {
    get: (self) => self.cause ?? None,
    set(self, value) {
      self.cause = linkedException("cause", value);
      self.suppressContext = true;
    },
    delete: refusal("__cause__ may not be deleted"),
  });
  type.member("__suppress_context__", {
    get: (self) => self.suppressContext,
    set(self, value) {
      if (typeof value !== "boolean") throw typeError("attribute value type must be bool");
      self.suppressContext = value;
    },
    delete: refusal("can't delete numeric/char attribute"),
  });
}

function refusal(message: string): () => never {
  return () => {
    throw typeError(message);
  };
}

function linkedException(role: string, value: Value): PyException | undefined {
  if (value === None) return undefined;
  if (value instanceof PyException) return value;
  throw typeError(`exception ${role} must be None or derive from BaseException`);
}

function setTraceback(self: PyException, traceback: Value): void {
  if (traceback === None) self.traceback = undefined;
  else if (traceback instanceof PyTraceback) self.traceback = traceback;
  else throw typeError("__traceback__ must be a traceback or None");
}

function describe({ type, args }: PyException): Str {
  const inside = args.items.length === 1 ? `(${reprText(args.items[0])})` : reprText(args);
  return strFromText(type.name + inside);
}

function restoreState(self: PyException, state: Value): void {
  if (state === None) return;
  if (!(state instanceof PyDict)) throw typeError("state is not a dictionary");
  state.forEach((name, value) => {
    setAttribute(self, attributeName(name), value);
  });
}

export function addNote(error: PyException, note: Str): void {
  const notes = findAttribute(error, "__notes__");
  if (notes === undefined) setAttribute(error, "__notes__", new PyList([note]));
  else if (notes instanceof PyList) notes.items.push(note);
  else throw typeError("Cannot add note: __notes__ is not a list");
}
