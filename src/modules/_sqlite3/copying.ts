/** Copies of a whole database: `backup`, `serialize` and `deserialize`. */
import { call, PyBytes, sleepWithSignals, tick, type Value } from "../../runtime/index.ts";
import { Code } from "./constants.ts";
import type { Database } from "./database.ts";
import type { Address } from "./engine/api.ts";
import { errorForCode, operationalError } from "./errors.ts";

/** `SQLITE_DESERIALIZE_FREEONCLOSE | SQLITE_DESERIALIZE_RESIZEABLE` */
const HANDED_OVER = 3;

export interface BackupOptions {
  /** How many to copy at a time; all of them if not positive. */
  readonly pages: number;
  readonly progress: Value | undefined;
  readonly name: string;
  readonly sleepSeconds: number;
}

function copyPages(source: Database, target: Database, backup: Address, options: BackupOptions): void {
  const { api } = source;
  for (let code: number = Code.OK; code === Code.OK || code === Code.BUSY || code === Code.LOCKED; ) {
    tick();
    source.catchUp();
    code = target.run(() => api.backup_step(backup, options.pages > 0 ? options.pages : -1));
    if (options.progress !== undefined) {
      call(options.progress, code, api.backup_remaining(backup), api.backup_pagecount(backup));
    }
    const isBlocked = code === Code.BUSY || code === Code.LOCKED;
    if (isBlocked && !source.library.leftovers.reclaimNowAndThen()) sleepWithSignals(options.sleepSeconds * 1000);
    source.checkOpen();
    target.checkOpen();
  }
}

export function backUp(source: Database, target: Database, options: BackupOptions): void {
  const { api, engine } = source;
  if (target.readings > 0) target.library.leftovers.reclaim();
  const begin = (main: Address, name: Address): Address =>
    target.run(() => api.backup_init(target.handle, main, source.handle, name));
  const backup = engine.withString("main", (main) => engine.withString(options.name, (name) => begin(main, name)));
  if (backup === 0) throw target.error();
  // The backup uses both connections until it ends, whatever `progress` does to them.
  const code = source.keptOpen(() =>
    target.keptOpen(() => {
      try {
        copyPages(source, target, backup, options);
      } catch (thrown) {
        if (!engine.isBroken) target.run(() => api.backup_finish(backup));
        throw thrown;
      }
      return target.run(() => api.backup_finish(backup));
    }),
  );
  target.check(code);
}

export function serialize(database: Database, name: string): Value {
  const { api, engine, handle } = database;
  database.catchUp();
  // Callbacks may use `engine.out` meanwhile.
  const size = engine.allocate(8);
  try {
    const data = engine.withString(name, (schema) => database.run(() => api.serialize(handle, schema, size, 0)));
    if (data === 0 && engine.word(size) !== 0) throw operationalError(`unable to serialize '${name}'`);
    const bytes = engine.view(data, engine.word(size)).slice();
    database.free(data);
    return new PyBytes(bytes);
  } finally {
    database.free(size);
  }
}

export function deserialize(database: Database, content: Uint8Array, name: string): void {
  const { api, engine, handle } = database;
  const size = BigInt(content.length);
  const copy = content.slice();
  if (database.readings > 0) database.library.leftovers.reclaim();
  database.checkOpen();
  if (database.readings > 0 || database.isRunning) throw errorForCode(Code.BUSY, "database is locked");
  engine.withString(name, (schema) => {
    const data = engine.copyIn(copy);
    database.check(database.run(() => api.deserialize(handle, schema, data, size, size, HANDED_OVER)));
  });
}
