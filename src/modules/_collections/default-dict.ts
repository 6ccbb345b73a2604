/** `collections.defaultdict`. */
import {
  arg,
  asCallee,
  callMethod,
  defineType,
  dictType,
  guardRepr,
  instantiate,
  isCallable,
  iterate,
  joinStrs,
  type KeywordNames,
  keyError,
  None,
  NotImplemented,
  PyDict,
  type PyType,
  reduction,
  repr,
  reprDict,
  type Str,
  setItem,
  strFromText,
  typeError,
  typeName,
  updateDict,
  updateFromCall,
  type Value,
} from "../../runtime/index.ts";

class DefaultDict extends PyDict {
  factory: Value = None;
}

function supplyMissing(self: DefaultDict, key: Value): Value {
  if (self.factory === None) throw keyError(key);
  const value = asCallee(self.factory).call();
  // The factory may have supplied this very key meanwhile.
  if (self.type.slots.setItem === dictType.slots.setItem) return self.setDefault(key, value);
  setItem(self, key, value);
  return value;
}

/** A dict of the same type and factory as `model`. */
function rebuild(model: DefaultDict, entries: Value): Value {
  return model.type.call(model.factory, entries);
}

function unite(model: DefaultDict, left: Value, right: Value): Value {
  if (!(left instanceof PyDict && right instanceof PyDict)) return NotImplemented;
  const union = rebuild(model, left);
  if (!(union instanceof PyDict)) throw typeError(`${typeName(model)}() must return a dict, not ${typeName(union)}`);
  updateDict(union, right);
  return union;
}

function reprDefaultDict(self: DefaultDict): Str {
  const entries = reprDict(self);
  const { factory } = self;
  const shown = typeof factory === "object" ? guardRepr(factory, "...", () => repr(factory)) : repr(factory);
  return joinStrs([strFromText(`${self.type.name}(`), shown, ", ", entries, ")"]);
}

function initialize(self: DefaultDict, args: Value[], names: KeywordNames): void {
  const hasFactory = args.length > names.length;
  const factory = hasFactory ? args[0] : None;
  if (factory !== None && !isCallable(factory)) throw typeError("first argument must be callable or None");
  self.factory = factory;
  updateFromCall(self, hasFactory ? args.slice(1) : args, names, "dict");
}

export const defaultDictType: PyType = defineType<DefaultDict>({
  name: "collections.defaultdict",
  layout: DefaultDict,
  base: dictType,
  doc: "defaultdict(default_factory=None, /, [...])\n\nA dict that calls default_factory for the value of a missing key.",
  subclassable: true,
  slots: {
    repr: reprDefaultDict,
    or: (self, other) => unite(self, self, other),
    ror: (self, other) => unite(self, other, self),
  },
  members(type) {
    type.new("(*args, **kwargs)", arg.vector, (subtype) => instantiate(subtype, DefaultDict));
    type.init("(*args, **kwargs)", arg.vector, initialize);
    type.type.textSignature = undefined;
    type.member("default_factory", {
      get: (self) => self.factory,
      set: (self, factory) => {
        self.factory = factory;
      },
      delete: (self) => {
        self.factory = None;
      },
    });
    type.method("__missing__(key, /) -- Store and return a new default value for key.", [arg.any], supplyMissing);
    type.method("copy() -- Return a shallow copy.", [], (self) => rebuild(self, self));
    type.method("__copy__() -- Return a shallow copy.", [], (self) => rebuild(self, self));
    type.method("__reduce__() -- Support pickling.", [], (self) =>
      reduction(self.type, self.factory === None ? [] : [self.factory], None, None, iterate(callMethod(self, "items"))),
    );
    type.generic();
  },
});
