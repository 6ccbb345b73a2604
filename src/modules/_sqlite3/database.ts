/** One open `sqlite3 *`. Every call that can reach a file or call back goes through `run`. */
import { encodeOsText } from "../../host/index.ts";
import { encodeText, flushLooseWriters, type PyException, type Str, strFromText, textOf } from "../../runtime/index.ts";
import { Code, Open, SWITCHES } from "./constants.ts";
import type { Address, Api } from "./engine/api.ts";
import type { Engine } from "./engine/engine.ts";
import { errorForCode, operationalError, programmingError } from "./errors.ts";
import { type OpenFile, SHARED_MEMORY_PREFIX } from "./files/file-system.ts";
import { Functions } from "./functions.ts";
import { Hooks } from "./hooks.ts";
import type { Holder } from "./leftovers.ts";
import { type Library, library } from "./library.ts";
import { finish, isSuccess, Patience, type Waiting } from "./patience.ts";
import { type Statement, Statements } from "./statement.ts";

export interface OpenOptions {
  readonly isUri: boolean;
  readonly timeoutMs: number;
  readonly cachedStatements: number;
}

/** This build of SQLite has no shared cache, so a database in memory that asks for one becomes a file in memory. */
function sharedMemoryUri(uri: string): string | undefined {
  const [, name, query = ""] = /^file:([^?#]*)(?:\?([^#]*))?/.exec(uri) ?? [];
  const parameters = query.split("&");
  const isInMemory = name === ":memory:" || parameters.includes("mode=memory");
  return isInMemory && parameters.includes("cache=shared") ? `file:${SHARED_MEMORY_PREFIX}${name}` : undefined;
}

export class Database {
  readonly library: Library = library();
  readonly engine: Engine = this.library.engine;
  readonly api: Api = this.engine.api;
  handle: Address = 0;
  readonly statements: Statements;
  readonly patience: Patience = new Patience(this);
  readonly functions = new Functions();
  readonly hooks: Hooks = new Hooks(this);
  readonly files = new Set<OpenFile>();
  /** How many of its statements have rows left. */
  readings = 0;
  /** Rows that were changed on behalf of a `Blob`, which SQLite would not have counted. */
  hiddenChanges = 0;
  /** Whether a reading may be holding the connection in the past, or in an interruption. */
  private isHeldBack = false;
  private isRetired = false;
  private isClosed = false;
  /** How many calls of SQLite are in progress. */
  private depth = 0;

  constructor(path: string, { isUri, timeoutMs, cachedStatements }: OpenOptions) {
    this.statements = new Statements(this, cachedStatements);
    const shared = isUri ? sharedMemoryUri(path) : undefined;
    this.library.leftovers.connections++;
    try {
      this.open(shared ?? path, Open.READWRITE | Open.CREATE | (isUri ? Open.URI : 0));
      this.patience.setTimeout(timeoutMs);
      // These are SQLite's defaults, which this build has changed.
      this.configure(SWITCHES.DBCONFIG_DQS_DML, 1);
      this.configure(SWITCHES.DBCONFIG_DQS_DDL, 1);
      this.hooks.watchProgress();
      if (shared !== undefined) finish(this.execute("PRAGMA journal_mode = memory"));
    } catch (thrown) {
      this.close();
      throw thrown;
    }
  }

  private open(path: string, flags: number): void {
    const { api, engine } = this;
    const code = engine.withString(encodeOsText(path), (name) =>
      this.run(() => {
        const result = api.open_v2(name, engine.out, flags, 0);
        this.handle = engine.word(engine.out);
        return result;
      }),
    );
    this.check(code);
  }

  get isOpen(): boolean {
    return !this.isClosed && !this.engine.isBroken;
  }

  get isRunning(): boolean {
    return this.depth > 0;
  }

  checkOpen(): void {
    if (this.isClosed) throw programmingError("Cannot operate on a closed database.");
    if (!this.library.survives()) throw operationalError("the connection was lost when SQLite was stopped by force");
  }

  get isInTransaction(): boolean {
    return this.api.get_autocommit(this.handle) === 0;
  }

  /** The rows changed so far, `hiddenChanges` among them. */
  get allChanges(): number {
    return Number(this.api.total_changes64(this.handle));
  }

  /** Whether other programs can see any of its files. */
  get isPublic(): boolean {
    for (const { storage } of this.files) if (storage.isPublic) return true;
    return false;
  }

  run(action: () => number): number {
    const { library, isClosed: wasClosed } = this;
    const outer = library.caller;
    library.caller = this;
    this.hooks.pollsInCall = 0;
    this.depth++;
    let code: number;
    try {
      code = this.engine.run(action);
    } finally {
      this.depth--;
      library.caller = outer;
      if (this.isClosed && !wasClosed) this.dispose();
    }
    if (!wasClosed) this.checkOpen();
    return code;
  }

  /** Puts off the effect of a `close` until `action` has ended. */
  keptOpen<T>(action: () => T): T {
    this.depth++;
    try {
      return action();
    } finally {
      this.depth--;
      if (this.isClosed) this.dispose();
    }
  }

  message(): string {
    return textOf(this.engine.readString(this.api.errmsg(this.handle), "replace"));
  }

  error(): PyException {
    return errorForCode(this.api.extended_errcode(this.handle), strFromText(this.message()));
  }

  check(code: number): void {
    if (!isSuccess(code)) throw this.error();
  }

  free(address: Address): void {
    if (!this.engine.isBroken) this.api.free(address);
  }

  /** Sets a switch, or only reads it if `value` is negative. */
  configure(option: number, value: number): boolean {
    this.check(this.api._wasm_db_config_ip(this.handle, option, value, this.engine.out));
    return this.engine.word(this.engine.out) !== 0;
  }

  interrupt(): void {
    this.api.interrupt(this.handle);
    this.isHeldBack = true;
  }

  addReading(holder: Holder): void {
    this.readings++;
    this.library.leftovers.addReading(holder);
  }

  removeReading(holder: Holder): void {
    this.readings--;
    this.library.leftovers.removeReading(holder);
    if (this.isRetired) this.retire();
  }

  /** Closes it once its cursors have given their rows. */
  retire(): void {
    this.isRetired = true;
    if (this.readings === 0) this.close();
  }

  /** Call before starting a statement. */
  catchUp(): void {
    // A commit may tell another process to look at a file.
    if (this.isPublic) flushLooseWriters();
    // SQLite reads the header before its first barrier, and would take the writer's lock to repair a stale one.
    for (const { walIndex } of this.files) if (walIndex?.exchange()) this.isHeldBack = true;
    if (this.readings === 0) this.isHeldBack = false;
    else if (this.isHeldBack) this.library.leftovers.reclaimNowAndThen();
    else this.library.leftovers.thinOut();
  }

  /** The first step of a statement. */
  *start(statement: Statement): Waiting<number> {
    const { api, patience } = this;
    const { handle } = statement;
    if (handle === 0) return Code.DONE;
    const step = (): number => api.step(handle);
    const code = patience.attempt(step);
    return isSuccess(code) ? code : yield* patience.persist(code, step, () => this.run(() => api.reset(handle)));
  }

  /** Any later step. */
  advance({ handle }: Statement): number {
    const code = this.run(() => this.api.step(handle));
    this.check(code);
    return code;
  }

  /** Runs each statement of a text to its end. */
  *execute(script: Str): Waiting<void> {
    const address = this.engine.copyIn(encodeText(script));
    try {
      for (let sql = address; this.engine.bytes[sql] !== 0; ) {
        this.catchUp();
        const { statement, rest } = yield* this.statements.prepareFirst(sql);
        try {
          for (let code = yield* this.start(statement); code === Code.ROW; ) code = this.advance(statement);
        } finally {
          this.statements.release(statement);
        }
        sql = rest;
      }
    } finally {
      this.free(address);
    }
  }

  /** The one value of a query that needs no lock, unseen by the program's hooks. */
  queryNumber(sql: string): number {
    const { api, engine } = this;
    const query = (text: Address): number => {
      api.prepare_v2(this.handle, text, -1, engine.out, 0);
      const statement = engine.word(engine.out);
      const value = api.step(statement) === Code.ROW ? api.column_double(statement, 0) : 0;
      api.finalize(statement);
      return value;
    };
    return this.hooks.without(() => engine.withString(sql, (text) => this.run(() => query(text))));
  }

  /** From inside one of its own callbacks, this takes effect when SQLite has returned. */
  close(): void {
    if (this.isClosed) return;
    this.isClosed = true;
    this.library.leftovers.connections--;
    this.dispose();
  }

  private dispose(): void {
    const { handle } = this;
    if (this.depth > 0 || handle === 0 || !this.library.survives()) return;
    const statements = this.statements.takeHandles();
    this.run(() => {
      for (const statement of statements) this.api.finalize(statement);
      this.handle = 0;
      return this.api.close_v2(handle);
    });
  }
}
