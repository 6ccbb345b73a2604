import type { ConstantValue, Expr, MatchAs, MatchCase, MatchClass, MatchMapping, MatchOr, Pattern } from "../ast.ts";
import { reprConstant } from "../repr.ts";
import type { Findings } from "./findings.ts";

export function checkCases(findings: Findings, cases: MatchCase[]): void {
  cases.forEach(({ pattern, guard }, index) => {
    new PatternChecker(findings).check(pattern, guard !== null || index === cases.length - 1);
  });
}

/** Checks one pattern, or one alternative of a pattern, while collecting the names it binds. */
class PatternChecker {
  private readonly names = new Set<string>();

  constructor(private readonly findings: Findings) {}

  check(node: Pattern, mayBeIrrefutable: boolean): void {
    switch (node.kind) {
      case "MatchValue":
        if (node.value.kind !== "Attribute" && foldPatternLiteral(node.value) === null) {
          this.findings.error(node, "patterns may only match literals and attribute lookups");
        }
        break;
      case "MatchSequence":
        if (node.patterns.filter((item) => item.kind === "MatchStar").length > 1) {
          this.findings.error(node, "multiple starred names in sequence pattern");
        }
        this.checkAll(node.patterns);
        break;
      case "MatchMapping":
        this.checkMapping(node);
        break;
      case "MatchClass":
        this.checkClass(node);
        break;
      case "MatchStar":
        this.bind(node.name, node);
        break;
      case "MatchAs":
        this.checkCapture(node, mayBeIrrefutable);
        break;
      case "MatchOr":
        this.checkAlternatives(node, mayBeIrrefutable);
    }
  }

  private checkAll(patterns: Pattern[]): void {
    for (const pattern of patterns) this.check(pattern, true);
  }

  private bind(name: string | null, node: Pattern): void {
    if (name === null) return;
    if (this.names.has(name)) this.findings.error(node, `multiple assignments to name '${name}' in pattern`);
    this.names.add(name);
  }

  private checkCapture(node: MatchAs, mayBeIrrefutable: boolean): void {
    if (node.pattern !== null) {
      this.check(node.pattern, mayBeIrrefutable);
    } else if (!mayBeIrrefutable) {
      const subject = node.name === null ? "wildcard" : `name capture '${node.name}'`;
      this.findings.error(node, `${subject} makes remaining patterns unreachable`);
    }
    this.bind(node.name, node);
  }

  private checkAlternatives(node: MatchOr, mayBeIrrefutable: boolean): void {
    let expected: Set<string> | null = null;
    for (const alternative of node.patterns) {
      const checker = new PatternChecker(this.findings);
      checker.check(alternative, mayBeIrrefutable && alternative === node.patterns.at(-1));
      expected ??= checker.names;
      if (expected.size !== checker.names.size || [...expected].some((name) => !checker.names.has(name))) {
        this.findings.error(node, "alternative patterns bind different names");
      }
    }
    for (const name of expected ?? []) this.bind(name, node);
  }

  private checkMapping(node: MatchMapping): void {
    const seen = new Set<string>();
    for (const key of node.keys) {
      if (key.kind === "Attribute") continue;
      const value = foldPatternLiteral(key);
      if (value === null) {
        this.findings.error(node, "mapping pattern keys may only match literals and attribute lookups");
        continue;
      }
      const identity = equalityKey(value);
      if (seen.has(identity))
        this.findings.error(node, `mapping pattern checks duplicate key (${reprConstant(value)})`);
      seen.add(identity);
    }
    this.checkAll(node.patterns);
    this.bind(node.rest, node);
  }

  private checkClass(node: MatchClass): void {
    node.kwd_attrs.forEach((attribute, index) => {
      if (node.kwd_attrs.indexOf(attribute) === index) return;
      this.findings.error(node.kwd_patterns[index], `attribute name repeated in class pattern: ${attribute}`);
    });
    this.checkAll(node.patterns);
    this.checkAll(node.kwd_patterns);
  }
}

/** The value of a literal in a pattern, which may be a negative or complex number; null for anything else. */
export function foldPatternLiteral(node: Expr): ConstantValue | null {
  if (node.kind === "Constant") return node.value;
  if (node.kind === "UnaryOp" && node.op === "USub" && node.operand.kind === "Constant")
    return negate(node.operand.value);
  if (node.kind !== "BinOp" || (node.op !== "Add" && node.op !== "Sub")) return null;
  const left = foldPatternLiteral(node.left);
  const right = foldPatternLiteral(node.right);
  if ((left?.type !== "int" && left?.type !== "float") || right?.type !== "complex") return null;
  const sign = node.op === "Add" ? 1 : -1;
  return { type: "complex", real: Number(left.value) + sign * right.real, imag: sign * right.imag };
}

function negate(number: ConstantValue): ConstantValue | null {
  if (number.type === "int") return { type: "int", value: number.value === 0 ? 0 : -number.value };
  if (number.type === "float") return { type: "float", value: -number.value };
  return number.type === "complex" ? { type: "complex", real: -number.real, imag: -number.imag } : null;
}

/** A text shared by exactly the constants that are equal in Python, such as `1`, `1.0` and `True`. */
function equalityKey(constant: ConstantValue): string {
  if (constant.type === "complex" && constant.imag !== 0) return `${constant.real}+${constant.imag}j`;
  if (constant.type === "bool") return String(Number(constant.value));
  if (constant.type !== "float" && constant.type !== "complex") return reprConstant(constant);
  const value = constant.type === "float" ? constant.value : constant.real;
  return String(Number.isInteger(value) ? BigInt(value) : value);
}
