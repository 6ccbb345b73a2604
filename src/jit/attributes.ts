/** Attributes. Each inline case follows one rule, and holds while the object has that rule's shape. */
import {
  beginLoadAt,
  beginMethodLoadAt,
  beginStoreAt,
  superAttribute as findInSuper,
  found,
  lacksEntry,
  SuperSite,
} from "../interpreter/index.ts";
import { Own } from "../interpreter/signals.ts";
import { Access } from "../runtime/core/access.ts";
import {
  type AttributeRule,
  dictAttribute,
  type GetSetDescriptor,
  INLINE_FIELDS,
  PyMethod,
  PyModule,
  type PyObject,
  storeRule,
  superType,
  writeField,
} from "../runtime/index.ts";
import { invokeSpecial } from "./calls.ts";
import { type Receiver, receiverFor } from "./receivers.ts";
import { inlineByRule } from "./shapes.ts";
import type { Site } from "./site.ts";
import { giveBound } from "./variables.ts";
import type { Operand } from "./writer.ts";

function fieldCode(object: string, rule: AttributeRule): string {
  if (rule.index < INLINE_FIELDS) return `${object}.field${rule.index}`;
  return `${object}.moreFields${isSlot(rule) ? "?." : ""}[${rule.index - INLINE_FIELDS}]`;
}

/** The shape says that any other field has a value. */
function isSlot({ value }: AttributeRule): boolean {
  return value !== undefined;
}

function giveIfPresent(site: Site, code: string): void {
  const value = site.writer.temporary(code);
  site.check(`${value}!==void 0`);
  site.giveCode(value);
}

function hasInlineLoad(site: Site, rule: AttributeRule): boolean {
  if (rule.isOverridden) return false;
  const { access, owner } = rule;
  if (access === Access.PROPERTY) return owner?.slots.getMissingAttribute === undefined && !rule.checksDict;
  if (access === Access.ACCESSOR) return !rule.checksDict && !owner?.isHeapType;
  if (access === Access.METHOD || access === Access.CLASS_METHOD) {
    return site.instruction.opcode === Own.LOAD_METHOD || (rule.value as PyObject).type.name === "function";
  }
  return access === Access.FIELD || access === Access.VALUE || (access === Access.MISSING && rule.checksDict);
}

/** Gives the receiver, for a method. */
function inlineLoad(site: Site, rule: AttributeRule, object: Operand): Operand | undefined {
  const { writer, instruction } = site;
  const name = site.refer(instruction.name);
  const { access, value } = rule;
  if (access === Access.FIELD) {
    const field = fieldCode(object.value, rule);
    return void (isSlot(rule) ? giveIfPresent(site, field) : site.giveCode(field));
  }
  if (access === Access.MISSING && object.constant instanceof PyModule) {
    return void giveBound(site, object.constant.instanceDict.bindingOf(instruction.name));
  }
  if (access === Access.MISSING || (access === Access.VALUE && rule.checksDict)) {
    site.check(`${object.value}.instanceDict?.hasOnlyPlainKeys!==false`);
    const own = site.call(dictAttribute, site.refer(rule), object, name);
    return void giveIfPresent(site, value === undefined ? own : `${own}??${writer.constant(value).value}`);
  }
  if (rule.checksDict) site.check(site.call(lacksEntry, object, name));
  if (access === Access.VALUE) return void site.give(writer.constant(value));
  if (access === Access.PROPERTY) return void invokeSpecial(site, rule, [object]);
  if (access === Access.ACCESSOR) {
    const read = site.call((value as GetSetDescriptor).accessors.get, object);
    return void site.giveCode(site.entryEffect(`${read}??${site.call(beginLoadAt, site.refer(instruction), object)}`));
  }
  const receiver = access === Access.METHOD ? object : writer.constant(rule.owner);
  if (instruction.opcode === Own.LOAD_METHOD) return receiver;
  return void site.giveCode(`new ${site.refer(PyMethod)}(${site.refer(value)},${site.boxed(receiver)})`);
}

/** The receiver's slot is filled first, so that the interpreter can finish the instruction with the callable alone. */
function generalMethodLoad(site: Site, code: string, isEntry: boolean): void {
  const { writer, instruction } = site;
  const receiver = `${site.refer(found)}.receiver`;
  const held = writer.temporary();
  const callable = writer.temporary();
  const taking = `(${callable}=${code},s${writer.activation.level}[${instruction.out + 1}]=${held}=${receiver},${receiver}=void 0,${callable})`;
  site.giveCode(isEntry ? site.entryEffect(taking) : site.effect(taking));
  site.give(writer.expression(held), instruction.out + 1);
}

export function loadAttribute(site: Site): void {
  const { instruction, writer } = site;
  const isForCall = instruction.opcode === Own.LOAD_METHOD;
  const ruleOf = (receiver: Receiver): AttributeRule | undefined => {
    const rule = receiver.loadRule(instruction.name);
    const runsCode = rule.access === Access.PROPERTY || rule.access === Access.ACCESSOR;
    return hasInlineLoad(site, rule) && !(isForCall && runsCode) ? rule : undefined;
  };
  const write = (object: Operand, rule: AttributeRule): void => {
    const self = inlineLoad(site, rule, object);
    if (!isForCall) return;
    site.give(self ?? writer.constant(undefined), instruction.out + 1);
    if (self !== undefined) site.give(writer.constant(rule.value));
  };
  site.otherwise(
    inlineByRule(site, () => site.a, ruleOf, write),
    () => {
      const code = site.call(isForCall ? beginMethodLoadAt : beginLoadAt, site.refer(instruction), site.a);
      if (isForCall) generalMethodLoad(site, code, true);
      else site.giveCode(site.entryEffect(code));
    },
  );
}

function inlineStore(site: Site, object: Operand, rule: AttributeRule, { type }: Receiver): void {
  const { writer } = site;
  const { index, nextShape, shape } = rule;
  const value = site.boxed(site.a);
  const hasRoom = index < INLINE_FIELDS || (nextShape === shape && !isSlot(rule));
  if (nextShape !== shape) {
    writer.emit(`${object.value}.objectShape=${site.refer(nextShape)};`);
    writer.known.forgetShapes((other) => other.shape === shape);
    writer.narrowShape(object, [receiverFor(nextShape, type)]);
  }
  if (hasRoom) writer.emit(`${fieldCode(object.value, rule)}=${value};`);
  else writer.emit(`${site.call(writeField, object, String(index), value)};`);
}

export function storeAttribute(site: Site): void {
  const { instruction } = site;
  const ruleOf = ({ type, shape, self }: Receiver): AttributeRule | undefined => {
    const rule = self === undefined ? storeRule(type, shape, instruction.name) : undefined;
    return rule?.access === Access.FIELD && !rule.isOverridden ? rule : undefined;
  };
  const isCovered = inlineByRule(
    site,
    () => site.b,
    ruleOf,
    (...found) => inlineStore(site, ...found),
  );
  site.otherwise(isCovered, () => site.entryEffect(site.call(beginStoreAt, site.refer(instruction), site.b, site.a)));
}

export function superAttribute(site: Site): void {
  const { instruction, writer } = site;
  const { cache, arg, out } = instruction;
  if (cache instanceof SuperSite && !cache.witness.isRevoked && !cache.witness.isVolatile) {
    site.inline(() => {
      site.expectValue(site.a, superType);
      site.expectValue(site.b, cache.thisClass);
      // The witness is revoked whenever the receiver's class changes, whichever shape the receiver has by now.
      writer.assume(cache.witness);
      const isKnown = site.c.receivers?.every(({ type }) => type === cache.receiverType);
      if (!isKnown) site.check(`${site.object(site.c)}.type===${site.refer(cache.receiverType)}`);
      site.give(site.c, out + 1);
      site.give(writer.constant(cache.method));
    });
  }
  site.otherwise(site.profile.failures === 0, () => {
    const code = site.call(findInSuper, site.refer(instruction), site.a, site.b, site.c);
    if (arg & 1) generalMethodLoad(site, code, false);
    else site.giveCode(site.effect(code));
  });
}
