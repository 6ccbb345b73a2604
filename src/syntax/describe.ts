import type { ConstantValue, Expr } from "./ast.ts";

const DESCRIPTIONS: Partial<Record<Expr["kind"], string>> = {
  Attribute: "attribute",
  Subscript: "subscript",
  Starred: "starred",
  Name: "name",
  List: "list",
  Tuple: "tuple",
  Lambda: "lambda",
  Call: "function call",
  GeneratorExp: "generator expression",
  Yield: "yield expression",
  YieldFrom: "yield expression",
  Await: "await expression",
  ListComp: "list comprehension",
  SetComp: "set comprehension",
  DictComp: "dict comprehension",
  Dict: "dict literal",
  Set: "set display",
  JoinedStr: "f-string expression",
  FormattedValue: "f-string expression",
  TemplateStr: "t-string expression",
  Interpolation: "t-string expression",
  Compare: "comparison",
  IfExp: "conditional expression",
  NamedExpr: "named expression",
};

/** What error messages call this kind of expression. */
export function describeExpression(node: Expr): string {
  return node.kind === "Constant" ? describeConstant(node.value) : (DESCRIPTIONS[node.kind] ?? "expression");
}

function describeConstant(constant: ConstantValue): string {
  if (constant.type === "none") return "None";
  if (constant.type === "bool") return constant.value ? "True" : "False";
  return constant.type === "ellipsis" ? "ellipsis" : "literal";
}
