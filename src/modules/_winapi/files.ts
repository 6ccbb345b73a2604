/** Files and pipes, by their handles. */
import type { CArgument } from "../../host/index.ts";
import {
  arg,
  audit,
  defineType,
  type ModuleBuilder,
  None,
  PyBytes,
  PyObject,
  PyTuple,
  strFromText,
  type Value,
  valueError,
} from "../../runtime/index.ts";
import { keepLooking } from "../shared/polling.ts";
import {
  INVALID_HANDLE,
  lastFailure,
  lookAtHandles,
  Slot,
  timeoutOf,
  windowsArg,
  windowsCalls,
} from "../shared/windows.ts";
import { CONSTANTS } from "./constants.ts";
import { type Outcome, Transfer } from "./transfers.ts";

const { handle, word, wide } = windowsArg;
const { ERROR_MORE_DATA, ERROR_OPERATION_ABORTED, ERROR_SEM_TIMEOUT } = CONSTANTS;
const ERROR_IO_INCOMPLETE = 996;

class PyOverlapped extends PyObject {
  outcome: Outcome | undefined = undefined;

  constructor(readonly transfer: Transfer) {
    super();
  }

  collect(waits: boolean): Value {
    const { transfer } = this;
    const look = (nap: number): number | undefined => {
      if (nap > 0 && transfer.outcome() === undefined) lookAtHandles([transfer.event], false, nap);
      return transfer.outcome()?.count;
    };
    keepLooking(look, waits ? Infinity : 0);
    this.outcome = transfer.outcome();
    const { count, error } = this.outcome ?? { count: 0, error: ERROR_IO_INCOMPLETE };
    if (![0, ERROR_MORE_DATA, ERROR_OPERATION_ABORTED, ERROR_IO_INCOMPLETE].includes(error))
      throw windowsCalls().error(error);
    return new PyTuple([count, error]);
  }

  content(): Value {
    if (this.outcome === undefined) {
      throw valueError("can't get read buffer before GetOverlappedResult() signals the operation completed");
    }
    return this.transfer.isRead ? new PyBytes(this.transfer.buffer.slice(0, this.outcome.count)) : None;
  }
}

const overlappedType = defineType<PyOverlapped>({
  name: "_winapi.Overlapped",
  doc: "An operation that the system goes on with.",
  layout: PyOverlapped,
  members(type) {
    type.member("event", (self) => self.transfer.event);
    type.method("GetOverlappedResult(wait, /) -- The count of bytes, and an error number.", [arg.bool], (self, waits) =>
      self.collect(waits),
    );
    type.method("getbuffer() -- What was read.", [], (self) => self.content());
    type.method("cancel() -- Ask for the operation to end.", [], (self) => self.transfer.cancel());
  },
});

function started(transfer: Transfer): Value {
  return new PyTuple([new PyOverlapped(transfer), transfer.startError]);
}

/** Gives the count, and `ERROR_MORE_DATA` or 0. */
function moveNow(name: "ReadFile" | "WriteFile", file: number, bytes: Uint8Array): Outcome {
  const [windows, count] = [windowsCalls(), new Slot()];
  const signature = `int ${name}(intptr_t, void *, uint32_t, void *, void *)`;
  const error = windows.invoke(signature, file, bytes, bytes.length, count.bytes, null) ? 0 : windows.lastError();
  if (error !== 0 && error !== ERROR_MORE_DATA) throw windows.error(error);
  return { count: count.value, error };
}

function readFile(file: number, size: number, isOverlapped: boolean): Value {
  if (isOverlapped) return started(Transfer.read(file, size));
  const bytes = new Uint8Array(size);
  const { count, error } = moveNow("ReadFile", file, bytes);
  return new PyTuple([new PyBytes(bytes.slice(0, count)), error]);
}

function writeFile(file: number, data: Uint8Array, isOverlapped: boolean): Value {
  if (isOverlapped) return started(Transfer.write(file, data));
  return new PyTuple([moveNow("WriteFile", file, data).count, 0]);
}

function opened(signature: string, ...args: CArgument[]): number {
  const file = windowsCalls().invoke(signature, ...args);
  if (file === INVALID_HANDLE) throw lastFailure();
  return file;
}

export function createFile(name: string, ...settings: number[]): number {
  return opened(
    "intptr_t CreateFileW(str16, uint32_t, uint32_t, intptr_t, uint32_t, uint32_t, intptr_t)",
    name,
    ...settings,
  );
}

function peek(pipe: number, size: number): Value {
  if (size < 0) throw valueError("negative size");
  const bytes = new Uint8Array(size);
  const [count, available, left] = [new Slot(), new Slot(), new Slot()];
  const signature = "int PeekNamedPipe(intptr_t, void *, uint32_t, void *, void *, void *)";
  windowsCalls().call(signature, pipe, size > 0 ? bytes : null, size, count.bytes, available.bytes, left.bytes);
  const counts = [available.value, left.value];
  return new PyTuple(size > 0 ? [new PyBytes(bytes.slice(0, count.value)), ...counts] : counts);
}

function awaitPipe(name: string, milliseconds: number): void {
  const windows = windowsCalls();
  const look = (nap: number): number | undefined => {
    // To this function 0 means the pipe's own default.
    if (windows.invoke("int WaitNamedPipeW(str16, uint32_t)", name, Math.max(nap, 1))) return 0;
    if (windows.lastError() !== ERROR_SEM_TIMEOUT) throw lastFailure();
    return undefined;
  };
  if (keepLooking(look, timeoutOf(milliseconds)) === undefined) throw windows.error(ERROR_SEM_TIMEOUT);
}

function addPipeFunctions(module: ModuleBuilder): void {
  const setting = (value: Value): Uint8Array | null => (value === None ? null : new Slot(word(value)).bytes);
  module.function("CreatePipe(pipe_attrs, size, /) -- A new pipe's two handles.", [arg.any, word], (_, size) => {
    const ends = [new Slot(), new Slot()];
    windowsCalls().call("int CreatePipe(void *, void *, void *, uint32_t)", ends[0].bytes, ends[1].bytes, null, size);
    audit("_winapi.CreatePipe");
    return new PyTuple(ends.map((end) => end.value));
  });
  module.function(
    "CreateNamedPipe(name, open_mode, pipe_mode, max_instances, out_buffer_size, in_buffer_size, default_timeout, security_attributes, /)",
    [wide, word, word, word, word, word, word, handle],
    (name, ...settings) => {
      audit("_winapi.CreateNamedPipe", strFromText(name), settings[0], settings[1]);
      return opened(`intptr_t CreateNamedPipeW(str16, ${"uint32_t, ".repeat(6)}intptr_t)`, name, ...settings);
    },
  );
  module.function("ConnectNamedPipe(handle, overlapped=False)", [handle, arg.bool], (pipe, isOverlapped) => {
    if (isOverlapped) return new PyOverlapped(Transfer.connect(pipe));
    windowsCalls().call("int ConnectNamedPipe(intptr_t, void *)", pipe, null);
    return None;
  });
  module.function(
    "SetNamedPipeHandleState(named_pipe, mode, max_collection_count, collect_data_timeout, /)",
    [handle, setting, setting, setting],
    (...args) => void windowsCalls().call("int SetNamedPipeHandleState(intptr_t, void *, void *, void *)", ...args),
  );
  module.function("PeekNamedPipe(handle, size=0, /)", [handle, arg.int32], peek);
  module.function("WaitNamedPipe(name, timeout, /)", [wide, word], awaitPipe);
}

export function addFileFunctions(module: ModuleBuilder): void {
  module.type(overlappedType);
  module.function(
    "CreateFile(file_name, access, share_mode, security_attributes, creation_disposition, flags_and_attributes, template_file, /)",
    [wide, word, word, handle, word, word, handle],
    (name, access, sharing, security, disposition, flags, template) => {
      audit("_winapi.CreateFile", strFromText(name), access, sharing, disposition, flags);
      return createFile(name, access, sharing, security, disposition, flags, template);
    },
  );
  module.function("ReadFile(handle, size, overlapped=False)", [handle, word, arg.bool], readFile);
  module.function("WriteFile(handle, buffer, overlapped=False)", [handle, arg.bytes, arg.bool], writeFile);
  module.function("GetFileType(handle)", [windowsArg.object], (file) =>
    windowsCalls().invoke("uint32_t GetFileType(intptr_t)", file),
  );
  addPipeFunctions(module);
}
