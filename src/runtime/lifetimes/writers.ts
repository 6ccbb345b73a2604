/**
 * Flushing early. There is no telling cheaply whether a writer has been dropped, but writing its data out sooner than
 * CPython would is always allowed. So one that is outside a `with` is flushed before anything could show its file.
 */
import { interpreterState } from "../core/index.ts";
import { onCollection } from "./collection.ts";

/** A stream over a regular file, with no Python code between the two. Flushing one cannot block. */
export interface Writer {
  /** The same for all streams of one file, and seldom for two files. */
  readonly fileId: number | undefined;
  /** The same for the layers of one stream. */
  readonly descriptor: number | undefined;
  /** Whether a `with` statement will close it. */
  isManaged: boolean;
  /** While this is set, the stream must call `noteWrite` when it takes data. */
  reportsWrites: boolean;
  /** Returns false if it is in the middle of an operation. Errors are left for the program's own flush. */
  flushEarly(): boolean;
}

class Writers {
  /** Those that may hold data, in the order in which they took it. */
  readonly loose = new Set<Writer>();
  readonly managed = new Set<Writer>();
  isFlushing = false;

  constructor() {
    onCollection(() => this.weaken());
  }

  flush(group: Set<Writer>, isWanted?: (writer: Writer) => boolean): void {
    if (this.isFlushing) return;
    this.isFlushing = true;
    try {
      for (const writer of group) {
        if (isWanted?.(writer) === false || !writer.flushEarly()) continue;
        group.delete(writer);
        writer.reportsWrites = true;
      }
    } finally {
      this.isFlushing = false;
    }
  }

  private weaken(): () => void {
    this.flush(this.loose);
    const references = Array.from(this.managed, (writer) => new WeakRef(writer));
    this.managed.clear();
    return () => {
      for (const reference of references) {
        const writer = reference.deref();
        if (writer !== undefined) this.managed.add(writer);
      }
    };
  }
}

const writers = interpreterState(() => new Writers());

export function noteWrite(writer: Writer): void {
  const { loose, managed } = writers();
  writer.reportsWrites = false;
  // Data reaches a file in the order in which the program wrote it.
  if (!writer.isManaged) flushWritersOf(writer);
  (writer.isManaged ? managed : loose).add(writer);
}

/** For a stream that is closed, or whose `isManaged` is about to change. */
export function forgetWriter(writer: Writer): void {
  const { loose, managed } = writers();
  if ((writer.isManaged ? managed : loose).delete(writer)) writer.reportsWrites = true;
}

export function flushLooseWriters(): void {
  const state = writers();
  if (state.loose.size > 0) state.flush(state.loose);
}

/** Flushes the other streams of the file that this one is about to use. */
export function flushWritersOf(user: Pick<Writer, "fileId" | "descriptor">): void {
  const state = writers();
  if (state.loose.size === 0) return;
  const { fileId, descriptor } = user;
  state.flush(state.loose, (writer) => writer.fileId === fileId && writer.descriptor !== descriptor);
}

/** Flushes those that took nothing since the last call, so that a signal finds no dropped writer's data in memory. */
export function flushIdleWriters(): void {
  const state = writers();
  if (state.loose.size === 0) return;
  state.flush(state.loose, (writer) => writer.reportsWrites);
  for (const writer of state.loose) writer.reportsWrites = true;
}

/** Those in a `with` too, for an interpreter that may never run again. */
export function flushAllWriters(): void {
  const state = writers();
  flushLooseWriters();
  if (state.managed.size > 0) state.flush(state.managed);
}
