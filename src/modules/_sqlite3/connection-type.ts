/** The methods and attributes of `sqlite3.Connection`. */
import {
  arg,
  attributeError,
  type Converted,
  type Converters,
  callVector,
  DeprecationWarning,
  defineFunction,
  defineType,
  importAttribute,
  instantiate,
  isCallable,
  None,
  normalizeInt,
  type PyType,
  ResourceWarning,
  type Result,
  registerFinalizer,
  reprText,
  type TypeBuilder,
  typeError,
  type Value,
  valueError,
  warn,
  wrongArgument,
} from "../../runtime/index.ts";
import { Blob } from "./blob.ts";
import { autocommitOf, initializeConnection, isolationLevelOf, LEGACY_TRANSACTION_CONTROL } from "./connecting.ts";
import { Connection } from "./connection.ts";
import { SWITCHES } from "./constants.ts";
import { backUp, deserialize, serialize } from "./copying.ts";
import { scriptArgument } from "./cursor.ts";
import { defineAggregate, defineCollation, defineScalar, defineWindow } from "./definitions.ts";
import { ERROR_NAMES, errorTypes, programmingError } from "./errors.ts";
import { finish } from "./patience.ts";
import { toInt64 } from "./values.ts";

type Builder = TypeBuilder<Connection>;

function listed(words: readonly string[]): string {
  const quoted = words.map((word) => `'${word}'`);
  return quoted.length === 1 ? quoted[0] : `${quoted.slice(0, -1).join(", ")} and ${quoted.at(-1)}`;
}

/** A method whose first `count` parameters are not to be given by name after Python 3.14. */
function methodLosingKeywords<const C extends Converters>(
  type: Builder,
  count: number,
  signature: string,
  converters: C,
  body: (self: Connection, ...args: Converted<C>) => Result,
): void {
  const [name, ...parameters] = signature.split(/[(), ]+/).slice(0, count + 1);
  const [plural, words] = [count === 1 ? "" : "s", listed(parameters)];
  const message =
    `Passing keyword argument${plural} ${words} to _sqlite3.Connection.${name}() is deprecated. ` +
    `Parameter${plural} ${words} will become positional-only in Python 3.15.`;
  type.method(signature, arg.vector, (self, args, names) => {
    if (names.some((keyword) => parameters.includes(keyword))) warn(DeprecationWarning, message);
    return defineFunction(signature, converters, (...converted) => body(self, ...converted)).callVector(args, names);
  });
}

function addLifetime(type: Builder): void {
  type.new("(*args, **kwargs)", arg.vector, (subtype) => {
    const connection = instantiate(subtype, Connection);
    if (!subtype.onAllocation) registerFinalizer(connection);
    return connection;
  });
  type.init("(*args, **kwargs)", arg.vector, initializeConnection);
  type.method("close() -- Close the connection, without committing.", [], (self) => {
    self.checkThread();
    if (self.database === undefined) self.opened();
    finish(self.close());
  });
  type.method("__del__()", [], (self) => {
    try {
      if (self.database?.isOpen) warn(ResourceWarning, `unclosed database in ${reprText(self)}`);
    } finally {
      finish(self.close());
    }
  });
  type.method("interrupt() -- Stop the statements that are running. Any thread may.", [], (self) =>
    self.opened().interrupt(),
  );
}

function addStatements(type: Builder): void {
  type.method("cursor(factory=?) -- Return a new cursor.", [arg.maybe], (self, factory) => self.newCursor(factory));
  type.method(
    "execute(sql, parameters=(), /) -- Run one statement in a new cursor, and return that.",
    [arg.str, arg.any],
    (self, sql, parameters) => finish(self.newCursor().execute(sql, parameters, false)),
  );
  type.method(
    "executemany(sql, parameters, /) -- Run one statement for each set of parameters, in a new cursor.",
    [arg.str, arg.any],
    (self, sql, batches) => finish(self.newCursor().execute(sql, batches, true)),
  );
  type.method(
    "executescript(sql_script, /) -- Run several statements in a new cursor.",
    [scriptArgument],
    (self, sql) => finish(self.newCursor().executeScript(sql)),
  );
  type.method("commit() -- Commit the transaction, if there is one.", [], (self) => finish(self.commit()));
  type.method("rollback() -- Undo the transaction, if there is one.", [], (self) => finish(self.rollback()));
  type.method("__enter__() -- Return the connection.", [], (self) => {
    self.opened();
    return self;
  });
  type.method(
    "__exit__(type, value, traceback, /) -- Commit, or roll back after an exception.",
    [arg.any, arg.any, arg.any],
    (self, ...details) => finish(self.leave(details)),
  );
}

function addCallbacks(type: Builder): void {
  const { name, int32, any } = arg;
  methodLosingKeywords(
    type,
    3,
    "create_function(name, narg, func, *, deterministic=False) -- Define an SQL function.",
    [name, int32, any, arg.bool],
    (self, ...definition) => defineScalar(self.usable(), ...definition),
  );
  methodLosingKeywords(
    type,
    3,
    "create_aggregate(name, n_arg, aggregate_class) -- Define an SQL aggregate function.",
    [name, int32, any],
    (self, ...definition) => defineAggregate(self.usable(), ...definition),
  );
  type.method(
    "create_window_function(name, num_params, aggregate_class, /) -- Define an SQL window function, or remove it.",
    [name, int32, any],
    (self, ...definition) => defineWindow(self.usable(), ...definition),
  );
  type.method(
    "create_collation(name, callback, /) -- Define an order of texts, or remove it.",
    [name, any],
    (self, ...definition) => defineCollation(self.usable(), ...definition),
  );
  methodLosingKeywords(
    type,
    1,
    "set_authorizer(authorizer_callback) -- Have each statement's actions approved as it is prepared.",
    [any],
    (self, callback) => self.usable().hooks.setAuthorizer(callback),
  );
  methodLosingKeywords(
    type,
    1,
    "set_progress_handler(progress_handler, n) -- Call a function every n instructions. A true result stops the statement.",
    [any, int32],
    (self, callback, interval) => self.usable().hooks.setProgressHandler(callback, interval),
  );
  methodLosingKeywords(
    type,
    1,
    "set_trace_callback(trace_callback) -- Call a function with the text of each statement that runs.",
    [any],
    (self, callback) => self.usable().hooks.setTracer(callback),
  );
}

function otherConnection(value: Value, label: string): Connection {
  if (value instanceof Connection) return value;
  throw wrongArgument(label, "sqlite3.Connection", value);
}

function addCopies(type: Builder): void {
  type.method(
    "backup(target, *, pages=-1, progress=None, name='main', sleep=0.25) -- Copy the database into another.",
    [otherConnection, arg.int32, arg.orNone(arg.any), arg.name, arg.float],
    (self, target, pages, progress, name, sleepSeconds) => {
      const [from, to] = [self.usable(), target.opened()];
      if (target === self) throw valueError("target cannot be the same connection instance");
      if (progress !== undefined && !isCallable(progress)) throw typeError("progress argument must be a callable");
      backUp(from, to, { pages, progress, name, sleepSeconds });
    },
  );
  type.method("serialize(*, name='main') -- Return the database as the bytes of its file.", [arg.name], (self, name) =>
    serialize(self.usable(), name),
  );
  type.method(
    "deserialize(data, /, *, name='main') -- Put a database in memory, made from bytes, in the place of one.",
    [arg.bytes, arg.name],
    (self, data, name) => deserialize(self.usable(), data, name),
  );
  type.method(
    "iterdump(*, filter=None) -- Iterate over SQL that makes the database again.",
    [arg.any],
    (self, filter) => {
      self.opened();
      return callVector(importAttribute("sqlite3.dump", "_iterdump"), [self, filter], ["filter"]);
    },
  );
  type.method(
    "blobopen(table, column, rowid, /, *, readonly=False, name='main') -- Open one cell as a Blob.",
    [arg.name, arg.name, arg.int, arg.bool, arg.name],
    (self, table, column, rowId, isReadOnly, schema) =>
      new Blob(self, { schema, table, column, rowId: normalizeInt(toInt64(rowId)) }, !isReadOnly),
  );
}

function limit(self: Connection, category: number, value: number): number {
  const { api, handle } = self.usable();
  const before = api.limit(handle, category, value);
  if (before < 0) throw programmingError("'category' is out of bounds");
  return before;
}

function configure(self: Connection, option: number, value: number): boolean {
  const database = self.usable();
  if (!Object.values(SWITCHES).includes(option)) throw valueError(`unknown config 'op': ${option}`);
  return database.configure(option, value);
}

function addSettings(type: Builder): void {
  const { int32 } = arg;
  type.method("getlimit(category, /) -- Return a limit.", [int32], (self, category) => limit(self, category, -1));
  type.method("setlimit(category, limit, /) -- Change a limit, and return what it was.", [int32, int32], limit);
  type.method("getconfig(op, /) -- Tell whether an option is on.", [int32], (self, op) => configure(self, op, -1));
  type.method(
    "setconfig(op, enable=True, /) -- Turn an option on or off.",
    [int32, arg.bool],
    (self, op, isOn) => void configure(self, op, Number(isOn)),
  );
}

function settable(
  type: Builder,
  name: string,
  get: (self: Connection) => Value,
  set: (self: Connection, value: Value) => void,
): void {
  const refuse = (): never => {
    throw attributeError(name === "isolation_level" ? "cannot delete attribute" : `cannot delete ${name} attribute`);
  };
  type.property(name, { get, set, delete: refuse });
}

function setIsolationLevel(self: Connection, value: Value): void {
  self.isolationLevel = isolationLevelOf(value);
  if (value === None) finish(self.commit());
}

function addAttributes(type: Builder): void {
  for (const name of ERROR_NAMES) type.member(name, () => errorTypes()[name]);
  type.property("__text_signature__", () => "(sql, /)");
  type.property("in_transaction", (self) => self.opened().isInTransaction);
  type.property("total_changes", (self) => self.opened().allChanges - self.opened().hiddenChanges);
  settable(type, "isolation_level", (self) => self.opened() && (self.isolationLevel ?? None), setIsolationLevel);
  settable(
    type,
    "autocommit",
    (self) => self.usable() && (self.autocommit ?? LEGACY_TRANSACTION_CONTROL),
    (self, value) => finish(self.setAutocommit(autocommitOf(value))),
  );
  settable(
    type,
    "row_factory",
    (self) => self.rowFactory,
    (self, rowFactory) => Object.assign(self, { rowFactory }),
  );
  settable(
    type,
    "text_factory",
    (self) => self.textFactory,
    (self, textFactory) => Object.assign(self, { textFactory }),
  );
}

export const connectionType: PyType = defineType<Connection>({
  name: "sqlite3.Connection",
  layout: Connection,
  doc: "A connection to an SQLite database.",
  subclassable: true,
  slots: {
    /** Prepares a statement, which only checks it. */
    call(self, args, names) {
      const { statements } = self.usable();
      if (names.length > 0) throw typeError("sqlite3.Connection() takes no keyword arguments");
      if (args.length !== 1) throw typeError(`function takes exactly 1 argument (${args.length} given)`);
      const statement = finish(statements.prepare(arg.str(args[0], "argument 1")));
      statements.release(statement);
      return statement;
    },
  },
  members(type) {
    for (const add of [addLifetime, addStatements, addCallbacks, addCopies, addSettings, addAttributes]) add(type);
  },
});
