/**
 * What happens to files that nobody closes. CPython closes one the moment its last reference goes; here that is done
 * wherever a program could tell the difference:
 *
 * - after the one method call on a temporary, as in `open(p).read()`;
 * - before a file that has unwritten data is opened again, or a child process starts;
 * - when descriptors run out, when many files are open, and at `gc.collect()`;
 * - at exit.
 *
 * Open streams are held strongly between collections. They are kept apart from other objects with finalizers, so that
 * at exit those can still write to them.
 */
import { type Host, isHostError } from "../../host/index.ts";
import {
  BaseException,
  callMethod,
  caught,
  collectGarbage,
  Exception,
  findAttribute,
  interpreter,
  interpreterState,
  isTrue,
  onCollection,
  onShutdown,
  type PyObject,
  reprText,
  setAttribute,
  suppress,
  Twins,
  thread,
  type Value,
} from "../../runtime/index.ts";
import type { PyLayer } from "./layer.ts";
import { openCooperatively } from "./named-pipes.ts";

/** Three streams make a text file. */
const FIRST_COLLECTION_AT = 3000;

class OpenStreams {
  /** In order of creation, so each layer comes after the one below it. Those that have closed leave gaps. */
  private slots: (PyLayer | undefined)[] = [];
  count = 0;
  readonly writers = new Set<PyLayer>();
  collectAt = FIRST_COLLECTION_AT;

  constructor() {
    onCollection(() => this.loosen());
    onShutdown("flush", () => this.closeAll());
  }

  add(stream: PyLayer, buffersWrites: boolean): void {
    if (!this.holds(stream)) {
      if (this.slots.length > 2 * this.count + 64) this.closeGaps();
      stream.slot = this.slots.push(stream) - 1;
      this.count++;
    }
    if (buffersWrites) this.writers.add(stream);
  }

  remove(stream: PyLayer): void {
    if (!this.holds(stream)) return;
    this.slots[stream.slot] = undefined;
    stream.slot = -1;
    this.count--;
    if (this.writers.size > 0) this.writers.delete(stream);
  }

  /** The slot alone cannot tell, since a twin copies its original's. */
  private holds(stream: PyLayer): boolean {
    return stream.slot >= 0 && this.slots[stream.slot] === stream;
  }

  private closeGaps(): PyLayer[] {
    const streams = this.slots.filter((stream) => stream !== undefined);
    for (const [index, stream] of streams.entries()) stream.slot = index;
    this.slots = streams;
    return [...streams];
  }

  private loosen(): () => (() => void)[] {
    const streams = this.closeGaps();
    const order = streams.map((stream) => ({ handle: new WeakRef(stream), isWriter: this.writers.has(stream) }));
    for (const stream of streams) this.remove(stream);
    const twins = new Twins(streams.filter((stream) => !stream.type.isHeapType));
    streams.length = 0;
    return () => {
      for (const { handle, isWriter } of order) {
        const survivor = handle.deref();
        if (survivor !== undefined) this.add(survivor, isWriter);
      }
      this.collectAt = Math.max(FIRST_COLLECTION_AT, 2 * this.count);
      return twins
        .settle()
        .filter(({ isTwin }) => isTwin)
        .reverse()
        .map((outcome) => () => finalize(outcome.object));
    };
  }

  private closeAll(): void {
    const streams = this.closeGaps().reverse();
    // Two streams may share what lies beneath, so all are flushed before any is closed. Closing reports the errors.
    for (const stream of streams) {
      if (stream.hasUnwrittenData) suppress(Exception, () => callMethod(stream, "flush"));
    }
    for (const stream of streams) {
      if (stream.path !== undefined || this.writers.has(stream)) finalize(stream);
    }
  }
}

const openStreams = interpreterState(() => new OpenStreams());

export function track(stream: PyLayer, buffersWrites: boolean): void {
  // An instance of a class is finalized as any other with `__del__`, but its data must still be written at exit.
  if (stream.type.isHeapType && !buffersWrites) return;
  openStreams().add(stream, buffersWrites);
}

export function untrack(stream: PyLayer): void {
  openStreams().remove(stream);
}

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

function fileName(path: string): string {
  return path.slice(path.lastIndexOf("/") + 1);
}

/** Whether any of the suspects is worth a collection. One that keeps proving alive is suspected ever less often. */
function anyWriterIsSuspect(path: string | undefined): boolean {
  let isSuspect = false;
  for (const stream of openStreams().writers) {
    if (!stream.hasUnwrittenData || stream.path === undefined) continue;
    if (path !== undefined && fileName(stream.path) !== fileName(path)) continue;
    if (stream.reprieves-- > 0) continue;
    stream.reprieves = stream.lastReprieve;
    stream.lastReprieve = 2 * stream.lastReprieve + 1;
    isSuspect = true;
  }
  return isSuspect;
}

/** Closes the forgotten files whose data someone is about to look for: at this path, or anywhere. */
export function settleForgottenFiles(path?: string): void {
  if (interpreter().host.collector === undefined) flushFiles();
  else if (openStreams().writers.size > 0 && anyWriterIsSuspect(path)) collectGarbage();
}

/** Writes out every file's data, where there is no telling which are forgotten. Closing reports the errors. */
export function flushFiles(): void {
  for (const stream of openStreams().writers) {
    if (stream.hasUnwrittenData && stream.path !== undefined) suppress(Exception, () => callMethod(stream, "flush"));
  }
}

/** `Host.open`, after giving forgotten files their due. */
export function openDescriptor(host: Host, path: string, flags: number, mode: number): number {
  const streams = openStreams();
  if (streams.count >= streams.collectAt) collectGarbage();
  else settleForgottenFiles(path);
  try {
    return openCooperatively(host, path, flags, mode);
  } catch (thrown) {
    if (!isHostError(thrown, "EMFILE") && !isHostError(thrown, "ENFILE")) throw thrown;
    collectGarbage();
    return openCooperatively(host, path, flags, mode);
  }
}
