/** A statement that has rows left, and so may hold a lock. It lets go when its cursor is collected. */
import {
  addClaim,
  caught,
  defineType,
  type FinalizerTicket,
  issueTicket,
  type PyException,
  PyObject,
  thread,
  type Value,
} from "../../runtime/index.ts";
import { type Converters, readRow } from "./columns.ts";
import { Code } from "./constants.ts";
import type { Database } from "./database.ts";
import type { Holder } from "./leftovers.ts";
import type { Statement } from "./statement.ts";

/** A query may have no end. */
const MAX_ROWS_SET_ASIDE = 100_000;

export class Reading extends PyObject implements Holder {
  /** The rows that the statement changed, once it has ended. */
  changes = 0;
  private ticket: FinalizerTicket | undefined = undefined;
  /** Rows that were read ahead, the last first, and the error that came after them. */
  private early: Value[][] = [];
  private failure: PyException | undefined = undefined;
  private isStepping = false;

  /** @param statement It stands at its first row. Absent once it has ended. */
  constructor(
    readonly database: Database,
    private statement: Statement | undefined,
    private readonly converters: Converters,
    private textFactory: Value,
  ) {
    super();
    database.addReading(this);
  }

  /** Apart from the constructor, since it may start a collection. */
  begin(): void {
    const { handle, isPragma } = this.statement as Statement;
    // Nothing commits until a statement that writes has ended, and programs drop these unread: `PRAGMA journal_mode`.
    if (isPragma || !this.database.api.stmt_readonly(handle)) this.setAside(Infinity);
    else this.watch();
  }

  private watch(): void {
    if (this.database.isPublic) addClaim(this, "lock");
    this.ticket = issueTicket(this);
  }

  get isOpen(): boolean {
    return this.statement !== undefined && this.database.isOpen;
  }

  /** A collection can come in the middle of another statement, which SQLite does not expect, so it waits for the next. */
  finalize(): void {
    if (this.isOpen && this.database.isRunning) this.watch();
    else this.end();
  }

  get hasRows(): boolean {
    return this.statement !== undefined || this.early.length > 0 || this.failure !== undefined;
  }

  /** A row for `completeRow`. As in CPython, the one after it is found at once, so the last one ends the statement. */
  take(textFactory: Value): Value[] {
    this.textFactory = textFactory;
    const early = this.early.pop();
    if (early !== undefined) return early;
    const { failure } = this;
    this.failure = undefined;
    if (failure !== undefined) throw failure;
    return this.step(this.statement as Statement);
  }

  private step(statement: Statement): Value[] {
    const { database } = this;
    const row = readRow(database, statement, this.converters, this.textFactory);
    let code: number = Code.DONE;
    this.isStepping = true;
    try {
      code = database.advance(statement);
      if (code === Code.DONE && statement.changesData) this.changes = database.api.changes(database.handle);
    } finally {
      this.isStepping = false;
      if (code === Code.DONE) this.end();
    }
    return row;
  }

  setAside(limit = MAX_ROWS_SET_ASIDE): void {
    if (!this.database.isOpen) return this.end();
    if (this.isStepping || this.early.length > 0) return;
    const rows: Value[][] = [];
    const depth = thread.depth;
    try {
      while (this.statement !== undefined && rows.length < limit) rows.push(this.step(this.statement));
    } catch (thrown) {
      this.failure = caught(thrown, depth);
      this.end();
    } finally {
      this.early = rows.reverse();
    }
  }

  end(): void {
    const { database, statement } = this;
    if (statement === undefined) return;
    this.statement = undefined;
    if (this.ticket !== undefined) this.ticket.object = undefined;
    try {
      database.statements.release(statement);
    } finally {
      database.removeReading(this);
    }
  }
}

defineType<Reading>({
  name: "sqlite3._Reading",
  layout: Reading,
  members: (type) => type.method("__del__()", [], (self) => self.finalize()),
});
