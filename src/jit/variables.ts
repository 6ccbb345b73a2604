/** Globals and cells. */
import { findGlobal } from "../interpreter/index.ts";
import {
  type Binding,
  cellType,
  hasSurrogates,
  isExactFloat,
  NativeCallable,
  None,
  PyCell,
  type PyDict,
  PyFunction,
  PyModule,
  PyType,
  type Value,
} from "../runtime/index.ts";
import { ExitKind } from "./exits.ts";
import { Box } from "./facts.ts";
import { generalOperation } from "./instructions.ts";
import { exactKindOf } from "./profile.ts";
import type { Site } from "./site.ts";

/** Leaves for the interpreter unless the condition holds, which it fails to only where the instruction raises. */
function raiseUnless(site: Site, condition: string): void {
  site.compiler.branch(`!(${condition})`, () => site.writer.exit(site.instruction, ExitKind.PLANNED));
}

export function checkBound(site: Site): void {
  const { a } = site;
  if (a.constant === null) site.writer.exit(site.instruction, ExitKind.PLANNED);
  else if (a.constant === undefined && a.type === undefined && a.box !== Box.ABSENT)
    raiseUnless(site, `${a.value}!==void 0`);
}

/** Functions, classes and modules seldom give way to others, and knowing which one it is settles the next call too. */
function isDefinition(value: Value | undefined): value is Value {
  return (
    value instanceof PyFunction ||
    value instanceof PyType ||
    value instanceof PyModule ||
    value instanceof NativeCallable
  );
}

/** In an inline case: gives a global's value. Any other object is still read from the binding, which alone holds it. */
export function giveBound(site: Site, binding: Binding): void {
  const { writer } = site;
  const { value } = binding;
  const current = `${site.refer(binding)}.value`;
  if (value !== undefined && !binding.hasChanged) {
    const holdsNothing = typeof value !== "object" || value === None || isExactFloat(value);
    writer.assume(binding);
    return site.give(
      holdsNothing || isDefinition(value) ? writer.constant(value) : writer.expression(current, exactKindOf(value)),
    );
  }
  const result = writer.temporary(current);
  site.check(`${result}!==void 0`);
  site.giveCode(result);
}

export function loadGlobal(site: Site): void {
  const { name, arg } = site.instruction;
  const { link } = site.writer.activation;
  const global = link.globals.bindingOf(name);
  site.inline(() => {
    if (global.value !== undefined) return giveBound(site, global);
    if (global.hasChanged) site.check(`${site.refer(global)}.value===void 0`);
    else site.writer.assume(global);
    giveBound(site, (link.builtins as PyDict).bindingOf(name));
  });
  site.otherwise(true, () =>
    site.giveCode(site.effect(site.call(findGlobal, site.refer(link), String(arg), site.refer(name)))),
  );
}

export function storeGlobal(site: Site): void {
  const { name } = site.instruction;
  const { globals } = site.writer.activation.link;
  const index = hasSurrogates(name) || !globals.hasOnlyPlainKeys ? -1 : globals.indexOfName(name);
  const binding = globals.bindingOf(name);
  // The first change must be announced.
  if (index >= 0 && binding.hasChanged) {
    site.inline(() => {
      const dict = site.refer(globals);
      site.check(`${dict}.keys[${index}]===${site.refer(globals.keys[index])}`);
      site.writer.emit(`${site.refer(binding)}.value=${dict}.values[${index}]=${site.boxed(site.a)};`);
    });
  }
  site.otherwise(true, () => generalOperation(site));
}

function cellAt(site: Site): string {
  const { writer, instruction } = site;
  const cell = writer.read(instruction.arg);
  if (cell.type !== cellType) raiseUnless(site, `${site.object(cell)}?.type===${site.refer(cellType)}`);
  return writer.narrow(cell, cellType).value;
}

export function loadCell(site: Site): void {
  const value = site.writer.temporary(`${cellAt(site)}?.value`);
  raiseUnless(site, `${value}!==void 0`);
  site.giveCode(value);
}

export function storeCell(site: Site): void {
  site.writer.emit(`${cellAt(site)}.value=${site.boxed(site.a)};`);
}

export function makeCell(site: Site): void {
  const { writer, instruction } = site;
  site.give(
    writer.expression(`new ${site.refer(PyCell)}(${site.boxed(writer.read(instruction.arg))})`, cellType),
    instruction.arg,
  );
}

export function copyFreeVariables(site: Site): void {
  const { writer, instruction } = site;
  const { callee, link } = writer.activation;
  const closure = writer.temporary(`${callee}.closure`);
  raiseUnless(site, `${closure}.length===${instruction.arg}`);
  for (let index = 0; index < instruction.arg; index++) {
    site.give(writer.expression(`${closure}[${index}]`, cellType), link.routine.stackStart - instruction.arg + index);
  }
}
