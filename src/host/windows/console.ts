/** The console, which holds UTF-16. Python reads and writes it as UTF-8, whatever its code page. */
import fs from "node:fs";
import type { WriteStream } from "node:tty";
import { HostError, wideText } from "../index.ts";
import { attempt, lazyRequire } from "../node/index.ts";
import { call, invoke, lastError, Slot } from "./library.ts";

const ERROR_OPERATION_ABORTED = 995;
const END_OF_INPUT = "\x1a";
const LONGEST_LINE = 8192;
/** `INPUT_RECORD`: the kind of event, then for a key whether it went down, and later its character. */
const [RECORD_SIZE, KEY_DOWN_OFFSET, CHARACTER_OFFSET, KEY_EVENT] = [20, 4, 14, 1];

let screen: WriteStream | undefined;

/** Node's stream converts the text and follows escape sequences. It writes at once, so it needs no event loop. */
function consoleStream(): WriteStream {
  if (screen === undefined) {
    const fd = attempt(undefined, () => fs.openSync("\\\\.\\CONOUT$", "r+"));
    screen = new (lazyRequire<typeof import("node:tty")>("node:tty").WriteStream)(fd).unref();
    screen.on("error", () => {});
  }
  return screen;
}

export function writeConsole(bytes: Uint8Array): number {
  consoleStream().write(bytes.slice());
  return bytes.length;
}

/** Columns and lines. */
export function consoleSize(): [number, number] {
  const stream: WriteStream & { _refreshSize?(): void } = consoleStream();
  stream._refreshSize?.();
  return stream.getWindowSize();
}

let unread: Uint8Array = new Uint8Array(0);

function readLine(handle: number): Uint8Array {
  const [buffer, count] = [new Uint8Array(LONGEST_LINE * 2), new Slot()];
  invoke("void SetLastError(uint32_t)", 0);
  call("int ReadConsoleW(intptr_t, void *, uint32_t, void *, void *)", handle, buffer, LONGEST_LINE, count.bytes, null);
  if (count.value === 0 && lastError() === ERROR_OPERATION_ABORTED) {
    // Ctrl-C, whose handler is only now starting on another thread.
    invoke("void Sleep(uint32_t)", 50);
    throw new HostError("EINTR");
  }
  const text = wideText(buffer, count.value);
  return new TextEncoder().encode(text.startsWith(END_OF_INPUT) ? "" : text);
}

export function readConsole(handle: number, target: Uint8Array): number {
  if (unread.length === 0 && target.length > 0) unread = readLine(handle);
  const part = unread.subarray(0, target.length);
  target.set(part);
  unread = unread.subarray(part.length);
  return part.length;
}

/** Whether somebody has begun to type. The console echoes and edits a line only while it is being read. */
export function hasConsoleInput(handle: number): boolean {
  if (unread.length > 0) return true;
  const [records, count] = [new Uint8Array(RECORD_SIZE * 1024), new Slot()];
  if (!invoke("int PeekConsoleInputW(intptr_t, void *, uint32_t, void *)", handle, records, 1024, count.bytes))
    return true;
  const view = new DataView(records.buffer);
  const isTyped = (start: number): boolean =>
    view.getUint16(start, true) === KEY_EVENT &&
    view.getInt32(start + KEY_DOWN_OFFSET, true) !== 0 &&
    view.getUint16(start + CHARACTER_OFFSET, true) !== 0;
  return count.value === 1024 || Array.from({ length: count.value }, (_, index) => index * RECORD_SIZE).some(isTyped);
}
