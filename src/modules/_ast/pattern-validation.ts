import type { ast } from "../../syntax/index.ts";
import { syntax } from "../shared/syntax.ts";
import { checkName, demand } from "./validation.ts";

/** Checks one pattern's own form; its subpatterns are checked in their turn. */
export function checkPattern(node: ast.Pattern): void {
  switch (node.kind) {
    case "MatchValue":
      checkValue(node.value);
      break;
    case "MatchSingleton":
      demand(isSingleton(node.value), "MatchSingleton can only contain None, True and False");
      break;
    case "MatchMapping":
      demand(
        node.keys.length === node.patterns.length,
        "MatchMapping doesn't have the same number of keys as patterns",
      );
      checkCapture(node.rest);
      for (const key of node.keys) {
        if (key !== null && !(key.kind === "Constant" && isSingleton(key.value))) checkValue(key);
      }
      break;
    case "MatchClass":
      demand(
        node.kwd_attrs.length === node.kwd_patterns.length,
        "MatchClass doesn't have the same number of keyword attributes as patterns",
      );
      demand(isDottedName(node.cls), "MatchClass cls field can only contain Name or Attribute nodes.");
      node.kwd_attrs.forEach(checkName);
      break;
    case "MatchStar":
      checkCapture(node.name);
      break;
    case "MatchAs":
      checkCapture(node.name);
      demand(node.pattern === null || node.name !== null, "MatchAs must specify a target name if a pattern is given");
      break;
    case "MatchOr":
      demand(node.patterns.length >= 2, "MatchOr requires at least 2 patterns");
  }
}

function isSingleton(constant: ast.ConstantValue): boolean {
  return constant.type === "none" || constant.type === "bool";
}

function isDottedName(node: ast.Expr): boolean {
  return node.kind === "Attribute" ? isDottedName(node.value) : node.kind === "Name";
}

function checkCapture(name: string | null): void {
  demand(name !== "_", "can't capture name '_' in patterns");
  checkName(name);
}

function checkValue(node: ast.Expr): void {
  if (node.kind === "Constant") {
    const isLiteral = ["int", "float", "complex", "str", "bytes"].includes(node.value.type);
    demand(isLiteral, "unexpected constant inside of a literal pattern");
  } else if (node.kind !== "Attribute" && node.kind !== "JoinedStr" && node.kind !== "TemplateStr") {
    demand(syntax().foldPatternLiteral(node) !== null, "patterns may only match literals and attribute lookups");
  }
}
