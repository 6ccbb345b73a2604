/** The C functions that Taipan calls. A pointer or an `int` is a number, and a 64-bit integer is a `bigint`. */

export type Address = number;

type Narrow = (...args: number[]) => number;
type Wide = (pointer: Address) => bigint;

// biome-ignore format: a table
type NarrowName =
  | "aggregate_context" | "backup_finish" | "backup_init" | "backup_pagecount" | "backup_remaining" | "backup_step"
  | "bind_blob" | "bind_double" | "bind_int" | "bind_null" | "bind_parameter_count" | "bind_parameter_name" | "bind_text"
  | "busy_timeout" | "changes" | "close_v2" | "column_blob" | "column_bytes" | "column_count" | "column_decltype"
  | "column_double" | "column_name" | "column_text" | "column_type" | "complete" | "create_collation_v2"
  | "create_function_v2" | "create_window_function" | "errmsg" | "errstr" | "expanded_sql" | "extended_errcode"
  | "finalize" | "free" | "get_autocommit" | "initialize" | "interrupt" | "libversion" | "limit" | "malloc" | "open_v2"
  | "prepare_v2" | "progress_handler" | "reset" | "result_blob" | "result_double" | "result_error"
  | "result_error_nomem" | "result_error_toobig" | "result_int" | "result_null" | "result_text" | "serialize"
  | "set_authorizer" | "sql" | "step" | "stmt_readonly" | "stmt_status" | "trace_v2" | "uri_boolean" | "user_data"
  | "value_blob" | "value_bytes" | "value_double" | "value_text" | "value_type" | "vfs_find" | "vfs_register"
  | "vfs_unregister" | "_wasm_db_config_ip";

type WideName = "last_insert_rowid" | "total_changes64" | "value_int64";

export interface Api extends Record<NarrowName, Narrow>, Record<WideName, Wide> {
  bind_int64(statement: Address, position: number, value: bigint): number;
  column_int64(statement: Address, column: number): bigint;
  result_int64(context: Address, value: bigint): void;
  deserialize(db: Address, schema: Address, data: Address, size: bigint, room: bigint, flags: number): number;
}

/** The module's exports, without their `sqlite3_`. */
export function apiOf(exports: WebAssembly.Exports): Api {
  const functions = Object.entries(exports).filter(([name]) => name.startsWith("sqlite3_"));
  return Object.fromEntries(functions.map(([name, value]) => [name.slice("sqlite3_".length), value])) as unknown as Api;
}
