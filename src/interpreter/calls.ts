/** Calls. A Python callee gets a frame on the Python stack, and nothing on JavaScript's. */
import {
  asCallee,
  type Construction,
  checkInitResult,
  constructionOf,
  initializeInstance,
  isStr,
  type KeywordNames,
  NativeCallable,
  NO_KEYWORDS,
  type PyCode,
  PyDict,
  PyFunction,
  PyInstance,
  PyMethod,
  type PyObject,
  PyTuple,
  PyType,
  stepsOfCall,
  textOf,
  thread,
  typeOf,
  type Value,
} from "../runtime/index.ts";
import { bindArguments, fillDefaults, planBinding } from "./binding.ts";
import { expect, malformed } from "./checks.ts";
import { appendKeywords, starArguments } from "./collection-operations.ts";
import { startCall, startCallThen } from "./frames.ts";
import { give, type Instruction, pause, proceed, type Slots, type Step } from "./instruction.ts";
import type { Link } from "./link.ts";

/** Any call, as an `Entry` makes it. `self`, if given, comes before the arguments. The callee may keep `args`. */
export function beginCall(
  callee: Value,
  self: Value | undefined,
  args: Value[],
  names: KeywordNames,
): Value | undefined {
  if (callee instanceof PyFunction) return startCall(callee, bindArguments(callee, self, args, names));
  const all = self === undefined ? args : [self, ...args];
  if (callee instanceof PyMethod) return beginCall(callee.callable, callee.self, all, names);
  if (callee instanceof PyType) {
    const construction = callee.isHeapType ? constructionOf(callee) : undefined;
    if (construction?.init instanceof PyFunction) return beginConstruction(callee, construction, all, names);
  }
  const method = typeof callee === "object" && callee.type.isHeapType ? callee.type.lookup("__call__") : undefined;
  if (method instanceof PyFunction) return beginCall(method, callee, all, names);
  const steps = thread.canPause ? stepsOfCall(callee, all, names) : undefined;
  if (steps !== undefined) return void pause(steps);
  const target = asCallee(callee);
  if (names.length > 0 || all.length > 3) return target.callVector(all, names);
  if (all.length <= 1) return all.length === 0 ? target.call() : target.call(all[0]);
  return all.length === 2 ? target.call(all[0], all[1]) : target.call(all[0], all[1], all[2]);
}

function beginConstruction(
  type: PyType,
  { create, init }: Construction,
  args: Value[],
  names: KeywordNames,
): Value | undefined {
  const instance =
    create === undefined ? new PyInstance(type, type.instanceShape) : create.callVector([type, ...args], names);
  if (typeOf(instance) === type)
    return initialize(init as PyFunction, bindArguments(init as PyFunction, instance, args, names), instance);
  initializeInstance(type, instance, args, names);
  return instance;
}

/** The continuation of an `__init__`. */
export function givingInstance(instance: Value): (result: Value) => Value {
  return (result) => {
    checkInitResult(result);
    return instance;
  };
}

function initialize(init: PyFunction, slots: Slots, instance: Value): Value | undefined {
  return startCallThen(init, slots, givingInstance(instance));
}

/** As `bindArguments`, for up to three arguments. */
export function bindFew(method: PyFunction, self: Value, first?: Value, second?: Value): Slots {
  const link = method.linked as Link;
  const count = first === undefined ? 1 : second === undefined ? 2 : 3;
  if (link.arity !== count)
    return bindArguments(method, self, [first, second].slice(0, count - 1) as Value[], NO_KEYWORDS);
  const slots = link.template.slice();
  slots[0] = self;
  if (count > 1) slots[1] = first;
  if (count > 2) slots[2] = second;
  return slots;
}

/** Calls a Python function with up to three arguments, as an `Entry` does. */
export function callSpecialMethod(method: PyFunction, self: Value, first?: Value, second?: Value): Value | undefined {
  return startCall(method, bindFew(method, self, first, second));
}

export function valuesOf(registers: readonly number[], slots: Value[]): Value[] {
  switch (registers.length) {
    case 0:
      return [];
    case 1:
      return [slots[registers[0]]];
    case 2:
      return [slots[registers[0]], slots[registers[1]]];
    case 3:
      return [slots[registers[0]], slots[registers[1]], slots[registers[2]]];
    default:
      return registers.map((register) => slots[register]);
  }
}

/** As `bindArguments`, straight from the caller's registers. */
function bindPositional(site: Instruction, slots: Value[], callee: PyFunction, self: Value | undefined): Slots {
  const { operands } = site;
  const link = callee.linked as Link;
  const first = self === undefined ? 0 : 1;
  const given = first + operands.length;
  if (given > link.arity) return bindArguments(callee, self, valuesOf(operands, slots), NO_KEYWORDS);
  const fresh = link.template.slice();
  if (self !== undefined) fresh[0] = self;
  for (let i = 0; i < operands.length; i++) fresh[first + i] = slots[operands[i]];
  if (given < link.arity) fillDefaults(callee, fresh, given);
  return fresh;
}

export function call(this: Instruction, slots: Value[]): Step {
  const callee = slots[this.a];
  const self = slots[this.b] as Value | undefined;
  if (callee instanceof NativeCallable && !thread.canPause)
    return give(this, slots, callBuiltin(callee, self, this.operands, slots));
  if (!(callee instanceof PyFunction)) return callOther(this, slots, callee, self);
  return proceed(this, slots, startCall(callee, bindPositional(this, slots, callee, self)));
}

function callOther(site: Instruction, slots: Value[], callee: Value, self: Value | undefined): Step {
  if (callee instanceof PyType) {
    if (callee.isHeapType && self === undefined) return callClass(site, slots, callee);
  } else if (callee instanceof PyMethod && callee.callable instanceof PyFunction && self === undefined) {
    return proceed(site, slots, startCall(callee.callable, bindPositional(site, slots, callee.callable, callee.self)));
  }
  if (typeof callee !== "object" || callee instanceof PyInstance || thread.canPause) {
    return proceed(site, slots, beginCall(callee, self, valuesOf(site.operands, slots), NO_KEYWORDS));
  }
  return give(site, slots, callNative(callee, self, site.operands, slots));
}

function callClass(site: Instruction, slots: Value[], type: PyType): Step {
  const construction = constructionOf(type);
  const init = construction?.init;
  if (construction?.create === undefined && init instanceof PyFunction) {
    const instance = new PyInstance(type, type.instanceShape);
    return proceed(site, slots, initialize(init, bindPositional(site, slots, init, instance), instance));
  }
  return proceed(site, slots, beginCall(type, undefined, valuesOf(site.operands, slots), NO_KEYWORDS));
}

/** Apart from `callNative` only so that V8 sees few kinds of callee here. */
function callBuiltin(
  callee: NativeCallable,
  self: Value | undefined,
  operands: readonly number[],
  slots: Value[],
): Value {
  if (operands.length > 2) return callNative(callee, self, operands, slots);
  if (operands.length === 0) return self === undefined ? callee.call() : callee.call(self);
  const first = slots[operands[0]];
  if (operands.length === 1) return self === undefined ? callee.call(first) : callee.call(self, first);
  const second = slots[operands[1]];
  return self === undefined ? callee.call(first, second) : callee.call(self, first, second);
}

function callNative(callee: PyObject, self: Value | undefined, operands: readonly number[], slots: Value[]): Value {
  return self === undefined
    ? callNativeFunction(callee, operands, slots)
    : callNativeMethod(callee, self, operands, slots);
}

function callNativeFunction(callee: PyObject, operands: readonly number[], slots: Value[]): Value {
  switch (operands.length) {
    case 0:
      return callee.call();
    case 1:
      return callee.call(slots[operands[0]]);
    case 2:
      return callee.call(slots[operands[0]], slots[operands[1]]);
    case 3:
      return callee.call(slots[operands[0]], slots[operands[1]], slots[operands[2]]);
    default:
      return callee.callVector(valuesOf(operands, slots), NO_KEYWORDS);
  }
}

function callNativeMethod(callee: PyObject, self: Value, operands: readonly number[], slots: Value[]): Value {
  switch (operands.length) {
    case 0:
      return callee.call(self);
    case 1:
      return callee.call(self, slots[operands[0]]);
    case 2:
      return callee.call(self, slots[operands[0]], slots[operands[1]]);
    case 3:
      return callee.call(self, slots[operands[0]], slots[operands[1]], slots[operands[2]]);
    default:
      return callee.callVector([self, ...valuesOf(operands, slots)], NO_KEYWORDS);
  }
}

/** What a call with keywords remembers: their names, and where the arguments went in the function it last called. */
export class KeywordSite {
  readonly names: KeywordNames;
  code: PyCode | undefined = undefined;
  hasSelf = false;
  plan: readonly number[] | undefined = undefined;

  constructor(
    readonly tuple: Value,
    argumentCount: number,
  ) {
    const { items } = expect(tuple, PyTuple);
    if (items.length > argumentCount || !items.every(isStr)) throw malformed();
    this.names = items.map(textOf);
  }
}

export function callWithKeywords(this: Instruction, slots: Value[]): Step {
  const { operands } = this;
  const callee = slots[this.a];
  const self = slots[this.b] as Value | undefined;
  let site = this.cache as KeywordSite | undefined;
  if (site?.tuple !== slots[this.c]) this.cache = site = new KeywordSite(slots[this.c], operands.length);
  const fresh = callee instanceof PyFunction ? bindByPlan(site, operands, slots, callee, self) : undefined;
  if (fresh !== undefined) return proceed(this, slots, startCall(callee as PyFunction, fresh));
  return proceed(this, slots, beginCall(callee, self, valuesOf(operands, slots), site.names));
}

function bindByPlan(
  site: KeywordSite,
  operands: readonly number[],
  slots: Value[],
  callee: PyFunction,
  self: Value | undefined,
): Slots | undefined {
  const link = (callee.linked as Link).prepare();
  const first = self === undefined ? 0 : 1;
  const given = first + operands.length - site.names.length;
  if (site.code !== link.code || site.hasSelf !== (self !== undefined)) {
    site.code = link.code;
    site.hasSelf = self !== undefined;
    site.plan = planBinding(link.code, given, site.names);
  }
  const { plan } = site;
  if (plan === undefined) return undefined;
  const fresh = link.template.slice();
  if (self !== undefined) fresh[0] = self;
  for (let i = 0; i < operands.length; i++) fresh[plan[first + i]] = slots[operands[i]];
  fillDefaults(callee, fresh, given);
  return fresh;
}

/** `callee(*iterable, **keywords)`, as an `Entry` makes it. */
export function beginSpreadCall(
  callee: Value,
  self: Value | undefined,
  iterable: Value,
  keywords: Value | undefined,
): Value | undefined {
  const args = starArguments(callee, iterable);
  return beginCall(
    callee,
    self,
    args,
    appendKeywords(args, keywords === undefined ? undefined : expect(keywords, PyDict)),
  );
}

export function callSpreading(this: Instruction, slots: Value[]): Step {
  return proceed(this, slots, beginSpreadCall(slots[this.a], slots[this.b], slots[this.c], slots[this.operands[3]]));
}
