/**
 * Lets a thread be suspended in a read or a write of a buffered or text stream over a pipe or a socket. The layers
 * themselves cannot be suspended, so the waiting is done around them: input is fetched into the `RawAdapter` until the
 * operation can finish without more, and output is held there and sent afterwards.
 */
import {
  callMethod,
  caught,
  Exception,
  isTrue,
  type KeywordNames,
  None,
  type Steps,
  suppress,
  thread,
  type Value,
} from "../../runtime/index.ts";
import type { PyBuffered } from "./buffered.ts";
import type { RawAdapter } from "./raw-adapter.ts";
import type { PyTextIO } from "./text-io.ts";

const LINE_FEED = 10;
const CARRIAGE_RETURN = 13;

/** What a read has to have: so many bytes, or fewer if one of `endings` is among them. */
interface Need {
  readonly size: number;
  readonly endings: readonly number[];
}

/** The adapter of a stream whose transfers may have to wait. */
function waitingAdapter(buffered: PyBuffered): RawAdapter | undefined {
  const adapter = buffered.stream?.raw as RawAdapter | undefined;
  if (adapter === undefined || buffered.type.isHeapType) return undefined;
  adapter.mayWait ??= suppress(Exception, () => !isTrue(callMethod(buffered.raw, "seekable"))) ?? false;
  return adapter.mayWait && !adapter.closed ? adapter : undefined;
}

/** The size that a read's arguments ask for, or `undefined` if they are unusual. */
function sizeIn(args: Value[]): number | undefined {
  const [size = None] = args;
  if (args.length > 1 || (size !== None && typeof size !== "number")) return undefined;
  return typeof size === "number" && size >= 0 ? size : Infinity;
}

function needOf(name: string, args: Value[], endings: readonly number[]): Need | undefined {
  if (name === "readinto" || name === "readinto1") return { size: 1, endings: [] };
  const size = sizeIn(args);
  if (size === undefined) return undefined;
  if (name === "read" || (name === "readlines" && args.length === 0)) return { size, endings: [] };
  if (name === "readline") return { size, endings };
  return name === "read1" || name === "peek"
    ? { size: name === "peek" ? 1 : Math.min(size, 1), endings: [] }
    : undefined;
}

function* fetch(buffered: PyBuffered, adapter: RawAdapter, { size, endings }: Need): Steps<void> {
  const stream = buffered.attached;
  let missing = size;
  const satisfies = (piece: Uint8Array | null): boolean => {
    if (piece === null || piece.length === 0) return true;
    missing -= piece.length;
    return missing <= 0 || endings.some((ending) => piece.includes(ending));
  };
  const { unread } = stream;
  if (size === 0 || (unread.length > 0 && satisfies(unread)) || adapter.fetched.some(satisfies)) return;
  while (!satisfies(yield* adapter.fetch(stream.size)));
}

function* readSteps(buffered: PyBuffered, adapter: RawAdapter, need: Need, finish: () => Value | undefined): Steps {
  yield* fetch(buffered, adapter, need);
  return finish();
}

function* writeSteps(adapter: RawAdapter, layer: Value, name: string, args: Value[]): Steps {
  adapter.holdWrites();
  try {
    return callMethod(layer, name, ...args);
  } finally {
    yield* adapter.sendHeld();
  }
}

function* closeSteps(adapter: RawAdapter, layer: Value): Steps {
  const height = thread.depth - thread.base;
  try {
    yield* writeSteps(adapter, layer, "flush", []);
  } catch (thrown) {
    const error = caught(thrown, thread.base + height);
    suppress(Exception, () => callMethod(layer, "close"));
    throw error;
  }
  return callMethod(layer, "close");
}

function outputSteps(adapter: RawAdapter, layer: Value, name: string, args: Value[]): Steps | undefined {
  if (!adapter.canHoldWrites) return undefined;
  if (name === "write" || name === "flush") return writeSteps(adapter, layer, name, args);
  return name === "__exit__" || args.length === 0 ? closeSteps(adapter, layer) : undefined;
}

function isWrite(name: string): boolean {
  return name === "write" || name === "flush" || name === "close" || name === "__exit__";
}

export function bufferedSteps(self: PyBuffered, name: string, args: Value[], names: KeywordNames): Steps | undefined {
  if (names.length > 0 || !self.usesOwnMethod(name)) return undefined;
  const need = self.stream?.canRead ? needOf(name, args, [LINE_FEED]) : undefined;
  const adapter = need || (self.stream?.canWrite && isWrite(name)) ? waitingAdapter(self) : undefined;
  if (adapter === undefined) return undefined;
  if (need) return readSteps(self, adapter, need, () => callMethod(self, name, ...args));
  return outputSteps(adapter, self, name, args);
}

export function bufferedLineSteps(self: PyBuffered): Steps | undefined {
  const adapter = self.stream?.canRead ? waitingAdapter(self) : undefined;
  return adapter && readSteps(self, adapter, { size: Infinity, endings: [LINE_FEED] }, () => self.next());
}

/** Asks for no more than the text layer will: a character takes at least a byte, and either ending may end a line. */
function textReadSteps(
  self: PyTextIO,
  buffered: PyBuffered,
  need: Need,
  finish: () => Value | undefined,
): Steps | undefined {
  const adapter = buffered.stream?.canRead ? waitingAdapter(buffered) : undefined;
  const unread = self.stream?.unread ?? "";
  if (adapter === undefined || unread.length >= need.size) return undefined;
  if (need.endings.length > 0 && /[\r\n]/.test(unread)) return undefined;
  return readSteps(buffered, adapter, { ...need, size: need.size - unread.length }, finish);
}

export function textSteps(self: PyTextIO, buffered: PyBuffered, name: string, args: Value[]): Steps | undefined {
  if (!self.usesOwnMethod(name)) return undefined;
  const need = needOf(name, args, [LINE_FEED, CARRIAGE_RETURN]);
  if (need) return textReadSteps(self, buffered, need, () => callMethod(self, name, ...args));
  const adapter = buffered.stream?.canWrite && isWrite(name) ? waitingAdapter(buffered) : undefined;
  return adapter && outputSteps(adapter, self, name, args);
}

export function textLineSteps(self: PyTextIO, buffered: PyBuffered): Steps | undefined {
  const need = { size: Infinity, endings: [LINE_FEED, CARRIAGE_RETURN] };
  return self.type.isHeapType ? undefined : textReadSteps(self, buffered, need, () => self.next());
}
