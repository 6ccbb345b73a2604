/** Telling SQLite of the functions and collations that `functions.ts` runs. */
import { isCallable, None, strFromText, typeError, type Value } from "../../runtime/index.ts";
import { Code, LIMITS, UTF8 } from "./constants.ts";
import type { Database } from "./database.ts";
import type { Address } from "./engine/api.ts";
import { errorForCode, operationalError, programmingError } from "./errors.ts";

const DETERMINISTIC = 0x800;

function checkArity({ api, handle }: Database, parameter: string, arity: number): void {
  const most = api.limit(handle, LIMITS.LIMIT_FUNCTION_ARG, -1);
  if (arity < -1 || arity > most) throw programmingError(`'${parameter}' must be between -1 and ${most}, not ${arity}`);
}

/** Gives the result code. A definition cannot be replaced while a statement is unfinished, which a dropped one may be. */
function define(
  database: Database,
  name: string,
  callable: Value,
  create: (name: Address, id: number) => number,
): number {
  const attempt = (): number => {
    const id = database.functions.add(callable);
    const code = database.engine.withString(strFromText(name), (text) => database.run(() => create(text, id)));
    if (code !== Code.OK) database.functions.callables.delete(id);
    return code;
  };
  const code = attempt();
  if (code !== Code.BUSY || !database.library.leftovers.reclaim()) return code;
  database.checkOpen();
  return attempt();
}

export function defineScalar(database: Database, name: string, arity: number, body: Value, isPure: boolean): void {
  const { api, handle } = database;
  const { scalar, forget } = database.library.entries;
  checkArity(database, "narg", arity);
  const flags = UTF8 | (isPure ? DETERMINISTIC : 0);
  const create = (text: Address, id: number): number =>
    api.create_function_v2(handle, text, arity, flags, id, scalar, 0, 0, forget);
  if (define(database, name, body, create) !== Code.OK) throw operationalError("Error creating function");
}

export function defineAggregate(database: Database, name: string, arity: number, factory: Value): void {
  const { api, handle } = database;
  const { step, final, forget } = database.library.entries;
  checkArity(database, "n_arg", arity);
  const create = (text: Address, id: number): number =>
    api.create_function_v2(handle, text, arity, UTF8, id, 0, step, final, forget);
  if (define(database, name, factory, create) !== Code.OK) throw operationalError("Error creating aggregate");
}

export function defineWindow(database: Database, name: string, arity: number, factory: Value): void {
  const { api, engine, handle } = database;
  const { step, final, value, inverse, forget } = database.library.entries;
  checkArity(database, "num_params", arity);
  const entries = factory === None ? [0, 0, 0, 0, 0] : [step, final, value, inverse, forget];
  const code = define(database, name, factory, (text, id) =>
    api.create_window_function(handle, text, arity, UTF8, id, ...entries),
  );
  if (code !== Code.OK) throw errorForCode(code, engine.readString(api.errstr(code)));
}

export function defineCollation(database: Database, name: string, callback: Value): void {
  const { api, handle } = database;
  const { compare, forget } = database.library.entries;
  if (callback !== None && !isCallable(callback)) throw typeError("parameter must be callable");
  const entries = callback === None ? [0, 0] : [compare, forget];
  database.check(
    define(database, name, callback, (text, id) => api.create_collation_v2(handle, text, UTF8, id, ...entries)),
  );
}
