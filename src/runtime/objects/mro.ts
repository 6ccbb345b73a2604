/** The method resolution order. */
import {
  callSpecial,
  interpreterState,
  PyType,
  toArray,
  typeError,
  typeName,
  typeType,
  type Value,
} from "../core/index.ts";
import { extendsFieldsOf } from "./layout.ts";

/** The new classes whose metaclass's `mro()` is running. */
const awaitingMro = interpreterState(() => new Set<PyType>());

export function isAwaitingMro(type: PyType): boolean {
  return type.isHeapType && awaitingMro().has(type);
}

/** C3: the one order that keeps every base's own order, and the order of the bases. */
export function linearize(type: PyType): PyType[] {
  const { bases } = type;
  const unready = bases.find(isAwaitingMro);
  if (unready) throw typeError(`Cannot extend an incomplete type '${unready.name}'`);
  if (bases.length === 1) return [type, ...bases[0].mro];
  const repeated = bases.find((base, index) => bases.indexOf(base) !== index);
  if (repeated) throw typeError(`duplicate base class ${repeated.name}`);
  const order = [type];
  let queues = [...bases.map((base) => base.mro), bases].filter((queue) => queue.length > 0);
  while (queues.length > 0) {
    const heads = queues.map((queue) => queue[0]);
    const next = heads.find((head) => queues.every((queue) => queue.indexOf(head) <= 0));
    if (next === undefined) {
      const names = [...new Set(heads)].map((head) => head.name).join(", ");
      throw typeError(`Cannot create a consistent method resolution order (MRO) for bases ${names}`);
    }
    order.push(next);
    queues = queues.map((queue) => (queue[0] === next ? queue.slice(1) : queue)).filter((queue) => queue.length > 0);
  }
  return order;
}

export function hasCustomMro(type: PyType): boolean {
  return type.type !== typeType && type.type.lookup("mro") !== typeType.lookup("mro");
}

export function computeMro(type: PyType): PyType[] {
  if (!hasCustomMro(type)) return linearize(type);
  const order = toArray(callSpecial(type, "mro") as Value);
  if (order.length === 0) throw typeError("type MRO must not be empty");
  return order.map((entry) => {
    if (!(entry instanceof PyType)) throw typeError(`mro() returned a non-class ('${typeName(entry)}')`);
    if (!extendsFieldsOf(type, entry))
      throw typeError(`mro() returned base with unsuitable layout ('${entry.displayName}')`);
    return entry;
  });
}

export function computeFirstMro(type: PyType): PyType[] {
  if (!hasCustomMro(type)) return linearize(type);
  awaitingMro().add(type);
  try {
    return computeMro(type);
  } finally {
    awaitingMro().delete(type);
  }
}
