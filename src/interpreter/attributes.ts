/** Attributes. Each site remembers the rule that it last followed; `runtime/core/attribute-rules.ts` makes them. */
import { Access } from "../runtime/core/access.ts";
import {
  AttributeError,
  type AttributeRule,
  asException,
  boolType,
  type Continuation,
  call,
  classLoadRule,
  dictAttribute,
  followRule,
  followStoreRule,
  genericGetAttribute,
  getAttribute,
  getMissingAttribute,
  inheritedAttribute,
  instanceLoadRule,
  instanceShapeOf,
  intType,
  isPlainMethod,
  labelAttributeError,
  NO_RULE,
  None,
  Property,
  type PyException,
  PyFunction,
  PyInstance,
  type PyObject,
  PyType,
  propertyType,
  readField,
  type Shape,
  setAttribute,
  storeRule,
  strFromText,
  strType,
  superInMethod,
  superType,
  typeOf,
  type Value,
} from "../runtime/index.ts";
import { bindFew, callSpecialMethod } from "./calls.ts";
import { startCallThen } from "./frames.ts";
import { give, type Instruction, pending, proceed, raise, type Slots, type Step } from "./instruction.ts";

export function shapeOf(object: Value): Shape {
  if (typeof object === "object") return object.objectShape;
  if (typeof object === "string") return strType.instanceShape;
  return (typeof object === "boolean" ? boolType : intType).instanceShape;
}

function loadRuleFor(object: Value, shape: Shape, name: string): AttributeRule {
  const known = shape.loads?.get(name);
  if (known !== undefined) return known;
  return object instanceof PyType ? classLoadRule(object, name) : instanceLoadRule(typeOf(object), shape, name);
}

const RULES_PER_SITE = 16;

/** The rule that a site which meets several shapes has kept for this one, if it still has it. */
function otherRule({ rules }: Instruction, shape: Shape): AttributeRule | undefined {
  const rule = rules?.[shape.number & (RULES_PER_SITE - 1)];
  return rule?.shape === shape ? rule : undefined;
}

function keepRule(site: Instruction, rule: AttributeRule): AttributeRule {
  const previous = site.cache as AttributeRule;
  if (previous.isRevoked) return rule;
  site.rules ??= new Array(RULES_PER_SITE).fill(NO_RULE);
  site.rules[previous.shape.number & (RULES_PER_SITE - 1)] = previous;
  site.rules[rule.shape.number & (RULES_PER_SITE - 1)] = rule;
  return rule;
}

function ruleAt(site: Instruction, object: Value): AttributeRule {
  const shape = object instanceof PyInstance ? object.objectShape : shapeOf(object);
  const cached = site.cache as AttributeRule;
  if (cached.shape === shape) return cached;
  const rule = otherRule(site, shape) ?? keepRule(site, loadRuleFor(object, shape, site.name));
  site.cache = rule;
  return rule;
}

export function loadAttribute(this: Instruction, slots: Value[]): Step {
  const object = slots[this.a];
  const rule = ruleAt(this, object);
  return proceed(this, slots, beginLoad(rule, object, this.name));
}

/** Reads an attribute by the site's cache, as an `Entry` gives its result. */
export function beginLoadAt(site: Instruction, object: Value): Value | undefined {
  return beginLoad(ruleAt(site, object), object, site.name);
}

function beginLoad(rule: AttributeRule, object: Value, name: string): Value | undefined {
  if (rule.isOverridden) return getAttribute(object, name);
  if (rule.access === Access.FIELD) return readField(object as PyInstance, rule.index) ?? getAttribute(object, name);
  const own = rule.checksDict ? dictAttribute(rule, object as PyObject, name) : undefined;
  if (own !== undefined) return own;
  const { access } = rule;
  if (access === Access.VALUE) return rule.value ?? getAttribute(object, name);
  if (access === Access.METHOD || access === Access.CLASS_METHOD) return followRule(rule, object, name);
  if (rule.isRevoked) return getAttribute(object, name);
  const { slots } = typeOf(object);
  if (slots.getMissingAttribute !== undefined) return beginLoadWithFallback(rule, object, name);
  if (access === Access.PROPERTY) return callSpecialMethod(rule.value as PyFunction, object);
  if (access === Access.MISSING) {
    if (slots.getAttribute !== genericGetAttribute) return getAttribute(object, name);
    return void raise(asException(slots.attributeError(object, name)));
  }
  const get = pythonGetter(rule);
  return get === undefined
    ? followRule(rule, object, name)
    : callSpecialMethod(get, rule.value as Value, object, rule.owner);
}

function pythonGetter({ access, value }: AttributeRule): PyFunction | undefined {
  const get = access === Access.DESCRIPTOR ? typeOf(value as Value).lookup("__get__") : undefined;
  return get instanceof PyFunction ? get : undefined;
}

function onAttributeError(recover: (error: PyException) => Value | undefined): Continuation {
  const continuation: Continuation = (result) => result;
  continuation.recover = (error) => (error.type.isSubtypeOf(AttributeError) ? recover(error) : undefined);
  return continuation;
}

/** For an object that has `__getattr__`, and lacks the attribute in its own dict. */
function beginLoadWithFallback(rule: AttributeRule, object: Value, name: string): Value | undefined {
  const type = typeOf(object);
  const hook = type.lookup("__getattr__");
  if (rule.access === Access.MISSING && hook instanceof PyFunction && type.slots.getAttribute === genericGetAttribute) {
    const labelling = onAttributeError((error) => void labelAttributeError(error, object, name));
    return startCallThen(hook, bindFew(hook, object, strFromText(name)), labelling);
  }
  const getter = rule.access === Access.PROPERTY ? (rule.value as PyFunction) : pythonGetter(rule);
  if (getter === undefined) return getAttribute(object, name);
  const slots =
    getter === rule.value ? bindFew(getter, object) : bindFew(getter, rule.value as Value, object, rule.owner);
  return startCallThen(
    getter,
    slots,
    onAttributeError(() => getMissingAttribute(object, name)),
  );
}

/** Where the functions that give a callable for a method call leave its receiver. */
export const found = { receiver: undefined as Value | undefined };

/** As `beginLoadAt`, but a method is given unbound, with its receiver in `found`. */
export function beginMethodLoadAt(site: Instruction, object: Value): Value | undefined {
  const rule = ruleAt(site, object);
  const isMethod = (rule.access === Access.METHOD || rule.access === Access.CLASS_METHOD) && !rule.isOverridden;
  if (isMethod && (!rule.checksDict || lacksEntry(object as PyObject, site.name))) {
    found.receiver = rule.access === Access.METHOD ? object : rule.owner;
    return rule.value;
  }
  const result = beginLoad(rule, object, site.name);
  found.receiver = undefined;
  return result;
}

/** False too if finding out could run Python code. */
export function lacksEntry({ instanceDict }: PyObject, name: string): boolean {
  return instanceDict === undefined || (instanceDict.hasOnlyPlainKeys && instanceDict.indexOfName(name) < 0);
}

export function loadMethod(this: Instruction, slots: Value[]): Step {
  const object = slots[this.a];
  const rule = ruleAt(this, object);
  const { out } = this;
  const isMethod = rule.access === Access.METHOD && !rule.isOverridden;
  if (isMethod && (!rule.checksDict || lacksEntry(object as PyObject, this.name))) {
    slots[out + 1] = object;
    return give(this, slots, rule.value as Value);
  }
  return giveCallable(this, slots, beginMethodLoadAt(this, object));
}

function giveCallable(site: Instruction, slots: Slots, callable: Value | undefined): Step {
  slots[site.out + 1] = found.receiver;
  found.receiver = undefined;
  return proceed(site, slots, callable);
}

export function storeAttribute(this: Instruction, slots: Value[]): Step {
  return beginStoreAt(this, slots[this.b], slots[this.a]) === undefined ? pending.signal : this.next;
}

/** Gives `undefined` as an `Entry` does, and otherwise any value. */
export function beginStoreAt(site: Instruction, object: Value, value: Value): Value | undefined {
  const { name } = site;
  const shape = instanceShapeOf(object);
  let rule = site.cache as AttributeRule;
  if (rule.shape !== shape) rule = otherRule(site, shape) ?? keepRule(site, storeRule(typeOf(object), shape, name));
  site.cache = rule;
  if (rule.isOverridden) {
    const hook = typeOf(object).isHeapType ? typeOf(object).lookup("__setattr__") : undefined;
    if (hook instanceof PyFunction) return callSpecialMethod(hook, object, strFromText(name), value);
    setAttribute(object, name, value);
    return None;
  }
  const descriptor = rule.value;
  if (descriptor instanceof Property && descriptor.type === propertyType && descriptor.setter instanceof PyFunction) {
    return callSpecialMethod(descriptor.setter, object, value);
  }
  followStoreRule(rule, object, name, value);
  return None;
}

/** The method that `super().name` last came to, which holds while the rule for that name on the receiver does. */
export class SuperSite {
  constructor(
    readonly thisClass: Value,
    readonly receiverType: PyType,
    readonly witness: AttributeRule,
    readonly method: PyObject,
  ) {}
}

/** `LOAD_SUPER_ATTR`. For a method, it is as `beginMethodLoadAt`. */
export function superAttribute(site: Instruction, callee: Value, thisClass: Value, self: Value): Value {
  const { name, arg } = site;
  if (callee === superType && arg & 1) {
    const known = site.cache as SuperSite | undefined;
    const method =
      known?.thisClass === thisClass && known.receiverType === typeOf(self) && !known.witness.isRevoked
        ? known.method
        : findInherited(site, thisClass, self);
    found.receiver = self;
    if (method !== undefined) return method;
  }
  const hasArguments = (arg & 2) !== 0;
  const proxy = hasArguments
    ? call(callee, thisClass, self)
    : callee === superType
      ? superInMethod(thisClass, self)
      : call(callee);
  const value = getAttribute(proxy, name);
  found.receiver = undefined;
  return value;
}

function findInherited(site: Instruction, thisClass: Value, self: Value): PyObject | undefined {
  if (!(thisClass instanceof PyType) || self instanceof PyType || !typeOf(self).isSubtypeOf(thisClass))
    return undefined;
  const method =
    site.name === "__class__" || self === None ? undefined : inheritedAttribute(thisClass, typeOf(self), site.name);
  if (!isPlainMethod(method)) return undefined;
  site.cache = new SuperSite(thisClass, typeOf(self), loadRuleFor(self, shapeOf(self), site.name), method);
  return method;
}

export function loadSuperAttribute(this: Instruction, slots: Value[]): Step {
  const value = superAttribute(this, slots[this.a], slots[this.b], slots[this.c]);
  return this.arg & 1 ? giveCallable(this, slots, value) : give(this, slots, value);
}
