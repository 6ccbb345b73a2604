/** `Unpickler`. */

import {
  arg,
  defineType,
  dictType,
  instantiate,
  intFromSize,
  intValue,
  iterate,
  None,
  PyDict,
  PyObject,
  reduction,
  runtimeError,
  toSize,
  typeError,
  typeName,
  type Value,
  valueError,
} from "../../runtime/index.ts";
import { Input } from "./input.ts";
import { Loader, type LoadSettings, refusePersistentId } from "./loader.ts";
import { unpicklingError } from "./state.ts";

export const LOAD_PARAMETERS = "*, fix_imports=True, encoding='ASCII', errors='strict', buffers=?";
export const LOAD_CONVERTERS = [arg.any, arg.bool, arg.name, arg.name, arg.maybe] as const;

export function loadSettings(
  fixesImports: boolean,
  encoding: string,
  errors: string,
  buffers: Value = None,
): LoadSettings {
  return { fixesImports, encoding, errors, buffers: buffers === None ? undefined : iterate(buffers) };
}

class Unpickler extends PyObject {
  loader: Loader | undefined = undefined;
  private isRunning = false;

  get initializedLoader(): Loader {
    if (this.loader !== undefined) return this.loader;
    throw unpicklingError(`Unpickler.__init__() was not called by ${typeName(this)}.__init__()`);
  }

  checkIdle(): void {
    if (this.isRunning) throw runtimeError("Unpickler object is already used");
  }

  load(): Value {
    this.checkIdle();
    this.isRunning = true;
    try {
      return this.initializedLoader.load();
    } finally {
      this.isRunning = false;
    }
  }
}

class UnpicklerMemoProxy extends PyObject {
  constructor(readonly loader: Loader) {
    super();
  }

  copy(): PyDict {
    const dict = new PyDict();
    for (const [index, value] of Object.entries(this.loader.memo)) dict.set(intFromSize(Number(index)), value);
    return dict;
  }
}

defineType<UnpicklerMemoProxy>({
  name: "_pickle.UnpicklerMemoProxy",
  layout: UnpicklerMemoProxy,
  members(type) {
    type.method("clear() -- Forget every object.", [], (self) => replaceMemo(self.loader, new PyDict()));
    type.method("copy() -- Return the memo as a new dict.", [], (self) => self.copy());
    type.method("__reduce__() -- Support pickling.", [], (self) => reduction(dictType, [self.copy()]));
  },
});

function replaceMemo(loader: Loader, source: Value): void {
  const entries = source instanceof UnpicklerMemoProxy ? source.copy() : source;
  if (!(entries instanceof PyDict)) {
    throw typeError(`'memo' attribute must be an UnpicklerMemoProxy object or dict, not ${typeName(source)}`);
  }
  entries.forEach((key) => {
    if (intValue(key) === undefined) throw typeError("memo key must be integers");
    if (toSize(key) < 0) throw valueError("memo key must be positive integers.");
  });
  loader.memo = [];
  loader.memoSize = 0;
  entries.forEach((key, value) => {
    loader.store(toSize(key), value);
  });
}

export const unpicklerType = defineType<Unpickler>({
  name: "_pickle.Unpickler",
  layout: Unpickler,
  doc: "Reads pickles of any protocol from a binary file.",
  subclassable: true,
  instanceDict: true,
  members(type) {
    type.new("(*args, **kwargs)", arg.vector, (subtype) => instantiate(subtype, Unpickler));
    type.init(`(file, ${LOAD_PARAMETERS})`, LOAD_CONVERTERS, (self, file, ...settings) => {
      self.checkIdle();
      self.loader = new Loader(Input.fromFile(file), loadSettings(...settings), self);
    });
    type.method("load() -- Read one pickle and return its object.", [], (self) => self.load());
    type.method(
      "find_class(module_name, global_name, /) -- Return a global of a module, which is imported if need be.",
      [arg.any, arg.any],
      (self, module, name) => self.initializedLoader.findGlobal(module, name),
    );
    type.method(
      "persistent_load(pid, /) -- In a subclass, return the object that a persistent ID stands for.",
      [arg.any],
      refusePersistentId,
    );
    type.property("memo", {
      get: (self) => new UnpicklerMemoProxy(self.initializedLoader),
      set: (self, source) => replaceMemo(self.initializedLoader, source),
    });
  },
});
