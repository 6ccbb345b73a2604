/**
 * The one statement of which comes first: a data descriptor, an object's own attribute, or its class's.
 *
 * What a name means for the objects of one shape is worked out once, as a *rule*. `getattr`, the interpreter's site
 * caches and compiled code all follow rules, and a change to a class revokes those that it bears on.
 */

import { Access } from "./access.ts";
import { type Assumable, announceChange, type Validity } from "./assumptions.ts";
import { typeOf, typeType } from "./builtin-types.ts";
import { PyFunction } from "./code.ts";
import { GetSetDescriptor, MemberDescriptor, NativeClassMethod, NativeMethod } from "./native-function.ts";
import { PyInstance, Shape } from "./shape.ts";
import type { ClassAttribute, PyType } from "./type.ts";
import { PyObject, type Value } from "./values.ts";

/** Stands for "no shape" in a rule that has been revoked. No object has it. */
const REVOKED = new Shape(undefined);

export class AttributeRule implements Assumable {
  access: Access = Access.MISSING;
  /** For `FIELD`. A rule that `checksDict` keeps here where in the dict the name last was. */
  index = 0;
  value: Value | undefined = undefined;
  /** For `DESCRIPTOR` and `CLASS_METHOD`: the class that the value is bound for. */
  owner: PyType | undefined = undefined;
  /** Whether an entry of the object's dict, if there is one, comes first. */
  checksDict = false;
  /** Whether the type has its own way to get or set attributes, which may or may not come to this rule. */
  isOverridden = false;
  /** For a store to a field: the object's shape afterwards. */
  nextShape: Shape;
  /** The same as `shape` if the rule comes to nothing but a field, which is then all that a site need check. */
  fieldShape = REVOKED;
  watchers: Validity[] | undefined = undefined;
  /** Whether an earlier rule for the name was revoked under compiled code, as a class's counter is. */
  isVolatile = false;

  constructor(public shape: Shape) {
    this.nextShape = shape;
  }

  get isRevoked(): boolean {
    return this.shape === REVOKED;
  }

  /** Tells whether compiled code relied on it. */
  revoke(): boolean {
    this.shape = REVOKED;
    this.nextShape = REVOKED;
    this.fieldShape = REVOKED;
    this.value = undefined;
    this.owner = undefined;
    return this.watchers !== undefined && announceChange(this);
  }

  /** Whether following either comes to the same, given that the objects keep their shapes. */
  hasEffectOf(other: AttributeRule): boolean {
    if (this.access !== other.access || this.checksDict || other.checksDict) return false;
    const needsOwner = this.access === Access.CLASS_METHOD || this.access === Access.DESCRIPTOR;
    return this.index === other.index && this.value === other.value && (!needsOwner || this.owner === other.owner);
  }

  /** Takes a class's attribute, as read through an instance of `owner` or else through `owner` itself. */
  bind({ value, get }: ClassAttribute, owner: PyType, hasInstance: boolean): this {
    if (value === undefined) return this;
    this.value = value;
    this.owner = owner;
    const unwrapped = get !== undefined && value instanceof PyObject ? value.unwrapDescriptor?.() : undefined;
    if (get === undefined) {
      this.access = Access.VALUE;
    } else if (unwrapped !== undefined && (hasInstance || unwrapped[0] !== Access.PROPERTY)) {
      [this.access, this.value] = unwrapped;
    } else if (value instanceof PyFunction || (value instanceof NativeMethod && owner.isSubtypeOf(value.owner))) {
      this.access = hasInstance ? Access.METHOD : Access.VALUE;
    } else if (value instanceof NativeClassMethod && owner.isSubtypeOf(value.owner)) {
      this.access = Access.CLASS_METHOD;
    } else if (hasInstance && value instanceof GetSetDescriptor && owner.isSubtypeOf(value.owner)) {
      this.access = Access.ACCESSOR;
    } else {
      this.access = hasInstance ? Access.DESCRIPTOR : Access.CLASS_DESCRIPTOR;
    }
    return this;
  }
}

/** What a site starts with. */
export const NO_RULE = new AttributeRule(REVOKED);

/** The `getAttribute` slots that do what the rule says whenever it finds something. */
export const ruleFollowers = new Set<unknown>();

function slotField(type: PyType, { value }: ClassAttribute): number {
  const isSlot = value instanceof MemberDescriptor && type.layout === PyObject && type.isSubtypeOf(value.owner);
  return isSlot ? value.slotIndex : -1;
}

function ownField(type: PyType, shape: Shape, name: string): number {
  const position = shape.names === undefined ? -1 : shape.names.indexOf(name);
  return position < 0 ? -1 : type.slotNames.length + position;
}

/** `object.__getattribute__`, for an instance of `type` that has this shape. */
export function instanceLoadRule(type: PyType, shape: Shape, name: string): AttributeRule {
  return shape.loads?.get(name) ?? shape.remember("loads", name, resolveInstanceLoad(type, shape, name));
}

function resolveInstanceLoad(type: PyType, shape: Shape, name: string): AttributeRule {
  const rule = new AttributeRule(shape);
  const attribute = type.attribute(name);
  const comesFirst = attribute.isData && attribute.get !== undefined;
  const field = comesFirst ? slotField(type, attribute) : ownField(type, shape, name);
  rule.isOverridden = !ruleFollowers.has(type.slots.getAttribute);
  rule.checksDict = !comesFirst && type.hasInstanceDict && shape.names === undefined;
  if (field < 0) return rule.bind(attribute, type, true);
  rule.access = Access.FIELD;
  rule.index = field;
  rule.value = comesFirst ? attribute.value : undefined;
  if (!rule.isOverridden) rule.fieldShape = shape;
  return rule;
}

/** `type.__getattribute__`. */
export function classLoadRule(type: PyType, name: string): AttributeRule {
  const shape = type.objectShape;
  return shape.loads?.get(name) ?? shape.remember("loads", name, resolveClassLoad(type, name));
}

function resolveClassLoad(type: PyType, name: string): AttributeRule {
  const rule = new AttributeRule(type.objectShape);
  const metaclass = type.type;
  const onMetaclass = metaclass.attribute(name);
  const own = type.attribute(name);
  rule.isOverridden = metaclass.slots.getAttribute !== typeType.slots.getAttribute;
  const isOwn = own.value !== undefined && !(onMetaclass.isData && onMetaclass.get !== undefined);
  return isOwn ? rule.bind(own, type, false) : rule.bind(onMetaclass, metaclass, true);
}

/** An object with more attributes than this, or of a class with more shapes, is being used as a table. */
const MAX_FIELDS = 96;
const MAX_SHAPES = 256;

/** `object.__setattr__`. `MISSING` says that the attribute cannot be set, and `VALUE` that it goes in the dict. */
export function storeRule(type: PyType, shape: Shape, name: string): AttributeRule {
  return shape.stores?.get(name) ?? shape.remember("stores", name, resolveStore(type, shape, name));
}

function resolveStore(type: PyType, shape: Shape, name: string): AttributeRule {
  const rule = new AttributeRule(shape);
  const attribute = type.attribute(name);
  rule.isOverridden = !ruleFollowers.has(type.slots.setAttribute);
  rule.index = attribute.isData ? slotField(type, attribute) : ownField(type, shape, name);
  if (attribute.isData) {
    rule.value = attribute.value;
    rule.access = rule.index < 0 ? Access.DESCRIPTOR : Access.FIELD;
  } else if (type.hasInstanceDict) {
    if (rule.index < 0 && shape.names !== undefined) addField(type, rule, name);
    rule.access = rule.index < 0 ? Access.VALUE : Access.FIELD;
  }
  if (rule.access === Access.FIELD && !rule.isOverridden) rule.fieldShape = shape;
  return rule;
}

function addField(type: PyType, rule: AttributeRule, name: string): void {
  const { shape } = rule;
  const names = shape.names as readonly string[];
  let next = shape.transitions?.get(name);
  if (next === undefined) {
    if (names.length >= MAX_FIELDS || type.shapes.length >= MAX_SHAPES) return;
    next = type.addShape([...names, name]);
    shape.transitions ??= new Map();
    shape.transitions.set(name, next);
  }
  rule.nextShape = next;
  rule.index = type.slotNames.length + names.length;
  type.fieldCount = Math.max(type.fieldCount, rule.index + 1);
}

/** The shape by which `object.__getattribute__` and `object.__setattr__` go. */
export function instanceShapeOf(object: Value): Shape {
  return object instanceof PyInstance ? object.objectShape : typeOf(object).instanceShape;
}
