/**
 * Keeping an object from being resized while its memory is lent out.
 *
 * CPython ends an export when the last reference to its memoryview goes, and programs rely on that: they rarely release
 * a temporary view. So before refusing a resize we collect garbage, and see whether any borrower is still there.
 */
import { type BufferView, engine, interpreter, type PyObject } from "../core/index.ts";

/** Reachable from the lock and from each unreleased export, and from nothing else. */
interface Ledger {
  count: number;
}

export class ExportLock {
  private ledger: Ledger | undefined = undefined;

  get count(): number {
    return this.ledger?.count ?? 0;
  }

  /** Returns the function that ends the export. */
  acquire(): () => void {
    // A new ledger is young, and so is quickly found dead.
    if (!this.ledger?.count) this.ledger = { count: 0 };
    let ledger: Ledger | undefined = this.ledger;
    ledger.count++;
    return () => {
      if (ledger !== undefined) ledger.count--;
      ledger = undefined;
    };
  }

  isHeld(): boolean {
    if (this.count === 0) return false;
    const { collector } = interpreter().host;
    engine().dropTemporaries();
    if (collector !== undefined) this.ledger = collector.keepIfReachable(() => this.giveUpLedger());
    return this.ledger !== undefined;
  }

  private giveUpLedger(): Ledger {
    const ledger = this.ledger as Ledger;
    this.ledger = undefined;
    return ledger;
  }
}

/** An export of plain bytes. */
export function byteBuffer(exporter: PyObject, bytes: Uint8Array, readonly: boolean, release?: () => void): BufferView {
  return { exporter, bytes, readonly, format: "B", itemSize: 1, release };
}
