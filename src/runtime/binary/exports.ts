/**
 * Keeping an object from being resized while its memory is lent out.
 *
 * CPython ends an export when the last reference to its memoryview goes, and programs rely on that: they rarely release
 * a temporary view. So before refusing a resize we collect garbage, and see whether any borrower is still there.
 */
import { type BufferView, frameAt, interpreter, interpreterState, type PyCode, type PyObject } from "../core/index.ts";

/** Reachable from the lock and from each unreleased export, and from nothing else. */
interface Ledger {
  count: number;
}

/** How often each function's resizes have met only dead borrowers. */
const falseAlarms = interpreterState(() => new WeakMap<PyCode, number>());

/** A collection takes milliseconds, so after this many a function is trusted. A live view then keeps the old memory. */
const FALSE_ALARMS_BEFORE_TRUST = 3;

export class ExportLock {
  private ledger: Ledger | undefined = undefined;

  get count(): number {
    return this.ledger?.count ?? 0;
  }

  /** Returns the function that ends the export. */
  acquire(): () => void {
    this.ledger ??= { count: 0 };
    let ledger: Ledger | undefined = this.ledger;
    ledger.count++;
    return () => {
      if (ledger !== undefined) ledger.count--;
      ledger = undefined;
    };
  }

  isHeld(): boolean {
    if (this.count === 0) return false;
    const code = frameAt(0)?.code;
    const alarms = (code && falseAlarms().get(code)) ?? 0;
    const survivor = this.weakenLedger();
    if (alarms >= FALSE_ALARMS_BEFORE_TRUST) return false;
    interpreter().host.collector?.collect();
    this.ledger = survivor.deref();
    if (code) falseAlarms().set(code, this.ledger ? 0 : alarms + 1);
    return this.ledger !== undefined;
  }

  /** A function of its own, so that no register of the caller still holds the ledger during the collection. */
  private weakenLedger(): WeakRef<Ledger> {
    const reference = new WeakRef(this.ledger as Ledger);
    this.ledger = undefined;
    return reference;
  }
}

/** An export of plain bytes. */
export function byteBuffer(exporter: PyObject, bytes: Uint8Array, readonly: boolean, release?: () => void): BufferView {
  return { exporter, bytes, readonly, format: "B", itemSize: 1, release };
}
