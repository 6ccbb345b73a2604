/** Hints for things that cannot be assigned to or deleted. */

import type { Expr } from "../../ast.ts";
import { describeExpression } from "../../describe.ts";
import { atom } from "../atoms.ts";
import {
  assignedValue,
  bitwiseOr,
  expression,
  itemOrTuple,
  moreItems,
  starExpressions,
  starNamedExpression,
  yieldExpression,
} from "../expressions.ts";
import type { Parser } from "../parser.ts";
import { atAugmentedAssignment } from "../simple-statements.ts";
import { findInvalidTarget, targetList } from "../targets.ts";

function rejectInvalidPart(p: Parser, node: Expr, ctx: "Store" | "Del"): void {
  const invalid = findInvalidTarget(node, ctx);
  if (invalid === null) return;
  p.rejectAt(invalid, `cannot ${ctx === "Del" ? "delete" : "assign to"} ${describeExpression(invalid)}`);
}

/** Runs at the start of a statement that is not a valid assignment. */
export function hintAssignment(p: Parser): void {
  p.lookAhead(hintAnnotatedSequence);
  p.lookAhead(hintAnnotatedBareTuple);
  p.lookAhead(hintAnnotatedExpression);
  p.lookAhead(hintAssignmentTarget);
  p.lookAhead(hintAugmentedTarget);
}

function annotation(p: Parser): void {
  p.expect(":");
  expression(p);
}

/** `[a, b]: int` */
function hintAnnotatedSequence(p: Parser): void {
  const target = atom(p);
  if (target.kind !== "List" && target.kind !== "Tuple") return;
  annotation(p);
  p.rejectAt(target, `only single target (not ${describeExpression(target)}) can be annotated`);
}

/** `a, b: int` */
function hintAnnotatedBareTuple(p: Parser): void {
  const first = starNamedExpression(p);
  if (!p.at(",")) return;
  moreItems(p, first, starNamedExpression);
  annotation(p);
  p.rejectAt(first, "only single target (not tuple) can be annotated");
}

/** `f(): int` */
function hintAnnotatedExpression(p: Parser): void {
  const target = expression(p);
  annotation(p);
  p.rejectAt(target, "illegal target for annotation");
}

/** `a = f() = b` */
function hintAssignmentTarget(p: Parser): void {
  while (p.attempt(() => targetList(p) && p.expect("=")) !== null);
  const isYield = p.at("yield");
  const target = isYield ? yieldExpression(p) : starExpressions(p);
  if (!p.at("=")) return;
  if (isYield) p.rejectAt(target, "assignment to yield expression not possible");
  rejectInvalidPart(p, target, "Store");
}

/** `a, b += c` */
function hintAugmentedTarget(p: Parser): void {
  const target = starExpressions(p);
  if (!atAugmentedAssignment(p)) return;
  p.advance();
  assignedValue(p);
  p.rejectAt(target, `'${describeExpression(target)}' is an illegal expression for augmented assignment`);
}

export function hintDeletion(p: Parser): void {
  rejectInvalidPart(p, starExpressions(p), "Del");
}

export function hintWithTarget(p: Parser): void {
  const target = expression(p);
  if (p.atAny(",", ")", ":")) rejectInvalidPart(p, target, "Store");
}

function atValidLoopTarget(p: Parser): boolean {
  return p.lookAhead(() => targetList(p) && p.expect("in")) !== null;
}

/** Runs after `for`. */
export function hintLoopTarget(p: Parser): void {
  if (!atValidLoopTarget(p)) rejectInLoopHeader(p, starExpressions(p));
}

/** Parsed as an expression, the header's `in` makes a comparison of the last target. */
function rejectInLoopHeader(p: Parser, node: Expr): void {
  if (node.kind === "Tuple" || node.kind === "List") {
    for (const element of node.elts) rejectInLoopHeader(p, element);
  } else if (node.kind !== "Compare") {
    rejectInvalidPart(p, node, "Store");
  } else if (node.ops[0] === "In") {
    rejectInLoopHeader(p, node.left);
  }
}

export function hintComprehensionTarget(p: Parser): void {
  if (atValidLoopTarget(p)) return;
  p.lookAhead(() => {
    itemOrTuple(p, bitwiseOr);
    if (!p.at("in")) p.rejectHere("'in' expected after for-loop variables");
  });
  hintLoopTarget(p);
}
