/** The functions that take a descriptor. */
import { type Host, HostError, O_CLOEXEC } from "../../host/index.ts";
import { allocateBytes, joinBytes, trimmed } from "../../io/index.ts";
import {
  arg,
  audit,
  cooperativeTransfers,
  isSequence,
  type ModuleBuilder,
  None,
  PyBytes,
  PyTuple,
  readableBytes,
  redirectedStreams,
  toArray,
  typeError,
  type Value,
  writableBytes,
} from "../../runtime/index.ts";
import { localeEncoding } from "../_io/index.ts";
import { osArg, retrying } from "../shared/os.ts";
import { makeStatResult } from "./stat.ts";

const { int32: fdArg } = arg;
/** The most that one call can read, however much is asked for. */
const MAX_READ = 0x7ffff000;

function buffersOf(sequence: Value, caller: string): Value[] {
  if (!isSequence(sequence)) throw typeError(`${caller}() arg 2 must be a sequence`);
  return toArray(sequence);
}

function position(value: Value): number {
  const offset = osArg.offset(value);
  if (offset < 0) throw new HostError("EINVAL");
  return offset;
}

export function addDescriptorFunctions(module: ModuleBuilder, host: Host): void {
  function read(fd: number, length: number, at?: number): PyBytes {
    if (length < 0) throw new HostError("EINVAL");
    const bytes = allocateBytes(Math.min(length, MAX_READ));
    return new PyBytes(trimmed(bytes, readInto(fd, bytes, at)));
  }

  function readInto(fd: number, target: Uint8Array, at?: number): number {
    // Node answers an empty read without looking at the descriptor.
    if (target.length === 0) host.summarize(fd);
    const source = at === undefined ? cooperativeTransfers : host;
    return retrying(() => source.read(fd, target, 0, target.length, at));
  }

  function write(fd: number, data: Uint8Array, at?: number): number {
    const sink = at === undefined ? cooperativeTransfers : host;
    return retrying(() => sink.write(fd, data, 0, data.length, at));
  }

  function scatter(fd: number, buffers: Value, at?: number): number {
    const targets = buffersOf(buffers, "readv").map((buffer) => writableBytes(buffer, "readv() buffer"));
    const size = targets.reduce((total, target) => total + target.length, 0);
    const { bytes } = read(fd, size, at);
    let offset = 0;
    for (const target of targets) {
      target.set(bytes.subarray(offset, offset + target.length));
      offset += target.length;
    }
    return bytes.length;
  }

  function gather(fd: number, buffers: Value, at?: number): number {
    return write(fd, joinBytes(buffersOf(buffers, "writev").map(readableBytes)), at);
  }

  function closeRange(low: number, high: number): void {
    for (let fd = Math.max(low, 0); fd < high; fd++) {
      try {
        host.close(fd);
      } catch (thrown) {
        if (!(thrown instanceof HostError)) throw thrown;
      }
    }
  }

  module.function("close(fd) -- Close a descriptor.", [fdArg], (fd) => host.close(fd));
  module.function("closerange(fd_low, fd_high, /) -- Close a range, ignoring errors.", [fdArg, fdArg], closeRange);
  module.function("read(fd, length, /) -- Read at most length bytes.", [fdArg, arg.size], read);
  module.function("pread(fd, length, offset, /) -- Read at an offset.", [fdArg, arg.size, position], read);
  module.function("readinto(fd, buffer, /) -- Read into a buffer.", [fdArg, arg.writableBytes], readInto);
  module.function("readv(fd, buffers, /) -- Read into several buffers.", [fdArg, arg.any], scatter);
  module.function("preadv(fd, buffers, offset, /) -- As readv, at an offset.", [fdArg, arg.any, position], scatter);
  module.function("pwritev(fd, buffers, offset, /) -- As writev, at an offset.", [fdArg, arg.any, position], gather);
  module.function("write(fd, data, /) -- Write; return how much was taken.", [fdArg, arg.bytes], write);
  module.function("pwrite(fd, data, offset, /) -- Write at an offset.", [fdArg, arg.bytes, position], write);
  module.function("writev(fd, buffers, /) -- Write several buffers at once.", [fdArg, arg.any], gather);
  module.function(
    "lseek(fd, position, whence, /) -- Move a descriptor's offset, and return it.",
    [fdArg, osArg.offset, arg.int32],
    (fd, offset, whence) => host.seek(fd, offset, whence),
  );
  module.function("fstat(fd) -- The status of an open file.", [fdArg], (fd) => makeStatResult(host.fstat(fd)));
  module.function("ftruncate(fd, length, /) -- Set an open file's size.", [fdArg, osArg.offset], (fd, length) => {
    audit("os.truncate", fd, length);
    host.truncate(fd, length);
  });
  module.function("fsync(fd) -- Write a file through to the disk.", [osArg.file], (fd) => host.sync(fd, false));
  module.function("fdatasync(fd) -- As fsync, for the data alone.", [osArg.file], (fd) => host.sync(fd, true));
  module.function("fchmod(fd, mode) -- Change an open file's permissions.", [fdArg, arg.int32], (fd, mode) => {
    audit("os.chmod", fd, mode, -1);
    host.chmod(fd, mode);
  });
  module.function(
    "fchown(fd, uid, gid) -- Change an open file's owner.",
    [fdArg, osArg.uid, osArg.gid],
    (fd, uid, gid) => {
      audit("os.chown", fd, uid, gid, -1);
      host.chown(fd, uid, gid, true);
    },
  );
  module.function("isatty(fd, /) -- Whether a descriptor is a terminal.", [fdArg], (fd) => host.isTerminal(fd));
  module.function("device_encoding(fd) -- A terminal's encoding, or None.", [fdArg], (fd) =>
    host.isTerminal(fd) ? localeEncoding() : None,
  );
  module.function("pipe() -- A new pipe's ends, for reading and writing.", [], () => new PyTuple(host.pipe(O_CLOEXEC)));
  module.function("pipe2(flags, /) -- As pipe, with flags.", [arg.int32], (flags) => new PyTuple(host.pipe(flags)));
  module.function("dup(fd, /) -- Duplicate a descriptor.", [fdArg], (fd) => host.dup(fd));
  module.function(
    "dup2(fd, fd2, inheritable=True) -- Make fd2 a duplicate of fd.",
    [fdArg, fdArg, arg.bool],
    (fd, target, inheritable) => {
      host.dup2(fd, target, inheritable);
      if (target <= 2) redirectedStreams().add(target);
      return target;
    },
  );
  module.function("get_inheritable(fd, /) -- Whether children inherit it.", [fdArg], (fd) => host.isInheritable(fd));
  module.function("set_inheritable(fd, inheritable, /)", [fdArg, arg.int32], (fd, inheritable) =>
    host.setInheritable(fd, inheritable !== 0),
  );
  module.function("get_blocking(fd, /) -- Whether calls on it wait.", [fdArg], (fd) => host.isBlocking(fd));
  module.function("set_blocking(fd, blocking, /)", [fdArg, arg.bool], (fd, blocking) => host.setBlocking(fd, blocking));
}
