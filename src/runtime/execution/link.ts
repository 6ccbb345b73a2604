/** Code joined to its globals, and the way into it in whichever form is current. */
import {
  activations,
  dictType,
  interpreter,
  type KeywordNames,
  type LinkedCode,
  NO_KEYWORDS,
  None,
  PyCell,
  type PyCode,
  PyDict,
  PyFrame,
  PyFunction,
  PyModule,
  poll,
  recursionError,
  sites,
  thread,
  type Value,
} from "../core/index.ts";
import { newResumable } from "../functions/awaiting.ts";
import type { Body } from "../functions/resumable.ts";
import { bindArguments } from "./binding.ts";
import { helpers } from "./helpers.ts";
import { childCode, type Factory, type Locals, type Program, programOf } from "./program.ts";

type Entry = (this: PyFunction, ...args: Value[]) => Value;

interface Form {
  readonly body: Entry;
  readonly entry: Entry;
  readonly eager: Entry | undefined;
  readonly relays: boolean;
}

export const NO_CELLS: readonly PyCell[] = [];

export class Link implements LinkedCode {
  entry: Entry = enterGenerally;
  readonly program: Program;
  /** The factory that `body` came from. The body takes one argument for each parameter. */
  factory: Factory | undefined = undefined;
  body: Entry | undefined = undefined;
  /** For a coroutine: the same, for a caller that awaits it at once. It gives `undefined` if it has been parked. */
  eager: Entry | undefined = undefined;
  relaying: LinkedCode["relaying"] = undefined;
  /** Whether names can be read through cells: neither mapping has a say in its lookups. */
  readonly hasPlainNamespaces: boolean;
  private children: (Link | undefined)[] | undefined = undefined;
  private nameCell: PyCell | undefined = undefined;
  private loops: Map<Factory, unknown> | undefined = undefined;

  /** @param builtinsMapping `__builtins__` as given; when it is no dict, `builtins` is an empty one. */
  constructor(
    readonly code: PyCode,
    readonly globals: PyDict,
    readonly builtinsMapping: Value,
    readonly builtins: PyDict = builtinsMapping instanceof PyDict ? builtinsMapping : new PyDict(),
  ) {
    this.program = programOf(code);
    this.hasPlainNamespaces = globals.type === dictType && builtins === builtinsMapping && builtins.type === dictType;
  }

  get arity(): number {
    return this.program.arity;
  }

  /** `__name__`, for each new function. Only code that makes many is worth a cell. */
  get moduleName(): Value {
    if (this.program.profile !== undefined) this.nameCell ??= this.globals.cell("__name__");
    return (this.nameCell === undefined ? this.globals.getName("__name__") : this.nameCell.value) ?? None;
  }

  child(index: number): Link {
    this.children ??= [];
    this.children[index] ??= new Link(childCode(this.code, index), this.globals, this.builtinsMapping);
    return this.children[index];
  }

  callVector(callee: PyFunction, args: Value[], names: KeywordNames): Value {
    return this.invoke(callee, bindArguments(callee, args, names));
  }

  /** Runs the code. It takes over `parameters`, which has a value for each one. */
  invoke(callee: PyFunction, parameters: Value[]): Value {
    const { program } = this;
    if (this.body === undefined && --program.fuel < 0) program.warmFunction();
    if (this.factory !== program.factory) this.adoptForm();
    if (this.body === undefined) return runCompact(callee, parameters, undefined);
    callee.call = this.entry;
    return this.body.apply(callee, parameters);
  }

  /** Catches up with the program's present form. Each function follows when it next comes through the runtime. */
  adoptForm(): void {
    const { factory } = this.program;
    const form = this.hasPlainNamespaces ? (factory?.(helpers(), this) as Form) : undefined;
    this.factory = factory;
    this.body = form?.body;
    this.eager = form?.eager;
    this.relaying = form?.relays ? (form.body as LinkedCode["relaying"]) : undefined;
    this.entry = form?.entry ?? enterGenerally;
  }

  /** Moves a function off an outdated form. Its present call finishes as it is. */
  catchUp(callee: PyFunction): void {
    if (this.factory !== this.program.factory) this.adoptForm();
    if (callee.linked === this && callee.call !== this.entry) callee.call = this.entry;
  }

  noteRaise(callee: PyFunction, site: number): void {
    const { profile } = this.program;
    profile?.noteRaise(site);
    if (!profile?.hasChanged) return;
    this.program.noteMiss();
    this.catchUp(callee);
  }

  /** The specialised form of a loop that `frame` is running, if it has one by now. */
  hotLoop(frame: PyFrame, index: number, pauses = false): unknown {
    poll();
    const factory = this.hasPlainNamespaces && this.program.warmLoop(index, frame.namespace === this.globals, pauses);
    if (!factory) return undefined;
    this.loops ??= new Map();
    if (!this.loops.has(factory)) this.loops.set(factory, factory(helpers(), this));
    return this.loops.get(factory);
  }
}

export function enterGenerally(this: PyFunction, ...args: Value[]): Value {
  return enterWith(this, args);
}

/** A positional call that may take `args` over. */
export function enterWith(callee: PyFunction, args: Value[]): Value {
  const link = callee.linked as Link;
  return link.invoke(callee, args.length === link.program.arity ? args : bindArguments(callee, args, NO_KEYWORDS));
}

/** A frame whose variables start as `parameters`, with its cells in place. */
export function newFrame(callee: PyFunction, parameters: Value[]): PyFrame {
  const { program } = callee.linked as Link;
  const { size, cellSlots, firstFree, firstInlined } = program.layout ?? program.readLayout();
  let locals: Locals = parameters;
  if (parameters.length < size) {
    locals = new Array(size);
    for (let slot = 0; slot < size; slot++) locals[slot] = slot < parameters.length ? parameters[slot] : undefined;
  }
  for (let i = 0; i < cellSlots.length; i++) locals[cellSlots[i]] = new PyCell(locals[cellSlots[i]]);
  for (let slot = firstFree; slot < firstInlined; slot++) locals[slot] = callee.closure[slot - firstFree];
  return new PyFrame(callee, locals);
}

export function runCompact(callee: PyFunction, parameters: Value[], namespace: Value | undefined): Value {
  const link = callee.linked as Link;
  const { constants, template } = link.program;
  const compact = thread.tracer === undefined ? link.program.compact : link.program.traced;
  const frame = newFrame(callee, parameters);
  const locals = frame.locals as Locals;
  if (!template.isFunction) frame.namespace = namespace ?? link.globals;
  if (template.kind !== "function")
    return newResumable(frame, compact(frame, locals, link, constants, 0) as never as Body);
  const depth = thread.depth + 1;
  if (depth > thread.limit) throw recursionError();
  thread.depth = depth;
  frame.depth = depth;
  activations[depth] = frame;
  sites[depth] = 0;
  thread.tracer?.enter(frame, "start");
  const result = compact(frame, locals, link, constants, depth);
  thread.tracer?.leave(frame, "return", result);
  frame.site = sites[depth];
  activations[depth] = undefined;
  thread.depth = depth - 1;
  return result;
}

export function linkCode(code: PyCode, globals: PyDict): Link {
  const given = globals.getName("__builtins__");
  if (given !== undefined) return new Link(code, globals, given instanceof PyModule ? given.instanceDict : given);
  return new Link(code, globals, currentBuiltins());
}

export function currentBuiltins(): Value {
  if (thread.depth <= thread.base) return interpreter().builtins;
  return ((activations[thread.depth] as PyFrame).linked as Link).builtinsMapping;
}

export function newFunction(link: Link, closure: readonly PyCell[]): PyFunction {
  return new PyFunction(link, closure, link.moduleName);
}

/** Runs a module's code, or that of `exec` or `eval`. */
export function runCode(code: PyCode, globals: PyDict, locals: Value = globals, closure = NO_CELLS): Value {
  const callee = newFunction(linkCode(code, globals), closure);
  return runCompact(callee, bindArguments(callee, [], NO_KEYWORDS), locals);
}
