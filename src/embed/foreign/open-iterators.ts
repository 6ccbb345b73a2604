/**
 * Closes the JavaScript iterators that Python leaves unfinished. Python has no call for leaving a loop: it drops the
 * iterator, and only a collection can tell that from keeping it for later.
 */
import type { Collector } from "../../host/index.ts";
import type { PyObject } from "../../runtime/index.ts";
import { type AnyIterator, ignore } from "../protocols.ts";

/** After a call, rather than a run, a collection waits for so many times as long as the last one took. */
const COLLECTION_SPACING = 20;

/** Python's object for each unfinished iterator. */
type Holders = Map<AnyIterator, WeakRef<PyObject>>;

const dropped = new FinalizationRegistry<Holders>(closeDropped);

function close(iterator: AnyIterator): void {
  // The loop is over, so a failure has nowhere to go.
  new Promise((resolve) => resolve(iterator.return?.())).catch(ignore);
}

function closeDropped(holders: Holders): void {
  for (const [iterator, holder] of holders) {
    if (holder.deref() === undefined && holders.delete(iterator)) close(iterator);
  }
}

export class OpenIterators {
  private readonly holders: Holders = new Map();
  /** Those taken up since the last collection. */
  private readonly recent = new Set<AnyIterator>();
  private earliestCollection = 0;

  constructor(private readonly collector: Collector | undefined) {}

  /** Python's one object for an iterator. */
  hold(iterator: AnyIterator, wrap: () => PyObject): PyObject {
    if (typeof iterator?.return !== "function") return wrap();
    let holder = this.holders.get(iterator)?.deref();
    if (holder === undefined) {
      holder = wrap();
      this.holders.set(iterator, new WeakRef(holder));
      dropped.register(holder, this.holders);
    }
    this.recent.add(iterator);
    return holder;
  }

  noteEnd(iterator: AnyIterator): void {
    this.holders.delete(iterator);
    this.recent.delete(iterator);
  }

  afterRun(): void {
    if (this.recent.size === 0) return;
    this.recent.clear();
    const start = performance.now();
    this.collector?.collect();
    this.earliestCollection = performance.now() + (performance.now() - start) * COLLECTION_SPACING;
    closeDropped(this.holders);
  }

  afterCall(): void {
    if (this.recent.size > 0 && performance.now() >= this.earliestCollection) this.afterRun();
  }

  closeAll(): void {
    for (const iterator of this.holders.keys()) close(iterator);
    this.holders.clear();
    this.recent.clear();
  }
}
