/** Calls of Python functions and classes. */
import { CodeFlags, Op } from "../bytecode/opcodes.ts";
import {
  beginCall,
  beginSpreadCall,
  givingInstance,
  KeywordSite,
  type Link,
  planBinding,
  thenApply,
} from "../interpreter/index.ts";
import { Access } from "../runtime/core/access.ts";
import {
  constructionOf,
  EMPTY_TUPLE,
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
import { expectShape, liveRules } from "./attributes.ts";
import { ExitKind } from "./exits.ts";
import { Box } from "./facts.ts";
import { inlineNative } from "./natives.ts";
import { isTarget, type Target } from "./profile.ts";
import type { Site } from "./site.ts";
import { Junction, type Operand } from "./writer.ts";

type Known = Pick<Target, "link" | "defaults">;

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
  callee: string,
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
      site.check(`${callee}.defaults===${site.refer(defaults)}`);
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
  const { link } = known;
  if (!canBind(known, args.length, names)) return site.check("false");
  const held = writer.temporary(site.object(callee));
  site.check(`${held}.linked===${site.refer(link)}&&${held} instanceof ${site.refer(PyFunction)}`);
  const parameters = parametersFor(site, known, held, args, names);
  if (!compiler.canInline(link)) {
    const started = `${site.refer(link)}.entry(${[held, ...parameters.map((parameter) => site.boxed(parameter))]})`;
    return site.giveCode(finish === undefined ? site.entryEffect(started) : callThen(site, started, finish));
  }
  const result = compiler.inline(link, held, parameters, finish?.continuation);
  if (result === undefined) return;
  if (finish === undefined) return giveInlined(site, result);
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

/**
 * Inline cases for the Python methods that an operator has led to. Tells whether those are all that the site has met.
 * With `finishing`, the method may decline, and the second operand could have had the first turn.
 */
export function operatorMethods(
  site: Site,
  operands: Operand[],
  finishing: ((a: string, b: string) => string) | undefined,
): boolean {
  const { writer, profile, instruction } = site;
  const rules = liveRules(site);
  const inlined = rules.filter(({ access, value }) => access === Access.METHOD && value instanceof PyFunction);
  if (profile.rules.hasOverflowed) return false;
  for (const rule of inlined) {
    const method = rule.value as PyFunction;
    site.inline(() => {
      const args = [expectShape(site, operands[0], rule), ...operands.slice(1)];
      let finish: Finish | undefined;
      if (finishing !== undefined) {
        const other = site.object(args[1]);
        site.check(`${other}.type===${args[0].value}.type||${other}.type?.isHeapType!==true`);
        const isUsual = (result: Operand): string =>
          instruction.opcode === Op.COMPARE_OP
            ? `typeof ${site.object(result)}==="boolean"`
            : `${site.object(result)}!==${site.refer(NotImplemented)}`;
        finish = {
          continuation: finishing(site.boxed(args[0]), site.boxed(args[1])),
          isUsual,
          usual: (result) => result,
        };
      }
      invoke(
        site,
        { link: method.linked as Link, defaults: method.defaults },
        writer.constant(method),
        args,
        NO_KEYWORDS,
        finish,
      );
    });
  }
  return inlined.length > 0 && inlined.length === rules.length && profile.failures === 0;
}

/** Tells whether there is a case for the class. */
function inlineConstruction(site: Site, type: PyType, args: Operand[], names: KeywordNames): boolean {
  const { writer } = site;
  const construction = constructionOf(type);
  const init = construction?.init;
  if (construction === undefined || construction.create !== undefined) return false;
  const known = init instanceof PyFunction ? { link: init.linked as Link, defaults: init.defaults } : undefined;
  if (known === undefined ? init !== undefined || args.length > 0 : !canBind(known, args.length + 1, names))
    return false;
  site.inline(() => {
    expectCallee(site, type);
    site.check(`${site.refer(type)}.construction===${site.refer(construction)}`);
    const instance = writer.expression(
      writer.temporary(`new ${site.refer(PyInstance)}(${site.refer(type)},${site.refer(type.instanceShape)})`),
    );
    if (known === undefined) return site.give(instance);
    const isUsual = (result: Operand): string => `${site.object(result)}===${site.refer(None)}`;
    const finish = { continuation: site.call(givingInstance, instance), isUsual, usual: () => instance };
    invoke(site, known, writer.constant(init), [instance, ...args], names, finish);
  });
  return true;
}

export function expectCallee(site: Site, callee: PyType | NativeCallable): void {
  const { a, b, profile } = site;
  if (a.constant !== callee) site.check(`${site.object(a)}===${site.refer(callee)}`);
  expectReceiver(site, b, profile.receivers.has(true));
}

function expectReceiver(site: Site, receiver: Operand, isPresent: boolean): void {
  const isKnown = isPresent ? receiver.type !== undefined || receiver.constant != null : receiver.constant === null;
  if (!isKnown) site.check(`${receiver.value}${isPresent ? "!==" : "==="}void 0`);
}

function inlineTarget(site: Site, target: Target, args: Operand[], names: KeywordNames): boolean {
  const { writer, profile } = site;
  if (!canBind(target, args.length + Number(target.isBound), names)) return false;
  site.inline(() => {
    expectReceiver(site, site.b, profile.receivers.has(true));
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
  const hasReceiver = profile.receivers.has(true);
  const args = hasReceiver ? [site.b, ...site.operands] : site.operands;
  const { constant } = site.a;
  const fits = (callee: (typeof profile.callees.items)[number]): boolean =>
    constant == null ||
    (isTarget(callee)
      ? constant instanceof PyFunction === !callee.isBound &&
        (callee.isBound || (constant as PyFunction).linked === callee.link)
      : callee === constant || callee === undefined);
  const isSteady =
    profile.receivers.items.length === 1 &&
    !profile.callees.hasOverflowed &&
    !(hasReceiver && site.b.constant === null);
  const covered = (isSteady ? profile.callees.items.filter(fits) : [undefined]).map((callee) => {
    if (isTarget(callee)) return inlineTarget(site, callee, args, names);
    if (callee instanceof PyType && callee.isHeapType) return inlineConstruction(site, callee, args, names);
    return callee !== undefined && inlineNative(site, callee, args, names);
  });
  site.otherwise(covered.every(Boolean), () => generalCall(site, names));
}

export function spreadCall(site: Site): void {
  site.giveCode(site.entryEffect(site.call(beginSpreadCall, ...site.operands)));
}
