import {
  arg,
  audit,
  callMethod,
  defineModule,
  type Int,
  importError,
  interpreter,
  intFromSize,
  type ModuleBuilder,
  None,
  OSError,
  PyTuple,
  strFromText,
  toArray,
  typeError,
  typeName,
  type Value,
  valueError,
} from "../../runtime/index.ts";
import { osText } from "../shared/os.ts";
import { byReference } from "./arguments.ts";
import { arrayType } from "./arrays.ts";
import {
  callState,
  FUNCFLAG_CDECL,
  FUNCFLAG_PYTHONAPI,
  FUNCFLAG_USE_ERRNO,
  FUNCFLAG_USE_LASTERROR,
  MAX_ARGUMENTS,
  savedErrno,
} from "./calls.ts";
import { fieldType } from "./fields.ts";
import { functionPointerType } from "./functions.ts";
import { INTRINSICS } from "./intrinsics.ts";
import { closeLibrary, findSymbol, openLibrary, RTLD_GLOBAL, RTLD_LOCAL } from "./libraries.ts";
import { addressAt, allocate, bytesAt } from "./memory.ts";
import { CData, isCType, type TypeInfo } from "./model.ts";
import { pointerType } from "./pointers.ts";
import { structureType, unionType } from "./records.ts";
import { simpleType } from "./simple.ts";
import { addWindowsFunctions } from "./windows.ts";

/** A confined interpreter has the types, and the running program as a library with no symbol that it can reach. */
function isConfined(): boolean {
  return interpreter().host.posix === undefined;
}

/** An `ImportError`, since that is what libraries expect of a Python without `ctypes`. */
function checkAvailable(): void {
  const { posix } = interpreter().host;
  if (posix !== undefined && !posix.foreign.isAvailable()) {
    throw importError("ctypes needs the optional npm package koffi", "_ctypes");
  }
}

/** Confined, no address can be called, so any that is not null serves. */
function libraryFunction(name: string): Int {
  return isConfined() ? Number.MAX_SAFE_INTEGER : findSymbol(0, name);
}

function dataArgument(value: Value, label: string): CData {
  if (value instanceof CData) return value;
  throw typeError(`${label} must be _ctypes._CData, not ${typeName(value)}`);
}

function infoOf(value: Value, complaint: string): TypeInfo {
  if (value instanceof CData || isCType(value)) return value.info;
  throw typeError(complaint);
}

function resize(data: CData, size: number): void {
  if (size < data.info.size) throw valueError(`minimum size is ${data.info.size}`);
  if (!data.ownsMemory) throw valueError("Memory cannot be resized because this object doesn't own it");
  const place = allocate(size);
  bytesAt(place, size).set(data.bytes.subarray(0, size));
  Object.assign(data, place, { size });
}

function addDataFunctions(module: ModuleBuilder): void {
  module.function("sizeof(obj, /) -- The size in bytes of a C type or value.", [arg.any], (value) =>
    intFromSize(value instanceof CData ? value.size : infoOf(value, "this type has no size").size),
  );
  module.function(
    "alignment(obj, /) -- The alignment of a C type or value.",
    [arg.any],
    (value) => infoOf(value, "no alignment info").alignment,
  );
  module.function("addressof(obj, /) -- The address of a C value.", [dataArgument], (data) => {
    audit("ctypes.addressof", data);
    return addressAt(data);
  });
  module.function(
    "byref(obj, offset=0, /) -- A light pointer to a C value, only for use as an argument.",
    [dataArgument, arg.size],
    byReference,
  );
  module.function("resize(obj, size, /) -- Resize the memory of a C value.", [dataArgument, arg.size], resize);
  module.function("buffer_info(obj, /) -- (format, dimensions, shape) of a C type or value.", [arg.any], (value) => {
    const { format, shape = [] } = infoOf(value, "not a ctypes type or object");
    return new PyTuple([strFromText(format), shape.length, new PyTuple(shape.map(intFromSize))]);
  });
  module.function("_unpickle(type, state, /) -- Rebuild a pickled C value.", [arg.any, arg.any], (type, state) => {
    const data = callMethod(type, "__new__", type);
    callMethod(data, "__setstate__", ...toArray(state).slice(0, 3));
    return data;
  });
}

function addLibraryFunctions(module: ModuleBuilder): void {
  module.function("dlopen(name, flag=0, /) -- Open a shared library.", [arg.any, arg.int32], (name, mode) => {
    const path = name === None ? undefined : osText(name);
    audit("ctypes.dlopen", name);
    return path === undefined && isConfined() ? 0 : openLibrary(path, mode);
  });
  module.function("dlclose(handle, /) -- Close a shared library.", [arg.int], closeLibrary);
  module.function("dlsym(handle, name, /) -- The address of a symbol.", [arg.int, arg.name], (handle, name) => {
    audit("ctypes.dlsym/handle", handle, strFromText(name));
    return findSymbol(handle, name, OSError);
  });
  module.function("get_errno() -- The copy of errno that functions with use_errno keep.", [], () => {
    audit("ctypes.get_errno");
    return savedErrno().value;
  });
  module.function("set_errno(value, /) -- Set that copy, and return what it was.", [arg.int32], (value) => {
    audit("ctypes.set_errno", value);
    const previous = savedErrno().value;
    savedErrno().value = value;
    return previous;
  });
}

export default defineModule("_ctypes", "C data types, and calls into shared libraries.", (module) => {
  checkAvailable();
  for (const type of [simpleType, arrayType, pointerType, structureType, unionType, functionPointerType, fieldType]) {
    module.type(type);
  }
  module.type(callState().argumentError);
  module.values({
    __version__: "1.1.0",
    CTYPES_MAX_ARGCOUNT: MAX_ARGUMENTS,
    FUNCFLAG_CDECL,
    FUNCFLAG_PYTHONAPI,
    FUNCFLAG_USE_ERRNO,
    FUNCFLAG_USE_LASTERROR,
    RTLD_GLOBAL,
    RTLD_LOCAL,
    SIZEOF_TIME_T: 8,
    _memmove_addr: libraryFunction("memmove"),
    _memset_addr: libraryFunction("memset"),
  });
  for (const [index, [name]] of INTRINSICS.entries()) module.value(name, index + 1);
  addDataFunctions(module);
  addLibraryFunctions(module);
  if (interpreter().host.windows) addWindowsFunctions(module);
});
