/** Python functions that C can call. */
import type { CShape, CValue } from "../../host/index.ts";
import {
  callVector,
  caught,
  collectGarbage,
  defineType,
  interpreter,
  interpreterState,
  None,
  PyObject,
  RuntimeWarning,
  reprText,
  runtimeError,
  thread,
  typeError,
  type Value,
  WeakHandle,
  warn,
} from "../../runtime/index.ts";
import { loadValue, scalarArgument, shapeOf } from "./arguments.ts";
import { FUNCFLAG_USE_ERRNO, receive, swapErrno } from "./calls.ts";
import { foreign } from "./memory.ts";
import { type CType, isCType } from "./model.ts";
import type { Scalar } from "./scalars.ts";

/** The FFI has room for twice as many, in the whole process. */
const MAX_CALLBACKS = 4096;

/** Owns the C entry point of a callback, which is given up some time after the thunk has died. */
export class Thunk extends PyObject {
  address = 0;

  constructor(
    readonly callable: Value,
    readonly parameters: readonly CType[],
    readonly result: Scalar | undefined,
  ) {
    super();
  }
}

defineType({ name: "_ctypes.CThunkObject", layout: Thunk, doc: "The C entry point of a callback." });

const registry = interpreterState(() => ({
  thunks: new Map<number, WeakHandle<Thunk>>(),
  /** What callbacks have handed to C, which never says when it is done with it. */
  returned: new Set<Value>(),
}));

function makeRoom(): void {
  const { thunks } = registry();
  if (thunks.size < MAX_CALLBACKS) return;
  collectGarbage();
  for (const [address, thunk] of thunks) {
    if (!thunk.isDead) continue;
    foreign().freeCallback(address);
    thunks.delete(address);
  }
  if (thunks.size >= MAX_CALLBACKS) throw runtimeError(`at most ${MAX_CALLBACKS} callbacks can exist at once`);
}

function convertResult(scalar: Scalar, value: Value): CValue {
  const { place, source, shape } = scalarArgument(scalar, value);
  if (source !== None) {
    registry().returned.add(source);
    if (scalar.code !== "O") warn(RuntimeWarning, "memory leak in callback function.");
  }
  return loadValue(shape, place);
}

/** An exception cannot pass through C, so it is reported, and the result is `undefined`. */
function runThunk({ callable, parameters, result }: Thunk, values: CValue[]): CValue | undefined {
  const depth = thread.depth;
  let activity = "calling";
  try {
    const args = parameters.map((type, index) => receive(type, shapeOf(type.info), values[index]));
    const returned = callVector(callable, args);
    activity = "converting result of";
    return result && convertResult(result, returned);
  } catch (thrown) {
    const error = caught(thrown, depth);
    const message = `Exception ignored while ${activity} ctypes callback function ${reprText(callable)}`;
    interpreter().reportUnraisable(error, message);
    return undefined;
  }
}

/** A function of its own, so that the closure cannot hold the thunk. */
function relayTo(handle: WeakHandle<Thunk>, result: CShape | undefined, usesErrno: boolean) {
  const owner = interpreter();
  const zero = typeof result === "object" ? new Uint8Array(result.size) : 0;
  const relay = (values: CValue[]): CValue => {
    if (usesErrno) swapErrno();
    const thunk = handle.get();
    if (!thunk)
      owner.reportUnraisable(runtimeError("the callback was garbage collected"), "Exception ignored in ctypes");
    const returned = thunk && runThunk(thunk, values);
    if (usesErrno) swapErrno();
    return returned ?? zero;
  };
  return (values: CValue[]): CValue => owner.run(() => relay(values));
}

function checkParameters(argtypes: readonly Value[]): CType[] {
  return argtypes.map((type) => {
    if (!isCType(type)) throw typeError(`cannot build parameter of type ${reprText(type)}`);
    return type;
  });
}

export function makeThunk(callable: Value, argtypes: readonly Value[], restype: Value, flags: number): Thunk {
  const scalar = isCType(restype) ? restype.info.scalar : undefined;
  if (scalar === undefined && restype !== None) throw typeError("invalid result type for callback function");
  const thunk = new Thunk(callable, checkParameters(argtypes), scalar);
  const result = isCType(restype) ? shapeOf(restype.info) : undefined;
  const parameters = thunk.parameters.map(({ info }) => shapeOf(info));
  makeRoom();
  const handle = new WeakHandle(thunk);
  const relay = relayTo(handle, result, (flags & FUNCFLAG_USE_ERRNO) !== 0);
  thunk.address = foreign().makeCallback({ result, parameters }, relay);
  registry().thunks.set(thunk.address, handle);
  return thunk;
}
