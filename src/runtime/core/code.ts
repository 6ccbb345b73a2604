/** Code objects and Python functions. `execution/` makes and runs them; `functions/` shows them to Python. */
import type { CodeTemplate } from "../../compiler/index.ts";
import type { PyDict } from "./dict.ts";
import { type KeywordNames, None, type PyCell, PyObject, type PyTuple, type Str, type Value } from "./values.ts";

/** The bits of `co_flags`. */
export const CodeFlags = {
  OPTIMIZED: 0x1,
  NEW_LOCALS: 0x2,
  REST: 0x4,
  REST_KEYWORDS: 0x8,
  NESTED: 0x10,
  GENERATOR: 0x20,
  COROUTINE: 0x80,
  ITERABLE_COROUTINE: 0x100,
  ASYNC_GENERATOR: 0x200,
  HAS_DOCSTRING: 0x4000000,
  METHOD: 0x8000000,
} as const;

/** What `code.replace()` can change. */
export interface CodeLabels {
  readonly name: Str;
  readonly qualifiedName: Str;
  readonly filename: Str;
  readonly firstLine: number;
  readonly flags: number;
}

export class PyCode extends PyObject {
  readonly name: Str;
  readonly qualifiedName: Str;
  filename: Str;
  readonly firstLine: number;
  readonly flags: number;
  /** The nested code objects that have been needed so far. */
  children: (PyCode | undefined)[] | undefined = undefined;

  /** @param program The state of `execution/` for this template. */
  constructor(
    readonly template: CodeTemplate,
    readonly program: object,
    labels: CodeLabels,
  ) {
    super();
    this.name = labels.name;
    this.qualifiedName = labels.qualifiedName;
    this.filename = labels.filename;
    this.firstLine = labels.firstLine;
    this.flags = labels.flags;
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
  /** The number of parameters, if all are positional; otherwise -1. */
  readonly arity: number;
  /** The positional entry of the present form. `this` is the function. */
  readonly entry: (this: PyFunction, ...args: Value[]) => Value;
  /**
   * The body, if it can return an exception rather than throw it. It takes a value for each parameter and then `null`,
   * and gives `undefined` with the exception in `thread.relayed` and its frames still on the stack.
   */
  readonly relaying: ((this: PyFunction, ...args: (Value | null)[]) => Value | undefined) | undefined;
  callVector(callee: PyFunction, args: Value[], names: KeywordNames): Value;
  /** Told of each exception that reaches a frame of the code. */
  noteRaise(callee: PyFunction, site: number): void;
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
