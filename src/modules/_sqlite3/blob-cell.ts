/**
 * The cell that a `Blob` reads and writes. This build of SQLite does not export `sqlite3_blob_open`, so that call's
 * checks, locks and effects are had through SQL, which the program's hooks and `total_changes` do not see.
 */
import { type Int, isStr, PyBytes, strFromText, strType, textOf, type Value } from "../../runtime/index.ts";
import { NO_CONVERTERS, readRow } from "./columns.ts";
import { Code, SWITCHES } from "./constants.ts";
import type { Database } from "./database.ts";
import { errorForCode } from "./errors.ts";
import { finish } from "./patience.ts";
import type { Statement } from "./statement.ts";
import { bindValue, columnBytes } from "./values.ts";

export interface CellName {
  readonly schema: string;
  readonly table: string;
  readonly column: string;
  readonly rowId: Int;
}

export interface CellContent {
  /** As SQL's `typeof`. */
  readonly kind: string;
  readonly bytes: Uint8Array;
}

const ROWID_NAMES = ["_rowid_", "rowid", "oid"];

function quoted(name: string): string {
  return `\`${name.replaceAll("`", "``")}\``;
}

function refuse(message: string): never {
  throw errorForCode(Code.ERROR, strFromText(message));
}

function fold(name: Value): string {
  return isStr(name) ? textOf(name).replace(/[A-Z]+/g, (letters) => letters.toLowerCase()) : "";
}

export class Cell {
  /** Left at its first row, so that it holds the lock that a blob handle would. */
  private holder: Statement | undefined = undefined;
  private readonly table: string;
  private readonly column: string;
  private readonly isThisRow: string;

  constructor(
    private readonly database: Database,
    private readonly name: CellName,
    isWritable: boolean,
  ) {
    const rowId = this.inspect(isWritable);
    this.table = `${quoted(name.schema)}.${quoted(name.table)}`;
    this.column = quoted(name.column);
    this.isThisRow = `${rowId} = ${name.rowId}`;
  }

  /** The caller must release the statement. */
  private start(sql: string, parameters: Value[]): { statement: Statement; hasRow: boolean } {
    const { database } = this;
    return database.hooks.without(() => {
      database.catchUp();
      const statement =
        database.statements.find(strFromText(sql)) ?? finish(database.statements.prepare(strFromText(sql)));
      try {
        for (const [index, value] of parameters.entries()) {
          database.check(bindValue(database.engine, statement.handle, index + 1, value));
        }
        return { statement, hasRow: finish(database.start(statement)) === Code.ROW };
      } catch (thrown) {
        database.statements.release(statement);
        throw thrown;
      }
    });
  }

  private query(sql: string, ...texts: string[]): Value[][] {
    const { database } = this;
    const { statement, hasRow } = this.start(sql, texts.map(strFromText));
    try {
      const rows: Value[][] = [];
      for (let more = hasRow; more; more = database.hooks.without(() => database.advance(statement)) === Code.ROW) {
        rows.push(readRow(database, statement, NO_CONVERTERS, strType));
      }
      return rows;
    } finally {
      database.statements.release(statement);
    }
  }

  /** Refuses what SQLite would, and gives a name for the rowid that no column hides. */
  private inspect(isWritable: boolean): string {
    const { schema, table, column } = this.name;
    const listing = "SELECT type, wr FROM pragma_table_list(?1) WHERE schema = ?2 COLLATE NOCASE";
    const [kind, lacksRowIds] = this.query(listing, table, schema)[0] ?? refuse(`no such table: ${schema}.${table}`);
    if (kind === "virtual") refuse(`cannot open virtual table: ${table}`);
    if (lacksRowIds === 1) refuse(`cannot open table without rowid: ${table}`);
    if (kind === "view") refuse(`cannot open view: ${table}`);
    const columns = this.query("SELECT name FROM pragma_table_xinfo(?1, ?2)", table, schema).map(([name]) =>
      fold(name),
    );
    if (!columns.includes(fold(strFromText(column)))) refuse(`no such column: "${column}"`);
    const indexing =
      "SELECT 1 FROM pragma_index_list(?1, ?2) AS list, pragma_index_info(list.name, ?2) AS part " +
      "WHERE part.name = ?3 COLLATE NOCASE OR part.cid = -2";
    if (isWritable && this.query(indexing, table, schema, column).length > 0) {
      refuse("cannot open indexed column for writing");
    }
    return ROWID_NAMES.find((name) => !columns.includes(name)) ?? refuse(`cannot reach the rowid of table: ${table}`);
  }

  /** Takes the lock, and gives the content. */
  open(isWritable: boolean): CellContent {
    const { table, column, isThisRow } = this;
    const { kind } = this.read() ?? refuse(`no such rowid: ${this.name.rowId}`);
    if (kind !== "blob" && kind !== "text") refuse(`cannot open value of type ${kind}`);
    const { statement } = isWritable
      ? this.change(`UPDATE ${table} SET ${column} = ${column} WHERE ${isThisRow} RETURNING 1`, [])
      : this.start(`SELECT 1 FROM ${table} WHERE ${isThisRow}`, []);
    this.holder = statement;
    return this.read() ?? refuse(`no such rowid: ${this.name.rowId}`);
  }

  /** Absent if the row is gone. */
  read(): CellContent | undefined {
    const { table, column, isThisRow, database } = this;
    const { statement, hasRow } = this.start(
      `SELECT typeof(${column}), ${column} FROM ${table} WHERE ${isThisRow}`,
      [],
    );
    try {
      if (!hasRow) return undefined;
      const kind = textOf(database.engine.readString(database.api.column_text(statement.handle, 0)));
      return { kind, bytes: columnBytes(database.engine, statement.handle, 1) };
    } finally {
      database.statements.release(statement);
    }
  }

  write({ kind, bytes }: CellContent): void {
    const sql = `UPDATE ${this.table} SET ${this.column} = CAST(? AS ${kind}) WHERE ${this.isThisRow}`;
    this.database.statements.release(this.change(sql, [new PyBytes(bytes)]).statement);
  }

  /** Starts an `UPDATE` that fires no trigger. */
  private change(sql: string, parameters: Value[]): { statement: Statement } {
    const { database } = this;
    const triggers = `SELECT 1 FROM ${quoted(this.name.schema)}.sqlite_schema WHERE type = 'trigger' AND tbl_name = ? COLLATE NOCASE`;
    // The switch makes SQLite prepare every statement again, so it is left alone where it would change nothing.
    const mutes =
      this.query(triggers, this.name.table).length > 0 && database.configure(SWITCHES.DBCONFIG_ENABLE_TRIGGER, -1);
    if (mutes) database.configure(SWITCHES.DBCONFIG_ENABLE_TRIGGER, 0);
    try {
      return this.uncounted(() => this.start(sql, parameters));
    } finally {
      if (mutes && database.isOpen) database.configure(SWITCHES.DBCONFIG_ENABLE_TRIGGER, 1);
    }
  }

  private uncounted<T>(action: () => T): T {
    const { database } = this;
    const before = database.allChanges;
    const result = action();
    if (database.isOpen) database.hiddenChanges += database.allChanges - before;
    return result;
  }

  /** Lets go of the lock. Outside a transaction, that commits. */
  close(): void {
    const { database, holder } = this;
    this.holder = undefined;
    if (holder === undefined || !database.isOpen) return;
    database.check(this.uncounted(() => database.statements.release(holder)));
  }
}
