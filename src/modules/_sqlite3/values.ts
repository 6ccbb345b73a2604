/** Python's values to and from SQLite's five kinds. */
import {
  type Int,
  intValue,
  isBytesLike,
  isStr,
  None,
  normalizeInt,
  overflowError,
  PyBytes,
  PyFloat,
  readableBytes,
  type Value,
} from "../../runtime/index.ts";
import { Datatype, TRANSIENT } from "./constants.ts";
import type { Address } from "./engine/api.ts";
import type { Engine } from "./engine/engine.ts";

export function toInt64(int: Int): bigint {
  const wide = BigInt(int);
  if (BigInt.asIntN(64, wide) !== wide) throw overflowError("Python int too large to convert to SQLite INTEGER");
  return wide;
}

function isInt32(int: Int): int is number {
  return typeof int === "number" && (int | 0) === int;
}

export function isStorable(value: Value): boolean {
  return typeof value !== "object" || value === None || value instanceof PyFloat || isStr(value) || isIntOrBytes(value);
}

function isIntOrBytes(value: Value): boolean {
  return intValue(value) !== undefined || isBytesLike(value);
}

/** Binds a storable value, and gives the result code. */
export function bindValue(engine: Engine, statement: Address, position: number, value: Value): number {
  const { api } = engine;
  const int = intValue(value);
  if (int !== undefined) {
    return isInt32(int) ? api.bind_int(statement, position, int) : api.bind_int64(statement, position, toInt64(int));
  }
  if (value === None) return api.bind_null(statement, position);
  if (value instanceof PyFloat) return api.bind_double(statement, position, value.value);
  const length = isStr(value) ? engine.stageText(value) : engine.stage(readableBytes(value));
  return (isStr(value) ? api.bind_text : api.bind_blob)(statement, position, engine.staged, length, TRANSIENT);
}

/** Makes a storable value the result of a function. */
export function returnValue(engine: Engine, context: Address, value: Value): void {
  const { api } = engine;
  const int = intValue(value);
  if (int !== undefined) api.result_int64(context, toInt64(int));
  else if (value === None) api.result_null(context);
  else if (value instanceof PyFloat) api.result_double(context, value.value);
  else {
    const length = isStr(value) ? engine.stageText(value) : engine.stage(readableBytes(value));
    (isStr(value) ? api.result_text : api.result_blob)(context, engine.staged, length, TRANSIENT);
  }
}

/** An argument of a function. */
export function argumentValue(engine: Engine, value: Address): Value {
  const { api } = engine;
  switch (api.value_type(value)) {
    case Datatype.INTEGER:
      return normalizeInt(api.value_int64(value));
    case Datatype.FLOAT:
      return new PyFloat(api.value_double(value));
    case Datatype.TEXT:
      return engine.readText(api.value_text(value), api.value_bytes(value));
    case Datatype.BLOB:
      return new PyBytes(engine.view(api.value_blob(value), api.value_bytes(value)).slice());
    default:
      return None;
  }
}

export function columnInt(engine: Engine, statement: Address, column: number): Int {
  // A double is exact for most, and costs no `bigint`.
  const near = engine.api.column_double(statement, column);
  if ((near | 0) === near) return near | 0;
  return Number.isSafeInteger(near) ? near : normalizeInt(engine.api.column_int64(statement, column));
}

/** A copy of a column as bytes, whatever its kind. */
export function columnBytes(engine: Engine, statement: Address, column: number): Uint8Array {
  const { api } = engine;
  return engine.view(api.column_blob(statement, column), api.column_bytes(statement, column)).slice();
}
