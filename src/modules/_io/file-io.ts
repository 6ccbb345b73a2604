import { HostError } from "../../host/index.ts";
import { closedError, describeFileMode, type FileMode, parseFileMode, RawFile } from "../../io/index.ts";
import {
  arg,
  audit,
  call,
  callMethod,
  caught,
  checkSignals,
  cooperativeTransfers,
  defineType,
  Exception,
  findAttribute,
  finishDroppedLayers,
  hasIndex,
  instantiate,
  interpreter,
  intValue,
  None,
  ResourceWarning,
  reprText,
  type Str,
  setAttribute,
  setOwnAttribute,
  suppress,
  thread,
  toIndex,
  typeError,
  type Value,
  valueError,
  warn,
} from "../../runtime/index.ts";
import { osArg, osErrorFromHost, osText, warnIfBoolDescriptor, withFilename } from "../shared/os.ts";
import { checkNotClosed, rawBaseType } from "./base.ts";
import { finallyDo } from "./errors.ts";
import { PyLayer } from "./layer.ts";
import { countClosing, countOpening, streamHost } from "./lifetime.ts";
import { openCooperatively } from "./named-pipes.ts";
import { bytesOrNone, refusePickling, sizeOrNone, streamRepr, typeLabel } from "./support.ts";

export class PyFileIO extends PyLayer {
  /** Absent until `__init__` succeeds, which counts as closed. */
  file: RawFile | undefined = undefined;

  get below(): Value {
    return None;
  }

  override get bottom(): RawFile | undefined {
    return this.file;
  }

  flushEarly(): boolean {
    return true;
  }

  get hasUnwrittenData(): boolean {
    return false;
  }

  get closed(): boolean {
    return this.file === undefined || this.file.closed;
  }

  closeIfIdle(): boolean {
    if (!this.isUntouched || this.finalizing) return false;
    this.closeFile();
    return true;
  }

  closeFile(): void {
    this.unwatch();
    if (this.closed) return;
    if (this.openFile.ownsDescriptor) countClosing();
    this.openFile.close();
  }

  /** The file, for a read, a write or a seek of the program's own. */
  get fileForTransfer(): RawFile {
    if (!this.closed) this.prepareTransfer();
    return this.openFile;
  }

  get openFile(): RawFile {
    if (this.file === undefined || this.file.closed) throw closedError("I/O operation on closed file");
    return this.file;
  }
}

function descriptorIn(name: Value): number | undefined {
  if (typeof name === "string" || !hasIndex(name)) return undefined;
  warnIfBoolDescriptor(name);
  const fd = toIndex(name);
  if (fd > 0x7fffffff || fd < -0x80000000) return undefined;
  if (fd < 0) throw valueError("negative file descriptor");
  return Number(fd);
}

function callOpener(opener: Value, name: Value, flags: number): number {
  const result = call(opener, name, flags);
  if (intValue(result) === undefined) throw typeError("expected integer from opener");
  const fd = arg.int32(result);
  if (fd < 0) throw valueError(`opener returned ${fd}`);
  return fd;
}

/** `modeText` is for audit hooks. */
export function initFileIO(
  self: PyFileIO,
  name: Value,
  mode: FileMode,
  modeText: string,
  closefd: boolean,
  opener: Value,
): void {
  const { host } = interpreter();
  self.closeFile();
  const given = descriptorIn(name);
  const path = given === undefined ? osText(name) : undefined;
  audit("open", name, modeText, mode.flags);
  if (path !== undefined && !closefd) throw valueError("Cannot use closefd=False with file name");
  const isPrivate = path !== undefined && opener === None;
  const fd = isPrivate
    ? withFilename(name, () => openCooperatively(host, path, mode.flags, 0o666))
    : (given ?? callOpener(opener, name, mode.flags));
  try {
    self.file = new RawFile(streamHost(), fd, mode, {
      ownsDescriptor: closefd,
      isPrivate,
      onInterrupt: checkSignals,
      blockingTransfers: cooperativeTransfers,
    });
    if (self.isUntouched) setOwnAttribute(self, "name", name);
    else setAttribute(self, "name", name);
  } catch (thrown) {
    self.file = undefined;
    const isBadDescriptor = thrown instanceof HostError && thrown.code === "EBADF";
    if (path !== undefined && !isBadDescriptor) host.close(fd);
    throw isBadDescriptor ? thrown : osErrorFromHost(thrown, name);
  }
  if (closefd) countOpening();
}

/** `source` is the outermost layer, which is the one that the user forgot. */
function warnOfUnclosedFile(self: PyFileIO, source: Value): void {
  if (self.closed || !self.openFile.ownsDescriptor) return;
  const depth = thread.depth;
  try {
    warn(ResourceWarning, `unclosed file ${reprText(source)}`);
  } catch (thrown) {
    const error = caught(thrown, depth);
    const description = suppress(Exception, () => reprText(self));
    interpreter().reportUnraisable(error, `Exception ignored while finalizing file ${description}`);
  }
}

function close(self: PyFileIO): void {
  if (self.writesFile) finishDroppedLayers(self, self.openedAt);
  if (self.closeIfIdle()) return;
  finallyDo(
    () => self.closed || callMethod(self, "flush"),
    () => {
      if (self.finalizing) warnOfUnclosedFile(self, self);
      self.closeFile();
    },
  );
}

function describe(self: PyFileIO): Str {
  if (self.closed) return `<${typeLabel(self)} [closed]>`;
  const { fd, mode, ownsDescriptor } = self.openFile;
  return streamRepr(self, () => {
    const name = findAttribute(self, "name");
    const identity = name === undefined ? `fd=${fd}` : `name=${reprText(name)}`;
    return ` ${identity} mode='${describeFileMode(mode)}' closefd=${reprText(ownsDescriptor)}`;
  });
}

export const fileIOType = defineType<PyFileIO>({
  name: "_io.FileIO",
  doc: "An unbuffered binary file, opened by path or on a descriptor.",
  base: rawBaseType,
  layout: PyFileIO,
  subclassable: true,
  slots: { repr: describe },
  members(type) {
    type.new("(*args, **kwargs)", arg.vector, (subtype) => instantiate(subtype, PyFileIO));
    type.init(
      "(file, mode='r', closefd=True, opener=None)",
      [arg.any, arg.name, arg.bool, arg.any],
      (self, name, mode, closefd, opener) => {
        initFileIO(self, name, parseFileMode(mode), mode, closefd, opener);
        if (closefd) self.watch();
      },
    );
    type.property("closed", (self) => self.closed);
    type.property("closefd", (self) => self.file?.ownsDescriptor ?? true);
    type.property("mode", (self) => (self.file ? describeFileMode(self.file.mode) : "wb"));
    type.property("_blksize", (self) => self.file?.summary.blockSize ?? 0);
    type.method(
      "read(size=-1, /) -- Read with one call to the system; None if it would block.",
      [sizeOrNone],
      (self, size) => bytesOrNone(self.fileForTransfer.read(size)),
    );
    type.method("readall() -- Read to the end.", [], (self) => bytesOrNone(self.fileForTransfer.readAll()));
    type.method("readinto(buffer, /) -- Read into a buffer.", [arg.writableBytes], (self, target) => {
      return self.fileForTransfer.readInto(target, 0, target.length) ?? None;
    });
    type.method(
      "write(b, /) -- Write with one call to the system; return how much it took.",
      [arg.bytes],
      (self, data) => {
        return self.fileForTransfer.write(data, 0, data.length) ?? None;
      },
    );
    type.method("seek(pos, whence=0, /) -- Move to a position.", [arg.any, arg.int32], (self, position, whence) =>
      self.fileForTransfer.seek(osArg.offset(position), whence),
    );
    type.method("tell() -- The current position.", [], (self) => self.openFile.tell());
    type.method("truncate(size=None, /) -- Set the file's size.", [arg.any], (self, size) => {
      self.openFile.checkWritable();
      return self.fileForTransfer.truncate(size === None ? undefined : osArg.offset(size));
    });
    type.method("close() -- Close the file.", [], close);
    type.method("flush() -- Do nothing, since nothing is buffered.", [], (self) => checkNotClosed(self));
    type.method("fileno() -- The descriptor.", [], (self) => self.openFile.fileno());
    type.method("isatty() -- Whether the file is a terminal.", [], (self) => self.openFile.isatty());
    type.method("_isatty_open_only()", [], (self) => self.openFile.wasOpenedOnTerminal());
    type.method("readable()", [], (self) => self.openFile.mode.readable);
    type.method("writable()", [], (self) => self.openFile.mode.writable);
    type.method("seekable()", [], (self) => self.openFile.seekable());
    type.method("_dealloc_warn(source, /)", [arg.any], warnOfUnclosedFile);
    refusePickling(type);
  },
});
