// The package's `taipan/io` entry: Python's files for TypeScript, with none of the interpreter.

import { HostError } from "../../host/index.ts";
import { StreamError } from "../index.ts";
import { open } from "./open.ts";
import type { TextFile } from "./text-file.ts";

export type { Newline, StreamErrorCode, TextPosition } from "../index.ts";
export { toNodeReadable, toNodeWritable, toReadableStream, toWritableStream } from "./adapters.ts";
export type { BinaryFile } from "./binary-file.ts";
export { DecodingError } from "./errors.ts";
export { BytesIO, StringIO } from "./memory.ts";
export { type BinaryMode, type BinaryOptions, type OpenOptions, open, type TextMode } from "./open.ts";
export type { Stream } from "./stream.ts";
export type { ErrorHandling, ReconfigureOptions, TextFile, TextOptions } from "./text-file.ts";

export { HostError, StreamError };

export const stdin: TextFile = open(0, "r", { closefd: false });
/** Flushed at each line on a terminal, and otherwise when its buffer fills and at exit. */
export const stdout: TextFile = open(1, "w", { closefd: false });
export const stderr: TextFile = open(2, "w", { closefd: false, buffering: 1, errors: "backslashreplace" });
