/** Adapters, which make a program's own values storable, and converters, which make them again from a column. */
import {
  arg,
  boolType,
  bytesType,
  call,
  defineType,
  findAttribute,
  floatType,
  instantiate,
  interpreterState,
  intType,
  None,
  noneType,
  PyDict,
  PyObject,
  PyTuple,
  PyTypeError,
  strType,
  suppress,
  typeOf,
  type Value,
} from "../../runtime/index.ts";

export class PrepareProtocol extends PyObject {}

export const prepareProtocolType = defineType<PrepareProtocol>({
  name: "sqlite3.PrepareProtocol",
  layout: PrepareProtocol,
  doc: "The protocol that a value is asked to conform to, to be stored.",
  members: (type) => type.new("(*args, **kwargs)", arg.vector, (subtype) => instantiate(subtype, PrepareProtocol)),
});

export const registry = interpreterState(() => ({
  adapters: new PyDict(),
  converters: new PyDict(),
  /** Whether a type that SQLite can store as it is has an adapter. */
  adaptsPlainTypes: false,
}));

const PLAIN_TYPES: readonly Value[] = [intType, boolType, floatType, strType, bytesType, noneType];

export function registerAdapter(type: Value, adapter: Value): void {
  registry().adaptsPlainTypes ||= PLAIN_TYPES.includes(type);
  registry().adapters.set(new PyTuple([type, prepareProtocolType]), adapter);
}

/** A `TypeError` or `None` declines. */
function ask(object: Value, name: string, argument: Value): Value | undefined {
  const method = findAttribute(object, name);
  const answer = method === undefined ? undefined : suppress(PyTypeError, () => call(method, argument));
  return answer === None ? undefined : answer;
}

export function adapt(value: Value, protocol: Value): Value | undefined {
  const adapter = registry().adapters.get(new PyTuple([typeOf(value), protocol]));
  if (adapter !== undefined) return call(adapter, value);
  return ask(protocol, "__adapt__", value) ?? ask(value, "__conform__", protocol);
}

export function adaptParameter(value: Value): Value {
  const isPlain = typeof value !== "object" || PLAIN_TYPES.includes(value.type);
  return isPlain && !registry().adaptsPlainTypes ? value : (adapt(value, prepareProtocolType) ?? value);
}
