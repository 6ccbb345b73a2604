/** `Pickler`, `dump` and `dumps`. */
import {
  arg,
  BoundNativeMethod,
  call,
  defineType,
  dictType,
  findAttribute,
  getAttribute,
  importAttribute,
  instantiate,
  None,
  PyDict,
  PyObject,
  PyTuple,
  type PyType,
  pair,
  reduction,
  runtimeError,
  toIndex,
  typeError,
  typeName,
  type Value,
  valueError,
} from "../../runtime/index.ts";
import { DEFAULT_PROTOCOL, HIGHEST_PROTOCOL } from "./format.ts";
import { Output } from "./output.ts";
import { Memo, Saver, type SaveSettings } from "./saver.ts";
import { picklingError } from "./state.ts";

export function saveSettings(requested: Value, fixesImports: boolean, bufferCallback: Value): SaveSettings {
  const asked = requested === None ? DEFAULT_PROTOCOL : arg.size(requested);
  if (asked > HIGHEST_PROTOCOL) throw valueError(`pickle protocol must be <= ${HIGHEST_PROTOCOL}`);
  const protocol = asked < 0 ? HIGHEST_PROTOCOL : asked;
  if (bufferCallback !== None && protocol < 5) throw valueError("buffer_callback needs protocol >= 5");
  return { protocol, fixesImports, bufferCallback: bufferCallback === None ? undefined : bufferCallback };
}

export function writeMethodOf(file: Value): Value {
  const write = findAttribute(file, "write");
  if (write === undefined) throw typeError("file must have a 'write' attribute");
  return write;
}

/** Writes one pickle through `write`. Without that, it stays in the output that is returned. */
export function dump(object: Value, settings: SaveSettings, write?: Value): Output {
  const saver = new Saver(new Output(write), settings);
  saver.memo = new Memo();
  saver.dump(object);
  return saver.output;
}

class Pickler extends PyObject {
  write: Value | undefined = undefined;
  settings: SaveSettings | undefined = undefined;
  memo = new Memo();
  isFast = false;
  isRunning = false;

  checkIdle(): void {
    if (this.isRunning) throw runtimeError("Pickler object is already used");
  }

  dump(object: Value): void {
    if (this.settings === undefined)
      throw picklingError(`Pickler.__init__() was not called by ${typeName(this)}.__init__()`);
    this.checkIdle();
    const saver = new Saver(new Output(this.write), this.settings);
    const persistentId = getAttribute(this, "persistent_id");
    const isDefault =
      persistentId instanceof BoundNativeMethod && persistentId.method === picklerType.lookup("persistent_id");
    saver.persistentId = isDefault ? undefined : persistentId;
    saver.reducerOverride = findAttribute(this, "reducer_override");
    saver.dispatchTable = findAttribute(this, "dispatch_table");
    saver.memo = this.isFast ? undefined : this.memo;
    this.isRunning = true;
    try {
      saver.dump(object);
    } finally {
      this.isRunning = false;
    }
  }
}

class PicklerMemoProxy extends PyObject {
  constructor(readonly pickler: Pickler) {
    super();
  }

  /** The memo as the pure-Python pickler keeps it: from `id(object)` to `(index, object)`. */
  copy(): PyDict {
    const id = importAttribute("builtins", "id");
    const dict = new PyDict();
    for (const [object, index] of this.pickler.memo.entries()) dict.set(call(id, object), pair(index, object));
    return dict;
  }
}

defineType<PicklerMemoProxy>({
  name: "_pickle.PicklerMemoProxy",
  layout: PicklerMemoProxy,
  members(type) {
    type.method("clear() -- Forget every object.", [], (self) => clearMemo(self.pickler));
    type.method("copy() -- Return the memo as a new dict.", [], (self) => self.copy());
    type.method("__reduce__() -- Support pickling.", [], (self) => reduction(dictType, [self.copy()]));
  },
});

function clearMemo(pickler: Pickler): void {
  pickler.memo = new Memo();
}

function replaceMemo(pickler: Pickler, source: Value): void {
  const entries = source instanceof PicklerMemoProxy ? source.copy() : source;
  if (!(entries instanceof PyDict)) {
    throw typeError(`'memo' attribute must be a PicklerMemoProxy object or dict, not ${typeName(source)}`);
  }
  const memo = new Memo();
  entries.forEach((_, entry) => {
    if (!(entry instanceof PyTuple) || entry.items.length !== 2) throw typeError("'memo' values must be 2-item tuples");
    memo.add(entry.items[1], arg.size(entry.items[0]));
  });
  pickler.memo = memo;
}

export const picklerType: PyType = defineType<Pickler>({
  name: "_pickle.Pickler",
  layout: Pickler,
  doc: "Writes pickles to a binary file. An object that it has written once is afterwards written as a reference.",
  subclassable: true,
  instanceDict: true,
  members(type) {
    type.new("(*args, **kwargs)", arg.vector, (subtype) => instantiate(subtype, Pickler));
    type.init(
      "(file, protocol=None, fix_imports=True, buffer_callback=None)",
      [arg.any, arg.any, arg.bool, arg.any],
      (self, file, protocol, fixesImports, bufferCallback) => {
        self.checkIdle();
        const settings = saveSettings(protocol, fixesImports, bufferCallback);
        self.write = writeMethodOf(file);
        self.settings = settings;
        self.isFast = false;
        clearMemo(self);
      },
    );
    type.method("dump(obj, /) -- Write the pickle of an object.", [arg.any], (self, object) => self.dump(object));
    type.method("clear_memo() -- Forget the objects that have been written.", [], clearMemo);
    type.method(
      "persistent_id(obj, /) -- Return None, or, in a subclass, an ID to write in place of obj.",
      [arg.any],
      () => None,
    );
    type.property("memo", { get: (self) => new PicklerMemoProxy(self), set: replaceMemo });
    type.member("bin", (self) => Number((self.settings?.protocol ?? 0) > 0));
    type.member("fast", {
      get: (self) => Number(self.isFast),
      set: (self, value) => {
        self.isFast = toIndex(value) !== 0;
      },
    });
  },
});
