/** Python's face on `src/io/`. Each layer reaches the one below through an adapter, so any can be written in Python. */
import { DEFAULT_BUFFER_SIZE } from "../../io/index.ts";
import {
  arg,
  BlockingIOError,
  config,
  defineModule,
  EncodingWarning,
  errorTranslators,
  None,
  type Value,
  warn,
} from "../../runtime/index.ts";
import { bufferedBaseType, ioBaseType, rawBaseType, textBaseType } from "./base.ts";
import { randomType, readerType, writerType } from "./buffered.ts";
import { bytesIOBufferType, bytesIOType } from "./bytes-io.ts";
import { translateStreamError, unsupportedOperation } from "./errors.ts";
import { fileIOType } from "./file-io.ts";
import { newlineDecoderType } from "./newline-decoder.ts";
import { open } from "./open.ts";
import { pairType } from "./pair.ts";
import { stringIOType } from "./string-io.ts";
import { optionalName, textIOType } from "./text-io.ts";

export { changeLock } from "./lifetime.ts";
export { openCooperatively } from "./named-pipes.ts";
export { createStandardStream } from "./open.ts";
export { localeEncoding } from "./text-codecs.ts";

errorTranslators.push(translateStreamError);

const OPEN_DOC = `Open a path or a descriptor, and return a stream.

mode has one of 'r' (read), 'w' (truncate and write), 'x' (create and write)
and 'a' (append); perhaps '+' (read and write); and 't' (text, the default)
or 'b' (bytes).

buffering is the buffer's size: 0 for none, in binary mode; 1 to flush at each
line, in text mode.

encoding and errors say how text is coded. With newline=None any line ending
is read as '\\n'; with '' endings are recognised but left as they are; any other
value is the only ending, and '\\n' is written as it.

closefd=False leaves a descriptor open when the stream is closed. opener, if
given, is called with (file, flags) and returns the descriptor.`;

function textEncoding(encoding: Value, stackLevel: number): Value {
  if (encoding !== None) return encoding;
  const { flags } = config();
  if (flags.warn_default_encoding) warn(EncodingWarning, "'encoding' argument not specified", stackLevel);
  return flags.utf8_mode ? "utf-8" : "locale";
}

export default defineModule("_io", "Streams of bytes and text. Use them through the io module.", (module) => {
  const bases = [ioBaseType, rawBaseType, bufferedBaseType, textBaseType];
  const binary = [fileIOType, readerType, writerType, randomType, pairType, bytesIOType, bytesIOBufferType];
  for (const type of [...bases, ...binary, textIOType, stringIOType, newlineDecoderType]) module.type(type);
  module.values({ DEFAULT_BUFFER_SIZE, BlockingIOError, UnsupportedOperation: unsupportedOperation() });
  module.function(
    `open(file, mode='r', buffering=-1, encoding=None, errors=None, newline=None, closefd=True, opener=None) -- ${OPEN_DOC}`,
    [arg.any, arg.name, arg.int32, optionalName, optionalName, optionalName, arg.bool, arg.any],
    open,
  );
  module.function("open_code(path) -- Open a file of code for reading, as bytes.", [arg.str], (path) =>
    open(path, "rb", -1, undefined, undefined, undefined, true, None),
  );
  module.function(
    "text_encoding(encoding, stacklevel=2, /) -- The encoding, or the default one if it is None.",
    [arg.any, arg.int32],
    textEncoding,
  );
});
