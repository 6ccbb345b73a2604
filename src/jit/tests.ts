/** Comparisons, identity, membership and truth. */
import { Compare, CompareBits, Op } from "../bytecode/opcodes.ts";
import {
  beginComparison,
  beginMembership,
  COMPARISON_NAMES,
  finishingComparison,
  truth,
} from "../interpreter/index.ts";
import {
  boolType,
  dictType,
  floatType,
  intType,
  isSame,
  listType,
  None,
  noneType,
  objectType,
  type PyType,
  strType,
  tupleType,
} from "../runtime/index.ts";
import { inlineMixedPairs, isNumeric, kindPairs, numberOf } from "./arithmetic.ts";
import { operatorMethods } from "./calls.ts";
import { Box } from "./facts.ts";
import type { Site } from "./site.ts";
import type { Operand } from "./writer.ts";

/** Ends a test whose result has been given. One that was joined to a branch takes that. */
function conclude(site: Site): void {
  const { instruction, writer, compiler } = site;
  const { target, out, next } = instruction;
  if (target === undefined || writer.state === undefined) return;
  const { value, constant } = writer.read(out);
  writer.dropInputs([]);
  if (constant !== undefined) return compiler.goTo(constant === true ? next : target);
  compiler.branch(`!${value}`, () => compiler.goTo(target));
  compiler.goTo(next);
}

const SYMBOLS = ["<", "<=", "===", "!==", ">", ">="];

function isAtom(kind: PyType): boolean {
  return kind === intType || kind === strType || kind === noneType;
}

/** Tells whether there is a case for these kinds. */
function inlineComparison(site: Site, operator: Compare, left: PyType, right: PyType): boolean {
  const symbol = SYMBOLS[operator];
  const isEquality = operator === Compare.EQ || operator === Compare.NE;
  if (isNumeric(left) && isNumeric(right)) {
    site.inline(() =>
      site.giveCode(`${numberOf(site, site.a, left)}${symbol}${numberOf(site, site.b, right)}`, boolType),
    );
  } else if ((left === strType && right === strType) || (isEquality && isAtom(left) && isAtom(right))) {
    site.inline(() =>
      site.giveCode(`${site.expect(site.a, left).value}${symbol}${site.expect(site.b, right).value}`, boolType),
    );
  } else {
    return false;
  }
  return true;
}

export function comparison(site: Site): void {
  const { arg } = site.instruction;
  const symbol = SYMBOLS[arg >> CompareBits.SHIFT];
  const isCovered = inlineMixedPairs(site, (x, y) => site.giveCode(`${x}${symbol}${y}`, boolType))
    .map(([left, right]) => inlineComparison(site, arg >> CompareBits.SHIFT, left, right))
    .every(Boolean);
  const hasMethods = operatorMethods(
    site,
    COMPARISON_NAMES[arg >> CompareBits.SHIFT],
    () => [site.a, site.b],
    (a, b) => site.call(finishingComparison, String(arg), a, b),
  );
  site.otherwise(isCovered || hasMethods, () =>
    site.giveCode(
      site.entryEffect(site.call(beginComparison, String(arg), site.a, site.b)),
      arg & CompareBits.AS_BOOL ? boolType : undefined,
    ),
  );
  conclude(site);
}

function mayBeFloat({ type, constant }: Operand): boolean {
  return type === floatType || (type === undefined && constant === undefined);
}

export function identity(site: Site): void {
  const { a, b, instruction, writer } = site;
  const isNegated = instruction.arg === 1;
  if (a.constant != null && b.constant != null) {
    site.give(writer.constant(isSame(a.constant, b.constant) !== isNegated));
  } else {
    const same = mayBeFloat(a) && mayBeFloat(b) ? site.call(isSame, a, b) : `${site.boxed(a)}===${site.boxed(b)}`;
    site.giveCode(isNegated ? `!(${same})` : same, boolType);
  }
  conclude(site);
}

export function branchOnNone(site: Site): void {
  const { a, writer } = site;
  if (a.type !== undefined || a.constant != null) site.give(writer.constant(a.type === noneType));
  else site.giveCode(`${a.value}===${site.refer(None)}`, boolType);
  conclude(site);
}

/** JavaScript for whether looking this key up in a dict can run no Python code. */
export function isPlainLookup(dict: string, key: Operand): string {
  return key.type === strType || key.type === intType ? `${dict}.hasOnlyPlainKeys` : "false";
}

export function membership(site: Site): void {
  const not = site.instruction.arg === 1 ? "!" : "";
  const pairs = kindPairs(site);
  const covered = pairs.map(([item, container]) => {
    const isPlain =
      container === dictType ? item === strType || item === intType : container === strType && item === strType;
    if (!isPlain) return false;
    site.inline(() => {
      const [key, holder] = [site.expect(site.a, item), site.expect(site.b, container).value];
      if (container === dictType) site.check(isPlainLookup(holder, key));
      site.giveCode(`${not}${holder}.${container === dictType ? "has" : "includes"}(${key.value})`, boolType);
    });
    return true;
  });
  const [container, ...others] = site.kinds(1, site.b);
  const slot =
    others.length === 0 && container !== objectType && !covered.some(Boolean) ? container?.slots.contains : undefined;
  if (slot !== undefined) {
    site.inline(() =>
      site.giveCode(site.effect(`${not}${site.call(slot, site.expect(site.b, container), site.a)}`), boolType),
    );
  }
  site.otherwise(covered.every(Boolean) || slot !== undefined, () =>
    site.giveCode(site.entryEffect(site.call(beginMembership, String(site.instruction.arg), site.a, site.b)), boolType),
  );
  conclude(site);
}

function truthCode({ value, number }: Operand, kind: PyType): string | undefined {
  if (kind === boolType) return value;
  if (kind === intType) return `${value}!==0`;
  if (kind === floatType) return `${number}!==0`;
  if (kind === strType) return `${value}.length!==0`;
  if (kind === noneType) return "false";
  if (kind === listType) return `${value}.count!==0`;
  if (kind === tupleType) return `${value}.items.length!==0`;
  if (kind === dictType) return `${value}.size!==0`;
  return kind !== objectType && kind.isAlwaysTrue ? "true" : undefined;
}

export function truthTest(site: Site): void {
  const not = site.instruction.opcode === Op.UNARY_NOT ? "!" : "";
  const { a } = site;
  if (a.constant != null && (typeof a.constant !== "object" || a.constant === None)) {
    site.give(site.writer.constant(truth(a.constant) !== (not !== "")));
    return conclude(site);
  }
  const kinds = site.kinds(0, a);
  const inlined = kinds.filter((kind) => truthCode(a, kind) !== undefined);
  for (const kind of inlined)
    site.inline(() => site.giveCode(`${not}(${truthCode(site.expect(a, kind), kind)})`, boolType));
  const hasInstances = kinds.includes(objectType) && a.box === Box.PRESENT && site.profile.failures === 0;
  if (hasInstances) {
    site.inline(() => {
      site.check(`${a.value}.type?.isAlwaysTrue===true&&${a.value}!==${site.refer(None)}`);
      site.giveCode(`${not}true`, boolType);
    });
  }
  const isCovered = inlined.length + Number(hasInstances) === kinds.length && !site.profile.inputs[0].hasOverflowed;
  site.otherwise(isCovered, () => site.giveCode(site.effect(`${not}${site.call(truth, a)}`), boolType));
  conclude(site);
}
