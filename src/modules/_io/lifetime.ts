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
  PyObject,
  reprText,
  setAttribute,
  suppress,
  Twins,
  thread,
  type Value,
} from "../../runtime/index.ts";

/** Three streams make a text file. */
const FIRST_COLLECTION_AT = 3000;

/** Methods that leave their caller no way to reach the stream. */
const SELF_CONTAINED =
  /^(read|read1|readall|readline|readlines|readinto|write|writelines|peek|flush|seek|tell|truncate)$/;

/** A layer of a file: `FileIO`, a buffered stream or `TextIOWrapper`. */
export abstract class PyLayer extends PyObject {
  finalizing = false;
  /** How many more times to assume that it is in use, having found it so; and how many that was last time. */
  reprieves = 0;
  lastReprieve = 0;

  /** Whether it holds data that has not gone to the layer below. */
  abstract get hasUnwrittenData(): boolean;

  /** The path that the file beneath was opened by, if known. */
  abstract get path(): string | undefined;

  override releaseTemporary(methodName: string): void {
    if (SELF_CONTAINED.test(methodName)) finalize(this);
  }
}

class OpenStreams {
  /** In order of creation, so each layer comes after the one below it. */
  all = new Set<PyLayer>();
  writers = new Set<PyLayer>();
  collectAt = FIRST_COLLECTION_AT;

  constructor() {
    onCollection(() => this.loosen());
    onShutdown("flush", () => this.closeAll());
  }

  add(stream: PyLayer, buffersWrites: boolean): void {
    this.all.add(stream);
    if (buffersWrites) this.writers.add(stream);
  }

  private loosen(): () => (() => void)[] {
    const twins = new Twins([...this.all].filter((stream) => !stream.type.isHeapType));
    const order = Array.from(this.all, (stream) => ({
      handle: new WeakRef(stream),
      isWriter: this.writers.has(stream),
    }));
    this.all = new Set();
    this.writers = new Set();
    return () => {
      for (const { handle, isWriter } of order) {
        const survivor = handle.deref();
        if (survivor !== undefined) this.add(survivor, isWriter);
      }
      this.collectAt = Math.max(FIRST_COLLECTION_AT, 2 * this.all.size);
      return twins
        .settle()
        .filter(({ isTwin }) => isTwin)
        .reverse()
        .map((outcome) => () => finalize(outcome.object));
    };
  }

  private closeAll(): void {
    const streams = [...this.all].reverse();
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
  const { all, writers } = openStreams();
  if (all.delete(stream)) writers.delete(stream);
}

/** `IOBase.__del__`. */
export function finalize(self: PyObject): void {
  const closed = suppress(BaseException, () => isTrue(findAttribute(self, "closed") ?? true));
  if (closed !== false) return;
  if (self instanceof PyLayer) self.finalizing = true;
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
  if (openStreams().writers.size > 0 && anyWriterIsSuspect(path)) collectGarbage();
}

/** `Host.open`, after giving forgotten files their due. */
export function openDescriptor(host: Host, path: string, flags: number, mode: number): number {
  const streams = openStreams();
  if (streams.all.size >= streams.collectAt) collectGarbage();
  else settleForgottenFiles(path);
  try {
    return host.open(path, flags, mode);
  } catch (thrown) {
    if (!isHostError(thrown, "EMFILE") && !isHostError(thrown, "ENFILE")) throw thrown;
    collectGarbage();
    return host.open(path, flags, mode);
  }
}
