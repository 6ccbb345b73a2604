/** `code`. There is no bytecode: an "instruction" is a site, and its offset is twice its number. */

import {
  addressText,
  arg,
  codeType,
  equals,
  getAttribute,
  hashBits,
  implementType,
  iterate,
  None,
  NotImplemented,
  notImplementedError,
  PyBytes,
  PyCode,
  type PyDict,
  PyList,
  PyTuple,
  type Str,
  strFromText,
  type TypeBuilder,
  textOf,
  typeError,
  type Value,
  valueError,
} from "../core/index.ts";
import { valueOfLiteral } from "../execution/constants.ts";
import { childCode, programOf } from "../execution/program.ts";
import { checksum } from "../execution/serialize.ts";
import { templateContent } from "../execution/stored-template.ts";
import { systemState } from "../system/state.ts";

function namesTuple(names: readonly string[]): PyTuple {
  return new PyTuple([...new Set(names)].map(strFromText));
}

function parameterCount({ template }: PyCode): number {
  return (
    template.positionalCount + template.keywordOnlyCount + Number(template.hasRest) + Number(template.hasRestKeywords)
  );
}

function localNames(code: PyCode): PyTuple {
  const { variables, cellSlots, firstFree, firstInlined } = code.template;
  const isLocal = (slot: number): boolean => slot >= firstInlined || (slot < firstFree && !cellSlots.includes(slot));
  return namesTuple(variables.filter((_, slot) => slot < parameterCount(code) || isLocal(slot)));
}

function constantsOf(code: PyCode): PyTuple {
  const { constants, children } = code.template;
  const values = programOf(code).constants.map((value, index) =>
    Array.isArray(value) ? valueOfLiteral(constants[index]) : (value as Value),
  );
  return new PyTuple([...values, ...children.map((_, index) => childCode(code, index))]);
}

function siteEntries(code: PyCode, describe: (site: number, position: readonly number[]) => Value[]): Value {
  const { positions } = code.template;
  const entries: Value[] = [];
  for (let site = 0; site * 4 < positions.length; site++) {
    entries.push(new PyTuple(describe(site, positions.slice(site * 4, site * 4 + 4))));
  }
  return iterate(new PyList(entries));
}

function isSameCode(a: PyCode, b: PyCode): boolean {
  const hasSameLabels = equals(a.name, b.name) && a.firstLine === b.firstLine && a.flags === b.flags;
  return hasSameLabels && (a.template === b.template || templateContent(a.template) === templateContent(b.template));
}

function replace(self: PyCode, changes: PyDict): PyCode {
  const take = <T>(name: string, convert: (value: Value, label: string) => T, fallback: T): T => {
    const value = changes.deleteName(name);
    return value === undefined ? fallback : convert(value, `replace() argument '${name}'`);
  };
  const labels = {
    name: take<Str>("co_name", arg.str, self.name),
    qualifiedName: take<Str>("co_qualname", arg.str, self.qualifiedName),
    filename: take<Str>("co_filename", arg.str, self.filename),
    firstLine: take("co_firstlineno", arg.int32, self.firstLine),
    flags: take("co_flags", arg.int32, self.flags),
  };
  if (labels.firstLine < 0) throw valueError("co_firstlineno must be a positive integer");
  changes.forEach((key, value) => {
    const name = textOf(key as Str);
    if (!name.startsWith("co_") || codeType.lookup(name) === undefined) {
      throw typeError(`replace() got an unexpected keyword argument '${name}'`);
    }
    if (!equals(getAttribute(self, name), value))
      throw notImplementedError(`Taipan cannot replace ${name}: it has no bytecode`);
  });
  return new PyCode(self.template, self.program, labels);
}

function addFields(type: TypeBuilder<PyCode>): void {
  type.member("co_name", (self) => self.name);
  type.member("co_qualname", (self) => self.qualifiedName);
  type.member("co_filename", (self) => self.filename);
  type.member("co_firstlineno", (self) => self.firstLine);
  type.member("co_flags", (self) => self.flags);
  type.member("co_argcount", (self) => self.template.positionalCount);
  type.member("co_posonlyargcount", (self) => self.template.positionalOnlyCount);
  type.member("co_kwonlyargcount", (self) => self.template.keywordOnlyCount);
  type.member("co_nlocals", (self) => localNames(self).items.length);
  type.member("co_consts", constantsOf);
  type.member("co_names", (self) => namesTuple(self.template.names));
  type.property("co_varnames", localNames);
  type.property("co_cellvars", ({ template }) =>
    namesTuple(template.cellSlots.map((slot) => template.variables[slot])),
  );
  type.property("co_freevars", ({ template }) =>
    namesTuple(template.variables.slice(template.firstFree, template.firstInlined)),
  );
  // Programs compare and hash this to tell whether two functions do the same, which the generated text serves too.
  type.property("co_code", instructionsOf);
}

const [RESUME, NOP] = [128, 27];

/**
 * `RESUME`, and a `NOP` for each later site, so that offsets and lines agree with `f_lasti` and `co_positions()`. The
 * last four carry a checksum, by which different code compares different.
 */
function instructionsOf({ template }: PyCode): PyBytes {
  const sum = checksum(Int32Array.from(new TextEncoder().encode(template.source)));
  const sites = Array.from({ length: template.positions.length / 4 }, (_, site) => [site === 0 ? RESUME : NOP, 0]);
  return new PyBytes(Uint8Array.from([...sites, ...[0, 8, 16, 24].map((shift) => [NOP, sum >>> shift])].flat()));
}

implementType<PyCode>(codeType, {
  doc: "A compiled block of Python code.",
  weakReferenceable: true,
  slots: {
    repr(self) {
      const place = `file "${textOf(self.filename)}", line ${self.firstLine}`;
      return strFromText(`<code object ${textOf(self.name)} at ${addressText(self)}, ${place}>`);
    },
    hash: (self) => (hashBits(self.template.source) ^ self.firstLine) >>> 1,
    eq: (self, other) => (other instanceof PyCode ? isSameCode(self, other) : NotImplemented),
  },
  members(type) {
    addFields(type);
    type.new("(*args)", [arg.rest], () => {
      throw notImplementedError("Taipan cannot make a code object from bytecode; use compile()");
    });
    for (const name of ["replace", "__replace__"]) {
      type.method(`${name}(**changes) -- Return a copy with other labels.`, [arg.restKeywords], replace);
    }
    type.method("_varname_from_oparg(oparg)", [arg.any], () => {
      throw notImplementedError("Taipan compiles to JavaScript, so there is no bytecode to disassemble");
    });
    type.method("co_positions() -- Iterate the source positions of the code's operations.", [], (self) =>
      siteEntries(self, (site, [line, endLine, column, endColumn]) => {
        const start = self.lineAt(site);
        if (!systemState().config.debugRanges) return [start, start, None, None];
        return [start, start + endLine - line, column, endColumn];
      }),
    );
    type.method("co_lines() -- Iterate (start, end, line) for the code's operations.", [], (self) =>
      siteEntries(self, (site) => [site * 2, site * 2 + 2, self.lineAt(site)]),
    );
  },
});
