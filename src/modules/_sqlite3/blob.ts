/** `sqlite3.Blob`. It works on a copy of the cell, which is saved before the connection is next used. */
import {
  arg,
  defineType,
  type FinalizerTicket,
  hasIndex,
  indexError,
  intValue,
  issueTicket,
  overflowError,
  PyBytes,
  PyObject,
  PySlice,
  type PyType,
  readableBytes,
  resolveSlice,
  type TypeBuilder,
  toPosition,
  typeError,
  typeName,
  type Value,
  valueError,
} from "../../runtime/index.ts";
import { Cell, type CellContent, type CellName } from "./blob-cell.ts";
import type { Connection } from "./connection.ts";
import { Code } from "./constants.ts";
import type { Database } from "./database.ts";
import { errorForCode, programmingError } from "./errors.ts";
import type { Holder } from "./leftovers.ts";

const MAX_OFFSET = 2 ** 31 - 1;

function isSameContent(a: CellContent, b: CellContent): boolean {
  return a.kind === b.kind && a.bytes.length === b.bytes.length && a.bytes.every((byte, i) => byte === b.bytes[i]);
}

export class Blob extends PyObject implements Holder {
  offset = 0;
  private readonly database: Database;
  /** Absent once closed. */
  private cell: Cell | undefined;
  private content: CellContent;
  /** The connection's counts of changes when the copy was last known to be right. */
  private seen = { all: 0, hidden: 0 };
  private isExpired = false;
  private isChanged = false;
  private ticket: FinalizerTicket;

  constructor(
    private readonly connection: Connection,
    name: CellName,
    private readonly isWritable: boolean,
  ) {
    super();
    this.database = connection.usable();
    this.cell = new Cell(this.database, name, isWritable);
    this.content = this.cell.open(isWritable);
    this.noteChanges();
    this.database.addReading(this);
    if (isWritable) connection.unsavedBlob = this;
    this.ticket = issueTicket(this);
  }

  private noteChanges(): void {
    this.seen = { all: this.database.allChanges, hidden: this.database.hiddenChanges };
  }

  /** Checks that it can be used, and gives its length. */
  usableLength(): number {
    this.connection.checkThread();
    this.database.checkOpen();
    if (this.cell === undefined) throw programmingError("Cannot operate on a closed blob.");
    return this.content.bytes.length;
  }

  /** The cell's bytes as they are now. Another blob may have written to them; a statement that did ends this one. */
  bytes(): Uint8Array {
    const { connection, database, seen } = this;
    this.usableLength();
    if (connection.unsavedBlob !== this) connection.unsavedBlob?.save();
    if (database.allChanges !== seen.all && !this.isExpired && connection.unsavedBlob !== this) {
      const fresh = this.cell?.read();
      const isBlobsDoing = database.allChanges - seen.all === database.hiddenChanges - seen.hidden;
      if (fresh !== undefined && (isBlobsDoing || isSameContent(fresh, this.content))) this.content = fresh;
      else this.isExpired = true;
      this.noteChanges();
    }
    if (this.isExpired) throw errorForCode(Code.ABORT, "query aborted");
    return this.content.bytes;
  }

  bytesToChange(): Uint8Array {
    const bytes = this.bytes();
    if (!this.isWritable) throw errorForCode(Code.READONLY, "attempt to write a readonly database");
    this.connection.unsavedBlob = this;
    this.isChanged = true;
    return bytes;
  }

  /** It gives up a writer's lock too, since it may have been dropped, and would keep all else from committing. */
  save(): void {
    const { isChanged } = this;
    this.connection.unsavedBlob = undefined;
    this.isChanged = false;
    try {
      if (isChanged) this.cell?.write(this.content);
    } finally {
      this.cell?.close();
    }
    this.noteChanges();
  }

  /** A blob that is still in use needs its lock. */
  setAside(): void {}

  close(): void {
    const { cell, database } = this;
    if (cell === undefined) return;
    try {
      if (this.connection.unsavedBlob === this && database.isOpen) this.save();
    } finally {
      this.cell = undefined;
      this.ticket.object = undefined;
      database.removeReading(this);
      cell.close();
    }
  }

  /** As `Reading.finalize`. */
  finalize(): void {
    if (this.database.isOpen && this.database.isRunning) this.ticket = issueTicket(this);
    else this.close();
  }

  checkConnection(): void {
    this.connection.usable();
  }
}

function positionOf(self: Blob, key: Value): number {
  const length = self.usableLength();
  const index = toPosition(key);
  if (index < -length || index >= length) throw indexError("Blob index out of range");
  return index < 0 ? index + length : index;
}

function readItem(self: Blob, key: Value): Value {
  const length = self.usableLength();
  if (hasIndex(key)) return self.bytes()[positionOf(self, key)];
  if (!(key instanceof PySlice)) throw typeError("Blob indices must be integers");
  const { start, step, count } = resolveSlice(key, length);
  const bytes = self.bytes();
  if (step === 1) return new PyBytes(bytes.slice(start, start + count));
  return new PyBytes(Uint8Array.from({ length: count }, (_, index) => bytes[start + index * step]));
}

function writeItem(self: Blob, key: Value, value: Value): void {
  const length = self.usableLength();
  if (hasIndex(key)) {
    const byte = intValue(value);
    if (byte === undefined) throw typeError(`'${typeName(value)}' object cannot be interpreted as an integer`);
    const position = positionOf(self, key);
    if (byte < 0 || byte > 255) throw valueError("byte must be in range(0, 256)");
    self.bytesToChange()[position] = Number(byte);
    return;
  }
  if (!(key instanceof PySlice)) throw typeError("Blob indices must be integers");
  const { start, step, count } = resolveSlice(key, length);
  const source = readableBytes(value);
  if (source.length !== count) throw indexError("Blob slice assignment is wrong size");
  if (count === 0) return;
  const bytes = self.bytesToChange();
  for (let index = 0; index < count; index++) bytes[start + index * step] = source[index];
}

function seek(self: Blob, offset: number, origin: number): void {
  const length = self.usableLength();
  const base = [0, self.offset, length][origin];
  if (base === undefined) throw valueError("'origin' should be os.SEEK_SET, os.SEEK_CUR, or os.SEEK_END");
  if (base + offset > MAX_OFFSET) throw overflowError("seek offset results in overflow");
  if (base + offset < 0 || base + offset > length) throw valueError("offset out of blob range");
  self.offset = base + offset;
}

function addMethods(type: TypeBuilder<Blob>): void {
  type.method("read(length=-1, /) -- Read so many bytes, or all that are left.", [arg.int32], (self, length) => {
    const bytes = self.bytes().slice(self.offset, length < 0 ? undefined : self.offset + length);
    self.offset += bytes.length;
    return new PyBytes(bytes);
  });
  type.method("write(data, /) -- Overwrite bytes. The blob cannot grow.", [arg.bytes], (self, data) => {
    if (data.length > self.usableLength() - self.offset) throw valueError("data longer than blob length");
    self.bytesToChange().set(data, self.offset);
    self.offset += data.length;
  });
  type.method("seek(offset, origin=0, /) -- Move to another position.", [arg.int32, arg.int32], seek);
  type.method("tell() -- Return the position.", [], (self) => {
    self.usableLength();
    return self.offset;
  });
  type.method("close() -- Close the blob.", [], (self) => {
    self.checkConnection();
    self.close();
  });
  type.method("__del__()", [], (self) => self.finalize());
  type.method("__enter__() -- Return the blob.", [], (self) => {
    self.usableLength();
    return self;
  });
  type.method("__exit__(type, val, tb, /) -- Close the blob.", [arg.any, arg.any, arg.any], (self) => {
    self.usableLength();
    self.close();
    return false;
  });
}

function refuseIteration(message: string): () => never {
  return () => {
    throw typeError(message);
  };
}

export const blobType: PyType = defineType<Blob>({
  name: "sqlite3.Blob",
  layout: Blob,
  doc: "Reads and overwrites the bytes of one cell, as a file or as a sequence.",
  weakReferenceable: true,
  slots: {
    length: (self) => self.usableLength(),
    getItem: readItem,
    setItem: writeItem,
    deleteItem(self, key) {
      self.usableLength();
      if (!hasIndex(key) && !(key instanceof PySlice)) throw typeError("Blob indices must be integers");
      throw typeError(`Blob doesn't support ${key instanceof PySlice ? "slice" : "item"} deletion`);
    },
    // Without these, its items would make it iterable.
    iter: refuseIteration("'sqlite3.Blob' object is not iterable"),
    contains: refuseIteration("argument of type 'sqlite3.Blob' is not a container or iterable"),
  },
  members: addMethods,
});
