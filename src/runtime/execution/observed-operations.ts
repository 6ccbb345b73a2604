/**
 * The operations of the compact form, which are also the fall-back of every guard in the specialised one. Each takes
 * its site first, records it as the place the frame has reached and, once the code is warm, notes what it meets.
 */
import type { IterableKind } from "../../compiler/index.ts";
import { seemsToHoldFloats } from "../containers/float-lists.ts";
import { collectItem } from "../containers/list-building.ts";
import {
  activations,
  asCallee,
  type BinaryOperator,
  binaryOperation,
  type CompareOperator,
  callWithFirst,
  compare,
  getAttribute,
  getItem,
  type InplaceOperator,
  inplaceOperation,
  isExactFloat,
  isTrue,
  iterate,
  type KeywordNames,
  listType,
  PyFrame,
  PyFunction,
  PyList,
  PyMethod,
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
import { learnLoad, learnSpecialMethod, learnStore } from "./attribute-caches.ts";
import { unpack } from "./collection-operations.ts";
import { enterGenerally, enterWith, type Link } from "./link.ts";
import type { Profile } from "./profile.ts";
import { reachSite, reportedCall } from "./tracing.ts";

function reach(site: number): Profile | undefined {
  const depth = thread.depth;
  if (thread.tracer === undefined) sites[depth] = site;
  else reachSite(site);
  const link = (activations[depth] as PyFunction).linked as Link;
  const profile = link.program.profile;
  if (profile?.isInUse) {
    if (profile.hasChanged) link.program.noteMiss();
    catchUp();
  }
  return profile;
}

/** Moves the running function off a form whose guards keep failing. */
export function catchUp(): void {
  const activation = activations[thread.depth] as PyFunction | PyFrame;
  (activation.linked as Link).catchUp(activation instanceof PyFrame ? activation.callee : activation);
}

/** The largest count that the inline shifts take. */
const MAX_INLINE_SHIFT = 30;

function noteArithmetic(profile: Profile, site: number, operator: BinaryOperator, a: Value, b: Value): void {
  profile.noteOperands(site, a, b);
  if (typeof a === "object") learnSpecialMethod(profile, site, a, operator);
}

function noteOutcome(profile: Profile, site: number, operator: BinaryOperator, b: Value, result: Value): Value {
  if (typeof b !== "number") return result;
  const isDivision = operator === "mod" || operator === "floordiv";
  const isShift = operator === "lshift" || operator === "rshift";
  if (typeof result === "bigint" || (isDivision && b < 0) || (isShift && b > MAX_INLINE_SHIFT))
    profile.noteOverflow(site);
  return result;
}

export function binary(site: number, operator: BinaryOperator, a: Value, b: Value): Value {
  const profile = reach(site);
  if (profile === undefined) return binaryOperation(operator, a, b);
  noteArithmetic(profile, site, operator, a, b);
  return noteOutcome(profile, site, operator, b, binaryOperation(operator, a, b));
}

export function inplace(site: number, operator: InplaceOperator, a: Value, b: Value): Value {
  const profile = reach(site);
  if (profile === undefined) return inplaceOperation(operator, a, b);
  noteArithmetic(profile, site, operator, a, b);
  return noteOutcome(profile, site, operator, b, inplaceOperation(operator, a, b));
}

function noteOperation(
  profile: Profile,
  site: number,
  slot: CompareOperator | "getItem" | "setItem",
  a: Value,
  b: Value,
): void {
  profile.noteOperands(site, a, b);
  if (typeof b === "number" && b < 0 && (slot === "getItem" || slot === "setItem")) profile.noteNegativeSubscript(site);
  if (typeof a === "object") learnSpecialMethod(profile, site, a, slot);
  if (slot === "getItem" && seemsToHoldFloats(a)) profile.noteFloats(site);
}

export function unary(site: number, operator: "neg" | "pos" | "invert", operand: Value): Value {
  reach(site)?.noteOperand(site, operand);
  return unaryOperation(operator, operand);
}

export function order(site: number, operator: CompareOperator, a: Value, b: Value): Value {
  const profile = reach(site);
  if (profile) noteOperation(profile, site, operator, a, b);
  return compare(a, b, operator);
}

export function truth(site: number, value: Value): boolean {
  reach(site)?.noteTruth(site, value);
  return typeof value === "boolean" ? value : isTrue(value);
}

export function item(site: number, container: Value, key: Value): Value {
  const profile = reach(site);
  if (profile) noteOperation(profile, site, "getItem", container, key);
  return getItem(container, key);
}

/** The value comes first here and below, as Python evaluates it first. */
export function storeItem(site: number, value: Value, container: Value, key: Value): void {
  const profile = reach(site);
  if (profile) noteOperation(profile, site, "setItem", container, key);
  if (profile && container instanceof PyList && isExactFloat(value)) profile.noteFloats(site);
  setItem(container, key, value);
}

export function unpackItems(site: number, value: Value, count: number): readonly Value[] {
  const profile = reach(site);
  if (profile && seemsToHoldFloats(value)) profile.noteFloats(site);
  return unpack(value, count);
}

/** Adds to the list of a comprehension. That is no place for a debugger to stop, so the site is not reached. */
export function collect(site: number, list: PyList, item: Value): void {
  const { profile } = ((activations[thread.depth] as PyFrame).linked as Link).program;
  if (profile && isExactFloat(item)) profile.noteFloats(site);
  collectItem(list, item);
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
  if (thread.tracer !== undefined) return reportedCall(callee, args);
  // Cold code mostly calls cold functions, and each layer that passes the arguments on would copy them.
  if (callee instanceof PyFunction)
    return callee.call === enterGenerally ? enterWith(callee, args) : callee.call(...args);
  if (!(callee instanceof PyMethod)) return asCallee(callee).call(...args);
  const { callable, self } = callee;
  if (callable.call !== enterGenerally) return callWithFirst(callable, self, args);
  return enterWith(callable as PyFunction, withFirst(self, args));
}

function withFirst(first: Value, rest: readonly Value[]): Value[] {
  const all = new Array<Value>(rest.length + 1);
  all[0] = first;
  for (let i = 0; i < rest.length; i++) all[i + 1] = rest[i];
  return all;
}

export function callNamed(site: number, callee: Value, args: Value[], names: KeywordNames): Value {
  reach(site)?.noteCall(site, callee, undefined);
  return thread.tracer === undefined ? asCallee(callee).callVector(args, names) : reportedCall(callee, args, names);
}

export function iterator(site: number, iterable: Value): PyObject {
  const profile = reach(site);
  const made = iterate(iterable);
  profile?.noteIterable(site, iterableKind(iterable, made));
  if (profile && seemsToHoldFloats(iterable)) profile.noteFloats(site);
  return made;
}

function iterableKind(iterable: Value, iterator: PyObject): IterableKind {
  if (typeof iterable === "string") return "str";
  const type = typeOf(iterable);
  if (type === listType || type === tupleType || type === rangeType) return type.name as "list" | "tuple" | "range";
  return iterator.type.yieldsPairs ? "pairs" : "other";
}
