/** What the streams do to take part in `runtime/lifetimes/`, which sees to those that nobody closes. */
import type { Host } from "../../host/index.ts";
import {
  addClaim,
  BaseException,
  bareHost,
  callMethod,
  caught,
  collectGarbage,
  Exception,
  findAttribute,
  findNearRoute,
  interpreter,
  interpreterState,
  isTrue,
  liveTickets,
  type PyObject,
  removeClaim,
  reprText,
  resolveClaimsOn,
  setAttribute,
  suppress,
  thread,
  type Value,
} from "../../runtime/index.ts";
import { PyLayer } from "./layer.ts";

/** So many more files may be opened than closed before a collection, and one more for each so many bytes of heap. */
const MIN_FILES_PER_COLLECTION = 1000;
const MAX_FILES_PER_COLLECTION = 10_000;
const HEAP_BYTES_PER_FILE = 30_000;

const openFiles = interpreterState(() => ({ count: 0, collectAt: MIN_FILES_PER_COLLECTION }));

export function countOpening(): void {
  const files = openFiles();
  if (++files.count < files.collectAt) return;
  collectGarbage(1);
  const affordable = (interpreter().host.collector?.heapSize() ?? 0) / HEAP_BYTES_PER_FILE;
  const room = Math.min(Math.max(affordable, MIN_FILES_PER_COLLECTION), MAX_FILES_PER_COLLECTION);
  files.collectAt = files.count + Math.max(files.count, room);
}

export function countClosing(): void {
  openFiles().count--;
}

/** Moving a stream's data can show no other file than its own, which the layers see to themselves. */
export const streamHost: () => Host = interpreterState(() => {
  const { read, write, seek, truncate } = bareHost();
  return { ...interpreter().host, read, write, seek, truncate };
});

/** `IOBase.__del__`. */
export function finalize(self: PyObject): void {
  const closed = suppress(BaseException, () => isTrue(findAttribute(self, "closed") ?? true));
  if (closed !== false) return;
  if ("finalizing" in self) self.finalizing = true;
  else suppress(BaseException, () => setAttribute(self, "_finalizing", true));
  const depth = thread.depth;
  try {
    callMethod(self, "close");
  } catch (thrown) {
    const error = caught(thrown, depth);
    const description = suppress(Exception, () => reprText(self as Value)) ?? "<object repr() failed>";
    interpreter().reportUnraisable(error, `Exception ignored while finalizing file ${description}`);
  }
}

function looseStreams(): PyLayer[] {
  const objects = liveTickets().map(({ object }) => object);
  return objects.filter((object): object is PyLayer => object instanceof PyLayer && object.isOpen && !object.isManaged);
}

/** A function of its own, so that no stream is on the stack during the collection. */
function mayHaveDroppedStreamOf(fd: number): boolean {
  const others = looseStreams().filter((stream) => stream.descriptor !== fd);
  const fileId = others.length > 0 ? Number(bareHost().summarize(fd).inode) : undefined;
  return others.some((stream) => stream.fileId === fileId && findNearRoute(stream) === undefined);
}

/**
 * Locks or unlocks a file by way of `act`. A dropped stream may hold the lock that is wanted. Worse, a process loses
 * its locks on ranges when it closes any descriptor of the file, so that must not be left until later.
 */
export function changeLock(fd: number, change: "whole" | "range" | "unlock", act: () => void): void {
  if (change === "whole") resolveClaimsOn(fd, (claim) => claim.kind === "lock");
  else if (change === "range" && mayHaveDroppedStreamOf(fd)) collectGarbage();
  act();
  for (const stream of looseStreams()) {
    if (stream.descriptor === fd) (change === "unlock" ? removeClaim : addClaim)(stream, "lock");
  }
}
