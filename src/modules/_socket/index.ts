/** TCP, UDP and Unix sockets, on the C library. Importing it loads nothing, and needs no access to the system. */
import { bytesOf } from "../../host/index.ts";
import {
  arg,
  defineModule,
  interpreter,
  OSError,
  overflowError,
  PyTuple,
  TimeoutError,
  type Value,
} from "../../runtime/index.ts";
import { posixCalls } from "../shared/os.ts";
import { CONSTANTS, constantsOf } from "./constants.ts";
import { PySocket } from "./endpoint.ts";
import { socketState } from "./errors.ts";
import { controlLength, controlSpace } from "./messages.ts";
import { addNameFunctions } from "./names.ts";
import { adopt, closeDescriptor, socketType, timeoutArgument, timeoutValue } from "./socket.ts";

export { packAddress, unpackAddress } from "./addresses.ts";
export { CONSTANTS } from "./constants.ts";
export { OutBuffer } from "./endpoint.ts";

function openPair(family: number, kind: number, protocol: number): number[] {
  const { sandbox } = interpreter().host;
  if (sandbox && family === CONSTANTS.AF_UNIX && kind === CONSTANTS.SOCK_STREAM) return sandbox.socketPair();
  const ends = new Int32Array(2);
  const signature = "int socketpair(int, int, int, void *)";
  posixCalls().call(signature, family, kind | CONSTANTS.SOCK_CLOEXEC, protocol, bytesOf(ends));
  return [...ends];
}

function socketPair(family: number, kind: number, protocol: number): Value {
  return new PyTuple(openPair(family, kind, protocol).map((fd) => adopt(new PySocket(), fd, family, kind, protocol)));
}

export default defineModule("_socket", "Sockets. Use them through the socket module.", (module) => {
  const { int32 } = arg;
  const state = socketState();
  module.values(constantsOf(interpreter().host.platform));
  module.values({ socket: socketType, SocketType: socketType, has_ipv6: true });
  module.values({ error: OSError, timeout: TimeoutError, gaierror: state.addressError, herror: state.hostError });
  module.function(
    "socketpair(family=1, type=1, proto=0, /) -- Two connected sockets.",
    [int32, int32, int32],
    socketPair,
  );
  module.function("close(integer, /) -- Close a socket's descriptor.", [int32], closeDescriptor);
  module.function("dup(integer, /) -- Duplicate a socket's descriptor.", [int32], (fd) => interpreter().host.dup(fd));
  module.function("getdefaulttimeout() -- The timeout of new sockets.", [], () => timeoutValue(state.defaultTimeout));
  module.function("setdefaulttimeout(timeout, /) -- Set the timeout of new sockets.", [timeoutArgument], (seconds) => {
    state.defaultTimeout = seconds;
  });
  for (const [name, measure] of Object.entries({ CMSG_LEN: controlLength, CMSG_SPACE: controlSpace })) {
    module.function(`${name}(length, /) -- The room that control data takes.`, [arg.size], (size) => {
      if (size < 0 || measure(size) > 0x7fffffff) throw overflowError(`${name}() argument out of range`);
      return measure(size);
    });
  }
  addNameFunctions(module);
});
