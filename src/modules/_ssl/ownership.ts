/** Frees what OpenSSL has allocated, some time after the last Python object that uses it has died. */
import { collectIfDue, collectorState, interpreterState, onCollection } from "../../runtime/index.ts";

interface Entry {
  readonly holder: WeakRef<Owned>;
  readonly release: () => void;
}

/** The collector cannot see native memory, so this much of it is counted as one watched object. */
const KILOBYTES_PER_WATCHED_OBJECT = 4;

const entries = new Set<Entry>();

function release(entry: Entry): void {
  if (entries.delete(entry)) entry.release();
}

/** The engine reports deaths only between jobs. That serves an embedded interpreter, even after it has ended. */
const registry = new FinalizationRegistry(release);

function releaseDead(): void {
  for (const entry of entries) {
    if (entry.holder.deref() === undefined) release(entry);
  }
}

const watchCollections = interpreterState(() => {
  onCollection(() => releaseDead);
  return true;
});

/** Holds an address or a descriptor. It refers to nothing, so the twin of a dead holder shares it and keeps it alive. */
export class Owned {
  constructor(readonly address: number) {}
}

/** `free` must not refer to any Python object. */
export function own(address: number, free: (address: number) => void, kilobytes = 0): Owned {
  const owned = new Owned(address);
  const entry = { holder: new WeakRef(owned), release: () => free(address) };
  entries.add(entry);
  registry.register(owned, entry);
  watchCollections();
  noteNativeMemory(kilobytes);
  return owned;
}

export function noteNativeMemory(kilobytes: number): void {
  collectorState().allowance -= kilobytes / KILOBYTES_PER_WATCHED_OBJECT;
}

/** Call before making a context or a connection. It may run Python code. */
export const reclaimIfDue: () => void = collectIfDue;
