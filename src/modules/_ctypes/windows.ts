/** What `ctypes` has on Windows alone: its loader, its last error, and `HRESULT`. */
import {
  arg,
  audit,
  Exception,
  errorWithMessage,
  FileNotFoundError,
  type Int,
  interpreter,
  type ModuleBuilder,
  newExceptionClass,
  notImplementedError,
  type PyType,
  strFromText,
  threadState,
} from "../../runtime/index.ts";
import { lastFailure, windowsArg, windowsCalls } from "../shared/windows.ts";

const ERROR_MOD_NOT_FOUND = 126;

/** What `get_last_error` gives. */
const savedError = threadState(() => ({ value: 0 }));

/** Trades the system's last error for Python's copy. A function with `use_last_error` does so on both sides of a call. */
export function swapLastError(): void {
  const { windows } = interpreter().host;
  if (windows === undefined) return;
  const system = windows.lastError();
  windows.invoke("void SetLastError(int)", savedError().value);
  savedError().value = system | 0;
}

/** Library 0 is the C runtime. */
export function findExport(library: Int, name: string, errorType: PyType): number {
  const windows = windowsCalls();
  const handle = library || loadLibrary("ucrtbase.dll", 0);
  const address = windows.invoke("intptr_t GetProcAddress(intptr_t, const char *)", handle, name);
  if (address === 0) throw errorWithMessage(errorType, `function '${name}' not found`);
  return address;
}

function loadLibrary(name: string, flags: number): number {
  const windows = windowsCalls();
  const library = windows.invoke("intptr_t LoadLibraryExW(str16, void *, uint32_t)", name, null, flags);
  if (library !== 0) return library;
  if (windows.lastError() !== ERROR_MOD_NOT_FOUND) throw lastFailure();
  const advice = "Try using the full path with constructor syntax.";
  throw errorWithMessage(FileNotFoundError, `Could not find module '${name}' (or one of its dependencies). ${advice}`);
}

function describeError(code: number): string {
  const reason = windowsCalls().error(code || windowsCalls().lastError()).windows?.reason ?? "";
  return reason.startsWith("Windows Error 0x") ? "<no description>" : `${reason}.`;
}

export function addWindowsFunctions(module: ModuleBuilder): void {
  const windows = windowsCalls();
  // Declared now, since the first look-up of a function would itself change the last error.
  windows.invoke("void SetLastError(int)", 0);
  for (const name of ["dlopen", "dlclose", "dlsym"]) module.module.instanceDict.delete(name);
  module.values({
    FUNCFLAG_STDCALL: 0,
    FUNCFLAG_HRESULT: 2,
    COMError: newExceptionClass("_ctypes.COMError", [Exception]),
  });
  module.function(
    "LoadLibrary(name, load_flags=0, /) -- Open a DLL.",
    [windowsArg.wide, windowsArg.word],
    (name, flags) => {
      audit("ctypes.dlopen", strFromText(name));
      return loadLibrary(name, flags);
    },
  );
  module.function("FreeLibrary(handle, /) -- Close a DLL.", [windowsArg.handle], (library) => {
    windows.call("int FreeLibrary(intptr_t)", library);
  });
  module.function("FormatError(code=0, /) -- The text of an error.", [windowsArg.word], (code) =>
    strFromText(describeError(code)),
  );
  module.function("_check_HRESULT(result, /) -- Raise OSError if it tells of failure.", [arg.int32], (result) => {
    if (result < 0) throw windows.error(result);
    return result;
  });
  module.function("CopyComPointer(src, dst, /)", [arg.any, arg.any], () => {
    throw notImplementedError("Taipan's ctypes has no COM");
  });
  module.function("get_last_error() -- The copy that functions with use_last_error keep.", [], () => {
    audit("ctypes.get_last_error");
    return savedError().value;
  });
  module.function("set_last_error(value, /) -- Set that copy, and return what it was.", [arg.int32], (value) => {
    audit("ctypes.set_last_error", value);
    const previous = savedError().value;
    savedError().value = value;
    return previous;
  });
}
