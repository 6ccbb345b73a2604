/** Calls of built-ins. The commonest are done in place, and so need no frame. */
import {
  boolType,
  dictType,
  floatType,
  instanceLoadRule,
  interpreter,
  intType,
  type KeywordNames,
  listType,
  mayPause,
  NativeCallable,
  NativeMethod,
  None,
  PyRange,
  PyType,
  plainInstanceCheck,
  rangeType,
  strType,
  thread,
  tupleType,
  typeOf,
  typeType,
  type Value,
} from "../runtime/index.ts";
import { numberOf } from "./arithmetic.ts";
import { expectCallee } from "./calls.ts";
import { inlineAppend } from "./items.ts";
import type { Receiver } from "./receivers.ts";
import { expectReceiver, likelyReceivers } from "./shapes.ts";
import type { Site } from "./site.ts";
import { isPlainLookup } from "./tests.ts";
import type { Operand } from "./writer.ts";

type Native = NativeCallable | PyType;

/** The arguments of a call, the receiver first, and for each the kinds that it has had. */
interface Arguments {
  readonly callee: Native;
  readonly values: readonly Operand[];
  readonly kinds: readonly (readonly PyType[])[];
}

/** Writes the inline cases that it has through `inline`, and tells whether those cover all that the site has met. */
type Intrinsic = (site: Site, args: Arguments, inline: (write: () => void) => void) => boolean;

/** An intrinsic with a case for each kind of one argument, for a call with `count` of them. */
function byKind(
  count: number,
  index: number,
  cases: readonly PyType[],
  write: (site: Site, args: readonly Operand[], kind: PyType) => void,
): Intrinsic {
  return (site, { values, kinds }, inline) => {
    if (values.length !== count) return false;
    const inlined = kinds[index].filter((kind) => cases.includes(kind));
    for (const kind of inlined) inline(() => write(site, values, kind));
    return inlined.length === kinds[index].length;
  };
}

const LENGTHS = new Map([
  [listType, "count"],
  [tupleType, "items.length"],
  [strType, "length"],
  [dictType, "size"],
]);

const length = byKind(1, 0, [...LENGTHS.keys()], (site, [value], kind) =>
  site.giveCode(`${site.expect(value, kind).value}.${LENGTHS.get(kind)}`, intType),
);

const absolute = byKind(1, 0, [intType, floatType], (site, [value], kind) => {
  const code = `Math.abs(${numberOf(site, value, kind)})`;
  if (kind === floatType) site.giveFloat(code);
  else site.giveCode(code, intType);
});

const ordinal = byKind(1, 0, [strType], (site, [value]) => {
  const text = site.expect(value, strType).value;
  site.check(`${text}.length===1`);
  site.giveCode(`${text}.charCodeAt(0)`, intType);
});

/** The first of two equal values is the result, and a NaN compares false. */
function extreme(symbol: "<" | ">"): Intrinsic {
  return (site, args, inline) => {
    const isAlike =
      args.kinds.length === 2 &&
      args.kinds[1].every((kind) => args.kinds[0].includes(kind)) &&
      args.kinds[0].length === 1;
    const write = (_: Site, [first, second]: readonly Operand[], kind: PyType): void => {
      const [x, y] = [numberOf(site, first, kind), numberOf(site, second, kind)];
      if (kind === intType) return site.giveCode(`${y}${symbol}${x}?${y}:${x}`, intType);
      site.check(`${x}===${x}`);
      site.giveFloat(`${y}${symbol}${x}?${y}:${x}`);
    };
    return isAlike && byKind(2, 0, [intType, floatType], write)(site, args, inline);
  };
}

/** For the usual case, in which the class is a constant: a check of the shape, which later attributes need too. */
function instanceOfKnownClass(site: Site, callee: Native, classInfo: Value): boolean {
  const likely = likelyReceivers(site, site.operands[0]) ?? [];
  const verdictOf = ({ type }: Receiver): boolean | undefined => plainInstanceCheck(type, classInfo);
  if (likely.length === 0 || likely.some((receiver) => verdictOf(receiver) === undefined)) return false;
  // A change to the bases of a class, to its `__class__` or to any metaclass revokes that rule.
  for (const { type } of likely)
    if (type.isHeapType) site.writer.assume(instanceLoadRule(type, type.instanceShape, "__class__"));
  const natives = likely.filter(({ isPrimitive }) => isPrimitive).map((receiver) => [receiver]);
  const others = [true, false].map((wanted) => likely.filter((one) => !one.isPrimitive && verdictOf(one) === wanted));
  for (const group of [...natives, ...others].filter(({ length }) => length > 0)) {
    site.inline(() => {
      expectCallee(site, callee);
      expectReceiver(site, site.operands[0], group);
      site.give(site.writer.constant(verdictOf(group[0])));
    });
  }
  return true;
}

const isInstance: Intrinsic = (site, { callee, values }, inline) => {
  if (values.length !== 2 || site.operands.length !== 2 || site.profile.failures > 1) return false;
  const { constant } = values[1];
  const isOrdinary = constant instanceof PyType && constant.type === typeType;
  if (isOrdinary && site.profile.failures === 0 && instanceOfKnownClass(site, callee, constant)) return true;
  inline(() => {
    const verdict = site.writer.temporary(site.call(plainInstanceCheck, site.call(typeOf, values[0]), values[1]));
    site.check(`${verdict}!==void 0`);
    site.giveCode(verdict, boolType);
  });
  return true;
};

const range: Intrinsic = (site, { values, kinds }, inline) => {
  if (values.length < 1 || values.length > 2 || !kinds.every((seen) => seen.length === 1 && seen[0] === intType))
    return false;
  inline(() => {
    const [start, stop] = [
      ...(values.length === 1 ? ["0"] : []),
      ...values.map((value) => numberOf(site, value, intType)),
    ];
    site.check(`${stop}-${start}<=${Number.MAX_SAFE_INTEGER}`);
    site.giveCode(`new ${site.refer(PyRange)}(${start},${stop},1,${stop}>${start}?${stop}-${start}:0)`, rangeType);
  });
  return true;
};

const typeOfValue: Intrinsic = (site, { values }, inline) => {
  if (values.length === 1) inline(() => site.giveCode(site.call(typeOf, values[0])));
  return values.length === 1;
};

const append: Intrinsic = (site, { values, kinds }, inline) => {
  if (values.length !== 2) return false;
  for (const isFloat of kinds[1].includes(floatType) ? [true, false] : [false]) {
    inline(() => {
      inlineAppend(site, values[0], values[1], isFloat);
      site.give(site.none);
    });
  }
  return true;
};

const dictGet: Intrinsic = (site, args, inline) => {
  const write = (_: Site, [given, key, fallback = site.none]: readonly Operand[], kind: PyType): void => {
    const [dict, checked] = [site.expect(given, dictType).value, site.expect(key, kind)];
    site.check(isPlainLookup(dict, checked));
    site.giveCode(`${dict}.get(${checked.value})??${site.boxed(fallback)}`);
  };
  return byKind(args.values.length === 3 ? 3 : 2, 1, [strType, intType], write)(site, args, inline);
};

/** For a function that has declared what it gives for a number. */
function numeric({ shortcuts }: Native): Intrinsic | undefined {
  const { real, whole } = shortcuts ?? {};
  if (real === undefined && whole === undefined) return undefined;
  return byKind(1, 0, [intType, floatType], (site, [value], kind) => {
    const result = site.writer.temporary(site.call(real ?? whole, numberOf(site, value, kind)));
    site.check(real === undefined ? `Math.abs(${result})<=${Number.MAX_SAFE_INTEGER}` : `Number.isFinite(${result})`);
    if (real === undefined) site.giveCode(`${result}+0`, intType);
    else site.giveFloat(result);
  });
}

const BUILTINS: Readonly<Record<string, Intrinsic>> = {
  len: length,
  abs: absolute,
  ord: ordinal,
  min: extreme("<"),
  max: extreme(">"),
  isinstance: isInstance,
};

function intrinsicFor(callee: Native): Intrinsic | undefined {
  if (callee === rangeType) return range;
  if (callee === typeType) return typeOfValue;
  if (callee === listType.lookup("append")) return append;
  if (callee === dictType.lookup("get")) return dictGet;
  const isBuiltin =
    Object.hasOwn(BUILTINS, callee.name) && interpreter().originalBuiltins.getName(callee.name) === callee;
  return isBuiltin ? BUILTINS[callee.name] : numeric(callee);
}

function directCall(site: Site, callee: Native, values: readonly Operand[], names: KeywordNames): string {
  const args = values.map((value) => site.boxed(value));
  if (names.length > 0) return `${site.refer(callee)}.callVector([${args}],${site.refer(names)})`;
  const isChecked =
    callee instanceof NativeMethod
      ? values[0]?.type?.isSubtypeOf(callee.owner)
      : callee instanceof NativeCallable && !callee.owner;
  if (!isChecked) return `${site.refer(callee)}.call(${args})`;
  return `${site.call((callee as NativeCallable).directEntry(args.length), ...args)}??${site.refer(None)}`;
}

/** Always has a case for the callee. */
export function inlineNative(site: Site, callee: Native, values: Operand[], names: KeywordNames): boolean {
  const skipped = values.length - site.instruction.operands.length;
  const kinds = values.map((value, index) =>
    index < skipped || index - skipped > 2 ? [] : site.kinds(index - skipped, value),
  );
  const inline = (write: () => void): void =>
    site.inline(() => {
      expectCallee(site, callee);
      write();
    });
  const isCovered = names.length === 0 && intrinsicFor(callee)?.(site, { callee, values, kinds }, inline) === true;
  if (isCovered && site.profile.failures === 0) return true;
  inline(() => {
    const couldPause =
      callee instanceof NativeCallable ? mayPause(callee) : callee === listType || callee === tupleType;
    if (couldPause) site.check(`!${site.refer(thread)}.canPause`);
    site.giveCode(site.effect(directCall(site, callee, values, names)));
  });
  return true;
}
