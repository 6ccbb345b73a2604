/** The columns of a statement's result: their description, their converters, and a row of their values. */
import {
  bytesType,
  call,
  callMethod,
  caught,
  None,
  PyBytes,
  PyFloat,
  PyObject,
  PyTuple,
  type Str,
  strFromText,
  strType,
  textOf,
  thread,
  UnicodeDecodeError,
  type Value,
} from "../../runtime/index.ts";
import { registry } from "./adapters.ts";
import { Datatype } from "./constants.ts";
import type { Database } from "./database.ts";
import { operationalError } from "./errors.ts";
import type { Statement } from "./statement.ts";
import { columnBytes, columnInt } from "./values.ts";

export const Detect = { DECLTYPES: 1, COLNAMES: 2 };

const TIMES_REPREPARED = 5;
/** CPython builds this message in a buffer of a fixed size. */
const LONGEST_DECODING_MESSAGE = 198;

export type Converters = readonly (Value | undefined)[];

export const NO_CONVERTERS: Converters = [];

function columnName({ api, engine }: Database, { handle }: Statement, column: number): string {
  return textOf(engine.readString(api.column_name(handle, column)));
}

export function describeColumns(database: Database, statement: Statement, detectTypes: number): Value {
  const { api } = database;
  const count = api.column_count(statement.handle);
  if (count === 0) return None;
  const version = api.stmt_status(statement.handle, TIMES_REPREPARED, 0);
  if (statement.description === undefined || statement.describedAt !== version) {
    const entries = Array.from({ length: count }, (_, column) => {
      const name = columnName(database, statement, column);
      const shown = detectTypes & Detect.COLNAMES ? name.replace(/ ?\[.*/s, "") : name;
      return new PyTuple([strFromText(shown), None, None, None, None, None, None]);
    });
    statement.description = new PyTuple(entries);
    statement.describedAt = version;
  }
  return statement.description;
}

function converterNamed(name: string | undefined): Value | undefined {
  return name === undefined ? undefined : registry().converters.get(callMethod(strFromText(name), "upper"));
}

export function findConverters(database: Database, statement: Statement, detectTypes: number): Converters {
  if (detectTypes === 0) return NO_CONVERTERS;
  const { api, engine } = database;
  return Array.from({ length: api.column_count(statement.handle) }, (_, column) => {
    const label = detectTypes & Detect.COLNAMES ? /\[([^[\]]*)\]/.exec(columnName(database, statement, column)) : null;
    const declared = detectTypes & Detect.DECLTYPES ? api.column_decltype(statement.handle, column) : 0;
    const firstWord = declared === 0 ? undefined : textOf(engine.readString(declared)).split(/[ (]/)[0];
    return converterNamed(label?.[1]) ?? converterNamed(firstWord);
  });
}

/** A value that Python code has yet to make. */
class Deferred extends PyObject {
  constructor(
    readonly maker: Value,
    readonly bytes: Uint8Array,
  ) {
    super();
  }
}

function decodeColumn(database: Database, statement: Statement, column: number): Str {
  const { api, engine } = database;
  const address = api.column_text(statement.handle, column);
  const depth = thread.depth;
  try {
    return engine.readText(address, api.column_bytes(statement.handle, column));
  } catch (thrown) {
    caught(thrown, depth, UnicodeDecodeError);
    const shown = engine.stringBytes(address).subarray(0, LONGEST_DECODING_MESSAGE);
    const text = Array.from(shown, (byte) => (byte < 0x80 ? String.fromCharCode(byte) : "\ufffd")).join("");
    const message = `Could not decode to UTF-8 column '${columnName(database, statement, column)}' with text '${text}'`;
    throw operationalError(message.slice(0, LONGEST_DECODING_MESSAGE));
  }
}

function readText(database: Database, statement: Statement, column: number, textFactory: Value): Value {
  if (textFactory === strType) return decodeColumn(database, statement, column);
  const { api, engine } = database;
  const bytes = engine.view(api.column_text(statement.handle, column), api.column_bytes(statement.handle, column));
  return textFactory === bytesType ? new PyBytes(bytes.slice()) : new Deferred(textFactory, bytes.slice());
}

/** Copies the current row out of SQLite. No Python code runs, since that could close the connection. */
export function readRow(database: Database, statement: Statement, converters: Converters, textFactory: Value): Value[] {
  const { api, engine } = database;
  const { handle } = statement;
  const count = api.column_count(handle);
  const row: Value[] = [];
  for (let column = 0; column < count; column++) {
    const kind = api.column_type(handle, column);
    const converter = column < converters.length ? converters[column] : undefined;
    if (kind === Datatype.NULL) row.push(None);
    else if (converter !== undefined) row.push(deferConversion(converter, columnBytes(engine, handle, column)));
    else if (kind === Datatype.INTEGER) row.push(columnInt(engine, handle, column));
    else if (kind === Datatype.TEXT) row.push(readText(database, statement, column, textFactory));
    else if (kind === Datatype.FLOAT) row.push(new PyFloat(api.column_double(handle, column)));
    else row.push(new PyBytes(columnBytes(engine, handle, column)));
  }
  return row;
}

/** An empty value reaches CPython as a null pointer, and so becomes `None`. */
function deferConversion(converter: Value, bytes: Uint8Array): Value {
  return bytes.length === 0 ? None : new Deferred(converter, bytes);
}

/** Runs the converters and the text factory on a row from `readRow`. */
export function completeRow(row: Value[]): PyTuple {
  for (let column = 0; column < row.length; column++) {
    const value = row[column];
    if (value instanceof Deferred) row[column] = call(value.maker, new PyBytes(value.bytes));
  }
  return new PyTuple(row);
}
