/**
 * The `-shm` file of a database in WAL mode: https://www.sqlite.org/walformat.html
 *
 * Other programs map it. WebAssembly cannot, so SQLite works on a copy, which is exchanged with the file at each lock
 * and memory barrier: the only moments at which SQLite's protocol needs one connection to see another's stores.
 * Comparing the copy with what was last exchanged tells which words this connection has stored.
 *
 * The file starts with two copies of a header, then the marks of readers and checkpoints, and then the tables. Only the
 * one writer changes the tables, and it does so before the header. So the tables are written first and read last.
 */
import { type ByteRange, HostError } from "../../../host/index.ts";
import type { Address } from "../engine/api.ts";
import type { Engine } from "../engine/engine.ts";
import type { Storage } from "./storage.ts";

/** Positions in the first region, in words of four bytes. */
const HEADERS_END = 24;
const MARKS_END = 30;
const ATTEMPTED_BACKFILL = 32;
const TABLES_START = 34;

const FIRST_LOCK_BYTE = 120;
const SLOTS = [0, 1, 2, 3, 4, 5, 6, 7];
const WRITER_LOCK = 0;
/** Every user of the file shares this byte, so whoever can have it alone knows that the content is stale. */
const IN_USE: ByteRange = { start: 128, length: 1 };

const ShmLock = { UNLOCK: 1, SHARED: 4 };

interface Region {
  readonly address: Address;
  /** Its place in the file. */
  readonly position: number;
  /** Where its tables start, in words. */
  readonly first: number;
  readonly exchanged: Int32Array;
}

function lockByte(slot: number): ByteRange {
  return { start: FIRST_LOCK_BYTE + slot, length: 1 };
}

export class WalIndex {
  private readonly regions: Region[] = [];
  private readonly freshHeader = new Int32Array(MARKS_END);
  private readonly freshBytes = new Uint8Array(this.freshHeader.buffer);
  private isWriter = false;

  constructor(
    private readonly engine: Engine,
    private readonly storage: Storage,
    readonly isReadOnly: boolean,
  ) {}

  /** Joins the file's users. The first of them empties it, so one that may only read cannot be first. */
  join(): "joined" | "busy" | "unusable" {
    const { locks } = this.storage;
    if (locks.isBlocked(IN_USE, "shared")) return "busy";
    if (!locks.isBlocked(IN_USE, "exclusive")) {
      if (this.isReadOnly) return "unusable";
      if (!locks.lock(IN_USE, "exclusive")) return "busy";
      this.storage.truncate(0);
    }
    return locks.lock(IN_USE, "shared") ? "joined" : "busy";
  }

  /** The address of a region, or 0 if the file does not reach it and is not to grow. */
  map(index: number, size: number, mayGrow: boolean): Address {
    if (index >= this.regions.length && this.storage.size() < (index + 1) * size) {
      if (!mayGrow) return 0;
      this.storage.truncate((index + 1) * size);
    }
    while (this.regions.length <= index) this.addRegion(size);
    return this.regions[index].address;
  }

  private addRegion(size: number): void {
    const position = this.regions.length * size;
    const address = this.engine.allocate(size);
    const region = { address, position, first: position === 0 ? TABLES_START : 0, exchanged: new Int32Array(size / 4) };
    this.engine.view(address, size).fill(0);
    this.regions.push(region);
    if (position === 0) this.readHeader();
    this.readTables(region);
  }

  /** Tells whether it succeeded. */
  lock(firstSlot: number, count: number, flags: number): boolean {
    const slots = SLOTS.slice(firstSlot, firstSlot + count);
    if (flags & ShmLock.UNLOCK) {
      try {
        this.publish();
      } finally {
        this.release(slots);
      }
      return true;
    }
    const kind = flags & ShmLock.SHARED ? "shared" : "exclusive";
    for (const [index, slot] of slots.entries()) {
      if (!this.storage.locks.lock(lockByte(slot), kind)) {
        this.release(slots.slice(0, index));
        return false;
      }
    }
    // A writer that died may have left entries in the tables with no change to the header.
    const becomesWriter = firstSlot === WRITER_LOCK && kind === "exclusive";
    this.exchange(becomesWriter);
    this.isWriter ||= becomesWriter;
    return true;
  }

  private release(slots: Iterable<number>): void {
    for (const slot of slots) {
      this.storage.locks.unlock(lockByte(slot));
      if (slot === WRITER_LOCK) this.isWriter = false;
    }
  }

  /** Writes this connection's stores and reads the others'. Tells whether another has committed. */
  exchange(readsAll = false): boolean {
    if (this.regions.length === 0) return false;
    this.publish();
    const hasChanged = this.readHeader();
    if (hasChanged || readsAll) for (const region of this.regions) this.readTables(region);
    return hasChanged;
  }

  private publish(): void {
    if (this.regions.length === 0 || this.isReadOnly) return;
    const [head] = this.regions;
    // In exclusive locking mode, SQLite writes without asking for the lock.
    if (this.isWriter || this.changedSpan(head, 0, HEADERS_END) !== undefined) {
      for (const region of this.regions) this.writeChanges(region, region.first, region.exchanged.length);
      this.writeChanges(head, HEADERS_END / 2, HEADERS_END);
      this.writeChanges(head, 0, HEADERS_END / 2);
    }
    // Each mark has a lock of its own, so its neighbours may be changing.
    for (let word = HEADERS_END; word < MARKS_END; word++) this.writeChanges(head, word, word + 1);
    try {
      this.writeChanges(head, ATTEMPTED_BACKFILL, ATTEMPTED_BACKFILL + 1);
    } catch (thrown) {
      // It overlaps `IN_USE`, and Windows refuses to write a locked byte. Only `sqlite3_snapshot_open` reads it.
      if (!(thrown instanceof HostError)) throw thrown;
    }
  }

  private changedSpan({ address, exchanged }: Region, start: number, end: number): [number, number] | undefined {
    const { words } = this.engine;
    const base = address / 4;
    while (start < end && words[base + start] === exchanged[start]) start++;
    while (start < end && words[base + end - 1] === exchanged[end - 1]) end--;
    return start < end ? [start, end] : undefined;
  }

  private writeChanges(region: Region, from: number, to: number): void {
    const span = this.changedSpan(region, from, to);
    if (span === undefined) return;
    const [start, end] = span;
    const base = region.address / 4;
    region.exchanged.set(this.engine.words.subarray(base + start, base + end), start);
    this.storage.write(this.engine.view(region.address + 4 * start, 4 * (end - start)), region.position + 4 * start);
  }

  private readHeader(): boolean {
    const [{ address, exchanged }] = this.regions;
    const fresh = this.freshHeader;
    this.storage.read(this.freshBytes, 0);
    let hasChanged = false;
    for (let word = 0; word < HEADERS_END; word++) hasChanged ||= fresh[word] !== exchanged[word];
    exchanged.set(fresh);
    this.engine.words.set(fresh, address / 4);
    return hasChanged;
  }

  private readTables({ address, position, first, exchanged }: Region): void {
    this.storage.read(new Uint8Array(exchanged.buffer, 4 * first), position + 4 * first);
    this.engine.words.set(exchanged.subarray(first), address / 4 + first);
  }

  close(): void {
    for (const { address } of this.regions.splice(0)) this.engine.api.free(address);
    this.abandon();
  }

  /** As `close`, when SQLite cannot be called. */
  abandon(): void {
    this.storage.close();
  }
}
