/** `OSError`, whose constructor picks a subclass by the error number. */
import { type ErrorCode, errorCodeOf } from "../../host/index.ts";
import {
  arg,
  attributeError,
  BlockingIOError,
  BrokenPipeError,
  ChildProcessError,
  ConnectionAbortedError,
  ConnectionRefusedError,
  ConnectionResetError,
  EMPTY_TUPLE,
  FileExistsError,
  FileNotFoundError,
  hasIndex,
  InterruptedError,
  IsADirectoryError,
  instanceDictOf,
  instantiate,
  intValue,
  type KeywordNames,
  None,
  NotADirectoryError,
  OSError,
  PermissionError,
  ProcessLookupError,
  PyException,
  PyFloat,
  PyTuple,
  type PyType,
  reprText,
  type Str,
  strFromText,
  TimeoutError,
  toSize,
  type Value,
} from "../core/index.ts";
import { addFields, argumentsText, fieldText, implementWithFields, reduction, refuseKeywords } from "./fields.ts";
import { addWindowsError, hasWindowsError, withWindowsErrno } from "./windows-errors.ts";

const SUBCLASSES: Partial<Record<ErrorCode, PyType>> = {
  EAGAIN: BlockingIOError,
  EWOULDBLOCK: BlockingIOError,
  EALREADY: BlockingIOError,
  EINPROGRESS: BlockingIOError,
  ECHILD: ChildProcessError,
  EPIPE: BrokenPipeError,
  ESHUTDOWN: BrokenPipeError,
  ECONNABORTED: ConnectionAbortedError,
  ECONNREFUSED: ConnectionRefusedError,
  ECONNRESET: ConnectionResetError,
  EEXIST: FileExistsError,
  ENOENT: FileNotFoundError,
  EINTR: InterruptedError,
  EISDIR: IsADirectoryError,
  ENOTDIR: NotADirectoryError,
  EACCES: PermissionError,
  EPERM: PermissionError,
  ESRCH: ProcessLookupError,
  ETIMEDOUT: TimeoutError,
};

const WRITTEN = "characters_written";

implementWithFields(OSError, {
  doc: "Base class for failures that the operating system reports.",
  slots: { str: message },
  members(type) {
    type.new("(*args, **kwargs)", arg.vector, create);
    type.init("(*args, **kwargs)", arg.vector, (self, args, names) => {
      if (!leavesArgumentsToInit(self.type)) return;
      refuseKeywords(self.type, names);
      readArguments(self, args);
    });
    type.method("__reduce__()", [], (self) => reduction(self, constructorArguments(self), instanceDictOf(self)));
    addFields(type, "errno", "strerror", "filename", "filename2");
    addWindowsError(type);
    type.property(WRITTEN, {
      get: charactersWritten,
      set: (self, value) => self.setField(WRITTEN, toSize(value)),
      delete(self) {
        charactersWritten(self);
        self.setField(WRITTEN, undefined);
      },
    });
  },
});

function charactersWritten(self: PyException): Value {
  const count = self.field(WRITTEN);
  if (count === undefined || count === -1) throw attributeError(WRITTEN);
  return count;
}

/** A class with an `__init__` but no `__new__` of its own may take arguments that `OSError` would not understand. */
function leavesArgumentsToInit(type: PyType): boolean {
  if (!type.isHeapType) return false;
  return type.lookup("__init__") !== OSError.lookup("__init__") && type.lookup("__new__") === OSError.lookup("__new__");
}

function startsWithErrno(args: readonly Value[]): boolean {
  return args.length >= 2 && args.length <= 5;
}

function create(type: PyType, args: Value[], names: KeywordNames): PyException {
  if (leavesArgumentsToInit(type)) return instantiate(type, PyException, EMPTY_TUPLE);
  refuseKeywords(type, names);
  const errno = type === OSError && startsWithErrno(args) ? intValue(withWindowsErrno(args)[0]) : undefined;
  const code = typeof errno === "number" ? errorCodeOf(errno) : undefined;
  const error = instantiate((code && SUBCLASSES[code]) ?? type, PyException, EMPTY_TUPLE);
  readArguments(error, args);
  return error;
}

function readArguments(self: PyException, given: Value[]): void {
  const args = withWindowsErrno(given);
  self.args = new PyTuple(args);
  if (!startsWithErrno(args)) return;
  const [errno, strerror, filename = None, , filename2 = None] = args;
  self.setField("errno", errno).setField("strerror", strerror);
  if (hasWindowsError(args)) self.setField("winerror", args[3]);
  if (filename === None) return;
  if (self.type === BlockingIOError && (hasIndex(filename) || filename instanceof PyFloat)) {
    self.setField(WRITTEN, toSize(filename));
    return;
  }
  self.setField("filename", filename);
  if (filename2 !== None) self.setField("filename2", filename2);
  self.args = new PyTuple([errno, strerror]);
}

/** `args` with the file names put back. */
function constructorArguments(self: PyException): PyTuple {
  const filename = self.field("filename");
  if (filename === undefined || self.args.items.length !== 2) return self.args;
  const second = self.field("filename2");
  return new PyTuple([...self.args.items, filename, ...(second === undefined ? [] : [None, second])]);
}

function message(self: PyException): Str {
  const filename = self.field("filename");
  const isDescribed = self.field("errno") !== undefined && self.field("strerror") !== undefined;
  if (filename === undefined && !isDescribed) return argumentsText(self);
  const [label, field] = self.field("winerror") === undefined ? ["Errno", "errno"] : ["WinError", "winerror"];
  let text = `[${label} ${fieldText(self, field)}] ${fieldText(self, "strerror")}`;
  if (filename !== undefined) {
    const second = self.field("filename2");
    text += `: ${reprText(filename)}${second === undefined ? "" : ` -> ${reprText(second)}`}`;
  }
  return strFromText(text);
}
