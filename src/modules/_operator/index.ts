import {
  arg,
  binaryOperation,
  type CompareOperator,
  callVector,
  codePointsOf,
  compare,
  contains,
  countInIterable,
  defineModule,
  deleteItem,
  getItem,
  type InplaceOperator,
  indexInIterable,
  inplaceOperation,
  intFromSize,
  isBytesLike,
  isSame,
  isSequence,
  isStr,
  isTrue,
  lengthHint,
  type ModuleBuilder,
  None,
  readableBytes,
  type Str,
  setItem,
  toIndex,
  typeError,
  typeName,
  typeOf,
  unaryOperation,
  type Value,
} from "../../runtime/index.ts";
import { getterTypes } from "./getters.ts";

const ONE = [arg.any] as const;
const TWO = [arg.any, arg.any] as const;

// biome-ignore format: a table
const ARITHMETIC: Readonly<Record<InplaceOperator, string>> = {
  add: "+", sub: "-", mul: "*", matmul: "@", truediv: "/", floordiv: "//", mod: "%", pow: "**",
  lshift: "<<", rshift: ">>", and: "&", or: "|", xor: "^",
};
const COMPARISONS: Readonly<Record<CompareOperator, string>> = {
  lt: "<",
  le: "<=",
  eq: "==",
  ne: "!=",
  gt: ">",
  ge: ">=",
};

function addOperators(module: ModuleBuilder): void {
  for (const [operator, symbol] of Object.entries(ARITHMETIC) as [InplaceOperator, string][]) {
    const name = operator === "and" || operator === "or" ? `${operator}_` : operator;
    module.function(`${name}(a, b, /) -- Return a ${symbol} b.`, TWO, (a, b) => binaryOperation(operator, a, b));
    module.function(`i${operator}(a, b, /) -- Do a ${symbol}= b and return a.`, TWO, (a, b) =>
      inplaceOperation(operator, a, b),
    );
  }
  for (const [operator, symbol] of Object.entries(COMPARISONS) as [CompareOperator, string][]) {
    module.function(`${operator}(a, b, /) -- Return a ${symbol} b.`, TWO, (a, b) => compare(a, b, operator));
  }
  module.function("neg(a, /) -- Return -a.", ONE, (a) => unaryOperation("neg", a));
  module.function("pos(a, /) -- Return +a.", ONE, (a) => unaryOperation("pos", a));
  module.function("abs(a, /) -- Return abs(a).", ONE, (a) => unaryOperation("abs", a));
  module.function("inv(a, /) -- Return ~a.", ONE, (a) => unaryOperation("invert", a));
  module.function("invert(a, /) -- Return ~a.", ONE, (a) => unaryOperation("invert", a));
  module.function("index(a, /) -- Return a as an int, through __index__.", ONE, toIndex);
  module.function("truth(a, /) -- Return bool(a).", ONE, isTrue);
  module.function("not_(a, /) -- Return not a.", ONE, (a) => !isTrue(a));
  module.function("is_(a, b, /) -- Return a is b.", TWO, isSame);
  module.function("is_not(a, b, /) -- Return a is not b.", TWO, (a, b) => !isSame(a, b));
  module.function("is_none(a, /) -- Return a is None.", ONE, (a) => a === None);
  module.function("is_not_none(a, /) -- Return a is not None.", ONE, (a) => a !== None);
  module.function("call(obj, /, *args, **kwargs) -- Return obj(*args, **kwargs).", arg.vector, (args, names) => {
    if (args.length === names.length) throw typeError("call expected at least 1 argument, got 0");
    return callVector(args[0], args.slice(1), names);
  });
}

function concatenate(a: Value, b: Value, isInPlace: boolean): Value {
  const { concat, inplaceConcat, add, iadd } = typeOf(a).slots;
  const slot = (isInPlace && inplaceConcat) || concat;
  if (slot && !add && !iadd) return slot(a, b);
  if (!slot && !(isSequence(a) && isSequence(b))) throw typeError(`'${typeName(a)}' object can't be concatenated`);
  return isInPlace ? inplaceOperation("add", a, b) : binaryOperation("add", a, b);
}

function addContainerFunctions(module: ModuleBuilder): void {
  module.function("concat(a, b, /) -- Return a + b, for sequences.", TWO, (a, b) => concatenate(a, b, false));
  module.function("iconcat(a, b, /) -- Do a += b and return a, for sequences.", TWO, (a, b) => concatenate(a, b, true));
  module.function("contains(a, b, /) -- Return b in a.", TWO, contains);
  module.function("countOf(a, b, /) -- Return how many items of a equal b.", TWO, countInIterable);
  module.function(
    "indexOf(a, b, /) -- Return the position of the first item of a that equals b.",
    TWO,
    indexInIterable,
  );
  module.function("getitem(a, b, /) -- Return a[b].", TWO, getItem);
  module.function("setitem(a, b, c, /) -- Do a[b] = c.", [arg.any, arg.any, arg.any], setItem);
  module.function("delitem(a, b, /) -- Do del a[b].", TWO, deleteItem);
  module.function(
    "length_hint(obj, default=0, /) -- Estimate how many items obj has.",
    [arg.any, arg.size],
    (object, fallback) => intFromSize(lengthHint(object, fallback)),
  );
}

function asciiCodes(text: Str): Uint32Array {
  const codes = codePointsOf(text);
  if (codes.some((code) => code > 0x7f))
    throw typeError("comparing strings with non-ASCII characters is not supported");
  return codes;
}

/** Takes a time that depends on the length of `b` alone. */
function equalInConstantTime(a: ArrayLike<number>, b: ArrayLike<number>): boolean {
  const counterpart = a.length === b.length ? a : b;
  let difference = a.length ^ b.length;
  for (let i = 0; i < b.length; i++) difference |= counterpart[i] ^ b[i];
  return difference === 0;
}

export function compareDigest(a: Value, b: Value): boolean {
  if (isStr(a) && isStr(b)) return equalInConstantTime(asciiCodes(a), asciiCodes(b));
  if (!isBytesLike(a) && !isBytesLike(b)) {
    throw typeError(`unsupported operand types(s) or combination of types: '${typeName(a)}' and '${typeName(b)}'`);
  }
  return equalInConstantTime(readableBytes(a), readableBytes(b));
}

export default defineModule("_operator", "Python's operators as functions: add(a, b) is a + b.", (module) => {
  addOperators(module);
  addContainerFunctions(module);
  for (const type of getterTypes) module.type(type);
  module.function(
    "_compare_digest(a, b, /) -- Return a == b, in a time that does not tell where they differ.",
    TWO,
    compareDigest,
  );
});
