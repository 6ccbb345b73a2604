/** The part of Windows's API that the library's `subprocess`, `multiprocessing` and `asyncio` are built on. */
import { loadChunk } from "../../host/assets.ts";
import { bytesOf, wideText } from "../../host/index.ts";
import {
  arg,
  call,
  defineModule,
  errorWithMessage,
  interpreter,
  interpreterState,
  type ModuleBuilder,
  PyList,
  strFromText,
  TimeoutError,
  toArray,
  type Value,
  valueError,
} from "../../runtime/index.ts";
import { keepLooking } from "../shared/polling.ts";
import {
  awaitHandles,
  closeHandle,
  lookAtHandles,
  Slot,
  timeoutOf,
  WAIT_TIMEOUT,
  windowsArg,
  windowsCalls,
} from "../shared/windows.ts";
import { CONSTANTS } from "./constants.ts";
import { addFileFunctions } from "./files.ts";
import { addProcessFunctions } from "./processes.ts";

export { CONSTANTS } from "./constants.ts";
export { createFile } from "./files.ts";
export { createProcess, exitCodeOf, openProcess, terminateProcess } from "./processes.ts";
export { Transfer } from "./transfers.ts";

const { handle, word, wide, wideOrNull } = windowsArg;
const CURRENT_PROCESS = -1;
const MAXIMUM_WAIT_OBJECTS = 64;
const LONGEST_PATH = 32768;

/** How to close each handle that stands for an object of Taipan's own. */
export const ownHandles: () => Map<number, () => void> = interpreterState(() => new Map());

function close(object: number): void {
  const closeOwn = ownHandles().get(object);
  if (closeOwn === undefined) closeHandle(object);
  else closeOwn();
  ownHandles().delete(object);
}

function duplicate(
  from: number,
  object: number,
  to: number,
  access: number,
  isInherited: boolean,
  options: number,
): number {
  const copy = new Slot();
  const signature = "int DuplicateHandle(intptr_t, intptr_t, intptr_t, void *, uint32_t, int, uint32_t)";
  windowsCalls().call(signature, from, object, to, copy.bytes, access, Number(isInherited), options);
  return copy.value;
}

function handleList(value: Value): number[] {
  return toArray(value).map(handle);
}

function awaitSeveral(handles: number[], needsAll: boolean, milliseconds: number): number {
  if (handles.length >= MAXIMUM_WAIT_OBJECTS) {
    throw valueError(`need at most ${MAXIMUM_WAIT_OBJECTS - 1} handles, got a sequence of length ${handles.length}`);
  }
  return awaitHandles(handles, needsAll, timeoutOf(milliseconds)) ?? WAIT_TIMEOUT;
}

/** For more handles than one call takes: the index of a signalled one, in a list. */
function awaitMany(handles: number[], needsAll: boolean, milliseconds: number): Value | void {
  const isSignalled = (object: number): boolean => lookAtHandles([object], false, 0) !== undefined;
  const look = (nap: number): number | undefined => {
    const found = needsAll ? Number(handles.every(isSignalled)) - 1 : handles.findIndex(isSignalled);
    if (found < 0) interpreter().host.sleep(Math.min(nap, 1));
    return found < 0 ? undefined : found;
  };
  if (handles.length === 0) return needsAll ? undefined : new PyList([]);
  const index = keepLooking(look, timeoutOf(milliseconds));
  if (index === undefined) throw errorWithMessage(TimeoutError, "timed out");
  return needsAll ? undefined : new PyList([index]);
}

function addSynchronization(module: ModuleBuilder): void {
  module.function("WaitForSingleObject(handle, milliseconds, /)", [handle, word], (object, milliseconds) =>
    awaitSeveral([object], false, milliseconds),
  );
  const waiting = `handle_seq, wait_all, milliseconds=${CONSTANTS.INFINITE}`;
  module.function(`WaitForMultipleObjects(${waiting}, /)`, [handleList, arg.bool, word], awaitSeveral);
  module.function(`BatchedWaitForMultipleObjects(${waiting})`, [handleList, arg.bool, word], awaitMany);
  module.function(
    "CreateEventW(security_attributes, manual_reset, initial_state, name)",
    [handle, arg.int32, arg.int32, wideOrNull],
    (...args) => windowsCalls().call("intptr_t CreateEventW(intptr_t, int, int, str16)", ...args),
  );
  module.function(
    "CreateMutexW(security_attributes, initial_owner, name)",
    [handle, arg.int32, wideOrNull],
    (...args) => windowsCalls().call("intptr_t CreateMutexW(intptr_t, int, str16)", ...args),
  );
  for (const name of ["OpenEventW", "OpenMutexW"]) {
    module.function(`${name}(desired_access, inherit_handle, name)`, [word, arg.int32, wide], (...args) =>
      windowsCalls().call(`intptr_t ${name}(uint32_t, int, str16)`, ...args),
    );
  }
  for (const name of ["SetEvent", "ResetEvent", "ReleaseMutex"]) {
    module.function(
      `${name}(handle, /)`,
      [handle],
      (object) => void windowsCalls().call(`int ${name}(intptr_t)`, object),
    );
  }
}

function addMappings(module: ModuleBuilder): void {
  module.function(
    "CreateFileMapping(file_handle, security_attributes, protect, max_size_high, max_size_low, name, /)",
    [handle, handle, word, word, word, wide],
    (...args) =>
      windowsCalls().call(
        "intptr_t CreateFileMappingW(intptr_t, intptr_t, uint32_t, uint32_t, uint32_t, str16)",
        ...args,
      ),
  );
  module.function("OpenFileMapping(desired_access, inherit_handle, name, /)", [word, arg.int32, wide], (...args) =>
    windowsCalls().call("intptr_t OpenFileMappingW(uint32_t, int, str16)", ...args),
  );
  module.function(
    "MapViewOfFile(file_map, desired_access, file_offset_high, file_offset_low, number_bytes, /)",
    [handle, word, word, word, arg.size],
    (...args) => windowsCalls().call("intptr_t MapViewOfFile(intptr_t, uint32_t, uint32_t, uint32_t, size_t)", ...args),
  );
  module.function(
    "UnmapViewOfFile(address, /)",
    [handle],
    (address) => void windowsCalls().call("int UnmapViewOfFile(intptr_t)", address),
  );
  module.function("VirtualQuerySize(address, /)", [handle], (address) => {
    // The fourth word of a MEMORY_BASIC_INFORMATION.
    const information = new BigUint64Array(6);
    windowsCalls().call(
      "size_t VirtualQuery(intptr_t, void *, size_t)",
      address,
      bytesOf(information),
      information.byteLength,
    );
    return Number(information[3]);
  });
}

function readName(signature: string, subject: string | number): Value {
  const buffer = new Uint8Array(LONGEST_PATH * 2);
  return strFromText(wideText(buffer, windowsCalls().call(signature, subject, buffer, LONGEST_PATH)));
}

function addQueries(module: ModuleBuilder): void {
  module.function("GetCurrentProcess()", [], () => CURRENT_PROCESS);
  module.function("GetLastError()", [], () => windowsCalls().lastError());
  module.function("GetACP()", [], () => windowsCalls().invoke("uint32_t GetACP()"));
  module.function("GetStdHandle(std_handle, /)", [word], (which) => {
    const stream = windowsCalls().invoke("intptr_t GetStdHandle(uint32_t)", which);
    return stream === 0 ? undefined : stream;
  });
  module.function("GetModuleFileName(module_handle, /)", [handle], (library) =>
    // `sysconfig` asks for the program's own, which must not need the FFI.
    library === 0
      ? strFromText(windowsCalls().launcher("")[0])
      : readName("uint32_t GetModuleFileNameW(intptr_t, void *, uint32_t)", library),
  );
  for (const name of ["GetLongPathName", "GetShortPathName"]) {
    module.function(`${name}(path)`, [wide], (path) => readName(`uint32_t ${name}W(str16, void *, uint32_t)`, path));
  }
  module.function(
    "NeedCurrentDirectoryForExePath(exe_name, /)",
    [wide],
    (name) => name.includes("\\") || interpreter().host.getEnv("NoDefaultCurrentDirectoryInExePath") === undefined,
  );
  module.function("_mimetypes_read_windows_registry(on_type_read)", [arg.any], (addType) => {
    // Without the FFI, `mimetypes` still has its own table.
    if (!windowsCalls().isAvailable()) return;
    for (const [extension, type] of loadChunk<typeof import("../winreg/index.ts")>("modules/winreg").contentTypes()) {
      call(addType, strFromText(type), strFromText(extension));
    }
  });
}

export default defineModule("_winapi", "Windows's own calls, for the standard library.", (module) => {
  module.values(CONSTANTS);
  module.function("CloseHandle(handle, /)", [handle], close);
  module.function(
    "DuplicateHandle(source_process_handle, source_handle, target_process_handle, desired_access, inherit_handle, options=0, /)",
    [handle, windowsArg.object, handle, word, arg.bool, word],
    duplicate,
  );
  addSynchronization(module);
  addQueries(module);
  addMappings(module);
  addFileFunctions(module);
  addProcessFunctions(module);
});
