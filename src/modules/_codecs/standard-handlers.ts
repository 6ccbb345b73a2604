/** The standard error handlers as Python functions, which take the exception and return (replacement, position). */
import { type ErrorHandler, lookupErrorHandler } from "../../codecs/index.ts";
import {
  arg,
  codePointsOf,
  defineFunction,
  getAttribute,
  isInstance,
  isStr,
  type NativeFunction,
  onlyEncodes,
  PyBytes,
  PyException,
  PyTuple,
  repeatStr,
  strFromText,
  textOf,
  toSize,
  typeError,
  UnicodeDecodeError,
  UnicodeEncodeError,
  UnicodeTranslateError,
  unhandledErrorKind,
  type Value,
} from "../../runtime/index.ts";

/** The exception's span, kept within an input of this length. */
function spanOf(error: Value, length: number): { start: number; end: number; reason: string; encoding: string } {
  const start = Math.max(Math.min(toSize(getAttribute(error, "start")), length - 1), 0);
  const end = Math.min(Math.max(toSize(getAttribute(error, "end")), 1), length);
  const encoding = getAttribute(error, "encoding");
  return { start, end, reason: "", encoding: isStr(encoding) ? textOf(encoding) : "" };
}

function answer(replacement: string | Uint8Array | Uint32Array, resume: number): Value {
  return new PyTuple([
    replacement instanceof Uint8Array ? new PyBytes(replacement) : strFromText(replacement as string),
    resume,
  ]);
}

function handleDecoding(handler: ErrorHandler, error: Value): Value {
  const input = getAttribute(error, "object");
  if (!(input instanceof PyBytes)) throw typeError("UnicodeError 'object' attribute must be a bytes");
  const remedy = handler.onDecode({ ...spanOf(error, input.bytes.length), bytes: input.bytes });
  if (remedy === null) throw error;
  return answer(remedy.replacement, remedy.resume);
}

function handleEncoding(name: string, handler: ErrorHandler, error: Value): Value {
  const input = getAttribute(error, "object");
  if (!isStr(input)) throw typeError("UnicodeError 'object' attribute must be a string");
  const codePoints = codePointsOf(input);
  const span = spanOf(error, codePoints.length);
  if (name === "replace" && isInstance(error, UnicodeTranslateError)) {
    return new PyTuple([repeatStr("\ufffd", span.end - span.start), span.end]);
  }
  if (name === "surrogateescape" && span.start >= span.end) return answer(new Uint8Array(0), span.end);
  const remedy = handler.onEncode({ ...span, codePoints });
  if (remedy?.resume !== span.end) throw error;
  return answer(remedy.replacement, remedy.resume);
}

function handle(name: string, handler: ErrorHandler, error: Value): Value {
  if (name === "strict") throw error instanceof PyException ? error : typeError("codec must pass exception instance");
  if (isInstance(error, UnicodeDecodeError) && !onlyEncodes(name)) return handleDecoding(handler, error);
  const translates =
    ["ignore", "replace", "backslashreplace"].includes(name) && isInstance(error, UnicodeTranslateError);
  if (translates || isInstance(error, UnicodeEncodeError)) return handleEncoding(name, handler, error);
  throw unhandledErrorKind(error);
}

const functions = new Map<string, NativeFunction>();

export function standardHandlerFunction(name: string): NativeFunction | undefined {
  const handler = lookupErrorHandler(name);
  if (handler !== undefined && !functions.has(name)) {
    const functionName = name.startsWith("surrogate") ? name : `${name}_errors`;
    const signature = `${functionName}(exc, /) -- The '${name}' error handler.`;
    functions.set(
      name,
      defineFunction(signature, [arg.any], (error) => handle(name, handler, error)),
    );
  }
  return functions.get(name);
}
