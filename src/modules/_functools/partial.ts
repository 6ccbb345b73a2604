/** `functools.partial` and its `Placeholder`. */
import {
  arg,
  asCallee,
  callWithKeywords,
  defineType,
  dictType,
  EMPTY_TUPLE,
  getAttribute,
  guardRepr,
  instanceDictAccessors,
  instanceDictOf,
  instantiate,
  isCallable,
  joinStrs,
  type KeywordNames,
  keywordsOf,
  None,
  PyDict,
  PyMethod,
  PyObject,
  PyTuple,
  type PyType,
  perform,
  positionalsOf,
  reduction,
  repr,
  type Steps,
  type Str,
  strFromText,
  strOf,
  textOf,
  toTuple,
  tupleOf,
  typeError,
  typeOf,
  type Value,
} from "../../runtime/index.ts";

class PlaceholderObject extends PyObject {}

export const placeholderType = defineType({
  name: "functools._PlaceholderType",
  layout: PlaceholderObject,
  doc: "The type of Placeholder, which reserves a position among the arguments of a partial.",
  slots: { repr: () => "Placeholder" },
  members(type) {
    type.new("(*args, **kwargs)", arg.vector, (_, args) => {
      if (args.length > 0) throw typeError("PlaceholderType takes no arguments");
      return Placeholder;
    });
    type.method("__reduce__() -- Support pickling.", [], () => "Placeholder");
  },
});

export const Placeholder: PyObject = new PlaceholderObject();

class PartialCall extends PyObject {
  callable: PyObject = None;
  args: PyTuple = EMPTY_TUPLE;
  keywords = new PyDict();
  placeholders = 0;

  bind(callable: PyObject, args: PyTuple, keywords: PyDict): void {
    this.callable = callable;
    this.args = args;
    this.keywords = keywords;
    this.placeholders = args.items.filter((item) => item === Placeholder).length;
  }

  override call(...args: Value[]): Value {
    const stored = this.args.items;
    if (this.type !== partialType || this.placeholders > 0 || this.keywords.size > 0) return super.call(...args);
    if (stored.length === 1) return this.callable.call(stored[0], ...args);
    return stored.length === 2 ? this.callable.call(stored[0], stored[1], ...args) : super.call(...args);
  }

  callSteps(args: Value[], names: KeywordNames): Steps | undefined {
    const count = args.length - names.length;
    if (count < this.placeholders || !this.keywords.keys.every((key) => typeof key === "string")) return undefined;
    const keywords = this.keywords.copy();
    keywords.merge(keywordsOf(args, names));
    const all = this.merge(args, count);
    const allNames: string[] = [];
    keywords.forEach((key, value) => {
      allNames.push(textOf(key as Str));
      all.push(value);
    });
    return perform(this.callable, all, allNames);
  }

  /** The stored arguments with the first `count` of `given`: in the placeholders' positions, then after them. */
  merge(given: readonly Value[], count: number): Value[] {
    const merged: Value[] = [];
    const stored = this.args.items;
    let taken = 0;
    for (let i = 0; i < stored.length; i++)
      merged.push(stored[i] === Placeholder && taken < count ? given[taken++] : stored[i]);
    while (taken < count) merged.push(given[taken++]);
    return merged;
  }
}

function callPartial(self: PartialCall, args: Value[], names: KeywordNames): Value {
  const count = args.length - names.length;
  if (count < self.placeholders) {
    throw typeError(
      `missing positional arguments in 'partial' call; expected at least ${self.placeholders}, got ${count}`,
    );
  }
  if (self.keywords.size === 0) return self.callable.callVector(self.merge(args, args.length), names);
  let keywords = self.keywords;
  if (names.length > 0) {
    keywords = keywords.copy();
    keywords.merge(keywordsOf(args, names));
  }
  return callWithKeywords(self.callable, self.merge(args, count), keywords);
}

function checkLastArgument(args: readonly Value[]): void {
  if (args.at(-1) === Placeholder) throw typeError("trailing Placeholders are not allowed");
}

/** Whether a partial of this one can skip it and call its function. */
function isTransparent(value: Value): value is PartialCall {
  if (!(value instanceof PartialCall) || value.type.slots.call !== partialType.slots.call) return false;
  return value.instanceDict === undefined && !Object.keys(value).some((key) => key.startsWith("$"));
}

function newPartial(type: PyType, given: Value[], names: KeywordNames): PartialCall {
  const [callable, ...args] = positionalsOf(given, names);
  if (callable === undefined) throw typeError("type 'partial' takes at least one argument");
  if (!isCallable(callable)) throw typeError("the first argument must be callable");
  checkLastArgument(args);
  const keywords = keywordsOf(given, names);
  if (keywords.values.includes(Placeholder)) throw typeError("Placeholder cannot be passed as a keyword argument");
  const partial = instantiate(type, PartialCall);
  if (isTransparent(callable)) {
    partial.bind(callable.callable, tupleOf(callable.merge(args, args.length)), callable.keywords.copy());
    partial.keywords.merge(keywords);
  } else {
    partial.bind(asCallee(callable), tupleOf(args), keywords);
  }
  return partial;
}

function restore(self: PartialCall, state: Value): void {
  if (!(state instanceof PyTuple) || state.items.length !== 4) throw typeError("invalid partial state");
  const [callable, args, keywords, attributes] = state.items;
  const areDicts = [keywords, attributes].every((dict) => dict === None || dict instanceof PyDict);
  if (!isCallable(callable) || !(args instanceof PyTuple) || !areDicts) throw typeError("invalid partial state");
  checkLastArgument(args.items);
  const exactKeywords =
    typeOf(keywords) === dictType ? keywords : dictType.call(keywords === None ? EMPTY_TUPLE : keywords);
  self.bind(asCallee(callable), toTuple(args), exactKeywords as PyDict);
  instanceDictAccessors.set?.(self, attributes === None ? new PyDict() : attributes);
}

function reprPartial(self: PartialCall): Str {
  const { type, callable, args, keywords } = self;
  const parts: Str[] = [];
  for (const item of args.items) parts.push(", ", repr(item));
  keywords.forEach((key, value) => {
    parts.push(", ", strOf(key), "=", repr(value));
  });
  const name = strFromText(`.${type.qualifiedName}(`);
  return joinStrs([strOf(getAttribute(type, "__module__")), name, repr(callable), ...parts, ")"]);
}

export function bindAsMethod(self: PyObject, instance: Value | undefined): Value {
  return instance === undefined || instance === None ? self : new PyMethod(self, instance);
}

export const partialType: PyType = defineType<PartialCall>({
  name: "functools.partial",
  layout: PartialCall,
  doc: "A function with some of its arguments already supplied.",
  subclassable: true,
  instanceDict: true,
  weakReferenceable: true,
  slots: {
    repr: (self) => guardRepr(self, "...", () => reprPartial(self)),
    call: callPartial,
    descriptorGet: bindAsMethod,
  },
  members(type) {
    type.new("(func, /, *args, **keywords)", arg.vector, newPartial);
    type.property("__dict__", {
      ...instanceDictAccessors,
      delete() {
        throw typeError("cannot delete __dict__");
      },
    });
    type.value("__module__", "functools");
    type.member("func", (self) => self.callable);
    type.member("args", (self) => self.args);
    type.member("keywords", (self) => self.keywords);
    type.method("__reduce__() -- Support pickling.", [], (self) => {
      const attributes = instanceDictOf(self);
      const state = new PyTuple([self.callable, self.args, self.keywords, attributes.size > 0 ? attributes : None]);
      return reduction(self.type, [self.callable], state);
    });
    type.method("__setstate__(state, /) -- Support unpickling.", [arg.any], restore);
    type.generic();
  },
});
