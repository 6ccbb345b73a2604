/** Attributes. Each inline case follows one rule, and holds while the object has that rule's shape. */
import {
  beginLoadAt,
  beginMethodLoadAt,
  beginStoreAt,
  superAttribute as findInSuper,
  found,
  type Link,
  lacksEntry,
  SuperSite,
} from "../interpreter/index.ts";
import { Own } from "../interpreter/signals.ts";
import { Access } from "../runtime/core/access.ts";
import {
  type AttributeRule,
  boolType,
  dictAttribute,
  type GetSetDescriptor,
  INLINE_FIELDS,
  intType,
  type PyFunction,
  PyMethod,
  PyModule,
  type PyObject,
  strType,
  superType,
  writeField,
} from "../runtime/index.ts";
import { invoke } from "./calls.ts";
import { Box } from "./facts.ts";
import type { Site } from "./site.ts";
import { giveCellValue } from "./variables.ts";
import type { Operand } from "./writer.ts";

export function liveRules({ profile }: Site): AttributeRule[] {
  return profile.rules.items.filter(({ isRevoked }) => !isRevoked);
}

/** Checks that the rule still holds, and is the one for the object. */
export function expectShape(site: Site, object: Operand, rule: AttributeRule): Operand {
  const primitive = [strType, intType, boolType].find(({ instanceShape }) => instanceShape === rule.shape);
  if (primitive !== undefined) return site.expect(object, primitive);
  rule.isCompiledIn = true;
  const value = object.box === Box.PRESENT ? object.value : site.writer.temporary(site.boxed(object));
  site.check(`${value}.objectShape===${site.refer(rule)}.shape`);
  const { owner } = rule;
  const isNative =
    owner !== undefined && !owner.isHeapType && owner.instanceShape === rule.shape && !owner.hasInstanceDict;
  return object.box === Box.PRESENT && isNative
    ? site.writer.narrow(object, owner)
    : { ...site.writer.expression(value) };
}

function fieldCode(object: string, index: number): string {
  return index < INLINE_FIELDS ? `${object}.field${index}` : `${object}.moreFields?.[${index - INLINE_FIELDS}]`;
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
function inlineLoad(site: Site, rule: AttributeRule, given: Operand): Operand | undefined {
  const { writer, instruction } = site;
  const object = expectShape(site, given, rule);
  const name = site.refer(instruction.name);
  const { access, value } = rule;
  if (access === Access.FIELD) return void giveIfPresent(site, fieldCode(object.value, rule.index));
  if (access === Access.MISSING && given.constant instanceof PyModule) {
    return void giveCellValue(site, given.constant.instanceDict.cell(instruction.name));
  }
  if (access === Access.MISSING || (access === Access.VALUE && rule.checksDict)) {
    site.check(`${object.value}.instanceDict?.hasOnlyPlainKeys!==false`);
    const own = site.call(dictAttribute, site.refer(rule), object, name);
    return void giveIfPresent(site, value === undefined ? own : `${own}??${writer.constant(value).value}`);
  }
  if (rule.checksDict) site.check(site.call(lacksEntry, object, name));
  if (access === Access.VALUE) return void site.give(writer.constant(value));
  if (access === Access.PROPERTY) {
    const getter = value as PyFunction;
    return void invoke(
      site,
      { link: getter.linked as Link, defaults: getter.defaults },
      writer.constant(getter),
      [object],
      [],
    );
  }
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
  const { instruction, writer, profile } = site;
  const isForCall = instruction.opcode === Own.LOAD_METHOD;
  const rules = liveRules(site);
  const inlined = profile.rules.hasOverflowed ? [] : rules.filter((rule) => hasInlineLoad(site, rule));
  for (const rule of inlined) {
    site.inline(() => {
      const isCallback = isForCall && (rule.access === Access.PROPERTY || rule.access === Access.ACCESSOR);
      if (isCallback)
        return generalMethodLoad(site, site.call(beginMethodLoadAt, site.refer(instruction), site.a), true);
      const receiver = inlineLoad(site, rule, site.a);
      if (!isForCall) return;
      site.give(receiver ?? writer.constant(undefined), instruction.out + 1);
      if (receiver !== undefined) site.give(writer.constant(rule.value));
    });
  }
  site.otherwise(inlined.length === rules.length, () => {
    const code = site.call(isForCall ? beginMethodLoadAt : beginLoadAt, site.refer(instruction), site.a);
    if (isForCall) generalMethodLoad(site, code, true);
    else site.giveCode(site.entryEffect(code));
  });
}

export function storeAttribute(site: Site): void {
  const { instruction, writer, profile } = site;
  const rules = liveRules(site);
  const inlined = profile.rules.hasOverflowed
    ? []
    : rules.filter((rule) => rule.access === Access.FIELD && !rule.isOverridden);
  for (const rule of inlined) {
    site.inline(() => {
      const object = expectShape(site, site.b, rule).value;
      const { index, nextShape, shape } = rule;
      if (nextShape !== shape) writer.emit(`${object}.objectShape=${site.refer(nextShape)};`);
      if (index < INLINE_FIELDS) writer.emit(`${object}.field${index}=${site.boxed(site.a)};`);
      else if (nextShape === shape && rule.value === undefined)
        writer.emit(`${object}.moreFields[${index - INLINE_FIELDS}]=${site.boxed(site.a)};`);
      else writer.emit(`${site.call(writeField, object, String(index), site.a)};`);
    });
  }
  site.otherwise(inlined.length === rules.length, () =>
    site.entryEffect(site.call(beginStoreAt, site.refer(instruction), site.b, site.a)),
  );
}

export function superAttribute(site: Site): void {
  const { instruction, writer } = site;
  const { cache, arg, out } = instruction;
  if (cache instanceof SuperSite && !cache.witness.isRevoked) {
    site.inline(() => {
      site.check(
        `${site.object(site.a)}===${site.refer(superType)}&&${site.object(site.b)}===${site.refer(cache.thisClass)}`,
      );
      // The witness is revoked whenever the receiver's class changes, whichever shape the receiver has by now.
      cache.witness.isCompiledIn = true;
      site.check(
        `${site.object(site.c)}.type===${site.refer(cache.receiverType)}&&!${site.refer(cache.witness)}.isRevoked`,
      );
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
