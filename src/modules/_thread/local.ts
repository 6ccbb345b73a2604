import {
  arg,
  attributeError,
  callMethodOf,
  defineType,
  genericAttributeError,
  genericDeleteAttribute,
  genericSetAttribute,
  instantiate,
  type KeywordNames,
  objectType,
  PyDict,
  PyObject,
  type PyType,
  threadState,
  typeError,
  type Value,
} from "../../runtime/index.ts";

class Local extends PyObject {
  /** What the class was called with, for running `__init__` again in each thread. */
  constructor(
    readonly args: Value[],
    readonly names: KeywordNames,
  ) {
    super();
  }
}

const dicts = threadState(() => new WeakMap<Local, PyDict>());

/** The running thread's attributes. */
function dictOf(self: Local): PyDict {
  const known = dicts().get(self);
  if (known !== undefined) return known;
  const dict = new PyDict();
  dicts().set(self, dict);
  try {
    if (hasInitializer(self.type)) callMethodOf(self.type.attribute("__init__"), self, self.args, self.names);
  } catch (thrown) {
    dicts().delete(self);
    throw thrown;
  }
  return dict;
}

function hasInitializer(type: PyType): boolean {
  return type.lookup("__init__") !== objectType.lookup("__init__");
}

function getAttribute(self: Local, name: string): Value | undefined {
  const dict = dictOf(self);
  if (name === "__dict__") return dict;
  const { value, get, isData } = self.type.attribute(name);
  const own = isData && get !== undefined ? undefined : dict.getName(name);
  return own ?? (get === undefined ? value : get(value as Value, self, self.type));
}

/** Where an assignment goes, or `undefined` if a descriptor takes it. */
function writableDict(self: Local, name: string): PyDict | undefined {
  const dict = dictOf(self);
  if (name === "__dict__") throw attributeError(`'${self.type.displayName}' object attribute '__dict__' is read-only`);
  return self.type.attribute(name).isData ? undefined : dict;
}

export const localType: PyType = defineType<Local>({
  name: "_thread._local",
  doc: "An object whose attributes are separate in each thread.",
  layout: Local,
  subclassable: true,
  weakReferenceable: true,
  slots: {
    getAttribute,
    setAttribute(self, name, value) {
      const dict = writableDict(self, name);
      if (dict === undefined) genericSetAttribute(self, name, value);
      else dict.setName(name, value);
    },
    deleteAttribute(self, name) {
      const dict = writableDict(self, name);
      if (dict === undefined) genericDeleteAttribute(self, name);
      else if (dict.deleteName(name) === undefined) throw genericAttributeError(self, name);
    },
  },
  members: (type) => {
    type.new("(*args, **kwargs)", arg.vector, (subtype, args, names) => {
      if (args.length > 0 && !hasInitializer(subtype)) throw typeError("Initialization arguments are not supported");
      const local = instantiate(subtype, Local, args, names);
      dicts().set(local, new PyDict());
      return local;
    });
  },
});
