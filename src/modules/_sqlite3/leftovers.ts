/**
 * Connections and half-read cursors that a program has dropped. CPython frees a cursor's lock at once, by reference
 * counting. Here a collection does, and one is run when such a lock may be in the way.
 */
import { collectGarbage, interpreter, monotonicMs } from "../../runtime/index.ts";

const FIRST_CROWD = 1000;
/** How many times as long as a collection took the next is put off, if no new holder has come since. */
const COLLECTION_SPACING = 20;

export interface Holder {
  /** Lets go of any lock, with no effect on a program that still uses the holder. */
  setAside(): void;
}

export class Leftovers {
  connections = 0;
  /** Statements that have rows left. */
  readings = 0;
  private crowd = FIRST_CROWD;
  private nextLook = 0;
  /** Present where collections cannot be forced. */
  private readonly holders = interpreter().host.collector === undefined ? new Set<Holder>() : undefined;

  addReading(holder: Holder): void {
    this.readings++;
    this.nextLook = 0;
    this.holders?.add(holder);
  }

  removeReading(holder: Holder): void {
    this.readings--;
    this.holders?.delete(holder);
  }

  /** Whether anything but the connection that asks could hold a lock. */
  get hasSuspects(): boolean {
    return this.readings > 0 || this.connections > 1;
  }

  /** Tells whether anything was freed. */
  reclaim(): boolean {
    if (!this.hasSuspects) return false;
    const before = this.readings + this.connections;
    if (this.holders === undefined) collectGarbage();
    else for (const holder of [...this.holders]) holder.setAside();
    return this.readings + this.connections < before;
  }

  /** For a suspicion that can come back with every statement. */
  reclaimNowAndThen(): boolean {
    const start = monotonicMs();
    if (start < this.nextLook) return false;
    const hasFreed = this.reclaim();
    this.nextLook = start + (monotonicMs() - start) * COLLECTION_SPACING;
    return hasFreed;
  }

  /** Every write looks at each open reading, so they must not pile up. */
  thinOut(): void {
    if (this.readings < this.crowd || this.holders !== undefined) return;
    this.reclaim();
    this.crowd = Math.max(FIRST_CROWD, 2 * this.readings);
  }
}
