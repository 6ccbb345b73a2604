/** The methods of `ast.AST`. They go by `_fields` and `_field_types`, so that they serve users' subclasses too. */
import {
  arg,
  attributeName,
  DeprecationWarning,
  findAttribute,
  genericAliasType,
  getAttribute,
  guardRepr,
  instanceDictOf,
  instantiate,
  isInstance,
  joinStrs,
  None,
  objectType,
  PyDict,
  PyList,
  PyObject,
  PyTuple,
  PyUnion,
  repr,
  reprText,
  type Str,
  setAttribute,
  TypeBuilder,
  toArray,
  typeError,
  type Value,
  warn,
} from "../../runtime/index.ts";
import { nodeClasses } from "./classes.ts";

const REPR_DEPTH = 3;

export function nodeMethods(): Record<string, Value> {
  const dict = new PyDict();
  const type = new TypeBuilder<PyObject>(objectType, dict);
  type.method("__init__(*args, **kwargs)", [arg.rest, arg.restKeywords], initialize);
  type.method("__repr__()", [], (self) => reprNode(self, REPR_DEPTH));
  type.method("__reduce__()", [], reduce);
  type.method(
    "__replace__(*args, **fields) -- Copy the node, with some fields changed.",
    [arg.rest, arg.restKeywords],
    replace,
  );
  const methods: Record<string, Value> = {};
  dict.forEach((name, method) => {
    methods[name as string] = method;
  });
  return methods;
}

function listed(self: PyObject, attribute: "_fields" | "_attributes"): Value[] {
  return toArray(getAttribute(self.type, attribute));
}

function plural(count: number): string {
  return count === 1 ? "" : "s";
}

function initialize(self: PyObject, args: Value[], keywords: PyDict): void {
  const fields = listed(self, "_fields");
  const { name } = self.type;
  if (args.length > fields.length) {
    const limit = `${fields.length === 0 ? "" : "at most "}${fields.length}`;
    throw typeError(`${name} constructor takes ${limit} positional argument${plural(fields.length)}`);
  }
  for (let index = 0; index < args.length; index++) setAttribute(self, attributeName(fields[index]), args[index]);
  keywords.forEach((key, value) => {
    const index = fields.indexOf(key);
    if (index >= 0 && index < args.length) throw typeError(`${name} got multiple values for argument ${reprText(key)}`);
    if (index < 0 && !listed(self, "_attributes").includes(key)) {
      const outlook = "Support for arbitrary keyword arguments is deprecated and will be removed in Python 3.15.";
      warn(DeprecationWarning, `${name}.__init__ got an unexpected keyword argument ${reprText(key)}. ${outlook}`);
    }
    setAttribute(self, attributeName(key), value);
  });
  for (const field of fields.slice(args.length)) {
    if (!keywords.has(field)) fillOmittedField(self, field);
  }
}

function fieldTypesOf(self: PyObject): PyDict | undefined {
  const types = findAttribute(self.type, "_field_types");
  return types instanceof PyDict ? types : undefined;
}

function fillOmittedField(self: PyObject, field: Value): void {
  const types = fieldTypesOf(self);
  if (types === undefined) return;
  const type = types.get(field);
  const { name } = self.type;
  const outlook = "This will become an error in Python 3.15.";
  if (type === undefined) {
    warn(DeprecationWarning, `Field ${reprText(field)} is missing from ${name}._field_types. ${outlook}`);
  } else if (isInstance(type, genericAliasType)) {
    setAttribute(self, attributeName(field), new PyList([]));
  } else if (type === nodeClasses().get("expr_context")) {
    setAttribute(self, attributeName(field), nodeClasses().singletons.get("Load") as Value);
  } else if (!(type instanceof PyUnion)) {
    warn(DeprecationWarning, `${name}.__init__ missing 1 required positional argument: ${reprText(field)}. ${outlook}`);
  }
}

/** The placeholder arguments keep the constructor from warning of missing fields; the state then replaces them. */
function reduce(self: PyObject): Value {
  const state = instanceDictOf(self);
  const fields = listed(self, "_fields");
  const firstAbsent = fields.findIndex((field) => !state.has(field));
  const placeholders = new Array<Value>(firstAbsent < 0 ? fields.length : firstAbsent).fill(None);
  return new PyTuple([self.type, new PyTuple(placeholders), state]);
}

function replace(self: PyObject, args: Value[], changes: PyDict): Value {
  if (args.length > 0) throw typeError("__replace__() takes no positional arguments");
  const { name } = self.type;
  const state = instanceDictOf(self);
  const fields = listed(self, "_fields");
  const known = [...fields, ...listed(self, "_attributes")];
  changes.forEach((key) => {
    if (!known.includes(key))
      throw typeError(`${name}.__replace__ got an unexpected keyword argument ${reprText(key)}.`);
  });
  const types = fieldTypesOf(self);
  const missing = fields.filter(
    (field) => !changes.has(field) && !state.has(field) && !(types?.get(field) instanceof PyUnion),
  );
  if (missing.length > 0) {
    const list = missing.map(reprText).sort().join(", ");
    throw typeError(
      `${name}.__replace__ missing ${missing.length} keyword argument${plural(missing.length)}: ${list}.`,
    );
  }
  const copy = instantiate(self.type, PyObject);
  for (const key of known) {
    const value = changes.get(key) ?? state.get(key);
    if (value !== undefined) setAttribute(copy, attributeName(key), value);
  }
  return copy;
}

function reprNode(node: PyObject, depth: number): Str {
  const { name } = node.type;
  if (depth <= 0) return `${name}(...)`;
  return guardRepr(node, `${name}(...)`, () => {
    const parts: Str[] = [`${name}(`];
    for (const field of listed(node, "_fields")) {
      const fieldName = attributeName(field);
      parts.push(parts.length > 1 ? ", " : "", field as Str, "=", reprField(getAttribute(node, fieldName), depth - 1));
    }
    return joinStrs([...parts, ")"]);
  });
}

/** Shows only the ends of a sequence. */
function reprField(value: Value, depth: number): Str {
  if (!(value instanceof PyList || value instanceof PyTuple) || value.items.length === 0) return reprItem(value, depth);
  const { items } = value;
  const parts = [reprItem(items[0], depth)];
  if (items.length > 1) parts.push(items.length > 2 ? ", ..., " : ", ", reprItem(items[items.length - 1], depth));
  return joinStrs(value instanceof PyList ? ["[", ...parts, "]"] : ["(", ...parts, ")"]);
}

function reprItem(value: Value, depth: number): Str {
  return isInstance(value, nodeClasses().base) ? reprNode(value as PyObject, depth) : repr(value);
}
