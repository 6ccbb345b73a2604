/** Binding a sequence or a mapping to a statement's placeholders. */
import {
  directItems,
  getItem,
  isSequence,
  LookupError,
  lengthOf,
  PyDict,
  type Str,
  strFromText,
  suppress,
  textOf,
  typeName,
  type Value,
} from "../../runtime/index.ts";
import { adaptParameter } from "./adapters.ts";
import type { Database } from "./database.ts";
import { programmingError } from "./errors.ts";
import type { Statement } from "./statement.ts";
import { bindValue, isStorable } from "./values.ts";

/** The name of each placeholder with its sign, or `undefined` for a bare `?`. */
function placeholdersOf({ api, engine }: Database, statement: Statement): readonly (string | undefined)[] {
  statement.placeholders ??= Array.from({ length: api.bind_parameter_count(statement.handle) }, (_, index) => {
    const name = api.bind_parameter_name(statement.handle, index + 1);
    return name === 0 ? undefined : textOf(engine.readString(name));
  });
  return statement.placeholders;
}

function positionalValue(parameters: Value, name: string | undefined, index: number): Value {
  const value = directItems(parameters)?.[index] ?? getItem(parameters, index);
  if (name === undefined || name.startsWith("?")) return value;
  throw programmingError(
    `Binding ${index + 1} ('${name}') is a named parameter, but you supplied a sequence which requires nameless (qmark) placeholders.`,
  );
}

function namedValue(parameters: Value, name: string | undefined, index: number): Value {
  if (name === undefined) {
    throw programmingError(`Binding ${index + 1} has no name, but you supplied a dictionary (which has only names).`);
  }
  const key: Str = strFromText(name.slice(1));
  const value = suppress(LookupError, () => getItem(parameters, key));
  if (value === undefined)
    throw programmingError(`You did not supply a value for binding parameter :${name.slice(1)}.`);
  return value;
}

function checkCount(parameters: Value, expected: number): void {
  if (!isSequence(parameters)) throw programmingError("parameters are of unsupported type");
  const count = lengthOf(parameters);
  if (count === expected) return;
  throw programmingError(
    `Incorrect number of bindings supplied. The current statement uses ${expected}, and there are ${count} supplied.`,
  );
}

export function bindParameters(database: Database, statement: Statement, parameters: Value): void {
  const names = placeholdersOf(database, statement);
  const isNamed = parameters instanceof PyDict;
  if (!isNamed) checkCount(parameters, names.length);
  for (let index = 0; index < names.length; index++) {
    const value = adaptParameter((isNamed ? namedValue : positionalValue)(parameters, names[index], index));
    if (!isStorable(value)) {
      throw programmingError(`Error binding parameter ${index + 1}: type '${typeName(value)}' is not supported`);
    }
    // An adapter may have closed the connection.
    database.checkOpen();
    database.check(bindValue(database.engine, statement.handle, index + 1, value));
  }
  database.checkOpen();
}
