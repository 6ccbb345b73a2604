/** f-strings and t-strings. */
import type { ast } from "../../syntax/index.ts";
import type { Emitter } from "../emitter.ts";
import { literalOf } from "../literals.ts";
import { arrayOf, effect, type Operand } from "../operand.ts";
import { quote } from "../writer.ts";
import { expression } from "./expressions.ts";
import { sequence } from "./operands.ts";

export function formattedString(e: Emitter, parts: readonly ast.Expr[]): Operand {
  if (parts.length === 0) return e.literal("");
  const pieces = sequence(e, parts, (part) => (part.kind === "FormattedValue" ? field(e, part) : expression(e, part)));
  return pieces.length === 1 ? pieces[0] : effect(e.helper("joinFields", arrayOf(pieces)));
}

function field(e: Emitter, node: ast.FormattedValue): Operand {
  let value = expression(e, node.value);
  if (node.conversion >= 0) {
    value = effect(e.helperAt(node, "convertField", value.code, quote(String.fromCharCode(node.conversion))));
  }
  const [held, spec] = withSpec(e, value, node);
  return effect(e.helperAt(node, "formatField", held.code, spec.code));
}

function withSpec(e: Emitter, value: Operand, node: ast.FormattedValue | ast.Interpolation): Operand[] {
  return sequence(e, [node.format_spec], (spec) => (spec === null ? e.literal("") : expression(e, spec)), [value]);
}

export function templateString(e: Emitter, node: ast.TemplateStr): Operand {
  const parts = sequence(e, node.values, (part) =>
    part.kind === "Interpolation" ? interpolation(e, part) : expression(e, part),
  );
  return effect(e.helper("buildTemplate", arrayOf(parts)));
}

function interpolation(e: Emitter, node: ast.Interpolation): Operand {
  const [value, spec] = withSpec(e, expression(e, node.value), node);
  const conversion = node.conversion < 0 ? e.none : e.literal(String.fromCharCode(node.conversion));
  return effect(
    e.helper("makeInterpolation", value.code, e.literal(literalOf(node.str)).code, conversion.code, spec.code),
  );
}
