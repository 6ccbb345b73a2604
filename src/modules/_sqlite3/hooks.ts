/** A connection's authorizer, trace callback and progress handler. The last also lets a long statement be stopped. */
import { arg, call, interpreter, intValue, isTrue, None, type Str, type Value } from "../../runtime/index.ts";
import { callBack, reportCallbackError } from "./callbacks.ts";
import { AUTHORIZER_CODES } from "./constants.ts";
import type { Database } from "./database.ts";
import type { Address } from "./engine/api.ts";
import type { Engine } from "./engine/engine.ts";
import { moduleError } from "./errors.ts";

/** About a tenth of a millisecond of SQLite's instructions. */
const POLL_INTERVAL = 4000;
/** The thread holds its locks while others run, so only a call that is long anyway lets them. */
const POLLS_BEFORE_TURNS = 500;
const TRACE_STATEMENTS = 1;
const { DENY } = AUTHORIZER_CODES;

export type HookEntries = Readonly<Record<"authorize" | "trace" | "progress", Address>>;

export class Hooks {
  /** Whether other threads may run in the middle of a statement, which is safe if they cannot use the connection. */
  givesTurns = false;
  pollsInCall = 0;
  private authorizer: Value = None;
  private tracer: Value = None;
  private progressHandler: Value = None;
  private handlerInterval = 0;
  /** How often SQLite reports its progress, and the instructions since the handler and the poll last ran. */
  private interval = POLL_INTERVAL;
  private sinceHandler = 0;
  private sincePoll = 0;
  private isMuted = false;

  constructor(private readonly database: Database) {}

  setAuthorizer(callback: Value): void {
    const { api, handle, library } = this.database;
    this.authorizer = callback;
    api.set_authorizer(handle, callback === None ? 0 : library.entries.authorize, 0);
  }

  setTracer(callback: Value): void {
    const { api, handle, library } = this.database;
    this.tracer = callback;
    api.trace_v2(handle, callback === None ? 0 : TRACE_STATEMENTS, library.entries.trace, 0);
  }

  setProgressHandler(callback: Value, interval: number): void {
    this.progressHandler = interval > 0 ? callback : None;
    this.handlerInterval = interval;
    this.sinceHandler = 0;
    this.watchProgress();
  }

  watchProgress(): void {
    const { api, handle, library } = this.database;
    const wanted = this.progressHandler === None ? POLL_INTERVAL : this.handlerInterval;
    this.interval = Math.ceil(wanted / Math.ceil(wanted / POLL_INTERVAL));
    api.progress_handler(handle, this.interval, library.entries.progress, 0);
  }

  /** Runs SQL that the program did not write. */
  without<T>(action: () => T): T {
    const { isMuted } = this;
    this.isMuted = true;
    try {
      return action();
    } finally {
      this.isMuted = isMuted;
    }
  }

  authorize(action: number, texts: Address[]): number {
    if (this.isMuted) return 0;
    const { engine } = this.database;
    const ask = (): number => {
      const details = texts.map((text) => (text === 0 ? None : engine.readString(text)));
      const verdict = call(this.authorizer, action, ...details);
      return intValue(verdict) === undefined ? DENY : arg.int32(verdict);
    };
    return callBack(engine, this.authorizer, ask, () => DENY);
  }

  trace(statement: Address): void {
    if (this.isMuted) return;
    const tell = (): void => void call(this.tracer, this.textWithValues(statement));
    callBack(this.database.engine, this.tracer, tell, () => {});
  }

  private textWithValues(statement: Address): Str {
    const { api, engine } = this.database;
    const expanded = api.expanded_sql(statement);
    if (expanded === 0) {
      reportCallbackError(
        moduleError("DataError", "Expanded SQL string exceeds the maximum string length"),
        this.tracer,
      );
    }
    try {
      return engine.readString(expanded || api.sql(statement));
    } finally {
      api.free(expanded);
    }
  }

  /** Tells whether to stop the statement. */
  progress(): boolean {
    const { engine } = this.database;
    if (engine.pending !== undefined) return true;
    this.sincePoll += this.interval;
    if (this.sincePoll >= POLL_INTERVAL) this.poll();
    if (this.progressHandler === None || this.isMuted) return false;
    this.sinceHandler += this.interval;
    if (this.sinceHandler < this.handlerInterval) return false;
    this.sinceHandler = 0;
    const ask = (): boolean => isTrue(call(this.progressHandler));
    return callBack(engine, this.progressHandler, ask, () => true);
  }

  private poll(): void {
    this.sincePoll = 0;
    interpreter().poll?.();
    if (this.givesTurns && ++this.pollsInCall > POLLS_BEFORE_TURNS) interpreter().preempt?.();
  }
}

export function hookEntries(engine: Engine, caller: () => Database): HookEntries {
  return {
    authorize: engine.functionPointer("iiiiii:i", DENY, (_: Address, action: number, ...texts: Address[]) =>
      caller().hooks.authorize(action, texts),
    ),
    trace: engine.functionPointer("iiii:i", 0, (_event: number, _: Address, statement: Address) =>
      caller().hooks.trace(statement),
    ),
    progress: engine.functionPointer("i:i", 1, () => Number(caller().hooks.progress())),
  };
}
