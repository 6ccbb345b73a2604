/** Code objects and Python functions. `functions/` shows them to Python, and the `Engine` runs them. */

import { linesByOffset } from "../../bytecode/index.ts";
import { CodeFlags } from "../../bytecode/opcodes.ts";
import type { Assumable, Validity } from "./assumptions.ts";
import type { PyDict } from "./dict.ts";
import type { LinkedCode } from "./engine.ts";
import { type KeywordNames, None, type PyCell, PyObject, type PyTuple, type Str, type Value } from "./values.ts";

/** What is known of a code object without decoding it. */
export interface CodeHeader {
  readonly name: Str;
  readonly qualifiedName: Str;
  readonly filename: Str;
  readonly firstLine: number;
  readonly flags: number;
  readonly positionalCount: number;
  readonly positionalOnlyCount: number;
  readonly keywordOnlyCount: number;
  readonly stackSize: number;
}

/** The rest. Nobody changes its arrays. */
export interface CodeBody {
  readonly bytes: Uint8Array;
  readonly constants: readonly Value[];
  readonly names: readonly string[];
  /** Parameters, other locals, cells and free variables, in that order, with the `VariableKind` of each. */
  readonly variables: readonly string[];
  readonly variableKinds: Uint8Array;
  readonly lineTable: Uint8Array;
  readonly exceptionTable: Uint8Array;
}

export class PyCode extends PyObject implements CodeHeader {
  readonly name: Str;
  readonly qualifiedName: Str;
  filename: Str;
  readonly firstLine: number;
  readonly flags: number;
  readonly positionalCount: number;
  readonly positionalOnlyCount: number;
  readonly keywordOnlyCount: number;
  readonly stackSize: number;
  /** What the engine has made of the code. */
  routine: object | undefined = undefined;
  private originalFilename: Str | undefined = undefined;
  private lines: number[] | undefined = undefined;

  /** @param content Most functions of a module are never called, so their bodies are decoded on first need. */
  constructor(
    header: CodeHeader,
    private content: CodeBody | (() => CodeBody),
  ) {
    super();
    this.name = header.name;
    this.qualifiedName = header.qualifiedName;
    this.filename = header.filename;
    this.firstLine = header.firstLine;
    this.flags = header.flags;
    this.positionalCount = header.positionalCount;
    this.positionalOnlyCount = header.positionalOnlyCount;
    this.keywordOnlyCount = header.keywordOnlyCount;
    this.stackSize = header.stackSize;
  }

  get body(): CodeBody {
    if (typeof this.content === "function") {
      this.content = this.content();
      if (this.originalFilename !== undefined) this.renameChildren(this.content, this.originalFilename);
    }
    return this.content;
  }

  get parameterCount(): number {
    const { flags } = this;
    const collectors = (flags & CodeFlags.REST ? 1 : 0) + (flags & CodeFlags.REST_KEYWORDS ? 1 : 0);
    return this.positionalCount + this.keywordOnlyCount + collectors;
  }

  /** The line of the instruction at an offset in units, or -1 if it has none. */
  lineAt(offset: number): number {
    if (offset < 0) return this.firstLine;
    this.lines ??= linesByOffset(this.body.lineTable, this.firstLine);
    return offset < this.lines.length ? this.lines[offset] : -1;
  }

  /** Gives this code, and the code nested in it that came from the same file, another file name. */
  renameFile(filename: Str): void {
    const old = this.filename;
    if (old === filename) return;
    this.originalFilename ??= old;
    this.filename = filename;
    if (typeof this.content !== "function") this.renameChildren(this.content, old);
  }

  private renameChildren({ constants }: CodeBody, old: Str): void {
    const textOf = (name: Str): string => (typeof name === "string" ? name : name.text);
    for (const child of constants) {
      if (child instanceof PyCode && textOf(child.filename) === textOf(old)) child.renameFile(this.filename);
    }
  }
}

export const NO_CELLS: readonly PyCell[] = [];

export class PyFunction extends PyObject {
  override instanceDict: PyDict | undefined = undefined;
  identity: number | undefined = undefined;
  defaults: PyTuple | undefined = undefined;
  keywordDefaults: PyDict | undefined = undefined;
  /** What few functions ever have or are asked for, kept apart so that making a closure stays cheap. */
  details: FunctionDetails | undefined = undefined;

  constructor(
    public linked: LinkedCode,
    public closure: readonly PyCell[],
    public moduleName: Value,
  ) {
    super();
  }

  override call(...args: Value[]): Value {
    return this.linked.call(this, args);
  }

  override callVector(args: Value[], names: KeywordNames): Value {
    return this.linked.callVector(this, args, names);
  }

  get qualifiedName(): Str {
    return this.details?.qualifiedName ?? this.linked.code.qualifiedName;
  }

  get name(): Str {
    return this.details?.name ?? this.linked.code.name;
  }
}

export class FunctionDetails implements Assumable {
  /** Of the code and the positional defaults. */
  watchers: Validity[] | undefined = undefined;
  name: Str | undefined = undefined;
  qualifiedName: Str | undefined = undefined;
  doc: Value | undefined = undefined;
  annotations: PyDict | undefined = undefined;
  annotate: Value = None;
  typeParameters: PyTuple | undefined = undefined;
}

export function detailsOf(owner: PyFunction): FunctionDetails {
  owner.details ??= new FunctionDetails();
  return owner.details;
}
