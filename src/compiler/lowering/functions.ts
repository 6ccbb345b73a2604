/** `def` and `lambda`. */
import type { ast } from "../../syntax/index.ts";
import type { CodeDefinition } from "../code-object.ts";
import type { Emitter } from "../emitter.ts";
import { docstringOf } from "../literals.ts";
import { ABSENT, arrayOf, effect, type Operand } from "../operand.ts";
import type { Literal } from "../template.ts";
import type { Unit } from "../unit.ts";
import { functionAnnotations } from "./annotations.ts";
import { expression } from "./expressions.ts";
import { closureFor, storeName } from "./names.ts";
import { operands, sequence } from "./operands.ts";
import { statements } from "./statements.ts";
import { withTypeParameters } from "./type-parameters.ts";

type Definition = ast.FunctionDef | ast.AsyncFunctionDef;

/** Making a function runs no Python code, so it can be done at any point among the operands. */
export function makeFunction(e: Emitter, definition: CodeDefinition): Operand {
  return effect(e.helper("makeFunction", e.link, String(e.code.child(definition)), closureFor(e, definition.scope)));
}

export function keptDocstring(unit: Unit, body: readonly ast.Stmt[]): Literal | undefined {
  return unit.optimize < 2 ? docstringOf(body) : undefined;
}

export function firstLineOf(node: Definition | ast.ClassDef): number {
  return (node.decorator_list[0] ?? node).lineno;
}

/** Evaluates the decorators, then what they decorate, and binds the name to the result. */
export function defineDecorated(e: Emitter, node: Definition | ast.ClassDef, define: () => Operand): void {
  const decorators = node.decorator_list.map((decorator) => e.snapshot(expression(e, decorator)));
  let result = define();
  for (let index = decorators.length - 1; index >= 0; index--) {
    result = e.call(decorators[index], { values: [result], keywords: [] }, node.decorator_list[index]);
  }
  storeName(e, node.name, e.beforeLine(result, node), node);
}

export function functionDefinition(e: Emitter, node: Definition): void {
  defineDecorated(e, node, () =>
    withDefaults(e, node.args, () => {
      if (node.type_params.length === 0) return annotatedFunction(e, node);
      return withTypeParameters(e, node, node.name, firstLineOf(node), (inner, parameters) =>
        effect(inner.helper("setTypeParameters", annotatedFunction(inner, node).code, parameters.code)),
      );
    }),
  );
}

function annotatedFunction(e: Emitter, node: Definition): Operand {
  const { unit } = e.code;
  const annotate = functionAnnotations(e, node);
  const made = makeFunction(e, {
    scope: unit.analysis.scopeOf(node),
    name: node.name,
    firstLine: firstLineOf(node),
    arguments: node.args,
    statements: node.body,
    doc: keptDocstring(unit, node.body),
    write: (inner) => {
      statements(inner, node.body);
      if (node.body.at(-1)?.kind !== "Return") inner.returnValue(inner.none);
    },
  });
  return annotate === undefined ? made : effect(e.helper("setAnnotate", made.code, annotate.code));
}

export function lambda(e: Emitter, node: ast.Lambda): Operand {
  return withDefaults(e, node.args, () =>
    makeFunction(e, {
      scope: e.code.unit.analysis.scopeOf(node),
      name: "<lambda>",
      firstLine: node.lineno,
      arguments: node.args,
      write: (inner) => inner.returnValue(expression(inner, node.body)),
    }),
  );
}

function withDefaults(e: Emitter, args: ast.Arguments, make: () => Operand): Operand {
  const keywordDefaults = args.kwonlyargs.flatMap(({ arg }, index) => {
    const value = args.kw_defaults[index];
    return value === null ? [] : [() => e.text(e.scope.mangle(arg)), () => expression(e, value)];
  });
  if (args.defaults.length === 0 && keywordDefaults.length === 0) return make();
  const steps = [
    () => (args.defaults.length === 0 ? ABSENT : effect(arrayOf(operands(e, args.defaults)))),
    () => (keywordDefaults.length === 0 ? ABSENT : effect(arrayOf(sequence(e, keywordDefaults, (step) => step())))),
    make,
  ];
  const [positional, keyword, made] = sequence(e, steps, (step) => step());
  return effect(e.helper("setDefaults", positional.code, keyword.code, made.code));
}
