/** What `asyncio`'s proactor loop, the default on Windows, is built on. */
import { HostError } from "../../host/index.ts";
import {
  arg,
  defineModule,
  defineType,
  instantiate,
  type ModuleBuilder,
  monotonicMs,
  None,
  PyBytes,
  PyTuple,
  strFromText,
  type Value,
  writableBytes,
} from "../../runtime/index.ts";
import { CONSTANTS, createFile, ownHandles, Transfer } from "../_winapi/index.ts";
import { INVALID_HANDLE, lookAtHandles, timeoutOf, windowsArg, windowsCalls } from "../shared/windows.ts";
import { freshNumber, overlappedState, PyOverlapped, portOf } from "./overlapped.ts";
import { type Operation, Port } from "./port.ts";
import { addSocketOperations, bindToAnyPort, connectNow, ERROR_PORT_UNREACHABLE } from "./sockets.ts";

const { handle, word, wide, wideOrNull } = windowsArg;

const overlappedType = defineType<PyOverlapped>({
  name: "_overlapped.Overlapped",
  doc: "One operation, whose end a completion port reports.",
  layout: PyOverlapped,
  members(type) {
    type.new("(event=-1)", [handle], (subtype, event) => instantiate(subtype, PyOverlapped, event));
    type.member("event", (self) => self.event);
    type.member("error", (self) => self.error);
    type.property("address", (self) => self.address);
    type.property("pending", (self) => self.isPending);
    type.method("cancel() -- Ask for the operation to end.", [], (self) => self.cancel());
    type.method("getresult(wait=False, /) -- Its result.", [arg.bool], (self, waits) => self.result(waits));
    type.method("ReadFile(handle, size, /)", [handle, word], (self, pipe, size) =>
      self.startTransfer(
        pipe,
        () => Transfer.read(pipe, size),
        (moved) => new PyBytes(moved.slice()),
      ),
    );
    type.method("ReadFileInto(handle, buf, /)", [handle, arg.any], (self, pipe, buffer) => {
      const store = (moved: Uint8Array): number => {
        writableBytes(buffer, "buffer").set(moved);
        return moved.length;
      };
      self.startTransfer(pipe, () => Transfer.read(pipe, writableBytes(buffer, "buffer").length), store);
    });
    type.method("WriteFile(handle, buf, /)", [handle, arg.bytes], (self, pipe, data) =>
      self.startTransfer(
        pipe,
        () => Transfer.write(pipe, data),
        (moved) => moved.length,
      ),
    );
    type.method("ConnectNamedPipe(handle, /) -- Tell whether a client was there already.", [handle], (self, pipe) => {
      self.startTransfer(
        pipe,
        () => Transfer.connect(pipe),
        () => 0,
      );
      return !self.isPending && self.error === 0;
    });
    addSocketOperations(type);
  },
});

/** Makes a port, or ties a handle to one. */
function createPort(object: number, existing: number): number {
  const { ports } = overlappedState();
  const own = existing === 0 ? freshNumber() : existing;
  if (existing === 0) {
    const port = new Port();
    ports.set(own, port);
    ownHandles().set(own, () => {
      for (const [member, owner] of ports) if (owner === port) ports.delete(member);
    });
  }
  if (object !== INVALID_HANDLE) ports.set(object, portOf(own));
  return own;
}

function takeCompletion(port: number, milliseconds: number): Value {
  const completion = portOf(port).take(timeoutOf(milliseconds));
  return completion === undefined ? None : new PyTuple([completion.error, completion.count, 0, completion.address]);
}

/** A handle that has been closed counts as signalled, since nothing else would end the wait. */
function isSignalled(object: number): boolean {
  try {
    return lookAtHandles([object], false, 0) !== undefined;
  } catch (thrown) {
    if (thrown instanceof HostError) return true;
    throw thrown;
  }
}

function addWaits(module: ModuleBuilder): void {
  const withdrawals = new Map<number, () => void>();
  function register(object: number, portHandle: number, address: number, milliseconds: number): number {
    const [port, wait, deadline] = [portOf(portHandle), freshNumber(), monotonicMs() + timeoutOf(milliseconds)];
    const advance: Operation["advance"] = () => {
      if (isSignalled(object)) return { error: 0, count: 0 };
      return monotonicMs() >= deadline ? { error: 0, count: 1 } : undefined;
    };
    const operation = { address, advance };
    port.add(operation);
    withdrawals.set(wait, () => port.withdraw(operation));
    return wait;
  }
  function unregister(wait: number, event = 0): void {
    withdrawals.get(wait)?.();
    withdrawals.delete(wait);
    if (event > 0) windowsCalls().call("int SetEvent(intptr_t)", event);
  }
  module.function(
    "RegisterWaitWithQueue(Object, CompletionPort, Overlapped, Timeout, /)",
    [handle, handle, handle, word],
    register,
  );
  module.function("UnregisterWait(WaitHandle, /)", [handle], (wait) => unregister(wait));
  module.function("UnregisterWaitEx(WaitHandle, Event, /)", [handle, handle], unregister);
  module.function(
    "CreateEvent(EventAttributes, ManualReset, InitialState, Name, /)",
    [arg.any, arg.int32, arg.int32, wideOrNull],
    (_attributes, ...args) => windowsCalls().call("intptr_t CreateEventW(void *, int, int, str16)", null, ...args),
  );
  for (const name of ["SetEvent", "ResetEvent"]) {
    module.function(
      `${name}(Handle, /)`,
      [handle],
      (event) => void windowsCalls().call(`int ${name}(intptr_t)`, event),
    );
  }
}

// biome-ignore format: a table
const SHARED_CONSTANTS = [
  "ERROR_IO_PENDING", "ERROR_NETNAME_DELETED", "ERROR_OPERATION_ABORTED", "ERROR_SEM_TIMEOUT", "ERROR_PIPE_BUSY",
  "INFINITE", "INVALID_HANDLE_VALUE", "NULL",
] as const;

export default defineModule("_overlapped", "Operations that end later, for asyncio.", (module) => {
  const { GENERIC_READ, GENERIC_WRITE, OPEN_EXISTING, FILE_FLAG_OVERLAPPED } = CONSTANTS;
  for (const name of SHARED_CONSTANTS) module.value(name, CONSTANTS[name]);
  module.values({ ERROR_PORT_UNREACHABLE, SO_UPDATE_ACCEPT_CONTEXT: 0x700b, SO_UPDATE_CONNECT_CONTEXT: 0x7010 });
  module.type(overlappedType);
  module.function(
    "CreateIoCompletionPort(handle, port, key, concurrency, /)",
    [handle, handle, handle, word],
    createPort,
  );
  module.function("GetQueuedCompletionStatus(port, msecs, /)", [handle, word], takeCompletion);
  module.function("BindLocal(handle, family, /)", [handle, arg.int32], bindToAnyPort);
  module.function("WSAConnect(client_handle, address_as_bytes, /)", [handle, arg.any], connectNow);
  module.function("ConnectPipe(addr, /)", [wide], (name) =>
    createFile(name, GENERIC_READ + GENERIC_WRITE, 0, 0, OPEN_EXISTING, FILE_FLAG_OVERLAPPED, 0),
  );
  module.function("FormatMessage(error_code, /)", [word], (code) =>
    strFromText(windowsCalls().error(code).windows?.reason ?? ""),
  );
  addWaits(module);
});
