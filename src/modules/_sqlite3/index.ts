/** `_sqlite3`, on SQLite's own WebAssembly build. docs/sqlite.md has the design. */
import { arg, callMethod, callVector, defineModule, type ModuleBuilder, strFromText } from "../../runtime/index.ts";
import { adapt, prepareProtocolType, registerAdapter, registry } from "./adapters.ts";
import { blobType } from "./blob.ts";
import { callbackSettings } from "./callbacks.ts";
import { Detect } from "./columns.ts";
import { CONNECT_PARAMETERS, LEGACY_TRANSACTION_CONTROL, warnOfPositionals } from "./connecting.ts";
import { connectionType } from "./connection-type.ts";
import { AUTHORIZER_CODES, LIMITS, RESULT_CODES, SWITCHES } from "./constants.ts";
import { cursorType } from "./cursor.ts";
import { errorTypes, programmingError } from "./errors.ts";
import { library } from "./library.ts";
import { rowType } from "./row.ts";

const FACTORY_POSITION = 5;
/** Threads may share connections and cursors. */
const THREAD_SAFETY = 3;

function addFunctions(module: ModuleBuilder): void {
  module.function(`connect${CONNECT_PARAMETERS} -- Open a database.`, arg.vector, (args, names) => {
    warnOfPositionals("sqlite3.connect", args, names);
    const positionals = args.length - names.length;
    const named = names.includes("factory") ? args[positionals + names.indexOf("factory")] : connectionType;
    return callVector(positionals > FACTORY_POSITION ? args[FACTORY_POSITION] : named, args, names);
  });
  module.function("complete_statement(statement) -- Tell whether a text ends a statement.", [arg.name], (sql) => {
    const { engine } = library();
    return engine.withString(strFromText(sql), engine.api.complete) !== 0;
  });
  module.function(
    "register_adapter(type, adapter, /) -- Name the function that makes a type's values storable.",
    [arg.any, arg.any],
    registerAdapter,
  );
  module.function(
    "register_converter(typename, converter, /) -- Name the function that makes values from a type of column.",
    [arg.str, arg.any],
    (name, converter) => registry().converters.set(callMethod(name, "upper"), converter),
  );
  module.function(
    "adapt(obj, proto=?, alt=?, /) -- Adapt a value to a protocol.",
    [arg.any, arg.maybe, arg.maybe],
    (value, protocol, fallback) => {
      const adapted = adapt(value, protocol ?? prepareProtocolType) ?? fallback;
      if (adapted === undefined) throw programmingError("can't adapt");
      return adapted;
    },
  );
  module.function(
    "enable_callback_tracebacks(enable, /) -- Choose whether exceptions in callbacks are reported.",
    [arg.int32],
    (isOn) => {
      callbackSettings().showsTracebacks = isOn !== 0;
    },
  );
}

export default defineModule("_sqlite3", "The native part of the sqlite3 module.", (module) => {
  const { engine } = library();
  for (const type of [connectionType, cursorType, rowType, blobType, prepareProtocolType]) module.type(type);
  for (const [name, value] of Object.entries({ ...RESULT_CODES, ...AUTHORIZER_CODES, ...LIMITS, ...SWITCHES })) {
    module.value(`SQLITE_${name}`, value);
  }
  module.values({
    ...errorTypes(),
    adapters: registry().adapters,
    converters: registry().converters,
    PARSE_DECLTYPES: Detect.DECLTYPES,
    PARSE_COLNAMES: Detect.COLNAMES,
    LEGACY_TRANSACTION_CONTROL,
    sqlite_version: engine.readString(engine.api.libversion()),
    threadsafety: THREAD_SAFETY,
  });
  addFunctions(module);
});
