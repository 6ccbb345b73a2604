import type { Assert, Compare, Expr, Keyword, List, Subscript, Tuple } from "../ast.ts";
import type { Findings } from "./findings.ts";

const MAX_TARGETS_BEFORE_STAR = 255;
const MISSED_COMMA = "perhaps you missed a comma?";
const SEQUENCE_TYPES = ["str", "bytes", "tuple", "list"];

const EVIDENT_TYPES = new Map<Expr["kind"], string>([
  ["Tuple", "tuple"],
  ["List", "list"],
  ["ListComp", "list"],
  ["Dict", "dict"],
  ["DictComp", "dict"],
  ["Set", "set"],
  ["SetComp", "set"],
  ["GeneratorExp", "generator"],
  ["Lambda", "function"],
  ["JoinedStr", "str"],
  ["FormattedValue", "str"],
  ["TemplateStr", "string.templatelib.Template"],
  ["Interpolation", "string.templatelib.Template"],
]);

/** The type of an expression's value, where its form alone shows it. */
function evidentType(node: Expr): string | undefined {
  if (node.kind !== "Constant") return EVIDENT_TYPES.get(node.kind);
  return node.value.type === "none" ? "NoneType" : node.value.type;
}

export function checkCallee(findings: Findings, callee: Expr): void {
  const type = evidentType(callee);
  if (type !== undefined && type !== "function")
    findings.warn(callee, `'${type}' object is not callable; ${MISSED_COMMA}`);
}

export function checkSubscript(findings: Findings, { value, slice }: Subscript): void {
  const type = evidentType(value);
  if (type === undefined || type === "dict") return;
  if (!SEQUENCE_TYPES.includes(type)) {
    findings.warn(value, `'${type}' object is not subscriptable; ${MISSED_COMMA}`);
    return;
  }
  const indexType = evidentType(slice);
  if (indexType === undefined || indexType === "int" || indexType === "bool") return;
  findings.warn(value, `${type} indices must be integers or slices, not ${indexType}; ${MISSED_COMMA}`);
}

/** Whether an expression is a literal whose identity means nothing. */
function isValueLiteral(node: Expr): boolean {
  if (node.kind !== "Constant") return node.kind === "Tuple";
  return node.value.type !== "none" && node.value.type !== "bool" && node.value.type !== "ellipsis";
}

export function checkIdentityOperands(findings: Findings, node: Compare): void {
  for (let index = 0; index < node.ops.length; index++) {
    const op = node.ops[index];
    if (op !== "Is" && op !== "IsNot") continue;
    const literal = [index === 0 ? node.left : node.comparators[index - 1], node.comparators[index]].find(
      isValueLiteral,
    );
    if (literal === undefined) continue;
    const [written, meant] = op === "Is" ? ["is", "=="] : ["is not", "!="];
    findings.warn(node, `"${written}" with '${evidentType(literal)}' literal. Did you mean "${meant}"?`);
    return;
  }
}

export function checkAssertion(findings: Findings, node: Assert): void {
  const { test } = node;
  const items =
    test.kind === "Tuple" ? test.elts : test.kind === "Constant" && test.value.type === "tuple" ? test.value.items : [];
  if (items.length > 0) findings.warn(node, "assertion is always true, perhaps remove parentheses?");
}

export function checkRepeatedKeywords(findings: Findings, keywords: Keyword[]): void {
  const seen = new Set<string>();
  for (const keyword of keywords) {
    if (keyword.arg === null) continue;
    if (seen.has(keyword.arg)) findings.error(keyword, `keyword argument repeated: ${keyword.arg}`);
    seen.add(keyword.arg);
  }
}

export function checkUnpacking(findings: Findings, target: Tuple | List): void {
  const isStarred = (element: Expr): boolean => element.kind === "Starred";
  const star = target.elts.findIndex(isStarred);
  if (star > MAX_TARGETS_BEFORE_STAR) findings.error(target, "too many expressions in star-unpacking assignment");
  else if (star !== target.elts.findLastIndex(isStarred))
    findings.error(target, "multiple starred expressions in assignment");
}
