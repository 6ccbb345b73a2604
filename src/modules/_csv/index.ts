import {
  arg,
  callWithKeywords,
  defineModule,
  findAttribute,
  isCallable,
  isStr,
  iterate,
  type ModuleBuilder,
  type PyDict,
  PyList,
  toArray,
  typeError,
  type Value,
} from "../../runtime/index.ts";
import { type Dialect, dialectType, Quoting, registeredDialect } from "./dialect.ts";
import { Reader, readerType } from "./reader.ts";
import { csvError, csvState } from "./state.ts";
import { Writer, writerType } from "./writer.ts";

/** A first argument, then a dialect and the settings that override it. */
const WITH_DIALECT = [arg.any, arg.maybe, arg.restKeywords] as const;

function dialectOf(base: Value | undefined, overrides: PyDict): Dialect {
  return callWithKeywords(dialectType, base === undefined ? [] : [base], overrides) as Dialect;
}

function declareRegistry(module: ModuleBuilder): void {
  const { dialects } = csvState();
  module.function(
    "register_dialect(name, dialect=?, /, **fmtparams) -- Name a dialect.",
    WITH_DIALECT,
    (name, base, overrides) => {
      if (!isStr(name)) throw typeError("dialect name must be a string");
      dialects.set(name, dialectOf(base, overrides));
    },
  );
  module.function("unregister_dialect(name) -- Forget a named dialect.", [arg.any], (name) => {
    if (dialects.delete(name) === undefined) throw csvError("unknown dialect");
  });
  module.function("get_dialect(name) -- Return the dialect of this name.", [arg.any], registeredDialect);
  module.function("list_dialects() -- Return the names of the dialects.", [], () => new PyList(toArray(dialects)));
  module.value("_dialects", dialects);
}

export default defineModule("_csv", "Reading and writing comma-separated values.", (module) => {
  const state = csvState();
  module.values({ Error: state.errorType, Dialect: dialectType, Reader: readerType, Writer: writerType });
  for (const [name, value] of Object.entries(Quoting)) module.value(`QUOTE_${name}`, value);
  declareRegistry(module);
  module.function(
    "reader(iterable, dialect=?, /, **fmtparams) -- Return an iterator over the rows in an iterable of lines.",
    WITH_DIALECT,
    (lines, base, overrides) => new Reader(iterate(lines), dialectOf(base, overrides)),
  );
  module.function(
    "writer(fileobj, dialect=?, /, **fmtparams) -- Return an object that writes rows through fileobj.write().",
    WITH_DIALECT,
    (file, base, overrides) => {
      const write = findAttribute(file, "write");
      if (write === undefined || !isCallable(write)) throw typeError('argument 1 must have a "write" method');
      return new Writer(write, dialectOf(base, overrides));
    },
  );
  module.function(
    "field_size_limit(new_limit=?) -- Return the longest field allowed, and set a new limit.",
    [arg.maybe],
    (limit) => {
      const previous = state.fieldLimit;
      if (limit === undefined) return previous;
      if (typeof limit !== "number" && typeof limit !== "bigint") throw typeError("limit must be an integer");
      arg.size(limit);
      state.fieldLimit = limit;
      return previous;
    },
  );
});
