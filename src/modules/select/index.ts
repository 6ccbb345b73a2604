import { HostError, POLLERR, POLLHUP, POLLIN, POLLNVAL, POLLOUT, POLLPRI } from "../../host/index.ts";
import {
  arg,
  defineModule,
  defineType,
  interpreter,
  isIterable,
  keyError,
  OSError,
  overflowError,
  PyList,
  PyObject,
  PyTuple,
  toArray,
  toIndex,
  typeError,
  type Value,
  valueError,
} from "../../runtime/index.ts";
import { osArg, waitFor } from "../shared/os.ts";
import { EPOLL_CONSTANTS, epollType } from "./epoll.ts";
import { pollTimeout, selectTimeout } from "./timeouts.ts";

const FD_SETSIZE = 1024;
/** For each of `select`'s lists, the event to ask for and those that count as it. */
const SELECT_EVENTS = [
  [POLLIN, POLLIN | POLLHUP | POLLERR],
  [POLLOUT, POLLOUT | POLLERR],
  [POLLPRI, POLLPRI],
] as const;

/** A list is read as it is at each step, since a `fileno` method may change it. */
function readFiles(files: Value): { file: Value; fd: number }[] {
  if (!isIterable(files)) throw typeError("arguments 1-3 must be sequences");
  const list = files instanceof PyList ? files : new PyList(toArray(files));
  const found = [];
  for (let index = 0; index < list.items.length; index++) {
    const file = list.items[index];
    found.push({ file, fd: osArg.file(file) });
    if (found.length > FD_SETSIZE) throw valueError("too many file descriptors in select()");
  }
  return found;
}

function select(readers: Value, writers: Value, exceptional: Value, timeoutMs: number): Value {
  const lists = [readers, writers, exceptional].map(readFiles);
  const requests = lists.flatMap((list, kind) => list.map(({ fd }) => ({ fd, events: SELECT_EVENTS[kind][0] })));
  const results = waitFor(requests, timeoutMs);
  if (results.some((events) => events & POLLNVAL)) throw new HostError("EBADF");
  let index = 0;
  const ready = lists.map((list, kind) => list.filter(() => results[index++] & SELECT_EVENTS[kind][1]));
  return new PyTuple(ready.map((list) => new PyList(list.map(({ file }) => file))));
}

function eventMask(value: Value): number {
  const mask = toIndex(value);
  if (mask < 0) throw valueError("Cannot convert negative int");
  if (mask > 0xffff) throw overflowError("Python int too large for C unsigned short");
  return Number(mask);
}

class PyPoll extends PyObject {
  readonly masks = new Map<number, number>();

  poll(timeoutMs: number): Value {
    const requests = Array.from(this.masks, ([fd, events]) => ({ fd, events }));
    const results = waitFor(requests, timeoutMs);
    return new PyList(requests.flatMap(({ fd }, index) => (results[index] ? [new PyTuple([fd, results[index]])] : [])));
  }
}

defineType<PyPoll>({
  name: "select.poll",
  doc: "A set of descriptors to wait on.",
  layout: PyPoll,
  members(type) {
    type.method("register(fd, eventmask=7, /) -- Watch a descriptor.", [osArg.file, eventMask], (self, fd, mask) => {
      self.masks.set(fd, mask);
    });
    type.method(
      "modify(fd, eventmask, /) -- Change the events watched for.",
      [osArg.file, eventMask],
      (self, fd, mask) => {
        if (!self.masks.has(fd)) throw new HostError("ENOENT");
        self.masks.set(fd, mask);
      },
    );
    type.method("unregister(fd, /) -- Stop watching a descriptor.", [osArg.file], (self, fd) => {
      if (!self.masks.delete(fd)) throw keyError(fd);
    });
    type.method(
      "poll(timeout=None, /) -- Wait so many milliseconds; return (fd, events) pairs.",
      [pollTimeout(1)],
      (self, timeout) => self.poll(timeout),
    );
  },
});

export default defineModule("select", "Waiting for descriptors to become ready.", (module) => {
  const { platform } = interpreter().host;
  module.value("error", OSError);
  module.function(
    "select(rlist, wlist, xlist, timeout=None, /) -- Wait so many seconds; return those ready from each list.",
    [arg.any, arg.any, arg.any, selectTimeout],
    select,
  );
  if (platform === "win32") return;
  module.values({ POLLIN, POLLPRI, POLLOUT, POLLERR, POLLHUP, POLLNVAL, POLLRDNORM: 0x40, POLLRDBAND: 0x80 });
  module.function("poll() -- A new, empty polling object.", [], () => new PyPoll());
  if (platform !== "linux") {
    // sys/poll.h and sys/syslimits.h.
    module.values({ POLLWRNORM: POLLOUT, POLLWRBAND: 0x100, PIPE_BUF: 512 });
    return;
  }
  module.values({ POLLWRNORM: 0x100, POLLWRBAND: 0x200, POLLMSG: 0x400, POLLRDHUP: 0x2000, PIPE_BUF: 4096 });
  module.values(EPOLL_CONSTANTS);
  module.type(epollType);
});
