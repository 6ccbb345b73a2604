/** What generated code calls for names that do not live in slots, and for slots without a value. */
import {
  activations,
  caught,
  deleteItem,
  dictType,
  errorWithMessage,
  getItem,
  KeyError,
  NameError,
  PyDict,
  type PyException,
  type PyFrame,
  setItem,
  sites,
  strFromText,
  suppress,
  thread,
  UnboundLocalError,
  type Value,
} from "../core/index.ts";
import type { Link } from "./link.ts";

function isPlainDict(mapping: Value | undefined): mapping is PyDict {
  return mapping instanceof PyDict && mapping.type === dictType;
}

export function findName(mapping: Value, name: string): Value | undefined {
  return isPlainDict(mapping) ? mapping.getName(name) : suppress(KeyError, () => getItem(mapping, strFromText(name)));
}

function undefinedName(name: string): PyException {
  return errorWithMessage(NameError, `name '${name}' is not defined`).setField("name", strFromText(name));
}

function builtin(link: Link, name: string): Value {
  const value = findName(link.builtinsMapping, name);
  if (value === undefined) throw undefinedName(name);
  return value;
}

export function global(site: number, link: Link, name: string): Value {
  sites[thread.depth] = site;
  if (!link.hasPlainNamespaces) return findName(link.globals, name) ?? builtin(link, name);
  return link.globals.getName(name) ?? link.builtins.getName(name) ?? builtin(link, name);
}

export function loadName(site: number, frame: PyFrame, name: string): Value {
  sites[thread.depth] = site;
  const link = frame.linked as Link;
  return findName(frame.namespace as Value, name) ?? link.globals.getName(name) ?? builtin(link, name);
}

export function storeName(site: number, { namespace }: PyFrame, name: string, value: Value): void {
  sites[thread.depth] = site;
  if (isPlainDict(namespace)) namespace.setName(name, value);
  else setItem(namespace as Value, strFromText(name), value);
}

export function deleteName(namespace: Value, name: string): void {
  const depth = thread.depth;
  try {
    deleteItem(namespace, strFromText(name));
  } catch (thrown) {
    caught(thrown, depth);
    throw undefinedName(name);
  }
}

export function unbound(site: number, slot: number): never {
  sites[thread.depth] = site;
  const { variables, firstFree, firstInlined } = (activations[thread.depth] as PyFrame).linked.code.template;
  const name = variables[slot];
  const complaint = `variable '${name}' where it is not associated with a value`;
  if (slot < firstFree || slot >= firstInlined)
    throw errorWithMessage(UnboundLocalError, `cannot access local ${complaint}`);
  throw errorWithMessage(NameError, `cannot access free ${complaint} in enclosing scope`).setField(
    "name",
    strFromText(name),
  );
}

export function classBuilder(link: Link): Value {
  const builder = findName(link.builtinsMapping, "__build_class__");
  if (builder === undefined) throw errorWithMessage(NameError, "__build_class__ not found");
  return builder;
}

export function ensureAnnotations(namespace: Value): void {
  if (findName(namespace, "__annotations__") === undefined) setItem(namespace, "__annotations__", new PyDict());
}
