/** The exception types that add at most a few plain attributes to their base. */
import {
  AttributeError,
  arg,
  counted,
  ImportError,
  implementType,
  isStr,
  KeyError,
  type KeywordNames,
  NameError,
  type PyDict,
  type PyException,
  PyTuple,
  type PyType,
  positionalsOf,
  repr,
  StopIteration,
  SystemExit,
  strType,
  type TypeBuilder,
  typeError,
  typeOf,
  unexpectedKeyword,
  type Value,
} from "../core/index.ts";
import { addFields, argumentsText, implementWithFields, reduction, stateWithFields, storeArguments } from "./fields.ts";

implementType<PyException>(KeyError, {
  doc: "A mapping has no such key.",
  slots: { str: (self) => (self.args.items.length === 1 ? repr(self.args.items[0]) : argumentsText(self)) },
});

implementWithFields(StopIteration, {
  doc: "An iterator has no more items.",
  members(type) {
    addFields(type, "value");
    type.init("(*args, **kwargs)", arg.vector, (self, args, names) => {
      storeArguments(self, args, names);
      self.setField("value", args[0]);
    });
  },
});

implementWithFields(SystemExit, {
  doc: "A request to leave the interpreter.",
  members(type) {
    addFields(type, "code");
    type.init("(*args, **kwargs)", arg.vector, (self, args, names) => {
      storeArguments(self, args, names);
      if (args.length > 0) self.setField("code", args.length === 1 ? args[0] : self.args);
    });
  },
});

implementWithFields(NameError, {
  doc: "A variable is not defined.",
  members: (type) => addKeywordFields(type, ["name"]),
});

implementWithFields(AttributeError, {
  doc: "An object has no such attribute.",
  members(type) {
    addKeywordFields(type, ["name", "obj"]);
    type.method("__getstate__()", [], attributeErrorState);
    type.method("__reduce__()", [], (self) => reduction(self, self.args, attributeErrorState(self)));
  },
});

/** `obj` is left out, since it often cannot be pickled. */
function attributeErrorState(self: PyException): PyDict {
  const state = stateWithFields(self, "name");
  state.set("args", self.args);
  return state;
}

const IMPORT_FIELDS = ["name", "path", "name_from"];

implementWithFields(ImportError, {
  doc: "A module, or a name in a module, cannot be imported.",
  slots: {
    str(self) {
      const message = self.field("msg");
      return isStr(message) && typeOf(message) === strType ? message : argumentsText(self);
    },
  },
  members(type) {
    addFields(type, "msg", ...IMPORT_FIELDS);
    type.init("(*args, **kwargs)", arg.vector, (self, args, names) => {
      storeWithKeywords(self, ImportError, IMPORT_FIELDS, args, names);
      self.setField("msg", self.args.items.length === 1 ? args[0] : undefined);
    });
    type.method("__reduce__()", [], (self) => reduction(self, self.args, stateWithFields(self, ...IMPORT_FIELDS)));
  },
});

function addKeywordFields(type: TypeBuilder<PyException>, fields: string[]): void {
  addFields(type, ...fields);
  type.init("(*args, **kwargs)", arg.vector, (self, args, names) =>
    storeWithKeywords(self, type.type, fields, args, names),
  );
}

function storeWithKeywords(
  self: PyException,
  owner: PyType,
  fields: string[],
  args: Value[],
  names: KeywordNames,
): void {
  const positionals = positionalsOf(args, names);
  self.args = new PyTuple(positionals);
  if (names.length > fields.length) {
    throw typeError(
      `${owner.name}() takes at most ${counted(fields.length, "keyword argument")} (${names.length} given)`,
    );
  }
  const unknown = names.find((name) => !fields.includes(name));
  if (unknown !== undefined) throw unexpectedKeyword(owner.name, unknown, fields);
  for (const field of fields) {
    const index = names.indexOf(field);
    self.setField(field, index < 0 ? undefined : args[positionals.length + index]);
  }
}
