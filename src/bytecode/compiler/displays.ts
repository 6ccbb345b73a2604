/** Tuples, lists, sets and dicts, and strings with fields. */
import type { ast } from "../../syntax/index.ts";
import { Intrinsic1, Op } from "../opcodes.ts";
import type { CodeBuilder } from "./builder.ts";
import { foldAll, textConstant } from "./constants.ts";
import { expression, expressions } from "./expressions.ts";
import type { Location } from "./flow-graph.ts";

/** A longer display is built item by item, which keeps frames small. */
export const MAX_STACKED = 30;
const MIN_CONSTANT_ITEMS = 3;

export function isStarred(node: ast.Expr): boolean {
  return node.kind === "Starred";
}

/** `leading` values are on the stack already. `trailing` emits one more, after the items. */
export function sequenceDisplay(
  code: CodeBuilder,
  kind: "Tuple" | "List" | "Set",
  items: readonly ast.Expr[],
  location: Location,
  leading = 0,
  trailing?: () => void,
): void {
  const isSet = kind === "Set";
  const [build, add, extend] = isSet
    ? [Op.BUILD_SET, Op.SET_ADD, Op.SET_UPDATE]
    : [Op.BUILD_LIST, Op.LIST_APPEND, Op.LIST_EXTEND];
  const mayFold = kind !== "Tuple" && items.length >= MIN_CONSTANT_ITEMS;
  const constants = mayFold ? foldAll(items, code.optimize) : undefined;
  if (constants !== undefined) {
    code.emit(build, 0, location);
    code.loadConstant({ type: isSet ? "frozenset" : "tuple", items: constants }, location);
    code.emit(extend, 1, location);
    return;
  }
  const firstLoose = items.length > MAX_STACKED ? 0 : items.findIndex(isStarred);
  if (firstLoose < 0) {
    expressions(code, items);
    trailing?.();
    code.emit(kind === "Tuple" ? Op.BUILD_TUPLE : build, leading + items.length + (trailing ? 1 : 0), location);
    return;
  }
  expressions(code, items.slice(0, firstLoose));
  code.emit(build, leading + firstLoose, location);
  for (const item of items.slice(firstLoose)) {
    expression(code, item.kind === "Starred" ? item.value : item);
    code.emit(item.kind === "Starred" ? extend : add, 1, location);
  }
  if (trailing !== undefined) {
    trailing();
    code.emit(add, 1, location);
  }
  if (kind === "Tuple") code.emit(Op.CALL_INTRINSIC_1, Intrinsic1.LIST_TO_TUPLE, location);
}

/** An expression that is only iterated or searched, so that a list or a set may as well be immutable. */
export function iterableOperand(code: CodeBuilder, node: ast.Expr): void {
  if (node.kind !== "List" && node.kind !== "Set") return expression(code, node);
  const items = foldAll(node.elts, code.optimize);
  if (items !== undefined) code.loadConstant({ type: node.kind === "Set" ? "frozenset" : "tuple", items }, node);
  else sequenceDisplay(code, node.kind === "Set" ? "Set" : "Tuple", node.elts, node);
}

/** An entry of a dict display or a call. One with no key is a mapping to unpack. */
export interface Entry {
  readonly key: (() => void) | undefined;
  readonly value: ast.Expr;
}

function plainEntries(code: CodeBuilder, entries: readonly Entry[], location: Location): void {
  const isLong = 2 * entries.length > MAX_STACKED;
  if (isLong) code.emit(Op.BUILD_MAP, 0, location);
  for (const { key, value } of entries) {
    key?.();
    expression(code, value);
    if (isLong) code.emit(Op.MAP_ADD, 1, location);
  }
  if (!isLong) code.emit(Op.BUILD_MAP, entries.length, location);
}

export function buildDict(code: CodeBuilder, entries: readonly Entry[], merge: Op, location: Location): void {
  for (let start = 0; start === 0 || start < entries.length; ) {
    let end = start;
    while (end < entries.length && entries[end].key !== undefined) end++;
    if (start === 0 || end > start) plainEntries(code, entries.slice(start, end), location);
    if (start > 0 && end > start) code.emit(merge, 1, location);
    if (end < entries.length) {
      expression(code, entries[end].value);
      code.emit(merge, 1, location);
    }
    start = end + 1;
  }
}

export function dictDisplay(code: CodeBuilder, node: ast.Dict): void {
  const entries = node.keys.map((key, index) => ({
    key: key === null ? undefined : () => expression(code, key),
    value: node.values[index],
  }));
  buildDict(code, entries, Op.DICT_UPDATE, node);
}

export function joinedString(code: CodeBuilder, node: ast.JoinedStr): void {
  expressions(code, node.values);
  if (node.values.length === 0) code.loadConstant(textConstant(""), node);
  else if (node.values.length > 1) code.emit(Op.BUILD_STRING, node.values.length, node);
}

/** The number by which instructions know `!s`, `!r` and `!a`; 0 for no conversion. */
function conversionNumber(character: number): number {
  return character < 0 ? 0 : "sra".indexOf(String.fromCharCode(character)) + 1;
}

export function formattedValue(code: CodeBuilder, node: ast.FormattedValue): void {
  expression(code, node.value);
  if (node.conversion >= 0) code.emit(Op.CONVERT_VALUE, conversionNumber(node.conversion), node);
  if (node.format_spec !== null) expression(code, node.format_spec);
  code.emitAll(node, node.format_spec === null ? Op.FORMAT_SIMPLE : Op.FORMAT_WITH_SPEC);
}

export function interpolation(code: CodeBuilder, node: ast.Interpolation): void {
  expression(code, node.value);
  code.loadConstant(node.str, node);
  if (node.format_spec !== null) expression(code, node.format_spec);
  code.emit(
    Op.BUILD_INTERPOLATION,
    (conversionNumber(node.conversion) << 2) | 2 | Number(node.format_spec !== null),
    node,
  );
}

/** A template has text before, between and after its interpolations. */
export function template(code: CodeBuilder, node: ast.TemplateStr): void {
  const strings = [textConstant("")];
  const fields: ast.Expr[] = [];
  for (const part of node.values) {
    if (part.kind === "Constant") {
      strings[strings.length - 1] = part.value;
    } else {
      fields.push(part);
      strings.push(textConstant(""));
    }
  }
  code.loadConstant({ type: "tuple", items: strings }, node);
  sequenceDisplay(code, "Tuple", fields, node);
  code.emitAll(node, Op.BUILD_TEMPLATE);
}

/** A directive that an f-string's field can stand for: flags, width, precision and conversion. */
const SIMPLE_DIRECTIVE = /%([-+ #0]*)(\d{0,2})(?:\.(\d{0,2}))?([sra])/y;

/** Emits `"%s and %r" % (a, b)` as the f-string that it equals, if it is that simple. Tells whether it did. */
export function simpleFormatting(code: CodeBuilder, { left, right, ...location }: ast.BinOp): boolean {
  const format =
    left.kind === "Constant" && left.value.type === "str" && !left.value.points ? left.value.value : undefined;
  if (format === undefined || right.kind !== "Tuple" || right.elts.some(isStarred)) return false;
  const parts = splitFormat(format);
  if (parts?.filter((part) => typeof part !== "string").length !== right.elts.length) return false;
  const values = right.elts.values();
  for (const part of parts) {
    if (typeof part === "string") {
      code.loadConstant(textConstant(part), undefined);
      continue;
    }
    const [, flags, width, precision, conversion] = part;
    const value = values.next().value as ast.Expr;
    const spec = `${Number(width) > 0 && !flags.includes("-") ? ">" : ""}${width}${precision === undefined ? "" : `.${Number(precision)}`}`;
    expression(code, value);
    code.emit(Op.CONVERT_VALUE, conversionNumber(conversion.charCodeAt(0)), value);
    if (spec !== "") code.loadConstant(textConstant(spec), undefined);
    code.emitAll(value, spec === "" ? Op.FORMAT_SIMPLE : Op.FORMAT_WITH_SPEC);
  }
  if (parts.length !== 1) code.emit(Op.BUILD_STRING, parts.length, location);
  return true;
}

/** The text and the directives of a format, if all its directives are simple. */
function splitFormat(format: string): (string | RegExpExecArray)[] | undefined {
  const parts: (string | RegExpExecArray)[] = [];
  for (let position = 0; position < format.length; ) {
    const [text] = /^(?:[^%]+|%%)*/.exec(format.slice(position)) as RegExpExecArray;
    SIMPLE_DIRECTIVE.lastIndex = position;
    const directive = text === "" ? SIMPLE_DIRECTIVE.exec(format) : undefined;
    if (directive === null) return undefined;
    parts.push(directive ?? text.replaceAll("%%", "%"));
    position += (directive?.[0] ?? text).length;
  }
  return parts;
}
