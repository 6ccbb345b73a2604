/** The `errors` argument: the standard handlers, and those that `codecs.register_error` adds. */
import {
  type DecodeFault,
  type DecodeRemedy,
  type EncodeFault,
  type EncodeRemedy,
  type ErrorHandler,
  lookupErrorHandler,
} from "../../codecs/index.ts";
import {
  call,
  getAttribute,
  hasIndex,
  indexError,
  interpreterState,
  isStr,
  lookupError,
  makeError,
  PyBytes,
  type PyException,
  PyTuple,
  setAttribute,
  strFromCodePoints,
  toIndex,
  typeError,
  typeName,
  UnicodeDecodeError,
  UnicodeEncodeError,
  type Value,
} from "../core/index.ts";
import { encodableText } from "./transcoding.ts";

export const registeredErrorHandlers = interpreterState(() => new Map<string, Value>());

export function unknownErrorHandler(name: string): PyException {
  return lookupError(`unknown error handler name '${name}'`);
}

export function unhandledErrorKind(error: Value): PyException {
  return typeError(`don't know how to handle ${typeName(error)} in error callback`);
}

/** The standard handlers that serve encoding alone. */
export function onlyEncodes(name: string): boolean {
  return name === "xmlcharrefreplace" || name === "namereplace";
}

function exceptionFor(fault: EncodeFault | DecodeFault): PyException {
  const { encoding, start, end, reason } = fault;
  return "bytes" in fault
    ? makeError(UnicodeDecodeError, encoding, new PyBytes(new Uint8Array(fault.bytes)), start, end, reason)
    : makeError(UnicodeEncodeError, encoding, strFromCodePoints(fault.codePoints), start, end, reason);
}

function resumePosition(given: Value, length: number): number {
  const size = Number(toIndex(given));
  const position = size < 0 ? size + length : size;
  if (position < 0 || position > length) throw indexError(`position ${position} from error handler out of bounds`);
  return position;
}

/** Looks its name up only when there is a fault, as Python does. */
class NamedErrorHandler implements ErrorHandler {
  /** Faults in one input share an exception, so that the input is not copied for each. */
  private latest: { input: Uint8Array | Uint32Array; error: PyException } | undefined = undefined;

  constructor(private readonly name: string) {}

  onEncode(fault: EncodeFault): EncodeRemedy | null {
    const callback = registeredErrorHandlers().get(this.name);
    if (callback === undefined) return this.standard().onEncode(fault);
    const error = this.describe(fault, fault.codePoints);
    this.latest = { input: fault.codePoints, error };
    const [replacement, resume] = pairOf(call(callback, error));
    if (!(isStr(replacement) || replacement instanceof PyBytes) || !hasIndex(resume)) {
      throw typeError("encoding error handler must return (str/bytes, int) tuple");
    }
    return {
      replacement: isStr(replacement) ? encodableText(replacement) : replacement.bytes,
      resume: resumePosition(resume, fault.codePoints.length),
    };
  }

  onDecode(fault: DecodeFault): DecodeRemedy | null {
    const callback = registeredErrorHandlers().get(this.name);
    if (callback === undefined && onlyEncodes(this.name)) throw unhandledErrorKind(exceptionFor(fault));
    if (callback === undefined) return this.standard().onDecode(fault);
    const error = this.describe(fault, fault.bytes);
    const [replacement, resume] = pairOf(call(callback, error));
    if (!isStr(replacement) || !hasIndex(resume))
      throw typeError("decoding error handler must return (str, int) tuple");
    const input = getAttribute(error, "object");
    if (!(input instanceof PyBytes)) throw typeError("UnicodeError 'object' attribute must be a bytes");
    const { bytes } = input;
    this.latest = { input: bytes, error };
    return { replacement: encodableText(replacement), resume: resumePosition(resume, bytes.length), bytes };
  }

  reject(fault: EncodeFault | DecodeFault): never {
    throw exceptionFor(fault);
  }

  private standard(): ErrorHandler {
    const handler = lookupErrorHandler(this.name);
    if (handler === undefined) throw unknownErrorHandler(this.name);
    return handler;
  }

  private describe(fault: EncodeFault | DecodeFault, input: Uint8Array | Uint32Array): PyException {
    if (this.latest?.input !== input) return exceptionFor(fault);
    const { error } = this.latest;
    for (const name of ["start", "end", "reason"] as const) setAttribute(error, name, fault[name]);
    return error;
  }
}

/** Anything but a pair gives values that no check accepts. */
function pairOf(result: Value): readonly Value[] {
  return result instanceof PyTuple && result.items.length === 2 ? result.items : [false, ""];
}

/** The handler raises Python's exceptions itself, so the caller of a codec has nothing to catch. */
export function errorHandlerFor(name = "strict"): ErrorHandler {
  return new NamedErrorHandler(name);
}
