/** Code joined to its globals. */

import { CodeFlags } from "../bytecode/opcodes.ts";
import {
  type Binding,
  dictType,
  type KeywordNames,
  type LinkedCode,
  NO_KEYWORDS,
  None,
  type PyCode,
  PyDict,
  type PyException,
  type PyFunction,
  type Value,
} from "../runtime/index.ts";
import { bindArguments } from "./binding.ts";
import { startResumable } from "./control.ts";
import { interpretCall } from "./frames.ts";
import { type Slots, takeError } from "./instruction.ts";
import { callFromNative } from "./loop.ts";
import { type Routine, routineOf } from "./routine.ts";
import { tiering } from "./tiering.ts";

/**
 * Takes a value for each parameter, and gives the result. Or it gives `undefined` with a signal in `pending`, and leaves
 * on the stack whatever frames it has not finished, for the interpreter to go on with.
 */
export type Entry = (callee: PyFunction, ...parameters: Value[]) => Value | undefined;

const UNPREPARED: Slots = [];
const NO_BINDINGS: (Binding | undefined)[] = [];

export class Link implements LinkedCode {
  /** The number of parameters, if all are positional; -1 if not, and until the link is prepared. */
  arity = -1;
  template: Slots = UNPREPARED;
  /** Absent until `prepare`, which every way into a frame comes through. */
  routine!: Routine;
  /** For each name that has been read: its binding in the globals, and then that in the built-ins. */
  bindings: (Binding | undefined)[] = NO_BINDINGS;
  /** Counts down calls and turns of loops, towards the JIT's next look at the code. */
  countdown = tiering.warmSteps;
  /** How often that has run out, until the code is hot. */
  rounds = 0;
  entry: Entry = interpretCall;
  /** As `entry`, given the parameters in the slots of a new frame. Absent if it would only push that frame. */
  start: ((callee: PyFunction, parameters: Slots) => Value | undefined) | undefined = undefined;
  /** What the JIT keeps for it. */
  compiled: object | undefined = undefined;
  private children: (Link | undefined)[] | undefined = undefined;
  private nameBinding: Binding | undefined = undefined;

  constructor(
    readonly code: PyCode,
    readonly globals: PyDict,
    readonly builtins: Value,
  ) {
    this.routine = undefined as never;
  }

  /** Whether names can be read through bindings: neither mapping has a say in its lookups. */
  get hasPlainNamespaces(): boolean {
    return this.globals.type === dictType && this.builtins instanceof PyDict && this.builtins.type === dictType;
  }

  /** `__name__`, for each new function. */
  get moduleName(): Value {
    this.nameBinding ??= this.globals.bindingOf("__name__");
    return this.nameBinding.value ?? None;
  }

  prepare(): this {
    if (this.template !== UNPREPARED) return this;
    const { code } = this;
    this.routine = routineOf(code);
    this.template = this.routine.template;
    this.bindings = new Array(2 * this.routine.body.names.length);
    const isSimple = code.keywordOnlyCount === 0 && !(code.flags & (CodeFlags.REST | CodeFlags.REST_KEYWORDS));
    this.arity = isSimple ? code.positionalCount : -1;
    this.interpret();
    return this;
  }

  /** Has calls go to the interpreter. */
  interpret(): void {
    this.entry = interpretCall;
    this.start = this.routine.resumableStart === undefined ? undefined : startResumable;
  }

  /** The link for the functions that the site with this number makes. */
  child(number: number, code: PyCode): Link {
    this.children ??= [];
    const known = this.children[number];
    if (known?.code === code) return known;
    this.children[number] = new Link(code, this.globals, this.builtins);
    return this.children[number];
  }

  call(callee: PyFunction, args: Value[]): Value {
    return this.callVector(callee, args, NO_KEYWORDS);
  }

  callVector(callee: PyFunction, args: Value[], names: KeywordNames): Value {
    const result = callFromNative(callee, bindArguments(callee, undefined, args, names), undefined);
    if (result === undefined) throw takeError();
    return result;
  }

  callRecovering<T>(callee: PyFunction, args: Value[], recover: (error: PyException) => T): Value | T {
    return (
      callFromNative(callee, bindArguments(callee, undefined, args, NO_KEYWORDS), undefined) ?? recover(takeError())
    );
  }
}
