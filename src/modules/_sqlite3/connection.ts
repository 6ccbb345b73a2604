/** What a `sqlite3.Connection` is, and its transactions. `connection-type.ts` has its methods. */
import {
  call,
  caught,
  currentThread,
  type KeywordNames,
  None,
  PyObject,
  type Steps,
  type Suspensible,
  strType,
  thread,
  typeError,
  typeName,
  type Value,
  whileHandling,
} from "../../runtime/index.ts";
import type { Blob } from "./blob.ts";
import { Cursor, cursorType, executionSteps } from "./cursor.ts";
import type { Database } from "./database.ts";
import { programmingError } from "./errors.ts";
import type { Waiting } from "./patience.ts";

export class Connection extends PyObject implements Suspensible {
  /** Absent until `__init__` succeeds. */
  database: Database | undefined = undefined;
  /** Absent for `None`. */
  isolationLevel: string | undefined = "";
  /** Absent for `LEGACY_TRANSACTION_CONTROL`. */
  autocommit: boolean | undefined = undefined;
  detectTypes = 0;
  /** The only thread that may use it, if there is one. */
  threadId: number | undefined = undefined;
  rowFactory: Value = None;
  textFactory: Value = strType;
  /** The blob, if any, that has a writer's lock, or changes that SQLite has not been given. */
  unsavedBlob: Blob | undefined = undefined;

  checkThread(): void {
    if (this.threadId === undefined || this.threadId === currentThread().id) return;
    throw programmingError(
      "SQLite objects created in a thread can only be used in that same thread. " +
        `The object was created in thread id ${this.threadId} and this is thread id ${currentThread().id}.`,
    );
  }

  /** The database, for any thread. */
  opened(): Database {
    if (this.database === undefined) throw programmingError("Base Connection.__init__ not called.");
    this.database.checkOpen();
    return this.database;
  }

  usable(): Database {
    this.checkThread();
    const database = this.opened();
    this.unsavedBlob?.save();
    return database;
  }

  newCursor(factory: Value = cursorType): Cursor {
    this.usable();
    const cursor = factory === cursorType ? new Cursor() : call(factory, this);
    if (!(cursor instanceof Cursor)) throw typeError(`factory must return a cursor, not ${typeName(cursor)}`);
    if (factory === cursorType) cursor.connection = this;
    if (this.rowFactory !== None) cursor.rowFactory = this.rowFactory;
    return cursor;
  }

  needsImplicitBegin(): boolean {
    return this.autocommit === undefined && this.isolationLevel !== undefined && !this.opened().isInTransaction;
  }

  begin(): Waiting<void> {
    return this.opened().execute(`BEGIN ${this.isolationLevel}`);
  }

  commit(): Waiting<Value> {
    return this.endTransaction("COMMIT");
  }

  rollback(): Waiting<Value> {
    return this.endTransaction("ROLLBACK");
  }

  private *endTransaction(verb: string): Waiting<Value> {
    const database = this.usable();
    if (this.autocommit === undefined ? database.isInTransaction : !this.autocommit) yield* database.execute(verb);
    if (this.autocommit === false) yield* database.execute("BEGIN");
    return None;
  }

  *setAutocommit(mode: boolean | undefined): Waiting<void> {
    this.autocommit = mode;
    const database = this.usable();
    if (mode === true && database.isInTransaction) yield* database.execute("COMMIT");
    else if (mode === false && !database.isInTransaction) yield* database.execute("BEGIN");
  }

  /** `__exit__`. A commit that fails is rolled back, so that the database is not left locked. */
  *leave(details: Value[]): Waiting<Value> {
    if (details.some((detail) => detail !== None)) {
      yield* this.rollback();
      return false;
    }
    const depth = thread.depth;
    try {
      yield* this.commit();
      return false;
    } catch (thrown) {
      const failure = caught(thrown, depth);
      try {
        yield* this.rollback();
      } catch (second) {
        throw whileHandling(caught(second, depth), failure);
      }
      throw failure;
    }
  }

  *close(): Waiting<void> {
    const { database } = this;
    if (!database?.isOpen) return database?.close();
    try {
      this.unsavedBlob?.save();
      if (this.autocommit === false && database.isInTransaction && !database.isRunning) {
        yield* database.execute("ROLLBACK");
      }
    } finally {
      database.close();
    }
  }

  methodSteps(name: string, args: Value[], names: KeywordNames): Steps | undefined {
    if (names.length > 0) return undefined;
    if (name === "commit" && args.length === 0) return this.commit();
    if (name === "__exit__" && args.length === 3) return this.leave(args);
    return executionSteps(name, args)?.(this.newCursor());
  }
}
