/** Code objects and Python functions. `execution/` makes and runs them; `functions/` shows them to Python. */
import type { CodeTemplate } from "../../compiler/index.ts";
import type { PyDict } from "./dict.ts";
import { type KeywordNames, None, type PyCell, PyObject, type PyTuple, type Str, type Value } from "./values.ts";

export class PyCode extends PyObject {
  /** The `co_*` values that `replace()` can change. The rest are in the template. */
  name: Str;
  qualifiedName: Str;
  firstLine: number;
  flags: number;

  constructor(
    readonly template: CodeTemplate,
    public filename: Str,
  ) {
    super();
    this.name = template.name;
    this.qualifiedName = template.qualifiedName;
    this.firstLine = template.firstLine;
    this.flags = template.flags;
  }

  /** The line of a site, an operation that can raise or call. */
  lineAt(site: number): number {
    return this.template.positions[site * 4] - this.template.firstLine + this.firstLine;
  }
}

/** A code object joined to its globals. All the closures made from one `def` share one. */
export interface LinkedCode {
  readonly code: PyCode;
  readonly globals: PyDict;
  readonly builtins: PyDict;
  /** The positional entry of the present form. `this` is the function. */
  readonly entry: (this: PyFunction, ...args: Value[]) => Value;
  callVector(callee: PyFunction, args: Value[], names: KeywordNames): Value;
}

export class PyFunction extends PyObject {
  override call: (...args: Value[]) => Value;
  defaults: PyTuple | undefined = undefined;
  keywordDefaults: PyDict | undefined = undefined;
  /** What few functions ever have or are asked for, kept apart so that making a closure stays cheap. */
  details: FunctionDetails | undefined = undefined;

  constructor(
    public linked: LinkedCode,
    readonly closure: readonly PyCell[],
    public moduleName: Value,
  ) {
    super();
    this.call = linked.entry;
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

export class FunctionDetails {
  name: Str | undefined = undefined;
  qualifiedName: Str | undefined = undefined;
  doc: Value | undefined = undefined;
  annotations: PyDict | undefined = undefined;
  annotate: Value = None;
  typeParameters: PyTuple | undefined = undefined;
}
