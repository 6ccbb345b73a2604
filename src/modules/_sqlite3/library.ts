/** SQLite as one interpreter has it: the engine, its files, and the C functions that lead back to Python. */
import { bareHost, interpreterState } from "../../runtime/index.ts";
import type { Database } from "./database.ts";
import { Engine } from "./engine/engine.ts";
import { FileSystem } from "./files/file-system.ts";
import { installFileSystem } from "./files/vfs.ts";
import { type FunctionEntries, functionEntries } from "./functions.ts";
import { type HookEntries, hookEntries } from "./hooks.ts";
import { Leftovers } from "./leftovers.ts";

export class Library {
  readonly engine = new Engine();
  readonly entries: FunctionEntries & HookEntries;
  readonly leftovers = new Leftovers();
  /** The connection that is calling SQLite. Nothing else here refers to one, so a dropped one can be collected. */
  caller: Database | undefined = undefined;
  private readonly files = new FileSystem(this.engine, bareHost());

  constructor() {
    const caller = (): Database => this.caller as Database;
    installFileSystem(this.engine, this.files, {
      opened: (file) => caller().files.add(file),
      closed: (file) => caller().files.delete(file),
      sleep: (milliseconds) => caller().patience.sleep(milliseconds),
    });
    this.entries = { ...functionEntries(this.engine, caller), ...hookEntries(this.engine, caller) };
  }

  /** Keeps the search for unreachable objects from looking inside. */
  get [Symbol.toStringTag](): string {
    return "Library";
  }

  /** Whether SQLite can still be called. If not, its files are let go. */
  survives(): boolean {
    if (this.engine.isBroken) this.files.abandon();
    return !this.engine.isBroken;
  }
}

const current = interpreterState(() => ({ library: new Library() }));

export function library(): Library {
  const state = current();
  if (!state.library.survives()) state.library = new Library();
  return state.library;
}
