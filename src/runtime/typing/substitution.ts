/** The type parameters inside a generic alias or a union, and what subscripting does to them. */
import {
  call,
  Ellipsis,
  findAttribute,
  getItem,
  isTrue,
  None,
  PyList,
  PyTuple,
  PyType,
  reprText,
  typeError,
  typeName,
  typeOf,
  type Value,
} from "../core/index.ts";

function isNested(value: Value): value is PyTuple | PyList {
  return value instanceof PyTuple || value instanceof PyList;
}

/** A subscript as a list of arguments. */
export function subscriptItems(subscript: Value): PyTuple {
  return subscript instanceof PyTuple ? subscript : new PyTuple([subscript]);
}

/** The distinct parameters in `args`, in order of appearance. A bare generic class contributes none. */
export function collectParameters(args: readonly Value[]): PyTuple {
  const found = new Set<Value>();
  for (const item of args) {
    if (item instanceof PyType) continue;
    const inside = findAttribute(item, "__typing_subst__") === undefined ? parametersInside(item) : [item];
    for (const parameter of inside) found.add(parameter);
  }
  return new PyTuple([...found]);
}

function parametersInside(item: Value): readonly Value[] {
  const declared = findAttribute(item, "__parameters__");
  if (declared === undefined && isNested(item)) return collectParameters(item.items).items;
  return declared instanceof PyTuple ? declared.items : [];
}

type Bindings = ReadonlyMap<Value, Value>;

/** The arguments of `owner[subscript]`, where `args` and `parameters` are those of `owner`. */
export function substitute(owner: Value, args: PyTuple, parameters: PyTuple, subscript: Value): Value[] {
  if (parameters.items.length === 0) throw typeError(`${reprText(owner)} is not a generic class`);
  return substituteAll(args.items, bind(owner, parameters.items, subscript));
}

function bind(owner: Value, parameters: readonly Value[], subscript: Value): Bindings {
  let given: Value = new PyTuple(subscriptItems(subscript).items.flatMap(spreadFixedTuple));
  for (const parameter of parameters) {
    const prepare = findAttribute(parameter, "__typing_prepare_subst__") ?? None;
    if (prepare !== None) given = call(prepare, owner, subscriptItems(given));
  }
  const { items } = subscriptItems(given);
  if (items.length !== parameters.length) {
    const complaint = `Too ${items.length > parameters.length ? "many" : "few"} arguments for ${reprText(owner)}`;
    throw typeError(`${complaint}; actual ${items.length}, expected ${parameters.length}`);
  }
  return new Map(parameters.map((parameter, index) => [parameter, items[index]]));
}

/** `*tuple[int, str]` stands for its two items; `*tuple[int, ...]` stays whole. */
function spreadFixedTuple(item: Value): readonly Value[] {
  const inside = item instanceof PyType ? undefined : findAttribute(item, "__typing_unpacked_tuple_args__");
  return inside instanceof PyTuple && inside.items.at(-1) !== Ellipsis ? inside.items : [item];
}

function substituteAll(args: readonly Value[], bindings: Bindings): Value[] {
  return [...args].flatMap((item): Value | readonly Value[] => {
    if (item instanceof PyType) return item;
    if (item instanceof PyTuple) return new PyTuple(substituteAll(item.items, bindings));
    if (item instanceof PyList) return new PyList(substituteAll(item.items, bindings));
    const isUnpacked = isTrue(findAttribute(item, "__typing_is_unpacked_typevartuple__") ?? false);
    const result = substituteOne(item, bindings);
    if (!isUnpacked) return result;
    if (result instanceof PyTuple) return result.items;
    throw typeError(
      `expected __typing_subst__ of ${typeName(item)} objects to return a tuple, not ${typeName(result)}`,
    );
  });
}

function substituteOne(item: Value, bindings: Bindings): Value {
  const replace = findAttribute(item, "__typing_subst__");
  if (replace !== undefined) return call(replace, bindings.get(item) ?? item);
  const inner = findAttribute(item, "__parameters__");
  if (!(inner instanceof PyTuple) || inner.items.length === 0) return item;
  const args = inner.items.flatMap((parameter) => {
    const value = bindings.get(parameter) ?? parameter;
    // Of the parameters, only a TypeVarTuple is iterable.
    return value instanceof PyTuple && typeOf(parameter).slots.iter !== undefined ? value.items : [value];
  });
  return getItem(item, new PyTuple(args));
}
