/** Calls of Python functions and classes. */
import { CodeFlags, Op } from "../bytecode/opcodes.ts";
import {
  beginCall,
  beginSpreadCall,
  declareHot,
  givingInstance,
  KeywordSite,
  type Link,
  planBinding,
  startResumable,
  thenApply,
} from "../interpreter/index.ts";
import { Access } from "../runtime/core/access.ts";
import {
  type AttributeRule,
  boolType,
  constructionOf,
  detailsOf,
  EMPTY_TUPLE,
  generatorType,
  type KeywordNames,
  methodType,
  type NativeCallable,
  NO_KEYWORDS,
  None,
  NotImplemented,
  PyDict,
  PyFunction,
  PyInstance,
  PyTuple,
  PyType,
  tupleType,
} from "../runtime/index.ts";
import { ExitKind } from "./exits.ts";
import { Box } from "./facts.ts";
import { inlineNative } from "./natives.ts";
import { calleeOf, isTarget, type Target } from "./profile.ts";
import { type Receiver, receiverFor } from "./receivers.ts";
import { inlineByRule } from "./shapes.ts";
import type { Site } from "./site.ts";
import { Junction, type Operand } from "./writer.ts";

type Known = Pick<Target, "link" | "defaults">;

export function knownOf(callee: PyFunction): Known {
  return { link: callee.linked as Link, defaults: callee.defaults };
}

/** What a caller does with the result of a special method. */
interface Finish {
  /** JavaScript for the continuation that does it, for a frame that the interpreter may have to finish. */
  readonly continuation: string;
  /** JavaScript that tells whether the result needs no continuation, and what it then comes to. */
  readonly isUsual: (result: Operand) => string;
  readonly usual: (result: Operand) => Operand;
}

/** Whether `parametersFor` can bind such a call. */
function canBind({ link, defaults }: Known, count: number, names: KeywordNames): boolean {
  const { code } = link;
  const given = count - names.length;
  if (link.routine === undefined) return false;
  if (code.flags & (CodeFlags.REST | CodeFlags.REST_KEYWORDS)) {
    if (names.length > 0 || (given > code.positionalCount && !(code.flags & CodeFlags.REST))) return false;
    return given >= code.positionalCount - (defaults?.items.length ?? 0);
  }
  const plan = planBinding(code, given, names);
  const required = code.positionalCount - (defaults?.items.length ?? 0);
  return plan !== undefined && Array.from({ length: Math.max(required, 0) }).every((_, slot) => plan.includes(slot));
}

/** An operand for each parameter, with checks that the defaults which it uses are still the function's. */
function parametersFor(
  site: Site,
  { link: { code }, defaults }: Known,
  { value: callee, constant }: Operand,
  args: Operand[],
  names: KeywordNames,
): Operand[] {
  const { writer } = site;
  const { positionalCount, keywordOnlyCount, flags } = code;
  const given = args.length - names.length;
  const plan = planBinding(code, given, names) ?? [...args.keys()].slice(0, positionalCount);
  const parameters = Array.from({ length: positionalCount + keywordOnlyCount }, (_, slot) => {
    if (plan.includes(slot)) return args[plan.indexOf(slot)];
    if (slot < positionalCount) {
      const { items } = defaults as PyTuple;
      if (constant === undefined) site.check(`${callee}.defaults===${site.refer(defaults)}`);
      return writer.constant(items[slot - positionalCount + items.length]);
    }
    const dict = `${callee}.keywordDefaults`;
    const value = writer.temporary(
      `${dict}?.hasOnlyPlainKeys?${dict}.getName(${site.refer(code.body.variables[slot])}):void 0`,
    );
    site.check(`${value}!==void 0`);
    return writer.expression(value);
  });
  const rest = args.slice(positionalCount, given).map((operand) => site.boxed(operand));
  const tuple = rest.length === 0 ? site.refer(EMPTY_TUPLE) : `new ${site.refer(PyTuple)}([${rest}])`;
  if (flags & CodeFlags.REST) parameters.push(writer.expression(writer.temporary(tuple), tupleType));
  if (flags & CodeFlags.REST_KEYWORDS)
    parameters.push(writer.expression(writer.temporary(`new ${site.refer(PyDict)}`)));
  return parameters;
}

/** As `startCallThen`. */
function callThen(site: Site, started: string, finish: Finish): string {
  const { writer } = site;
  const then = (result: string): string => site.call(thenApply, result, writer.depth, finish.continuation);
  writer.syncFrames();
  const result = writer.temporary();
  writer.emit(`try{${result}=${started}}catch(e){${then("void 0")};throw e}`);
  return site.entryResult(then(result));
}

/** In an inline case: calls a function that is expected to have a certain link, and gives the result. */
export function invoke(
  site: Site,
  known: Known,
  callee: Operand,
  args: Operand[],
  names: KeywordNames,
  finish?: Finish,
): void {
  const { writer, compiler } = site;
  const isConstant = callee.constant instanceof PyFunction;
  const target = isConstant ? knownOf(callee.constant as PyFunction) : known;
  const { link } = target;
  if (!canBind(target, args.length, names)) return site.giveUp();
  const held = isConstant ? callee.value : writer.temporary(site.object(callee));
  if (isConstant) writer.assume(detailsOf(callee.constant as PyFunction));
  else site.check(`${held}.linked===${site.refer(link)}&&${held} instanceof ${site.refer(PyFunction)}`);
  const parameters = parametersFor(site, target, isConstant ? callee : writer.expression(held), args, names);
  if (link.routine.resumableStart !== undefined && finish === undefined) {
    const slots = link.template.map((value, register) => site.boxed(parameters[register] ?? writer.constant(value)));
    const type = link.code.flags & CodeFlags.GENERATOR ? generatorType : undefined;
    return site.giveCode(site.effect(site.call(startResumable, held, `[${slots}]`)), type);
  }
  if (!compiler.canInline(link, site.profile)) {
    // A call from compiled code to the interpreter costs more than either kind alone.
    declareHot(link);
    const started = `${site.refer(link)}.entry(${[held, ...parameters.map((parameter) => site.boxed(parameter))]})`;
    return site.giveCode(finish === undefined ? site.entryEffect(started) : callThen(site, started, finish));
  }
  const result = compiler.inline(link, held, parameters, finish?.continuation);
  if (result === undefined) return;
  if (finish === undefined) return giveInlined(site, result);
  if (finish.isUsual(result) === "true") return giveInlined(site, finish.usual(result));
  const end = new Junction(writer).open();
  const { frameCount } = writer.known;
  compiler.branch(`!(${finish.isUsual(result)})`, () => {
    site.giveCode(site.effect(`${finish.continuation}(${site.boxed(result)})`));
    writer.dropFrames(frameCount);
    end.jump();
  });
  giveInlined(site, finish.usual(result));
  end.jump();
  end.close();
}

/** A float that goes to a variable must have a box if it is a NaN. */
function giveInlined(site: Site, result: Operand): void {
  const { writer, instruction } = site;
  if (result.box === Box.PRESENT || instruction.out >= writer.activation.link.routine.stackStart)
    return site.give(result);
  const { number, value, box } = result;
  const present = writer.temporary(
    `${number}===${number}?${box === Box.ABSENT ? "null" : value}:${site.boxed(result)}`,
  );
  site.give({ ...result, box: Box.OPTIONAL, value: present });
}

/** The rule for a special method that is written in Python. */
export function specialMethodRule(receiver: Receiver, name: string): AttributeRule | undefined {
  const rule = receiver.self === undefined ? receiver.loadRule(name) : undefined;
  return rule?.access === Access.METHOD && rule.value instanceof PyFunction ? rule : undefined;
}

/** In an inline case: calls the method that such a rule leads to. */
export function invokeSpecial(site: Site, { value }: AttributeRule, args: Operand[], finish?: Finish): void {
  invoke(site, knownOf(value as PyFunction), site.writer.constant(value), args, NO_KEYWORDS, finish);
}

/** For a method that may decline. The second operand could have had the first turn, if it were of another class. */
function finishOperator(site: Site, [self, other]: Operand[], continuation: (a: string, b: string) => string): Finish {
  const object = site.object(other);
  site.check(`${object}.type===${self.value}.type||${object}.type?.isHeapType!==true`);
  const isUsual = (result: Operand): string =>
    site.instruction.opcode === Op.COMPARE_OP
      ? site.test(result, boolType)
      : `${site.object(result)}!==${site.refer(NotImplemented)}`;
  return { continuation: continuation(site.boxed(self), site.boxed(other)), isUsual, usual: (result) => result };
}

/** Inline cases for the Python methods that an operator has led to. Tells whether those are all that the site has met. */
export function operatorMethods(
  site: Site,
  name: string,
  operands: () => Operand[],
  finishing?: (a: string, b: string) => string,
): boolean {
  if (site.profile.receivers.items.length === 0) return false;
  const write = (self: Operand, rule: AttributeRule): void => {
    const args = [self, ...operands().slice(1)];
    invokeSpecial(site, rule, args, finishing && finishOperator(site, args, finishing));
  };
  const isCovered = inlineByRule(
    site,
    () => operands()[0],
    (receiver) => specialMethodRule(receiver, name),
    write,
  );
  return isCovered && site.profile.failures === 0;
}

/** Tells whether there is a case for the class. */
function inlineConstruction(site: Site, type: PyType, args: Operand[], names: KeywordNames): boolean {
  const { writer } = site;
  const construction = constructionOf(type);
  const init = construction?.init;
  if (construction === undefined || construction.create !== undefined) return false;
  const known = init instanceof PyFunction ? knownOf(init) : undefined;
  if (known === undefined ? init !== undefined || args.length > 0 : !canBind(known, args.length + 1, names))
    return false;
  site.inline(() => {
    expectCallee(site, type);
    const fresh = receiverFor(type.instanceShape, type);
    // Whatever changes how the class is called revokes all its rules.
    writer.assume(fresh.loadRule("__init__"));
    const instance = writer.expression(
      writer.temporary(`new ${site.refer(PyInstance)}(${site.refer(type)},${site.refer(fresh.shape)})`),
    );
    if (known === undefined) return site.give(instance);
    const isUsual = (result: Operand): string =>
      result.constant === None ? "true" : `${site.object(result)}===${site.refer(None)}`;
    const finish = { continuation: site.call(givingInstance, instance), isUsual, usual: () => instance };
    invoke(site, known, writer.constant(init), [{ ...instance, receivers: [fresh] }, ...args], names, finish);
  });
  return true;
}

export function expectCallee(site: Site, callee: PyType | NativeCallable): void {
  site.expectValue(site.a, callee);
  expectSelf(site);
}

function expectSelf(site: Site): void {
  const { type, constant, receivers, value } = site.b;
  const isPresent = constant !== null && site.profile.selves.has(true);
  const isKnown = isPresent ? type !== undefined || receivers !== undefined || constant != null : constant === null;
  if (!isKnown) site.check(`${value}${isPresent ? "!==" : "==="}void 0`);
}

function inlineTarget(site: Site, target: Target, args: Operand[], names: KeywordNames): boolean {
  const { writer } = site;
  if (!canBind(target, args.length + Number(target.isBound), names)) return false;
  site.inline(() => {
    expectSelf(site);
    if (!target.isBound) return invoke(site, target, site.a, args, names);
    const method = site.expect(site.a, methodType).value;
    const self = writer.expression(writer.temporary(`${method}.self`));
    invoke(site, target, writer.expression(`${method}.callable`), [self, ...args], names);
  });
  return true;
}

function generalCall(site: Site, names: KeywordNames): void {
  const { a, b, operands, writer } = site;
  const args = operands.map((operand) => site.boxed(operand));
  const [callee, receiver] = [writer.temporary(site.boxed(a)), writer.temporary(site.boxed(b))];
  let code = site.call(beginCall, callee, receiver, `[${args}]`, site.refer(names));
  if (names.length === 0 && site.profile.callees.items.some(isTarget)) {
    const withCount = (given: string[]): string =>
      `${callee}.linked.arity===${given.length}?${callee}.linked.entry(${[callee, ...given]}):${code}`;
    const direct =
      b.constant === null
        ? withCount(args)
        : `${receiver}===void 0?${withCount(args)}:${withCount([receiver, ...args])}`;
    code = `${callee} instanceof ${site.refer(PyFunction)}?${direct}:${code}`;
  }
  site.giveCode(site.entryEffect(code));
}

export function call(site: Site): void {
  const { instruction, profile, writer } = site;
  const keywords = instruction.cache instanceof KeywordSite ? instruction.cache : undefined;
  if (instruction.opcode === Op.CALL_KW && site.c.constant !== keywords?.tuple)
    return writer.exit(instruction, ExitKind.PLANNED);
  const names = keywords?.names ?? NO_KEYWORDS;
  const { constant } = site.a;
  const hasSelf = site.b.constant !== null && profile.selves.has(true);
  const args = hasSelf ? [site.b, ...site.operands] : site.operands;
  const isSteady = site.b.constant === null || profile.selves.items.length === 1;
  const met = profile.callees.hasOverflowed ? [undefined] : profile.callees.items;
  const callees = constant == null ? met : [calleeOf(profile, constant)];
  const covered = (isSteady ? callees : [undefined]).map((callee) => {
    if (isTarget(callee)) return inlineTarget(site, callee, args, names);
    if (callee instanceof PyType && callee.isHeapType) return inlineConstruction(site, callee, args, names);
    return callee !== undefined && inlineNative(site, callee, args, names);
  });
  site.otherwise(covered.every(Boolean), () => generalCall(site, names));
}

export function spreadCall(site: Site): void {
  site.giveCode(site.entryEffect(site.call(beginSpreadCall, ...site.operands)));
}
