/**
 * Where instances keep their attributes.
 *
 * An instance of a class with no native base is a `PyInstance`, whose attributes lie in numbered fields: first those of
 * `__slots__`, then the others in the order in which they were set. Its *shape* says which name has which field, and
 * is shared by the instances of its class that got the same attributes in the same order. The first request for
 * `__dict__` moves all but the slots into a real dict for good. Any other object uses a dict from the start.
 *
 * One JavaScript class serves all Python classes, so the engine sees few kinds of object however wide the program is.
 */
import type { AttributeRule } from "./attribute-rules.ts";
import type { PyDict } from "./dict.ts";
import type { PyType } from "./type.ts";
import { PyObject, type Value } from "./values.ts";

export const INLINE_FIELDS = 6;

export class PyInstance extends PyObject {
  override type: PyType;
  override objectShape: Shape;
  override instanceDict: PyDict | undefined = undefined;
  identity: number | undefined = undefined;
  field0: Value | undefined = undefined;
  field1: Value | undefined = undefined;
  field2: Value | undefined = undefined;
  field3: Value | undefined = undefined;
  field4: Value | undefined = undefined;
  field5: Value | undefined = undefined;
  /** The fields from `INLINE_FIELDS` on. */
  moreFields: (Value | undefined)[] | undefined = undefined;
  /** What `lifetimes/` notes about a few objects. As properties of their own, these would make more kinds of instance. */
  marks: Record<PropertyKey, unknown> | undefined = undefined;

  constructor(type: PyType, shape: Shape) {
    super();
    this.type = type;
    this.objectShape = shape;
  }
}

/** Has instances keep a property that few of them have among their `marks`. */
export function declareMark(key: PropertyKey): void {
  Object.defineProperty(PyInstance.prototype, key, {
    get(this: PyInstance) {
      return this.marks?.[key];
    },
    set(this: PyInstance, value: unknown) {
      this.marks ??= {};
      this.marks[key] = value;
    },
  });
}

export function readField(instance: PyInstance, index: number): Value | undefined {
  switch (index) {
    case 0:
      return instance.field0;
    case 1:
      return instance.field1;
    case 2:
      return instance.field2;
    case 3:
      return instance.field3;
    case 4:
      return instance.field4;
    case 5:
      return instance.field5;
    default: {
      const more = instance.moreFields;
      return more !== undefined && index - INLINE_FIELDS < more.length ? more[index - INLINE_FIELDS] : undefined;
    }
  }
}

export function writeField(instance: PyInstance, index: number, value: Value | undefined): void {
  if (index === 0) instance.field0 = value;
  else if (index === 1) instance.field1 = value;
  else if (index === 2) instance.field2 = value;
  else if (index === 3) instance.field3 = value;
  else if (index === 4) instance.field4 = value;
  else if (index === 5) instance.field5 = value;
  else fieldsReaching(instance, index - INLINE_FIELDS)[index - INLINE_FIELDS] = value;
}

function fieldsReaching(instance: PyInstance, position: number): (Value | undefined)[] {
  const more = instance.moreFields;
  if (more !== undefined && position < more.length) return more;
  // As long as the instances of the class have needed so far, so that most never grow it.
  const grown = new Array<Value | undefined>(Math.max(position + 1, instance.type.fieldCount - INLINE_FIELDS));
  for (let i = 0; more !== undefined && i < more.length; i++) grown[i] = more[i];
  instance.moreFields = grown;
  return grown;
}

/** Bounds the rules of one shape, which `getattr` with ever new names would otherwise add to for good. */
const MAX_RULES = 4096;

let shapeCount = 0;

export class Shape {
  /** Picks the shape's place in the cache of a site that meets several. */
  readonly number = shapeCount++ & 0xffff;
  /** The shapes that one more attribute leads to. */
  transitions: Map<string, Shape> | undefined = undefined;
  /** How to read and to set each name that has been met; see `attribute-rules.ts`. */
  loads: Map<string, AttributeRule> | undefined = undefined;
  stores: Map<string, AttributeRule> | undefined = undefined;

  private volatileNames: Set<string> | undefined = undefined;

  /** @param names The attributes in the fields after the slots; absent if the objects keep theirs in a dict. */
  constructor(readonly names: readonly string[] | undefined) {}

  /** Tells the collector's searches that a shape owns nothing. */
  get [Symbol.toStringTag](): string {
    return "Shape";
  }

  remember(kind: "loads" | "stores", name: string, rule: AttributeRule): AttributeRule {
    if ((this[kind]?.size ?? 0) >= MAX_RULES) this.forgetAll();
    this[kind] ??= new Map();
    this[kind].set(name, rule);
    if (this.volatileNames?.has(name)) rule.isVolatile = true;
    return rule;
  }

  forget(name: string): void {
    if (this.loads !== undefined) this.revoke(this.loads, name);
    if (this.stores !== undefined) this.revoke(this.stores, name);
  }

  private revoke(rules: Map<string, AttributeRule>, name: string): void {
    const rule = rules.get(name);
    if (rule === undefined) return;
    rules.delete(name);
    if (rule.revoke()) this.volatileNames = (this.volatileNames ?? new Set<string>()).add(name);
  }

  forgetAll(): void {
    if (this.loads === undefined && this.stores === undefined) return;
    for (const rules of [this.loads, this.stores]) for (const rule of rules?.values() ?? []) rule.revoke();
    this.loads = undefined;
    this.stores = undefined;
  }
}
