/** Code joined to its globals. */
import { CodeFlags } from "../bytecode/opcodes.ts";
import {
  dictType,
  type KeywordNames,
  type LinkedCode,
  NO_KEYWORDS,
  None,
  type PyCell,
  type PyCode,
  PyDict,
  type PyException,
  type PyFunction,
  type Value,
} from "../runtime/index.ts";
import { bindArguments } from "./binding.ts";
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
const NO_CELLS: (PyCell | undefined)[] = [];

export class Link implements LinkedCode {
  /** The number of parameters, if all are positional; -1 if not, and until the link is prepared. */
  arity = -1;
  template: Slots = UNPREPARED;
  /** Absent until `prepare`, which every way into a frame comes through. */
  routine!: Routine;
  /** For each name that has been read: its cell in the globals, and then its cell in the built-ins. */
  cells: (PyCell | undefined)[] = NO_CELLS;
  /** Counts down calls and turns of loops, towards the JIT's next look at the code. */
  countdown = tiering.coldSteps;
  entry: Entry = interpretCall;
  /** The same as a compiled `entry`, given the parameters in an array. */
  compiledStart: ((callee: PyFunction, parameters: Slots) => Value | undefined) | undefined = undefined;
  /** What the JIT keeps for it. */
  compiled: object | undefined = undefined;
  private children: (Link | undefined)[] | undefined = undefined;
  private nameCell: PyCell | undefined = undefined;

  constructor(
    readonly code: PyCode,
    readonly globals: PyDict,
    readonly builtins: Value,
  ) {
    this.routine = undefined as never;
  }

  /** Whether names can be read through cells: neither mapping has a say in its lookups. */
  get hasPlainNamespaces(): boolean {
    return this.globals.type === dictType && this.builtins instanceof PyDict && this.builtins.type === dictType;
  }

  /** `__name__`, for each new function. */
  get moduleName(): Value {
    this.nameCell ??= this.globals.cell("__name__");
    return this.nameCell.value ?? None;
  }

  prepare(): this {
    if (this.template !== UNPREPARED) return this;
    const { code } = this;
    this.routine = routineOf(code);
    this.template = this.routine.template;
    this.cells = new Array(2 * this.routine.body.names.length);
    const isSimple = code.keywordOnlyCount === 0 && !(code.flags & (CodeFlags.REST | CodeFlags.REST_KEYWORDS));
    this.arity = isSimple ? code.positionalCount : -1;
    return this;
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
