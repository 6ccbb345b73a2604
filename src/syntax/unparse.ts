/** Turns an expression back into source, spelled as CPython spells a postponed annotation. */

import type {
  Arguments,
  BinaryOperator,
  Call,
  CompareOperator,
  Comprehension,
  ConstantValue,
  Expr,
  FormattedValue,
  Interpolation,
  UnaryOperator,
} from "./ast.ts";
import { reprConstant } from "./repr.ts";

// Precedence levels. An expression is parenthesized where a higher level than its own is required.
const TUPLE = 0;
const TEST = 1;
const OR = 2;
const AND = 3;
const NOT = 4;
const COMPARISON = 5;
const BIT_OR = 6;
const FACTOR = 12;
const POWER = 13;
const AWAIT = 14;
const ATOM = 15;

const BINARY: Record<BinaryOperator, [symbol: string, level: number]> = {
  BitOr: ["|", BIT_OR],
  BitXor: ["^", 7],
  BitAnd: ["&", 8],
  LShift: ["<<", 9],
  RShift: [">>", 9],
  Add: ["+", 10],
  Sub: ["-", 10],
  Mult: ["*", 11],
  MatMult: ["@", 11],
  Div: ["/", 11],
  Mod: ["%", 11],
  FloorDiv: ["//", 11],
  Pow: ["**", POWER],
};
const UNARY: Record<UnaryOperator, string> = { Invert: "~", Not: "not ", UAdd: "+", USub: "-" };
const COMPARE: Record<CompareOperator, string> = {
  Eq: "==",
  NotEq: "!=",
  Lt: "<",
  LtE: "<=",
  Gt: ">",
  GtE: ">=",
  Is: "is",
  IsNot: "is not",
  In: "in",
  NotIn: "not in",
};

/** The text of an annotation under `from __future__ import annotations`. */
export function unparseExpression(node: Expr): string {
  return unparse(node, TEST);
}

function unparse(node: Expr, required: number): string {
  const [text, level] = operation(node) ?? [atom(node), ATOM];
  return level < required ? `(${text})` : text;
}

function list(nodes: Expr[]): string {
  return nodes.map(unparseExpression).join(", ");
}

/** The forms that may need parentheses, with their levels. */
function operation(node: Expr): [text: string, level: number] | null {
  switch (node.kind) {
    case "BoolOp": {
      const level = node.op === "And" ? AND : OR;
      return [node.values.map((value) => unparse(value, level + 1)).join(` ${node.op.toLowerCase()} `), level];
    }
    case "BinOp": {
      const [symbol, level] = BINARY[node.op];
      const [left, right] = node.op === "Pow" ? [level + 1, level] : [level, level + 1];
      return [`${unparse(node.left, left)} ${symbol} ${unparse(node.right, right)}`, level];
    }
    case "UnaryOp": {
      const level = node.op === "Not" ? NOT : FACTOR;
      return [UNARY[node.op] + unparse(node.operand, level), level];
    }
    case "Compare": {
      const rest = node.comparators.map((right, index) => ` ${COMPARE[node.ops[index]]} ${unparse(right, BIT_OR)}`);
      return [unparse(node.left, BIT_OR) + rest.join(""), COMPARISON];
    }
    case "Lambda": {
      const space = node.args.posonlyargs.length + node.args.args.length > 0 ? " " : "";
      return [`lambda${space}${parameters(node.args)}: ${unparse(node.body, TEST)}`, TEST];
    }
    case "IfExp":
      return [`${unparse(node.body, OR)} if ${unparse(node.test, OR)} else ${unparse(node.orelse, TEST)}`, TEST];
    case "Await":
      return [`await ${unparse(node.value, ATOM)}`, AWAIT];
    case "NamedExpr":
      return [`${unparse(node.target, ATOM)} := ${unparse(node.value, ATOM)}`, TUPLE];
    case "Tuple":
      return node.elts.length === 0 ? ["()", ATOM] : [list(node.elts) + (node.elts.length === 1 ? "," : ""), TUPLE];
    default:
      return null;
  }
}

function atom(node: Expr): string {
  switch (node.kind) {
    case "Name":
      return node.id;
    case "Constant":
      return (node.prefix ?? "") + constant(node.value);
    case "Attribute": {
      const isInteger = node.value.kind === "Constant" && node.value.value.type === "int";
      return `${unparse(node.value, ATOM)}${isInteger ? " " : ""}.${node.attr}`;
    }
    case "Subscript":
      return `${unparse(node.value, ATOM)}[${unparse(node.slice, TUPLE)}]`;
    case "Slice": {
      const parts = node.step === null ? [node.lower, node.upper] : [node.lower, node.upper, node.step];
      return parts.map((part) => (part === null ? "" : unparse(part, TEST))).join(":");
    }
    case "Call":
      return unparse(node.func, ATOM) + callArguments(node);
    case "Starred":
      return `*${unparse(node.value, BIT_OR)}`;
    case "List":
      return `[${list(node.elts)}]`;
    case "Set":
      return `{${list(node.elts)}}`;
    case "Dict":
      return `{${node.keys.map((key, index) => dictItem(key, node.values[index])).join(", ")}}`;
    case "ListComp":
      return `[${unparse(node.elt, TEST)}${clauses(node.generators)}]`;
    case "SetComp":
      return `{${unparse(node.elt, TEST)}${clauses(node.generators)}}`;
    case "DictComp":
      return `{${dictItem(node.key, node.value)}${clauses(node.generators)}}`;
    case "GeneratorExp":
      return `(${unparse(node.elt, TEST)}${clauses(node.generators)})`;
    case "Yield":
      return node.value === null ? "(yield)" : `(yield ${unparse(node.value, TEST)})`;
    case "YieldFrom":
      return `(yield from ${unparse(node.value, TEST)})`;
    case "JoinedStr":
    case "TemplateStr":
      return (node.kind === "JoinedStr" ? "f" : "t") + reprConstant({ type: "str", value: stringContent(node) });
    default:
      return stringContent(node);
  }
}

function constant(value: ConstantValue): string {
  if (value.type === "ellipsis") return "...";
  const text = reprConstant(value);
  // Infinity has no literal, but this one overflows to it.
  return value.type === "float" || value.type === "complex" ? text.replaceAll("inf", "1e309") : text;
}

function dictItem(key: Expr | null, value: Expr): string {
  return key === null ? `**${unparse(value, BIT_OR)}` : `${unparse(key, TEST)}: ${unparse(value, TEST)}`;
}

function callArguments({ args, keywords }: Call): string {
  if (args.length === 1 && keywords.length === 0 && args[0].kind === "GeneratorExp") return atom(args[0]);
  const named = keywords.map(({ arg, value }) => (arg === null ? "**" : `${arg}=`) + unparse(value, TEST));
  return `(${[...args.map(unparseExpression), ...named].join(", ")})`;
}

function clauses(generators: Comprehension[]): string {
  let text = "";
  for (const { is_async, target, iter, ifs } of generators) {
    text += `${is_async ? " async" : ""} for ${unparse(target, TUPLE)} in ${unparse(iter, OR)}`;
    for (const condition of ifs) text += ` if ${unparse(condition, OR)}`;
  }
  return text;
}

function parameters(args: Arguments): string {
  const withDefault = (name: string, value: Expr | null | undefined): string =>
    value ? `${name}=${unparse(value, TEST)}` : name;
  const positional = [...args.posonlyargs, ...args.args];
  const firstDefault = positional.length - args.defaults.length;
  const parts = positional.map(({ arg }, index) => withDefault(arg, args.defaults[index - firstDefault]));
  if (args.posonlyargs.length > 0) parts.splice(args.posonlyargs.length, 0, "/");
  if (args.vararg !== null || args.kwonlyargs.length > 0) parts.push(`*${args.vararg?.arg ?? ""}`);
  parts.push(...args.kwonlyargs.map(({ arg }, index) => withDefault(arg, args.kw_defaults[index])));
  if (args.kwarg !== null) parts.push(`**${args.kwarg.arg}`);
  return parts.join(", ");
}

/** What stands between the quotes of an f-string or t-string. */
function stringContent(node: Expr): string {
  if (node.kind === "JoinedStr" || node.kind === "TemplateStr") return node.values.map(stringContent).join("");
  if (node.kind === "FormattedValue" || node.kind === "Interpolation") return field(node);
  return node.kind === "Constant" && node.value.type === "str" ? node.value.value.replace(/[{}]/g, "$&$&") : "";
}

function field(node: FormattedValue | Interpolation): string {
  const value = node.kind === "Interpolation" && node.str.type === "str" ? node.str.value : unparse(node.value, OR);
  const conversion = node.conversion < 0 ? "" : `!${String.fromCharCode(node.conversion)}`;
  const spec = node.format_spec === null ? "" : `:${stringContent(node.format_spec)}`;
  return `{${value.startsWith("{") ? " " : ""}${value}${conversion}${spec}}`;
}
