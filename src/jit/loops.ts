/** Iteration, and the two sides of a generator. */
import { Op } from "../bytecode/opcodes.ts";
import {
  beginIteration,
  exhaust,
  type Frame,
  type Instruction,
  pause,
  pending,
  pollAndPause,
  resumeCompiled,
  runFrames,
  suspendFrame,
  takeOver,
} from "../interpreter/index.ts";
import { Signal } from "../interpreter/signals.ts";
import {
  DictItemIterator,
  DictKeyIterator,
  DictValueIterator,
  delegateFor,
  enumerateType,
  FINISHED,
  generatorType,
  intType,
  ListIterator,
  listType,
  MUST_RAISE,
  mayPauseIn,
  None,
  objectType,
  PyIterator,
  PyTuple,
  type PyType,
  RangeIterator,
  Resumable,
  rangeType,
  SUSPENDED,
  TupleIterator,
  thread,
  tupleType,
  type Value,
} from "../runtime/index.ts";
import { ExitKind } from "./exits.ts";
import { floatsOf } from "./items.ts";
import type { Site } from "./site.ts";

const listIteratorType = ListIterator.prototype.type;
const tupleIteratorType = TupleIterator.prototype.type;
const rangeIteratorType = RangeIterator.prototype.type;

function inlineIterator(site: Site, kind: PyType): void {
  const { value } = site.expect(site.a, kind);
  if (kind === listType) return site.giveCode(`new ${site.refer(ListIterator)}(${value})`, listIteratorType);
  if (kind === tupleType) return site.giveCode(`new ${site.refer(TupleIterator)}(${value})`, tupleIteratorType);
  if (kind === generatorType || kind.layout.prototype instanceof PyIterator) return site.giveCode(value, kind);
  if (kind !== rangeType) return site.giveCode(site.effect(site.call(kind.slots.iter, value)));
  const isSmall = (part: string): string =>
    `typeof ${value}.${part}==="number"&&(${value}.${part}|0)===${value}.${part}`;
  site.check(["start", "stop", "step"].map(isSmall).join("&&"));
  site.giveCode(`new ${site.refer(RangeIterator)}(${value}.start,${value}.step,${value}.length)`, rangeIteratorType);
}

export function getIterator(site: Site): void {
  const kinds = site.kinds(0, site.a);
  const inlined = kinds.filter(
    (kind) => kind !== objectType && kind.slots.iter !== undefined && kind.moduleName === "builtins",
  );
  for (const kind of inlined) site.inline(() => inlineIterator(site, kind));
  site.otherwise(inlined.length === kinds.length, () =>
    site.giveCode(site.entryEffect(site.call(beginIteration, site.a))),
  );
}

/** Holds the result of an iterator that has just ended. */
const ending = { result: None as Value };

/**
 * Runs a generator to its next yield, for the frame at `depth`. It gives `null` if the generator ends instead, and
 * `undefined` as an `Entry` does.
 */
function advanceGenerator(generator: Resumable, value: Value, depth: number): Value | null | undefined {
  ending.result = None;
  if (generator.state !== SUSPENDED && !generator.canStart(value, undefined)) return null;
  const result = resumeCompiled(generator, value) ?? runFrames(depth, pending.signal);
  if (result === undefined || generator.state !== FINISHED) return result;
  ending.result = result;
  return null;
}

/** After an effect that has ended the iterator, in a frame that was wanted meanwhile. */
function leaveExhausted(frame: Frame): undefined {
  frame.at = exhaust(frame.at, frame.slots, takeEnding());
  pending.signal = Signal.CONTINUE;
  return undefined;
}

function takeEnding(): Value {
  const { result } = ending;
  ending.result = None;
  return result;
}

/** Has the interpreter run the instruction that the frame is at, and gives its result as `advanceGenerator` does. */
function advanceByHandler(frame: Frame, site: Instruction, iterator: Value, sent: Value): Value | null | undefined {
  if (iterator instanceof Resumable) return advanceGenerator(iterator, sent, thread.depth);
  if (site.opcode === Op.SEND) {
    const delegate = delegateFor(iterator);
    const item = delegate.resume(sent, undefined);
    if (item === undefined) ending.result = delegate.takeReturnValue();
    return item ?? null;
  }
  if (typeof iterator === "object" && !thread.canPause) return iterator.next() ?? null;
  // Only the interpreter can put the thread aside here. It starts the instruction afresh.
  takeOver(frame);
  pending.signal = Signal.CONTINUE;
  return undefined;
}

export function nextItem(site: Site): void {
  const { writer, compiler, instruction } = site;
  const isSend = instruction.opcode === Op.SEND;
  const endIf = (condition: string, tidy = ""): void =>
    compiler.branch(condition, () => {
      writer.emit(tidy);
      site.give(isSend ? writer.expression(site.call(takeEnding)) : site.none, instruction.c);
      writer.dropInputs([instruction.c]);
      compiler.goTo(instruction.target as Instruction);
    });
  const takeItem = (code: string): void => {
    writer.syncFrames();
    const item = writer.temporary(code);
    writer.emit(
      `if(${item}===void 0)return;if(${item}===null&&!${writer.frame}.isCompiled)return ${site.call(leaveExhausted, writer.frame)};`,
    );
    endIf(`${item}===null`);
    site.giveCode(site.afterEffect(item));
  };
  const kinds = site.kinds(0, site.a);
  const inlined = kinds.filter(
    (kind) => kind.layout.prototype instanceof Resumable || (!isSend && kind.slots.next && kind !== objectType),
  );
  for (const kind of inlined) {
    if (kind === listIteratorType) site.inline(() => nextOfList(site, endIf, false));
    if (kind === listIteratorType && site.profile.sawFloatList) site.inline(() => nextOfList(site, endIf, true));
    if (kind === enumerateType) site.inline(() => nextOfEnumerate(site, endIf));
    if (kind !== listIteratorType) site.inline(() => nextOfOther(site, kind, endIf, takeItem));
  }
  site.otherwise(inlined.length === kinds.length, () =>
    takeItem(site.call(advanceByHandler, writer.frame, site.refer(instruction), site.a, isSend ? site.b : site.none)),
  );
}

type EndIf = (condition: string, tidy?: string) => void;

function nextOfList(site: Site, endIf: EndIf, isUnboxed: boolean): void {
  const { writer } = site;
  const iterator = site.expect(site.a, listIteratorType).value;
  const [list, index] = [writer.temporary(`${iterator}.list`), writer.temporary(`${iterator}.index`)];
  site.check(`${list}!==void 0`);
  const items = writer.temporary(isUnboxed ? floatsOf(site, list) : `${list}.stored`);
  if (!isUnboxed) site.check(`${index}<${items}.length||typeof ${list}.floats==="number"`);
  endIf(`${index}>=${items}.length`, `${iterator}.list=void 0;`);
  writer.emit(`${iterator}.index=${index}+1;`);
  site.give(isUnboxed ? writer.float(`${items}[${index}]`) : writer.expression(`${items}[${index}]`));
}

const DICT_ENTRIES = new Map([
  [DictKeyIterator.prototype.type, ["keys"]],
  [DictValueIterator.prototype.type, ["values"]],
  [DictItemIterator.prototype.type, ["keys", "values"]],
]);

/** An item's tuple is made here, so that V8 can do without it when it is unpacked at once. */
function nextOfDict(site: Site, kind: PyType, iterator: string, endIf: EndIf): void {
  const { writer } = site;
  const dict = writer.temporary(`${iterator}.dict`);
  site.check(`${dict}!==void 0&&${dict}.size===${iterator}.size`);
  const index = writer.numeric(`${iterator}.advanceQuietly(${dict})`);
  site.check(`${index}!==${MUST_RAISE}`);
  endIf(`${index}<0`);
  const parts = (DICT_ENTRIES.get(kind) as string[]).map((column) => `${dict}.${column}[${index}]`);
  if (parts.length === 1) site.giveCode(parts[0]);
  else site.giveCode(`new ${site.refer(PyTuple)}([${parts}])`, tupleType);
}

function nextOfEnumerate(site: Site, endIf: EndIf): void {
  const { writer } = site;
  const iterator = site.expect(site.a, enumerateType).value;
  const [source, count] = [writer.temporary(`${iterator}.source`), writer.numeric(`${iterator}.count`)];
  const isQuiet = [listIteratorType, tupleIteratorType].map((type) => `${source}.type===${site.refer(type)}`);
  site.check(`(${isQuiet.join("||")})&&${count}<${Number.MAX_SAFE_INTEGER}&&typeof ${count}==="number"`);
  const item = writer.temporary(`${source}.next()`);
  endIf(`${item}===void 0`);
  writer.emit(`${iterator}.count=${count}+1;`);
  site.giveCode(`new ${site.refer(PyTuple)}([${count},${item}])`, tupleType);
}

function nextOfOther(site: Site, kind: PyType, endIf: EndIf, takeItem: (code: string) => void): void {
  const { writer, instruction } = site;
  const iterator = site.expect(site.a, kind).value;
  if (kind === rangeIteratorType) {
    endIf(`${iterator}.remaining<=0`);
    const item = writer.temporary(`${iterator}.current`);
    writer.emit(`${iterator}.current=${item}+${iterator}.step;${iterator}.remaining--;`);
    site.giveCode(item, intType);
  } else if (kind === tupleIteratorType) {
    const item = writer.temporary(`${iterator}.next()`);
    endIf(`${item}===void 0`);
    site.giveCode(item);
  } else if (DICT_ENTRIES.has(kind)) {
    nextOfDict(site, kind, iterator, endIf);
  } else if (kind.layout.prototype instanceof Resumable) {
    takeItem(site.call(advanceGenerator, iterator, instruction.opcode === Op.SEND ? site.b : site.none, writer.depth));
  } else {
    if (mayPauseIn(kind)) site.check(`!${site.refer(thread)}.canPause`);
    takeItem(`${iterator}.next()??null`);
  }
}

/** Compiled loops poll once in this many turns. */
const TURN_MASK = 1023;

/** Tells whether compiled code must stop, having left the frame ready to go on with the next turn. */
function pollInLoop(frame: Frame): boolean {
  const mustPause = pollAndPause();
  if (!mustPause && frame.isCompiled) return false;
  frame.at = frame.at.next;
  if (mustPause) pause(undefined);
  else pending.signal = Signal.CONTINUE;
  return true;
}

export function jumpBack(site: Site): void {
  const { writer, compiler } = site;
  const { frameCount } = writer.known;
  writer.releaseSpent();
  compiler.branch(`(n=(n+1)&${TURN_MASK})===0`, () => {
    writer.syncFrames();
    writer.emit(`if(${site.call(pollInLoop, writer.frame)})return;`);
    writer.dropFrames(frameCount);
  });
}

export function yieldValue(site: Site): void {
  const { writer, instruction } = site;
  const { level, link } = writer.activation;
  if (level > 0) return writer.exit(instruction, ExitKind.PLANNED);
  const value = writer.temporary(site.boxed(site.a));
  writer.syncFrames();
  for (let register = instruction.out; register < link.routine.scratch; register++)
    writer.emit(`s0[${register}]=void 0;`);
  writer.emit(`f0.isCompiled=false;${site.call(suspendFrame, "f0")};return ${value};`);
  writer.state = undefined;
}
