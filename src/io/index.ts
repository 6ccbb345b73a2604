/** Python's I/O stack in plain TypeScript: raw, buffered and text layers, and streams in memory. */

export { BufferedStream } from "./buffered.ts";
export { allocateBytes, copyOf, DEFAULT_BUFFER_SIZE, EMPTY_BYTES, findLineEnd, joinBytes, trimmed } from "./bytes.ts";
export { BlockingError, closedError, StreamError, type StreamErrorCode } from "./errors.ts";
export { MemoryBytes } from "./memory-bytes.ts";
export { MemoryText } from "./memory-text.ts";
export { describeFileMode, type FileMode, type OpenMode, parseFileMode, parseOpenMode } from "./mode.ts";
export { isNewline, type Newline, NewlineFilter } from "./newlines.ts";
export { RawFile } from "./raw.ts";
export type { ByteStream, RawStream } from "./streams.ts";
export { type TextFormat, TextStream } from "./text.ts";
export type { TextPosition } from "./text-position.ts";
