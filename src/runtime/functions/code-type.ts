/** `code`. */
import { branchesOf, LineTableReader } from "../../bytecode/index.ts";
import { VariableKind } from "../../bytecode/opcodes.ts";
import {
  addressText,
  arg,
  bytesType,
  type CodeBody,
  type CodeHeader,
  codeType,
  DeprecationWarning,
  equals,
  hashBits,
  implementType,
  indexError,
  isStr,
  iterate,
  None,
  NotImplemented,
  PyBytes,
  PyCode,
  PyComplex,
  type PyDict,
  PyFloat,
  PyList,
  PySlice,
  PyTuple,
  reprText,
  type Str,
  strFromText,
  type TypeBuilder,
  textOf,
  toArray,
  tupleType,
  typeError,
  typeName,
  typeOf,
  type Value,
  valueError,
  warn,
} from "../core/index.ts";
import { audit } from "../system/hooks.ts";
import { systemState } from "../system/state.ts";

/** Refuses parts that do not fit together. The instructions themselves are verified when they are first to run. */
export function checkedCode(header: CodeHeader, body: CodeBody): PyCode {
  const code = new PyCode(header, body);
  if (body.bytes.length % 2 !== 0) throw valueError("code: co_code is malformed");
  const localCount = body.variableKinds.filter((kind) => kind & VariableKind.LOCAL).length;
  if (code.parameterCount > localCount) throw valueError("code: co_varnames is too small");
  if (code.positionalOnlyCount > code.positionalCount) throw valueError("code: co_posonlyargcount is too large");
  return code;
}

function namesTuple(names: readonly string[]): PyTuple {
  return new PyTuple(names.map(strFromText));
}

function variablesOf({ body }: PyCode, kind: VariableKind): PyTuple {
  return namesTuple(body.variables.filter((_, slot) => body.variableKinds[slot] & kind));
}

function count(value: Value, label: string): number {
  const number = arg.int32(value);
  if (number < 0) throw valueError(`${label} must not be negative`);
  return number;
}

function bytes(value: Value, label: string): Uint8Array {
  return arg.instance(bytesType, PyBytes)(value, label).bytes;
}

function items(value: Value, label: string): readonly Value[] {
  return arg.instance(tupleType, PyTuple)(value, label).items;
}

function names(value: Value, label: string): string[] {
  return items(value, label).map((name) => {
    if (!isStr(name)) throw typeError(`name tuples must contain only strings, not '${typeName(name)}'`);
    return textOf(name);
  });
}

/** The attributes, in the order of the constructor's parameters. */
const FIELDS: Readonly<Record<string, (code: PyCode) => Value>> = {
  co_argcount: (code) => code.positionalCount,
  co_posonlyargcount: (code) => code.positionalOnlyCount,
  co_kwonlyargcount: (code) => code.keywordOnlyCount,
  co_nlocals: (code) => variablesOf(code, VariableKind.LOCAL).items.length,
  co_stacksize: (code) => code.stackSize,
  co_flags: (code) => code.flags,
  co_code: (code) => new PyBytes(code.body.bytes),
  co_consts: (code) => new PyTuple(code.body.constants),
  co_names: (code) => namesTuple(code.body.names),
  co_varnames: (code) => variablesOf(code, VariableKind.LOCAL),
  co_filename: (code) => code.filename,
  co_name: (code) => code.name,
  co_qualname: (code) => code.qualifiedName,
  co_firstlineno: (code) => code.firstLine,
  co_linetable: (code) => new PyBytes(code.body.lineTable),
  co_exceptiontable: (code) => new PyBytes(code.body.exceptionTable),
  co_freevars: (code) => variablesOf(code, VariableKind.FREE),
  co_cellvars: (code) => variablesOf(code, VariableKind.CELL),
};

type FieldReader = <T>(name: string, convert: (value: Value, label: string) => T) => T;

/** A cell of the same name as a local shares its slot. */
function layOutVariables(field: FieldReader, isHidden: (name: string) => boolean): [string[], Uint8Array] {
  const variables = field("co_varnames", names);
  const kinds: number[] = variables.map((name) => VariableKind.LOCAL | (isHidden(name) ? VariableKind.HIDDEN : 0));
  if (field("co_nlocals", count) !== variables.length) throw valueError("code: co_nlocals != len(co_varnames)");
  for (const name of field("co_cellvars", names)) {
    const slot = variables.includes(name) ? variables.indexOf(name) : variables.push(name) - 1;
    kinds[slot] |= VariableKind.CELL;
  }
  for (const name of field("co_freevars", names)) kinds[variables.push(name) - 1] = VariableKind.FREE;
  return [variables, Uint8Array.from(kinds)];
}

function codeFromFields(field: FieldReader): PyCode {
  const header = {
    positionalCount: field("co_argcount", count),
    positionalOnlyCount: field("co_posonlyargcount", count),
    keywordOnlyCount: field("co_kwonlyargcount", count),
    stackSize: field("co_stacksize", count),
    flags: field("co_flags", count),
    filename: field("co_filename", arg.str),
    name: field("co_name", arg.str),
    qualifiedName: field("co_qualname", arg.str),
    firstLine: field("co_firstlineno", count),
  };
  const hasNamespace = (header.flags & 1) === 0;
  const [variables, variableKinds] = layOutVariables(field, () => hasNamespace);
  const body = {
    bytes: field("co_code", bytes),
    constants: field("co_consts", items),
    names: field("co_names", names),
    variables,
    variableKinds,
    lineTable: field("co_linetable", bytes),
    exceptionTable: field("co_exceptiontable", bytes),
  };
  const code = checkedCode(header, body);
  const audited = [
    "code",
    "filename",
    "name",
    "argcount",
    "posonlyargcount",
    "kwonlyargcount",
    "nlocals",
    "stacksize",
    "flags",
  ];
  audit("code.__new__", ...audited.map((name) => FIELDS[`co_${name}`](code)));
  return code;
}

function construct(args: readonly Value[]): PyCode {
  const order = Object.keys(FIELDS);
  const [fewest, most] = [order.length - 2, order.length];
  if (args.length < fewest) throw typeError(`code expected at least ${fewest} arguments, got ${args.length}`);
  if (args.length > most) throw typeError(`code expected at most ${most} arguments, got ${args.length}`);
  return codeFromFields((name, convert) => {
    const index = order.indexOf(name);
    return convert(args[index] ?? new PyTuple([]), `code() argument ${index + 1}`);
  });
}

function replace(self: PyCode, changes: PyDict): PyCode {
  changes.forEach((key, value) => {
    const name = textOf(key as Str);
    if (!Object.hasOwn(FIELDS, name)) throw typeError(`replace() got an unexpected keyword argument '${name}'`);
    if (typeof value === "number" && value < 0) throw valueError(`${name} must be a positive integer`);
  });
  return codeFromFields((name, convert) =>
    convert(changes.getName(name) ?? FIELDS[name](self), `replace() argument '${name}'`),
  );
}

/** Stricter than `==`, which cannot tell 1 from 1.0 or 0.0 from -0.0. */
function isSameConstant(a: Value, b: Value): boolean {
  if (a === b) return true;
  if (typeOf(a) !== typeOf(b)) return false;
  if (a instanceof PyFloat) return Object.is(a.value, (b as PyFloat).value);
  if (a instanceof PyComplex)
    return Object.is(a.real, (b as PyComplex).real) && Object.is(a.imag, (b as PyComplex).imag);
  if (a instanceof PyTuple) return areSameConstants(a.items, (b as PyTuple).items);
  if (a instanceof PySlice) return reprText(a) === reprText(b);
  if (typeOf(a).name !== "frozenset") return equals(a, b);
  const others = toArray(b);
  return equals(a, b) && toArray(a).every((item) => others.some((other) => isSameConstant(item, other)));
}

function areSameConstants(a: readonly Value[], b: readonly Value[]): boolean {
  return a.length === b.length && a.every((item, index) => isSameConstant(item, b[index]));
}

const NOT_COMPARED = ["co_filename", "co_qualname", "co_stacksize"];

function isSameCode(a: PyCode, b: PyCode): boolean {
  if (a === b) return true;
  return Object.entries(FIELDS).every(
    ([name, read]) => NOT_COMPARED.includes(name) || isSameConstant(read(a), read(b)),
  );
}

function orNone(number: number): Value {
  return number < 0 ? None : number;
}

function positionsOf({ body, firstLine }: PyCode): Value[] {
  const { debugRanges } = systemState().config;
  const positions: Value[] = [];
  for (const entry = new LineTableReader(body.lineTable, firstLine); entry.advance(); ) {
    const { lineno, end_lineno, col_offset, end_col_offset } = entry;
    const parts = debugRanges ? [lineno, end_lineno, col_offset, end_col_offset] : [lineno, lineno, -1, -1];
    const position = new PyTuple(parts.map(orNone));
    while (positions.length < entry.end) positions.push(position);
  }
  return positions;
}

/** Runs of bytes that have one line, as start, end and line. */
function lineRanges({ body, firstLine }: PyCode): [number, number, number][] {
  const ranges: [number, number, number][] = [];
  for (const entry = new LineTableReader(body.lineTable, firstLine); entry.advance(); ) {
    const last = ranges.at(-1);
    if (last?.[2] === entry.lineno) last[1] = 2 * entry.end;
    else ranges.push([2 * entry.start, 2 * entry.end, entry.lineno]);
  }
  return ranges;
}

/** The table of Python 3.9 and before: pairs of a step in bytes and a signed step in lines. */
function oldLineTable(code: PyCode): PyBytes {
  warn(DeprecationWarning, "co_lnotab is deprecated, use co_lines instead.");
  const table: number[] = [];
  let [offset, line] = [0, code.firstLine];
  for (const [start, , next] of lineRanges(code)) {
    if (next < 0 || next === line) continue;
    for (; start - offset > 255; offset += 255) table.push(255, 0);
    do {
      const step = Math.max(-128, Math.min(127, next - line));
      table.push(start - offset, step & 255);
      [offset, line] = [start, line + step];
    } while (line !== next);
  }
  return new PyBytes(Uint8Array.from(table));
}

function addMembers(type: TypeBuilder<PyCode>): void {
  for (const [name, read] of Object.entries(FIELDS)) type.member(name, read);
  type.property("_co_code_adaptive", FIELDS.co_code);
  type.property("co_lnotab", oldLineTable);
  type.new("(*args)", [arg.rest], (_, args) => construct(args));
  for (const name of ["replace", "__replace__"]) {
    type.method(`${name}(**changes) -- Return a copy with other values for some fields.`, [arg.restKeywords], replace);
  }
  type.method("_varname_from_oparg(oparg)", [arg.int32], ({ body }, slot) => {
    if (slot < 0 || slot >= body.variables.length) throw indexError("tuple index out of range");
    return strFromText(body.variables[slot]);
  });
  type.method("co_positions() -- Iterate the source position of each unit of the bytecode.", [], (self) =>
    iterate(new PyList(positionsOf(self))),
  );
  type.method("co_lines() -- Iterate (start, end, line) for the runs of bytecode.", [], (self) =>
    iterate(new PyList(lineRanges(self).map((range) => new PyTuple(range.map(orNone))))),
  );
  type.method("co_branches() -- Iterate (offset, not taken, taken) for the branches.", [], (self) =>
    iterate(new PyList(branchesOf(self.body.bytes).map((offsets) => new PyTuple(offsets.map((unit) => 2 * unit))))),
  );
}

implementType<PyCode>(codeType, {
  doc: "A compiled block of Python code.",
  weakReferenceable: true,
  slots: {
    repr(self) {
      const place = `file "${textOf(self.filename)}", line ${self.firstLine}`;
      return strFromText(`<code object ${textOf(self.name)} at ${addressText(self)}, ${place}>`);
    },
    hash(self) {
      const content = new PyTuple([self.name, FIELDS.co_code(self), FIELDS.co_linetable(self), FIELDS.co_consts(self)]);
      return (hashBits(content) ^ self.firstLine ^ self.flags ^ (self.positionalCount << 8)) >>> 1;
    },
    eq: (self, other) => (other instanceof PyCode ? isSameCode(self, other) : NotImplemented),
  },
  members: addMembers,
});
