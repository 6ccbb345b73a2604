/** The arguments of `connect` and `Connection`, and the opening of a database. */
import {
  arg,
  audit,
  currentThread,
  DeprecationWarning,
  defineFunction,
  intValue,
  isStr,
  type KeywordNames,
  None,
  strType,
  typeError,
  type Value,
  valueError,
  warn,
} from "../../runtime/index.ts";
import { osText } from "../shared/os.ts";
import type { Connection } from "./connection.ts";
import { Database } from "./database.ts";
import { finish } from "./patience.ts";

export const LEGACY_TRANSACTION_CONTROL = -1;

const ISOLATION_LEVELS = ["", "DEFERRED", "IMMEDIATE", "EXCLUSIVE"];
const MAX_TIMEOUT_MS = 2 ** 31 - 1;

export function isolationLevelOf(value: Value): string | undefined {
  if (value === None) return undefined;
  if (!isStr(value)) throw typeError("isolation_level must be str or None");
  const level = arg.name(value, "").replace(/[a-z]+/g, (letters) => letters.toUpperCase());
  if (ISOLATION_LEVELS.includes(level)) return level;
  throw valueError("isolation_level string must be '', 'DEFERRED', 'IMMEDIATE', or 'EXCLUSIVE'");
}

export function autocommitOf(value: Value): boolean | undefined {
  if (typeof value === "boolean") return value;
  if (intValue(value) === LEGACY_TRANSACTION_CONTROL) return undefined;
  throw valueError("autocommit must be True, False, or sqlite3.LEGACY_TRANSACTION_CONTROL");
}

export function warnOfPositionals(callee: string, args: Value[], names: KeywordNames): void {
  const count = args.length - names.length;
  if (count <= 1 || count > 8) return;
  const parameters =
    "'timeout', 'detect_types', 'isolation_level', 'check_same_thread', 'factory', 'cached_statements'";
  warn(
    DeprecationWarning,
    `Passing more than 1 positional argument to ${callee}() is deprecated. ` +
      `Parameters ${parameters} and 'uri' will become keyword-only parameters in Python 3.15.`,
  );
}

export const CONNECT_PARAMETERS =
  "(database, timeout=5.0, detect_types=0, isolation_level='', check_same_thread=True, factory=?, " +
  "cached_statements=128, uri=False, *, autocommit=-1)";

/** Checks the arguments of `Connection()`, and then opens `connection`. */
export function initializeConnection(connection: Connection, args: Value[], names: KeywordNames): void {
  warnOfPositionals("_sqlite3.Connection", args, names);
  const initializer = defineFunction(
    `Connection${CONNECT_PARAMETERS}`,
    [arg.any, arg.float, arg.int32, isolationLevelOf, arg.bool, arg.maybe, arg.int32, arg.bool, autocommitOf],
    (name, seconds, detectTypes, isolationLevel, isBound, _factory, cachedStatements, isUri, autocommit) => {
      audit("sqlite3.connect", name);
      const path = osText(name);
      connection.unsavedBlob?.save();
      connection.database?.retire();
      connection.database = undefined;
      const timeoutMs = Math.max(0, Math.min(Math.trunc(seconds * 1000) || 0, MAX_TIMEOUT_MS));
      const database = new Database(path, { isUri, timeoutMs, cachedStatements });
      database.hooks.givesTurns = isBound;
      const threadId = isBound ? currentThread().id : undefined;
      Object.assign(connection, { database, detectTypes, isolationLevel, autocommit, threadId });
      Object.assign(connection, { rowFactory: None, textFactory: strType });
      audit("sqlite3.connect/handle", connection);
      if (autocommit === false) finish(database.execute("BEGIN"));
    },
  );
  initializer.callVector(args, names);
}
