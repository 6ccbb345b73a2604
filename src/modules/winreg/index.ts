/** Windows's registry. importlib imports this at every start, so nothing is loaded until a call. */
import { HostError, wideText } from "../../host/index.ts";
import {
  arg,
  audit,
  defineModule,
  defineType,
  intValue,
  type ModuleBuilder,
  None,
  normalizeInt,
  OSError,
  PyObject,
  PyTuple,
  strFromText,
  typeError,
  type Value,
} from "../../runtime/index.ts";
import { Slot, windowsArg, windowsCalls } from "../shared/windows.ts";
import { callRegistry, closeKey, createKey, describeKey, findValue, nameAt, openKey, setValue } from "./registry.ts";
import { fromRegistry, TYPES, toRegistry } from "./values.ts";

const { word, wide, wideOrNull } = windowsArg;
const ERROR_FILE_NOT_FOUND = 2;

/** Their handles count upwards from this. */
const FIRST_ROOT = -0x80000000;
const ROOTS = "CLASSES_ROOT CURRENT_USER LOCAL_MACHINE USERS PERFORMANCE_DATA CURRENT_CONFIG DYN_DATA".split(" ");

// biome-ignore format: a table
const ACCESS = {
  KEY_QUERY_VALUE: 1, KEY_SET_VALUE: 2, KEY_CREATE_SUB_KEY: 4, KEY_ENUMERATE_SUB_KEYS: 8, KEY_NOTIFY: 0x10,
  KEY_CREATE_LINK: 0x20, KEY_WOW64_64KEY: 0x100, KEY_WOW64_32KEY: 0x200, KEY_WRITE: 0x20006, KEY_READ: 0x20019,
  KEY_EXECUTE: 0x20019, KEY_ALL_ACCESS: 0xf003f,
};

class PyKey extends PyObject {
  constructor(public handle: number) {
    super();
  }

  detach(): number {
    const { handle } = this;
    this.handle = 0;
    return handle;
  }

  close(): void {
    if (this.handle !== 0) closeKey(this.detach());
  }
}

const keyType = defineType<PyKey>({
  name: "winreg.PyHKEY",
  doc: "An open key of the registry.",
  layout: PyKey,
  slots: { truth: (self) => self.handle !== 0, int: (self) => self.handle },
  members(type) {
    type.member("handle", (self) => self.handle);
    type.method("Close() -- Close the key.", [], (self) => self.close());
    type.method("Detach() -- Give up the handle without closing it.", [], (self) => self.detach());
    type.method("__enter__()", [], (self) => self);
    type.method("__exit__(*args)", [arg.rest], (self) => self.close());
  },
});

function keyArg(value: Value): number {
  if (value instanceof PyKey) return value.handle;
  if (value === None) throw typeError("None is not a valid HKEY in this context");
  if (intValue(value) === undefined) throw typeError("The object is not a PyHKEY object");
  return windowsArg.handle(value);
}

function shown(name: string | null): Value {
  return name === null ? None : strFromText(name);
}

function using<T>(key: number, action: (key: number) => T): T {
  try {
    return action(key);
  } finally {
    closeKey(key);
  }
}

function valueAndType(key: number, name: string | null): Value[] {
  const data = findValue(key, name);
  if (data === undefined) throw windowsCalls().error(ERROR_FILE_NOT_FOUND);
  return [fromRegistry(data), data.type];
}

function contentTypeOf(extension: string): string {
  try {
    const data = using(openKey(FIRST_ROOT, extension, 0, ACCESS.KEY_READ), (key) => findValue(key, "Content Type"));
    return data?.type === TYPES.REG_SZ ? wideText(data.bytes) : "";
  } catch (thrown) {
    if (thrown instanceof HostError) return "";
    throw thrown;
  }
}

/** The extensions that have a MIME type registered, each with its type. */
export function contentTypes(): [string, string][] {
  const names = using(openKey(FIRST_ROOT, "", 0, ACCESS.KEY_READ), (root) =>
    Array.from({ length: describeKey(root)[0] }, (_, index) => nameAt("KeyEx", root, index)),
  );
  const extensions = names.filter((name) => name.startsWith("."));
  return extensions.map((name): [string, string] => [name, contentTypeOf(name)]).filter(([, type]) => type !== "");
}

function addKeyFunctions(module: ModuleBuilder): void {
  const opening = [keyArg, wideOrNull, word, word] as const;
  const create = (parent: number, name: string | null, reserved = 0, access = ACCESS.KEY_ALL_ACCESS): Value => {
    audit("winreg.CreateKey", parent, shown(name), access);
    return new PyKey(createKey(parent, name, reserved, access));
  };
  const remove = (parent: number, name: string, access = 0): void => {
    audit("winreg.DeleteKey", parent, shown(name), access);
    callRegistry("RegDeleteKeyExW(intptr_t, str16, uint32_t, uint32_t)", parent, name, access, 0);
  };
  for (const opener of ["OpenKey", "OpenKeyEx"]) {
    module.function(
      `${opener}(key, sub_key, reserved=0, access=${ACCESS.KEY_READ})`,
      opening,
      (parent, name, reserved, access) => {
        audit("winreg.OpenKey", parent, shown(name), access);
        return new PyKey(openKey(parent, name, reserved, access));
      },
    );
  }
  module.function("CreateKey(key, sub_key, /)", [keyArg, wideOrNull], (parent, name) => create(parent, name));
  module.function(`CreateKeyEx(key, sub_key, reserved=0, access=${ACCESS.KEY_WRITE})`, opening, create);
  module.function("DeleteKey(key, sub_key, /)", [keyArg, wide], (parent, name) => remove(parent, name));
  module.function(
    `DeleteKeyEx(key, sub_key, access=${ACCESS.KEY_WOW64_64KEY}, reserved=0)`,
    [keyArg, wide, word, word],
    remove,
  );
  module.function("CloseKey(hkey, /)", [arg.any], (key) =>
    key instanceof PyKey ? key.close() : closeKey(keyArg(key)),
  );
  module.function("FlushKey(key, /)", [keyArg], (key) => callRegistry("RegFlushKey(intptr_t)", key));
  module.function("EnumKey(key, index, /)", [keyArg, word], (key, index) => strFromText(nameAt("KeyEx", key, index)));
  module.function("QueryInfoKey(key, /)", [keyArg], (key) => {
    const [subkeys, values, changed] = describeKey(key);
    return new PyTuple([subkeys, values, normalizeInt(changed)]);
  });
  module.function("ConnectRegistry(computer_name, key, /)", [wideOrNull, keyArg], (computer, root) => {
    const key = new Slot();
    audit("winreg.ConnectRegistry", shown(computer), root);
    callRegistry("RegConnectRegistryW(str16, intptr_t, void *)", computer, root, key.bytes);
    return new PyKey(key.value);
  });
}

function addValueFunctions(module: ModuleBuilder): void {
  module.function(
    "QueryValueEx(key, name, /)",
    [keyArg, wideOrNull],
    (key, name) => new PyTuple(valueAndType(key, name)),
  );
  module.function("QueryValue(key, sub_key, /)", [keyArg, wideOrNull], (parent, name) => {
    const data = using(openKey(parent, name, 0, ACCESS.KEY_QUERY_VALUE), (key) => findValue(key, null));
    return data === undefined ? "" : strFromText(wideText(data.bytes));
  });
  module.function("EnumValue(key, index, /)", [keyArg, word], (key, index) => {
    const name = nameAt("Value", key, index);
    return new PyTuple([strFromText(name), ...valueAndType(key, name)]);
  });
  module.function(
    "SetValueEx(key, value_name, reserved, type, value, /)",
    [keyArg, wideOrNull, arg.any, word, arg.any],
    (key, name, _reserved, type, value) => {
      audit("winreg.SetValue", key, shown(name), type, value);
      setValue(key, name, { type, bytes: toRegistry(type, value) });
    },
  );
  module.function(
    "SetValue(key, sub_key, type, value, /)",
    [keyArg, wideOrNull, word, arg.str],
    (parent, name, type, value) => {
      if (type !== TYPES.REG_SZ) throw typeError("type must be winreg.REG_SZ");
      audit("winreg.SetValue", parent, shown(name), type, value);
      using(createKey(parent, name, 0, ACCESS.KEY_SET_VALUE), (key) =>
        setValue(key, null, { type, bytes: toRegistry(type, value) }),
      );
    },
  );
  module.function("DeleteValue(key, value, /)", [keyArg, wideOrNull], (key, name) => {
    audit("winreg.DeleteValue", key, shown(name));
    callRegistry("RegDeleteValueW(intptr_t, str16)", key, name);
  });
  module.function("ExpandEnvironmentStrings(string, /)", [wide], (text) => {
    const signature = "uint32_t ExpandEnvironmentStringsW(str16, void *, uint32_t)";
    const buffer = new Uint8Array(2 * windowsCalls().call(signature, text, null, 0));
    windowsCalls().call(signature, text, buffer, buffer.length / 2);
    return strFromText(wideText(buffer));
  });
}

export default defineModule("winreg", "Reading and changing Windows's registry.", (module) => {
  for (const [index, name] of ROOTS.entries())
    module.value(`HKEY_${name}`, BigInt.asUintN(64, BigInt(FIRST_ROOT + index)));
  module.values({ ...ACCESS, ...TYPES, HKEYType: keyType, error: OSError });
  addKeyFunctions(module);
  addValueFunctions(module);
});
