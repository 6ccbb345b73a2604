/** `sqlite3.Cursor`. */
import {
  arg,
  attributeError,
  call,
  defineType,
  EMPTY_TUPLE,
  encodeText,
  type Int,
  instantiate,
  isStr,
  iterate,
  type KeywordNames,
  None,
  normalizeInt,
  overflowError,
  PyIterator,
  PyList,
  type PyType,
  type Steps,
  type Str,
  type Suspensible,
  strFromText,
  type TypeBuilder,
  textOf,
  tick,
  toIndex,
  type Value,
  valueError,
  wrongArgument,
} from "../../runtime/index.ts";
import { completeRow, describeColumns, findConverters } from "./columns.ts";
import { Connection } from "./connection.ts";
import { Code } from "./constants.ts";
import type { Database } from "./database.ts";
import { programmingError } from "./errors.ts";
import { bindParameters } from "./parameters.ts";
import { finish, type Waiting } from "./patience.ts";
import { Reading } from "./reading.ts";
import { checkQueryLength, type Statement } from "./statement.ts";

export class Cursor extends PyIterator implements Suspensible {
  connection: Connection | undefined = undefined;
  description: Value = None;
  rowcount = -1;
  lastRowId: Value = None;
  arraySize = 1;
  rowFactory: Value = None;
  isClosed = false;
  /** Set while Python code that it called could come back to it. */
  isLocked = false;
  private reading: Reading | undefined = undefined;

  initialize(connection: Connection): void {
    this.checkUnlocked();
    this.dropRows();
    Object.assign(this, { connection, description: None, rowcount: -1, lastRowId: None, arraySize: 1 });
    this.rowFactory = None;
    this.isClosed = false;
    connection.checkThread();
  }

  private checkUnlocked(): void {
    if (this.isLocked) throw programmingError("Recursive use of cursors not allowed.");
  }

  private owner(): Connection {
    if (this.connection === undefined) throw programmingError("Base Cursor.__init__ not called.");
    return this.connection;
  }

  private usable(): Database {
    const connection = this.owner();
    if (this.isClosed) throw programmingError("Cannot operate on a closed cursor.");
    this.checkUnlocked();
    return connection.usable();
  }

  private dropRows(): void {
    const { reading } = this;
    this.reading = undefined;
    reading?.end();
  }

  close(): void {
    this.checkUnlocked();
    this.owner().usable();
    this.dropRows();
    this.isClosed = true;
  }

  /** @param isMany Whether `parameters` is an iterable of them. */
  *execute(sql: Str, parameters: Value, isMany: boolean): Waiting<Cursor> {
    const database = this.usable();
    const connection = this.owner();
    let statement: Statement | undefined;
    this.isLocked = true;
    try {
      const batches = isMany ? iterate(parameters) : undefined;
      this.description = None;
      this.dropRows();
      database.catchUp();
      database.checkOpen();
      statement = database.statements.find(sql) ?? (yield* database.statements.prepare(sql));
      if (isMany && database.api.stmt_readonly(statement.handle)) {
        throw programmingError("executemany() can only execute DML statements.");
      }
      this.rowcount = statement.changesData ? 0 : -1;
      if (statement.changesData && connection.needsImplicitBegin()) yield* connection.begin();
      if (batches === undefined) {
        const hasRows = yield* this.runOnce(database, statement, parameters);
        this.lastRowId = normalizeInt(database.api.last_insert_rowid(database.handle));
        if (!hasRows) return this;
        const converters = findConverters(database, statement, connection.detectTypes);
        this.reading = new Reading(database, statement, converters, connection.textFactory);
        statement = undefined;
        this.reading.begin();
      } else {
        for (let batch = batches.next(); batch !== undefined; batch = batches.next()) {
          tick();
          database.checkOpen();
          if (yield* this.runOnce(database, statement, batch)) this.skipRows(database, statement);
          database.api.reset(statement.handle);
        }
      }
      return this;
    } catch (thrown) {
      this.rowcount = -1;
      throw thrown;
    } finally {
      this.isLocked = false;
      if (statement !== undefined) database.statements.release(statement);
    }
  }

  /** Tells whether there is a row. */
  private *runOnce(database: Database, statement: Statement, parameters: Value): Waiting<boolean> {
    bindParameters(database, statement, parameters);
    const code = yield* database.start(statement);
    if (this.description === None) this.description = describeColumns(database, statement, this.owner().detectTypes);
    if (code === Code.DONE && statement.changesData) this.rowcount += database.api.changes(database.handle);
    return code === Code.ROW;
  }

  private skipRows(database: Database, statement: Statement): void {
    while (database.advance(statement) === Code.ROW);
    if (statement.changesData) this.rowcount += database.api.changes(database.handle);
  }

  *executeScript(script: Str): Waiting<Cursor> {
    const database = this.usable();
    checkQueryLength(database, encodeText(script));
    if (this.owner().autocommit === undefined) yield* this.owner().commit();
    yield* database.execute(script);
    return this;
  }

  methodSteps(name: string, args: Value[], names: KeywordNames): Steps | undefined {
    return names.length === 0 ? executionSteps(name, args)?.(this) : undefined;
  }

  override next(): Value | undefined {
    this.usable();
    const { reading } = this;
    if (reading === undefined) return undefined;
    reading.database.checkOpen();
    let row: Value;
    this.isLocked = true;
    try {
      row = completeRow(reading.take(this.owner().textFactory));
    } finally {
      this.isLocked = false;
      if (!reading.hasRows) {
        this.reading = undefined;
        this.rowcount += reading.changes;
      }
    }
    return this.rowFactory === None ? row : call(this.rowFactory, this, row);
  }

  fetch(limit: number): PyList {
    const rows: Value[] = [];
    if (limit === 0) this.usable();
    while (rows.length < limit) {
      const row = this.next();
      if (row === undefined) break;
      rows.push(row);
    }
    return new PyList(rows);
  }
}

/** What a call of one of the `execute` methods does with a cursor, if its arguments are plainly right. */
export function executionSteps(name: string, args: Value[]): ((cursor: Cursor) => Waiting<Cursor>) | undefined {
  const [sql, parameters = EMPTY_TUPLE] = args;
  if (!isStr(sql)) return undefined;
  if (name === "execute" && args.length <= 2) return (cursor) => cursor.execute(sql, parameters, false);
  if (name === "executemany" && args.length === 2) return (cursor) => cursor.execute(sql, parameters, true);
  const isScript = name === "executescript" && args.length === 1 && !textOf(sql).includes("\0");
  return isScript ? (cursor) => cursor.executeScript(sql) : undefined;
}

export function scriptArgument(value: Value, label: string): Str {
  return strFromText(arg.name(value, label));
}

function rowCount(value: Value): number {
  const count: Int = toIndex(value);
  if (count < 0) throw valueError("Cannot convert negative int");
  if (count >= 2 ** 32) throw overflowError("Python int too large for C uint32_t");
  return Number(count);
}

function addMethods(type: TypeBuilder<Cursor>): void {
  type.new("(*args, **kwargs)", arg.vector, (subtype) => instantiate(subtype, Cursor));
  type.init("(connection, /)", [arg.any], (self, connection) => {
    if (!(connection instanceof Connection))
      throw wrongArgument("Cursor() argument 1", "sqlite3.Connection", connection);
    self.initialize(connection);
  });
  type.method("close() -- Close the cursor, and drop the rows that it has left.", [], (self) => self.close());
  type.method("execute(sql, parameters=(), /) -- Run one statement.", [arg.str, arg.any], (self, sql, parameters) =>
    finish(self.execute(sql, parameters, false)),
  );
  type.method(
    "executemany(sql, seq_of_parameters, /) -- Run one statement for each set of parameters.",
    [arg.str, arg.any],
    (self, sql, batches) => finish(self.execute(sql, batches, true)),
  );
  type.method("executescript(sql_script, /) -- Run several statements.", [scriptArgument], (self, script) =>
    finish(self.executeScript(script)),
  );
  type.method("fetchone() -- Return the next row, or None.", [], (self) => self.next() ?? None);
  type.method("fetchmany(size=?) -- Return a list of at most so many rows.", [arg.optional(rowCount)], (self, size) =>
    self.fetch(size ?? self.arraySize),
  );
  type.method("fetchall() -- Return a list of the rows that are left.", [], (self) => self.fetch(Infinity));
  type.method("setinputsizes(sizes, /) -- Do nothing, as the DB-API allows.", [arg.any], () => {});
  type.method("setoutputsize(size, column=None, /) -- Do nothing, as the DB-API allows.", [arg.any, arg.any], () => {});
}

function addAttributes(type: TypeBuilder<Cursor>): void {
  type.member("connection", (self) => self.connection ?? None);
  type.member("description", (self) => self.description);
  type.member("lastrowid", (self) => self.lastRowId);
  type.member("rowcount", (self) => self.rowcount);
  type.property("arraysize", {
    get: (self) => self.arraySize,
    set(self, value) {
      self.arraySize = rowCount(value);
    },
    delete(self) {
      throw attributeError(`attribute 'arraysize' of '${self.type.displayName}' objects cannot be deleted`);
    },
  });
  type.property("row_factory", {
    get: (self) => self.rowFactory,
    set(self, value) {
      self.rowFactory = value;
    },
    delete() {
      throw attributeError("cannot delete row_factory attribute");
    },
  });
}

export const cursorType: PyType = defineType<Cursor>({
  name: "sqlite3.Cursor",
  layout: Cursor,
  doc: "Runs statements on a connection, and gives their rows.",
  subclassable: true,
  weakReferenceable: true,
  members(type) {
    addMethods(type);
    addAttributes(type);
  },
});
