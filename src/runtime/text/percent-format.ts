/** `%` formatting. `bytes` shares it, holding its template and its result as Latin-1 text. */
import { MAX_CODE_POINT } from "../../codecs/index.ts";
import {
  arg,
  getItem,
  hasIndex,
  type Int,
  intValue,
  isStr,
  overflowError,
  type PyException,
  PyTuple,
  PyTypeError,
  repr,
  type Str,
  strOf,
  suppress,
  toFloat,
  toIndex,
  typeError,
  typeName,
  typeOf,
  type Value,
  valueError,
} from "../core/index.ts";
import { type FloatStyle, floatToText } from "../numbers/float-text.ts";
import { fillRun } from "../numbers/format-spec.ts";
import { toInt } from "../numbers/int.ts";
import { intRepr } from "../numbers/int-text.ts";
import { concatStrs, strFromCodePoint, strLength, substring } from "./indexing.ts";
import { Directive, FROM_ARGUMENT, NOT_GIVEN, parsePercentTemplate } from "./percent-syntax.ts";
import { asciiOf } from "./quoting.ts";
import { cachingParser } from "./template-cache.ts";

/** What differs between `str` and `bytes`. */
export interface PercentDialect {
  /** As in "not all arguments converted during string formatting". */
  readonly name: "string" | "bytes";
  /** The text for `%c`, `%s` and their like; `undefined` for a conversion that the dialect lacks. */
  text(conversion: string, value: Value): Str | undefined;
  /** The argument of `%f` and its like. */
  float(value: Value): number;
  /** The mapping key that `%(name)s` stands for. */
  key(name: Str): Value;
  /** Whether a value with `__getitem__` is nonetheless text, and so no mapping. */
  isText(value: Value): boolean;
}

function characterOf(value: Value): Str {
  const complaint = "%c requires an int or a unicode character, not";
  if (isStr(value)) {
    if (strLength(value) !== 1) throw typeError(`${complaint} a string of length ${strLength(value)}`);
    return value;
  }
  const code = hasIndex(value) ? suppress(PyTypeError, () => toIndex(value)) : undefined;
  if (code === undefined) throw typeError(`${complaint} ${qualifiedTypeName(value)}`);
  if (code < 0 || code > MAX_CODE_POINT) throw overflowError("%c arg not in range(0x110000)");
  return strFromCodePoint(Number(code));
}

/** The name of a value's type, with its module unless that is `builtins` or `__main__`. */
export function qualifiedTypeName(value: Value): string {
  const type = typeOf(value);
  if (!type.isHeapType) return type.displayName;
  const module = type.dict.getName("__module__");
  const isShown = typeof module === "string" && module !== "builtins" && module !== "__main__";
  return isShown ? `${module}.${type.qualifiedName}` : type.qualifiedName;
}

const STR_DIALECT: PercentDialect = {
  name: "string",
  text(conversion, value) {
    if (conversion === "s") return typeof value === "number" ? String(value) : strOf(value);
    if (conversion === "r") return repr(value);
    if (conversion === "a") return asciiOf(value);
    return conversion === "c" ? characterOf(value) : undefined;
  },
  float: (value) => toFloat(value),
  key: (name) => name,
  isText: (value) => isStr(value),
};

/** Hands out the items of a tuple, or any other operand once. */
class Operands {
  private items: readonly Value[];
  private next = 0;

  constructor(
    private readonly operand: Value,
    private readonly dialect: PercentDialect,
  ) {
    this.items = operand instanceof PyTuple ? operand.items : [operand];
  }

  private get isMapping(): boolean {
    const { operand } = this;
    return (
      typeOf(operand).slots.getItem !== undefined && !(operand instanceof PyTuple) && !this.dialect.isText(operand)
    );
  }

  requireMapping(): void {
    if (!this.isMapping) throw typeError("format requires a mapping");
  }

  select(name: Str): void {
    this.requireMapping();
    this.items = [getItem(this.operand, this.dialect.key(name))];
    this.next = 0;
  }

  take(): Value {
    if (this.next >= this.items.length) throw typeError("not enough arguments for format string");
    return this.items[this.next++];
  }

  takeCount(): Value {
    const value = this.take();
    if (intValue(value) === undefined) throw typeError("* wants int");
    return value;
  }

  checkAllTaken(): void {
    if (this.next < this.items.length && !this.isMapping) {
      throw typeError(`not all arguments converted during ${this.dialect.name} formatting`);
    }
  }
}

/** A copy of the directive with its "*" parts filled in. */
function withCounts(directive: Directive, operands: Operands): Directive {
  const filled = Object.assign(new Directive(), directive);
  if (directive.width === FROM_ARGUMENT) {
    const width = arg.size(operands.takeCount());
    filled.leftAligned ||= width < 0;
    filled.width = Math.abs(width);
  }
  if (directive.precision === FROM_ARGUMENT) filled.precision = Math.max(arg.int32(operands.takeCount()), 0);
  return filled;
}

function integerOf(value: Value, conversion: string, radix: number): Int {
  const exact = intValue(value);
  if (exact !== undefined) return exact;
  const { slots } = typeOf(value);
  const isNumber = slots.index !== undefined || slots.int !== undefined || slots.float !== undefined;
  const int = isNumber ? suppress(PyTypeError, () => (radix === 10 ? toInt(value) : toIndex(value))) : undefined;
  if (int !== undefined) return int;
  const wanted = radix === 10 ? "a real number" : "an integer";
  throw typeError(`%${conversion} format: ${wanted} is required, not ${typeName(value)}`);
}

function pad(text: Str, { width, leftAligned }: Directive): Str {
  if (width === NOT_GIVEN) return text;
  const spaces = fillRun(" ", width - strLength(text));
  return leftAligned ? concatStrs(text, spaces) : concatStrs(spaces, text);
}

function padNumber(lead: string, digits: string, directive: Directive): Str {
  if (!directive.zeroPadded || directive.leftAligned) return pad(lead + digits, directive);
  return lead + fillRun("0", directive.width - lead.length - digits.length) + digits;
}

function formatInteger(value: Value, directive: Directive, radix: number): Str {
  const { conversion, precision } = directive;
  const int = integerOf(value, conversion, radix);
  if (precision > 2 ** 31 - 4) throw overflowError("precision too large");
  const magnitude = int < 0 ? -int : int;
  let digits = radix === 10 ? intRepr(magnitude) : magnitude.toString(radix);
  if (conversion === "X") digits = digits.toUpperCase();
  if (precision > digits.length) digits = fillRun("0", precision - digits.length) + digits;
  const prefix = directive.alternate && radix !== 10 ? `0${conversion}` : "";
  return padNumber((int < 0 ? "-" : directive.sign) + prefix, digits, directive);
}

function formatReal(value: number, directive: Directive): Str {
  const precision = directive.precision === NOT_GIVEN ? 6 : directive.precision;
  const text = floatToText(value, directive.conversion as FloatStyle, precision, directive.alternate);
  return text.startsWith("-") ? padNumber("-", text.slice(1), directive) : padNumber(directive.sign, text, directive);
}

function unsupported({ conversion, code, position }: Directive): PyException {
  const shown = code >= 31 && code <= 126 ? conversion : "?";
  return valueError(`unsupported format character '${shown}' (0x${code.toString(16)}) at index ${position}`);
}

function formatOperand(value: Value, directive: Directive, dialect: PercentDialect): Str {
  const { conversion, precision } = directive;
  switch (conversion) {
    case "d":
    case "i":
    case "u":
      return formatInteger(value, directive, 10);
    case "x":
    case "X":
      return formatInteger(value, directive, 16);
    case "o":
      return formatInteger(value, directive, 8);
    case "f":
    case "F":
    case "e":
    case "E":
    case "g":
    case "G":
      return formatReal(dialect.float(value), directive);
  }
  const text = dialect.text(conversion, value);
  if (text === undefined) throw unsupported(directive);
  return pad(precision === NOT_GIVEN || conversion === "c" ? text : substring(text, 0, precision), directive);
}

function applyDirective(given: Directive, operands: Operands, dialect: PercentDialect): Str {
  if (given.key !== undefined) operands.select(given.key);
  const needsCounts = given.width === FROM_ARGUMENT || given.precision === FROM_ARGUMENT;
  const directive = needsCounts ? withCounts(given, operands) : given;
  if (directive.flaw === undefined) return formatOperand(operands.take(), directive, dialect);
  if (directive.flaw === "incomplete format key") operands.requireMapping();
  throw valueError(dialect.name === "bytes" ? directive.flaw.replace("precision", "prec") : directive.flaw);
}

const stepsOf = cachingParser((template) => parsePercentTemplate(template));

export function formatPercent(template: Str, operand: Value, dialect: PercentDialect = STR_DIALECT): Str {
  const operands = new Operands(operand, dialect);
  const steps = stepsOf(template);
  let result: Str = "";
  for (const step of steps) {
    const piece = step instanceof Directive ? applyDirective(step, operands, dialect) : step;
    // A lone "%s" gives back the very object that `__str__` returned.
    result = steps.length === 1 ? piece : concatStrs(result, piece);
  }
  operands.checkAllTaken();
  return result;
}
