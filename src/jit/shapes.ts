/** Choosing a site's inline cases by the shape of one operand. */
import { type AttributeRule, PyType } from "../runtime/index.ts";
import { Box } from "./facts.ts";
import { type Receiver, receiverFor, receiverOf } from "./receivers.ts";
import type { Site } from "./site.ts";
import type { Operand } from "./writer.ts";

/** The receivers for which a site does the same. */
export interface Case {
  readonly rule: AttributeRule;
  readonly receivers: Receiver[];
}

function knownReceivers({ constant, type, receivers }: Operand): readonly Receiver[] | undefined {
  if (constant instanceof PyType) return [receiverOf(constant)];
  return type === undefined || type.layout === PyType ? receivers : [receiverFor(type.instanceShape, type)];
}

/** Those that the operand can be, as far as is known, and that the site is likely to meet. Absent if too many. */
export function likelyReceivers({ profile }: Site, operand: Operand): readonly Receiver[] | undefined {
  const known = knownReceivers(operand);
  if (profile.receivers.hasOverflowed || known?.length === 1) return known;
  return profile.receivers.items.filter((receiver) => known?.includes(receiver) ?? true);
}

function isAlike({ rule, receivers: [first] }: Case, other: AttributeRule, receiver: Receiver): boolean {
  if (first.isPrimitive || receiver.isPrimitive) return false;
  const movesAlike = rule.nextShape === rule.shape && other.nextShape === other.shape;
  return movesAlike && rule.hasEffectOf(other);
}

/**
 * Writes a case for each rule that `ruleOf` gives, in which the operand is known to be one that the rule is for. Tells
 * whether those cover all that the site has met.
 */
export function inlineByRule(
  site: Site,
  operand: () => Operand,
  ruleOf: (receiver: Receiver) => AttributeRule | undefined,
  write: (object: Operand, rule: AttributeRule, receiver: Receiver) => void,
): boolean {
  const likely = likelyReceivers(site, operand());
  const cases: Case[] = [];
  let isCovered = likely !== undefined && likely.length > 0;
  for (const receiver of likely ?? []) {
    const rule = ruleOf(receiver);
    if (rule === undefined || rule.isVolatile) {
      isCovered = false;
      continue;
    }
    if (receiver.canChange) site.writer.assume(rule);
    const alike = cases.find((known) => isAlike(known, rule, receiver));
    if (alike === undefined) cases.push({ rule, receivers: [receiver] });
    else alike.receivers.push(receiver);
  }
  for (const { rule, receivers } of cases) {
    site.inline(() => write(expectReceiver(site, operand(), receivers), rule, receivers[0]));
  }
  return isCovered;
}

/** In an inline case: checks that the operand is one of these, and gives it as such. */
export function expectReceiver(site: Site, operand: Operand, receivers: readonly Receiver[]): Operand {
  const { writer } = site;
  const [{ type, self, isPrimitive }] = receivers;
  const isNative = receivers.length === 1 && self === undefined && !type.isHeapType && !type.hasInstanceDict;
  if (isPrimitive || isNative) return site.expect(operand, type);
  const object = operand.box === Box.PRESENT ? operand : writer.expression(writer.temporary(site.boxed(operand)));
  const known = knownReceivers(object);
  if (known?.every((receiver) => receivers.includes(receiver))) return object;
  const shape = `${object.value}.objectShape`;
  const read = receivers.length === 1 ? shape : writer.scratch(shape);
  site.check(receivers.map((receiver) => `${read}===${site.refer(receiver.shape)}`).join("||"));
  return writer.narrowShape(object, receivers);
}
