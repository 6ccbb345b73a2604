/**
 * The operations of the compact form, which are also the fall-back of every guard in the specialised one. Each takes
 * its site first, records it as the place the frame has reached and, once the code is warm, notes what it meets.
 */
import {
  activations,
  asCallee,
  type BinaryOperator,
  binaryOperation,
  type CompareOperator,
  compare,
  getAttribute,
  getItem,
  type InplaceOperator,
  inplaceOperation,
  isTrue,
  iterate,
  type KeywordNames,
  listType,
  type PyFunction,
  type PyObject,
  rangeType,
  setAttribute,
  setItem,
  sites,
  thread,
  tupleType,
  typeOf,
  unaryOperation,
  type Value,
} from "../core/index.ts";
import { learnLoad, learnStore } from "./attribute-caches.ts";
import type { Link } from "./link.ts";
import type { Profile } from "./profile.ts";
import { reachSite, reportedCall } from "./tracing.ts";

function reach(site: number): Profile | undefined {
  const depth = thread.depth;
  if (thread.tracer === undefined) sites[depth] = site;
  else reachSite(site);
  const link = (activations[depth] as PyFunction).linked as Link;
  const profile = link.program.profile;
  if (profile?.isInUse) reviewForm(link, profile);
  return profile;
}

/** Moves the running function off a form whose guards keep failing. The present call finishes as it is. */
function reviewForm(link: Link, profile: Profile): void {
  if (profile.hasChanged) link.program.noteMiss();
  if (link.factory !== link.program.factory) link.adoptForm();
  const activation = activations[thread.depth];
  const callee = (activation && "callee" in activation ? activation.callee : activation) as PyFunction;
  if (callee.linked === link && callee.call !== link.entry) callee.call = link.entry;
}

export function binary(site: number, operator: BinaryOperator, a: Value, b: Value): Value {
  reach(site)?.noteOperands(site, a, b);
  return binaryOperation(operator, a, b);
}

export function inplace(site: number, operator: InplaceOperator, a: Value, b: Value): Value {
  reach(site)?.noteOperands(site, a, b);
  return inplaceOperation(operator, a, b);
}

export function unary(site: number, operator: "neg" | "pos" | "invert", operand: Value): Value {
  reach(site)?.noteOperand(site, operand);
  return unaryOperation(operator, operand);
}

export function order(site: number, operator: CompareOperator, a: Value, b: Value): Value {
  reach(site)?.noteOperands(site, a, b);
  return compare(a, b, operator);
}

export function truth(site: number, value: Value): boolean {
  reach(site)?.noteTruth(site, value);
  return isTrue(value);
}

export function item(site: number, container: Value, key: Value): Value {
  reach(site)?.noteOperands(site, container, key);
  return getItem(container, key);
}

/** The value comes first here and below, as Python evaluates it first. */
export function storeItem(site: number, value: Value, container: Value, key: Value): void {
  reach(site)?.noteOperands(site, container, key);
  setItem(container, key, value);
}

export function attribute(site: number, object: Value, name: string): Value {
  const profile = reach(site);
  if (profile) learnLoad(profile, site, object, name);
  return getAttribute(object, name);
}

export function storeAttribute(site: number, value: Value, object: Value, name: string): void {
  const profile = reach(site);
  if (profile) learnStore(profile, site, object, name, value);
  setAttribute(object, name, value);
}

export function call(site: number, callee: Value, ...args: Value[]): Value {
  reach(site)?.noteCall(site, callee, args[0]);
  return thread.tracer === undefined ? asCallee(callee).call(...args) : reportedCall(callee, args);
}

export function callNamed(site: number, callee: Value, args: Value[], names: KeywordNames): Value {
  reach(site)?.noteKeywordCall(site, callee);
  return thread.tracer === undefined ? asCallee(callee).callVector(args, names) : reportedCall(callee, args, names);
}

export function iterator(site: number, iterable: Value): PyObject {
  const profile = reach(site);
  if (profile) {
    const type = typeOf(iterable);
    const isCommon = type === listType || type === tupleType || type === rangeType;
    profile.noteIterable(site, isCommon ? (type.name as "list" | "tuple" | "range") : "other");
  }
  return iterate(iterable);
}
