/** Calling a C function. */
import type { CShape, CValue } from "../../host/index.ts";
import {
  call,
  caught,
  Exception,
  errorWithMessage,
  findAttribute,
  type Int,
  interpreterState,
  None,
  newExceptionClass,
  prepareToActOutward,
  thread,
  threadState,
  typeError,
  typeName,
  type Value,
} from "../../runtime/index.ts";
import { restated } from "./access.ts";
import { type Argument, loadValue, shapeOf, storeValue, toArgument } from "./arguments.ts";
import { allocate, checkAddress, foreign, memoryAt } from "./memory.ts";
import { CData, type CType, isCType } from "./model.ts";
import { swapLastError } from "./windows.ts";

export const FUNCFLAG_CDECL = 1;
export const FUNCFLAG_PYTHONAPI = 4;
export const FUNCFLAG_USE_ERRNO = 8;
export const FUNCFLAG_USE_LASTERROR = 16;

/** The FFI's limit. */
export const MAX_ARGUMENTS = 64;

export const callState = interpreterState(() => ({
  argumentError: newExceptionClass("ctypes.ArgumentError"),
  /** The arguments of the calls under way, whose memory C is using. */
  inUse: [] as (readonly Argument[])[],
}));

export function checkArgumentCount(count: number): void {
  if (count <= MAX_ARGUMENTS) return;
  throw errorWithMessage(callState().argumentError, `too many arguments (${count}), maximum is ${MAX_ARGUMENTS}`);
}

/** What `get_errno` gives. */
export const savedErrno = threadState(() => ({ value: 0 }));

/** Trades C's `errno` for Python's copy. A function with `use_errno` does so on both sides of the call. */
export function swapErrno(): void {
  const saved = savedErrno();
  saved.value = foreign().swapErrno(saved.value);
}

/** `converter` is the `from_param` of the declared type, if there is one. */
export function convertArgument(value: Value, index: number, converter: Value | undefined): Argument {
  const depth = thread.depth;
  try {
    return toArgument(converter === undefined ? value : call(converter, value), index + 1);
  } catch (thrown) {
    throw restated(caught(thrown, depth, Exception), callState().argumentError, `argument ${index + 1}: `);
  }
}

/** What C returned or passed to a callback, as Python sees it. */
export function receive(type: CType, shape: CShape, value: CValue): Value {
  const { scalar, isFundamental, size } = type.info;
  if (scalar && isFundamental) {
    const place = allocate(size);
    storeValue(shape, place, value);
    return scalar.get(place);
  }
  const data = call(type);
  if (!(data instanceof CData)) throw typeError(`unexpected result of calling ${type.name}: ${typeName(data)}`);
  if (data.info.kind === "array") data.bytes.set(memoryAt(value as Int, size));
  else storeValue(shape, data, value);
  return data;
}

/** Remembers how a function was last called, since most are only ever called one way. */
export class CallSite {
  private result: CShape | undefined = undefined;
  private parameters: readonly CShape[] = [];
  private caller: ((address: number, args: readonly CValue[]) => CValue | undefined) | undefined = undefined;

  /** `restype` is a C type, `None`, a function of the `int` returned, or absent for `int` itself. */
  call(address: Int, args: readonly Argument[], restype: Value | undefined, flags: number): Value {
    checkArgumentCount(args.length);
    const shape = isCType(restype) ? shapeOf(restype.info) : restype === None ? undefined : "int32";
    const returned = this.enter(checkAddress(address), args, shape, flags);
    if (shape === undefined) return None;
    if (!isCType(restype)) return restype === undefined ? (returned as number) : call(restype, returned as number);
    const result = receive(restype, shape, returned as CValue);
    const check = findAttribute(restype, "_check_retval_");
    return check === undefined ? result : call(check, result);
  }

  private enter(address: number, args: readonly Argument[], result: CShape | undefined, flags: number) {
    const usesErrno = (flags & FUNCFLAG_USE_ERRNO) !== 0;
    const parameters = args.map(({ shape }) => shape);
    const isSame =
      parameters.length === this.parameters.length && parameters.every((shape, i) => shape === this.parameters[i]);
    if (this.caller === undefined || result !== this.result || !isSame) {
      this.caller = foreign().caller({ result, parameters });
      this.result = result;
      this.parameters = parameters;
    }
    const values = args.map(({ place }, index) => loadValue(parameters[index], place));
    const { inUse } = callState();
    prepareToActOutward();
    inUse.push(args);
    try {
      if (usesErrno) swapErrno();
      if (flags & FUNCFLAG_USE_LASTERROR) swapLastError();
      const returned = this.caller(address, values);
      if (flags & FUNCFLAG_USE_LASTERROR) swapLastError();
      if (usesErrno) swapErrno();
      return returned;
    } finally {
      inUse.pop();
    }
  }
}
