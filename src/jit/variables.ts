/** Globals and cells. */
import { findGlobal } from "../interpreter/index.ts";
import { cellType, hasSurrogates, PyCell, type PyDict, PyFloat, type Value } from "../runtime/index.ts";
import { ExitKind } from "./exits.ts";
import { Box } from "./facts.ts";
import { generalOperation } from "./instructions.ts";
import type { Site } from "./site.ts";

/** Leaves for the interpreter unless the condition holds, which it fails to only where the instruction raises. */
function raiseUnless(site: Site, condition: string): void {
  site.compiler.branch(`!(${condition})`, () => site.writer.exit(site.instruction, ExitKind.PLANNED));
}

export function checkBound(site: Site): void {
  const { a } = site;
  if (a.constant === null) site.writer.exit(site.instruction, ExitKind.PLANNED);
  else if (a.type === undefined && a.box !== Box.ABSENT) raiseUnless(site, `${a.value}!==void 0`);
}

/** Functions, classes and modules seldom give way to others, and knowing which one it is settles the next call too. */
function looksConstant(value: Value | undefined): value is Value {
  return (
    typeof value === "object" &&
    !(value instanceof PyFloat) &&
    (value.type.slots.call !== undefined || value.type.name === "module")
  );
}

/** In an inline case: gives the value of a dict's cell. */
export function giveCellValue(site: Site, cell: PyCell): void {
  const { value } = cell;
  const current = `${site.refer(cell)}.value`;
  if (looksConstant(value) && site.profile.failures === 0) {
    site.check(`${current}===${site.refer(value)}`);
    site.give(site.writer.constant(value));
  } else {
    const result = site.writer.temporary(current);
    site.check(`${result}!==void 0`);
    site.giveCode(result);
  }
}

export function loadGlobal(site: Site): void {
  const { name, arg } = site.instruction;
  const { link } = site.writer.activation;
  const cell = link.globals.cell(name);
  site.inline(() => {
    if (cell.value !== undefined) return giveCellValue(site, cell);
    site.check(`${site.refer(cell)}.value===void 0`);
    giveCellValue(site, (link.builtins as PyDict).cell(name));
  });
  site.otherwise(true, () =>
    site.giveCode(site.effect(site.call(findGlobal, site.refer(link), String(arg), site.refer(name)))),
  );
}

export function storeGlobal(site: Site): void {
  const { name } = site.instruction;
  const { globals } = site.writer.activation.link;
  const index = hasSurrogates(name) || !globals.hasOnlyPlainKeys ? -1 : globals.indexOfName(name);
  if (index >= 0) {
    site.inline(() => {
      const dict = site.refer(globals);
      site.check(`${dict}.keys[${index}]===${site.refer(globals.keys[index])}`);
      site.writer.emit(`${site.refer(globals.cell(name))}.value=${dict}.values[${index}]=${site.boxed(site.a)};`);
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
