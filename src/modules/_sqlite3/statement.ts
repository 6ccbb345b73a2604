/** Prepared statements, and a connection's cache of them. */
import { defineType, encodeText, PyObject, type PyTuple, type Str, textOf } from "../../runtime/index.ts";
import { LIMITS } from "./constants.ts";
import type { Database } from "./database.ts";
import type { Address } from "./engine/api.ts";
import { moduleError, programmingError } from "./errors.ts";
import { isSuccess, type Waiting } from "./patience.ts";

const DATA_CHANGE = /^(insert|update|delete|replace)/i;
const PRAGMA = /^pragma/i;

export class Statement extends PyObject {
  /** Whether it opens a transaction by the legacy rules, and counts rows. */
  readonly changesData: boolean;
  readonly isPragma: boolean;
  isInUse = true;
  isCached = false;
  /** `Cursor.description`, and how often SQLite had compiled the statement again when that was read. */
  description: PyTuple | undefined = undefined;
  describedAt = -1;
  placeholders: readonly (string | undefined)[] | undefined = undefined;

  /** @param handle Null if the text held no statement. */
  constructor(
    readonly handle: Address,
    sql: string,
  ) {
    super();
    const start = withoutLeadingSpace(sql);
    this.changesData = DATA_CHANGE.test(start);
    this.isPragma = PRAGMA.test(start);
  }
}

defineType<Statement>({ name: "sqlite3.Statement", layout: Statement });

/** Comments count as space. */
function withoutLeadingSpace(sql: string): string {
  for (let at = 0; at < sql.length; ) {
    const closer = sql.startsWith("--", at) ? "\n" : sql.startsWith("/*", at) ? "*/" : undefined;
    if (closer === undefined && !" \t\f\n\r".includes(sql[at])) return sql.slice(at);
    const end = closer === undefined ? at + 1 : sql.indexOf(closer, at + 2);
    if (end < 0) break;
    at = end + (closer?.length ?? 0);
  }
  return "";
}

export function checkQueryLength(database: Database, sql: Uint8Array): void {
  const limit = database.api.limit(database.handle, LIMITS.LIMIT_SQL_LENGTH, -1);
  if (sql.length > limit) throw moduleError("DataError", "query string is too large");
}

export class Statements {
  private readonly all = new Set<Statement>();
  /** The least recently used comes first. */
  private readonly cache = new Map<string, Statement>();
  private newest: Statement | undefined = undefined;

  constructor(
    private readonly database: Database,
    private readonly capacity: number,
  ) {}

  /** A statement that nobody is using, if the cache has one. The caller must `release` it. */
  find(sql: Str): Statement | undefined {
    const key = textOf(sql);
    const statement = this.cache.get(key);
    if (statement === undefined || statement.isInUse) return undefined;
    if (statement !== this.newest) {
      this.cache.delete(key);
      this.cache.set(key, statement);
      this.newest = statement;
    }
    statement.isInUse = true;
    return statement;
  }

  /** Prepares the only statement of a text. The caller must `release` it. */
  *prepare(sql: Str): Waiting<Statement> {
    const { database } = this;
    const encoded = encodeText(sql);
    checkQueryLength(database, encoded);
    if (encoded.includes(0)) throw programmingError("the query contains a null character");
    const address = database.engine.copyIn(encoded);
    try {
      const { statement, rest } = yield* this.prepareFirst(address);
      if (withoutLeadingSpace(textOf(database.engine.readString(rest))) !== "") {
        this.release(statement);
        throw programmingError("You can only execute one statement at a time.");
      }
      this.remember(textOf(sql), statement);
      return statement;
    } finally {
      database.free(address);
    }
  }

  /** Prepares the first statement of a C string, and tells where the rest begins. */
  *prepareFirst(sql: Address): Waiting<{ statement: Statement; rest: Address }> {
    const { api, engine, handle, patience } = this.database;
    const prepare = (): number => api.prepare_v2(handle, sql, -1, engine.out, engine.out + 4);
    const code = patience.attempt(prepare);
    if (!isSuccess(code)) yield* patience.persist(code, prepare);
    const rest = engine.word(engine.out + 4);
    const statement = new Statement(engine.word(engine.out), textOf(engine.readText(sql, rest - sql)));
    // A pragma acts as it is prepared.
    if (statement.isPragma) patience.notePragma();
    this.all.add(statement);
    return { statement, rest };
  }

  private remember(key: string, statement: Statement): void {
    if (this.capacity <= 0 || statement.isPragma || this.cache.has(key)) return;
    this.cache.set(key, statement);
    statement.isCached = true;
    this.newest = statement;
    if (this.cache.size <= this.capacity) return;
    const [[oldestKey, oldest]] = this.cache;
    this.cache.delete(oldestKey);
    oldest.isCached = false;
    if (!oldest.isInUse) this.release(oldest);
  }

  /** Resets a statement, which can commit. Gives the result code of that. */
  release(statement: Statement): number {
    const { database } = this;
    statement.isInUse = false;
    if (!database.isOpen) return 0;
    if (statement.isCached) return database.run(() => database.api.reset(statement.handle));
    this.all.delete(statement);
    return database.run(() => database.api.finalize(statement.handle));
  }

  /** Gives up the handles of all the statements, for closing. */
  takeHandles(): Address[] {
    const handles = [...this.all].map((statement) => statement.handle);
    this.all.clear();
    this.cache.clear();
    return handles;
  }
}
