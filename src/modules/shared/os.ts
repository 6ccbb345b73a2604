/** Arguments, results and errors of the modules that call the operating system. */
import { encodeUtf8 } from "../../codecs/index.ts";
import {
  decodeOsText,
  encodeOsText,
  HostError,
  isHostError,
  type PollRequest,
  type PosixCalls,
  type SpawnRequest,
} from "../../host/index.ts";
import {
  arg,
  type Converter,
  call,
  checkSignals,
  codePointsOf,
  errorHandlerFor,
  findAttribute,
  findSpecial,
  hasIndex,
  hasThreads,
  interpreter,
  intValue,
  isStr,
  makeError,
  monotonicMs,
  None,
  OSError,
  overflowError,
  PyBytes,
  prepareToWait,
  RuntimeWarning,
  type Str,
  strFromText,
  toIndex,
  toSize,
  typeError,
  typeName,
  type Value,
  valueError,
  waitUntil,
  warn,
  windowsErrorFrom,
} from "../../runtime/index.ts";

/** The `OSError` for a `HostError`, with the files that it is about. Anything else is returned as it is. */
export function osErrorFromHost(thrown: unknown, filename?: Value, filename2?: Value): unknown {
  if (!(thrown instanceof HostError) || filename === undefined) return thrown;
  const names = filename2 === undefined ? [filename] : [filename, None, filename2];
  return windowsErrorFrom(thrown, filename, filename2) ?? makeError(OSError, thrown.errno, thrown.reason, ...names);
}

/** Calls the host, again if a signal interrupts it, and names the files in any error. */
export function withFilename<Result>(filename: Value | undefined, action: () => Result, filename2?: Value): Result {
  for (;;) {
    try {
      return action();
    } catch (thrown) {
      if (!isHostError(thrown, "EINTR")) throw osErrorFromHost(thrown, filename, filename2);
      checkSignals();
    }
  }
}

export function retrying<Result>(action: () => Result): Result {
  return withFilename(undefined, action);
}

/** `Host.poll`, going on with the time that is left after a signal. */
export function waitFor(requests: readonly PollRequest[], timeoutMs: number): number[] {
  const { host } = interpreter();
  if (timeoutMs !== 0 && hasThreads()) return waitAmongThreads(requests, timeoutMs < 0 ? Infinity : timeoutMs);
  const start = host.monotonicNs();
  if (timeoutMs !== 0) prepareToWait();
  for (let remaining = timeoutMs; ; ) {
    try {
      return host.poll(requests, remaining);
    } catch (thrown) {
      if (!isHostError(thrown, "EINTR")) throw thrown;
      checkSignals();
      if (timeoutMs >= 0) remaining = Math.max(timeoutMs - Number(host.monotonicNs() - start) / 1e6, 0);
    }
  }
}

function waitAmongThreads(descriptors: readonly PollRequest[], timeoutMs: number): number[] {
  const deadline = monotonicMs() + timeoutMs;
  for (;;) {
    const results = waitFor(descriptors, 0);
    if (results.some(Boolean) || !waitUntil({ descriptors }, deadline - monotonicMs())) return results;
  }
}

export function posixCalls(): PosixCalls {
  const { posix } = interpreter().host;
  if (posix === undefined) throw new HostError("ENOTSUP", undefined, "this interpreter has no access to the system");
  return posix;
}

/** Stands in for a forked child that could not start its program, where the caller expects one to wait for. */
export function exitingChild(status: number): SpawnRequest {
  return { path: "/bin/sh", args: ["sh", "-c", `exit ${status}`], actions: [] };
}

function findPath(value: Value): Str | PyBytes | undefined {
  if (isStr(value) || value instanceof PyBytes) return value;
  const method = findSpecial(value, "__fspath__");
  if (method === undefined || method === None) return undefined;
  const path = call(method);
  if (isStr(path) || path instanceof PyBytes) return path;
  throw typeError(`expected ${typeName(value)}.__fspath__() to return str or bytes, not ${typeName(path)}`);
}

/** `os.fspath`. */
export function fspath(value: Value): Str | PyBytes {
  const path = findPath(value);
  if (path === undefined) throw typeError(`expected str, bytes or os.PathLike object, not ${typeName(value)}`);
  return path;
}

function toOsText(value: Str | PyBytes): string {
  if (typeof value === "string") return value;
  // Going through bytes refuses the surrogates that stand for none.
  if (value instanceof PyBytes) return decodeOsText(value.bytes);
  return decodeOsText(encodeUtf8(codePointsOf(value), errorHandlerFor("surrogateescape")));
}

/** A str, bytes or path-like argument, in the form that the host takes. */
export function osText(value: Value): string {
  const text = toOsText(fspath(value));
  if (text.includes("\0")) throw valueError("embedded null byte");
  return text;
}

export function fromOsText(text: string, asBytes: boolean): Str | PyBytes {
  return asBytes ? new PyBytes(encodeOsText(text)) : strFromText(text);
}

export interface Path<Target extends string | number = string> {
  readonly target: Target;
  /** What an error gives as its `filename`. */
  readonly given: Value;
  /** Whether names in the result are to be bytes. */
  readonly isBytes: boolean;
}

/** Splits a converter's label, such as "stat() argument 'path'". */
function partsOf(label: string): { caller: string; parameter: string } {
  return { caller: label.slice(0, label.indexOf("(")), parameter: /'(\w+)'/.exec(label)?.[1] ?? "path" };
}

function convertPath(value: Value, label: string, expected: string): Path {
  const given = findPath(value);
  const target = given === undefined ? undefined : toOsText(given);
  if (target !== undefined && given !== undefined && !target.includes("\0")) {
    return { target, given, isBytes: given instanceof PyBytes };
  }
  const { caller, parameter } = partsOf(label);
  if (given !== undefined) throw valueError(`${caller}: embedded null character in ${parameter}`);
  throw typeError(`${caller}: ${parameter} should be ${expected}, not ${typeName(value)}`);
}

export function warnIfBoolDescriptor(value: Value): void {
  if (typeof value === "boolean") warn(RuntimeWarning, "bool is used as a file descriptor");
}

function descriptor(value: Value): number {
  warnIfBoolDescriptor(value);
  const fd = toIndex(value);
  if (fd > 0x7fffffff) throw overflowError("fd is greater than maximum");
  if (fd < -0x80000000) throw overflowError("fd is less than minimum");
  return Number(fd);
}

function pathOrDescriptor(value: Value, label: string, expected: string): Path<string | number> {
  if (typeof value === "string" || !hasIndex(value)) return convertPath(value, label, expected);
  return { target: descriptor(value), given: value, isBytes: false };
}

function accountId(kind: "uid" | "gid"): Converter<number> {
  return (value) => {
    if (!hasIndex(value)) throw typeError(`${kind} should be integer, not ${typeName(value)}`);
    const id = toIndex(value);
    if (id < -1) throw overflowError(`${kind} is less than minimum`);
    if (id >= 0xffffffff) throw overflowError(`${kind} is greater than maximum`);
    return Number(id);
  };
}

/** A descriptor, or an object whose `fileno` gives one. */
function file(value: Value): number {
  warnIfBoolDescriptor(value);
  let given = value;
  if (intValue(value) === undefined) {
    const method = findAttribute(value, "fileno");
    if (method === undefined) throw typeError("argument must be an int, or have a fileno() method.");
    given = call(method);
    if (intValue(given) === undefined) throw typeError("fileno() returned a non-integer");
  }
  const fd = arg.int32(given);
  if (fd < 0) throw valueError(`file descriptor cannot be a negative integer (${fd})`);
  return fd;
}

export const osArg = {
  file,
  text: osText,
  uid: accountId("uid"),
  gid: accountId("gid"),
  offset: (value: Value): number => toSize(value, "Python int too large to convert to C long"),
  path: (value: Value, label: string): Path => convertPath(value, label, "string, bytes or os.PathLike"),
  pathOrDescriptor: (value: Value, label: string): Path<string | number> =>
    pathOrDescriptor(value, label, "string, bytes, os.PathLike or integer"),
  /** For `listdir`: `None` is the current directory. */
  directory: (value: Value, label: string): Path<string | number> =>
    value === None
      ? { target: ".", given: ".", isBytes: false }
      : pathOrDescriptor(value, label, "string, bytes, os.PathLike, integer or None"),
  /** For `dir_fd=None`. */
  directoryDescriptor: (value: Value): number | undefined => {
    if (value === None) return undefined;
    if (!hasIndex(value)) throw typeError(`argument should be integer or None, not ${typeName(value)}`);
    return descriptor(value);
  },
};
