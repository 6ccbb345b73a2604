/**
 * What `lowering/` writes to. Lowering knows Python's semantics and is the same for every form; a form (see
 * `forms/`) decides how variables are held and how each operation is written.
 *
 * Names in generated code: `r` the runtime's helpers, `S` the site reached at each depth, `d` this call's depth,
 * `f` its frame, `v` the frame's variables, `L` the linked code, `k` its constants, `t*` and `u*` temporaries.
 */
import type { ast, Scope } from "../syntax/index.ts";
import type { CodeObject, LoopEntry } from "./code-object.ts";
import { textLiteral } from "./literals.ts";
import { codesOf, effect, fixed, type Operand } from "./operand.ts";
import type { HeldState, Literal } from "./template.ts";
import { quote, Writer } from "./writer.ts";

export type ArithmeticOperator =
  | "add"
  | "sub"
  | "mul"
  | "matmul"
  | "truediv"
  | "floordiv"
  | "mod"
  | "pow"
  | "lshift"
  | "rshift"
  | "and"
  | "or"
  | "xor";
export type OrderOperator = "lt" | "le" | "eq" | "ne" | "gt" | "ge";

export interface Arguments {
  /** The positional values, then those of the keywords. */
  readonly values: readonly Operand[];
  readonly keywords: readonly string[];
}

/** A loop's source of items. `next` emits the step: it runs `exit` at the end, and otherwise yields the item. */
export interface Iteration {
  readonly iterator: Operand;
  next(e: Emitter, exit: string): Operand;
  /** The same, for an item that `target` unpacks into two. */
  nextPair?(e: Emitter, exit: string, target: ast.Position): readonly Operand[];
}

/** A callee that can take the items of a generator expression one by one, if `guard` holds. */
export interface Consumer {
  readonly guard: string;
  readonly newSink: string;
  /** Its name, if it is in `builtins`. */
  readonly builtinName?: string;
  /** The call. */
  readonly node: ast.Position;
}

export interface FusedGenerator {
  /** Its place among the nested code objects, and the cells of its free variables. */
  readonly index: number;
  readonly cells: readonly string[];
  /** Lowers its loops, which hand each item to `produce`. */
  write(inner: Emitter, produce: (item: Operand) => void): void;
}

export interface Junction {
  /** The statements that end a branch. */
  assign(value: Operand): string;
  operand(): Operand;
}

export interface LoopLabels {
  readonly breakLabel: string;
  readonly continueLabel: string;
  /** `Emitter.handled` outside the loop. */
  readonly handled: string;
}

/** A longer string, often a docstring, is read from the constants rather than parsed a second time. */
const MAX_QUOTED_LENGTH = 60;

export abstract class Emitter {
  /** The code's scope, or the comprehension being inlined into it. */
  scope: Scope;
  loop: LoopLabels | undefined = undefined;
  /** An expression for the exception that this frame is handling at the present statement. */
  handled = "void 0";
  /** The `try` whose handlers a `raise` here can jump to, with nothing to clean up on the way. */
  catcher: { readonly label: string; readonly error: string } | undefined = undefined;
  /** Whether the present statement is inside a JavaScript `try`. */
  isProtected = false;
  /** Whether an `await` runs its operand at once, and suspends only if that has to wait. */
  readonly awaitsInPlace: boolean = false;
  /** Whether this is an attempt, which has no fall-backs; see `forms/inlined.ts`. */
  readonly canGiveUp: boolean = false;
  /** The call whose result is about to be awaited. Code that does both at once sets the variable `isAwaited`. */
  awaitedCall: { readonly call: ast.Call; readonly await: ast.Await; readonly isAwaited: string } | undefined =
    undefined;
  /** The slots that certainly have a value at the present statement. */
  assigned = new Set<number>();
  /** Counts assignment expressions, so that an operand list can tell whether its variables may have changed. */
  rebindings = 0;

  /** @param link An expression for the linked code. */
  constructor(
    readonly code: CodeObject,
    readonly out = new Writer(),
    readonly link = "L",
  ) {
    this.scope = code.scope;
    for (let slot = 0; slot < code.parameterCount; slot++) this.assigned.add(slot);
  }

  /** A generator's depth changes from one resumption to the next. */
  get depth(): string {
    return this.code.kind === "function" ? "d" : "f.depth";
  }

  site(node: ast.Position): number {
    return this.code.tables.site(node);
  }

  /** An expression that records `node` as the place this frame has reached. */
  mark(node: ast.Position): string {
    return `S[${this.depth}]=${this.site(node)}`;
  }

  /** Tells a debugger that the line of `node` is reached, where no operation would. */
  reached(node: ast.Position): void {
    // Every form must number the same sites.
    this.lineSite(node);
  }

  /** The same, once `value` has been evaluated. */
  beforeLine(value: Operand, node: ast.Position): Operand {
    this.reached(node);
    return value;
  }

  /** Writes clean-up that belongs to no line. */
  unreported(write: () => void): void {
    write();
  }

  /** Begins a statement that a debugger can jump to. */
  landing(_firstLine: number, _lastLine: number): void {}

  /** Writes a block whose `temporaries` a jump must bring along from a block of the same kind. */
  holding(_state: HeldState, _temporaries: readonly string[], write: () => void): void {
    write();
  }

  /** A new temporary, which gets its value even if a jump goes past this point. */
  setUp(code: string): string {
    return this.save(code).code;
  }

  /** Writes a block that a jump between two of its statements must not leave. */
  jumpsWithin(write: () => void): void {
    write();
  }

  protected lineSite({ lineno }: ast.Position): number {
    return this.code.tables.lineSite(lineno);
  }

  /** An expression to evaluate whenever a loop goes back to its top. */
  loopStep(): string {
    return "";
  }

  /** Told that the innermost loop has been written. */
  loopEnd(): void {}

  /** The result of a call that could suspend a thread. */
  outcomeOf(call: string): string {
    return call;
  }

  nextItem(iterator: string): string {
    return `${iterator}.next()`;
  }

  /** Whether an exception from `node` can be sent on without the cost of a `throw`. */
  canPassOn(_node: ast.Position): boolean {
    return this.catcher !== undefined;
  }

  /** The statements that raise `error`, an expression, at `node`. */
  raise(error: string, _node: ast.Position): string {
    const { catcher } = this;
    if (catcher === undefined) return `throw ${error};`;
    return `${catcher.error}=${this.helper("handle", error, this.depth)};break ${catcher.label};`;
  }

  /** Calls a helper that cannot raise. */
  helper(name: string, ...args: string[]): string {
    return `${this.runtime(name)}(${args.join(",")})`;
  }

  /** Calls a helper that may raise. The mark rides as a spare last argument, so it is made after the operands. */
  helperAt(node: ast.Position, name: string, ...args: string[]): string {
    return this.helper(name, ...args, this.mark(node));
  }

  /** Evaluates an expression now, into a new temporary. */
  save(code: string, type?: Operand["type"]): Operand {
    const temporary = this.out.temporary();
    this.out.emit(`${temporary}=${code};`);
    return fixed(temporary, type);
  }

  /** An operand that may be read several times. */
  hold(operand: Operand): Operand {
    return operand.stability === "effect" ? this.save(operand.code, operand.type) : operand;
  }

  /** An operand that keeps its value whatever is assigned later. */
  snapshot(operand: Operand): Operand {
    return operand.stability === "fixed" ? operand : this.save(operand.code, operand.type);
  }

  /** A new place for the value of an expression with branches. */
  junction(): Junction {
    const result = this.out.temporary();
    return { assign: (value) => `${result}=${value.code};`, operand: () => fixed(result) };
  }

  discard(operand: Operand): void {
    if (operand.stability === "effect") this.out.emit(`${operand.code};`);
  }

  /** Lowers code that may not run, so that its assignments are not relied on afterwards. */
  conditionally<T>(write: () => T): T {
    const before = this.assigned;
    this.assigned = new Set(before);
    const result = write();
    this.assigned = before;
    return result;
  }

  literal(literal: Literal): Operand {
    const index = this.code.tables.constant(literal);
    if (literal === null) return this.none;
    if (typeof literal === "boolean") return fixed(String(literal), "bool");
    if (typeof literal === "string") {
      return {
        ...fixed(literal.length > MAX_QUOTED_LENGTH ? this.constant(index) : quote(literal), "str"),
        isText: true,
      };
    }
    if (typeof literal === "number")
      return { ...fixed(literal < 0 ? `(${literal})` : `${literal}`, "int"), integer: literal };
    if (literal.type !== "float") return fixed(this.constant(index));
    return { ...fixed(this.constant(index), "float"), unboxed: { double: `(${literal.text})` } };
  }

  /** A `str` made from a name or other text of the program. */
  text(text: string): Operand {
    return this.literal(textLiteral(text));
  }

  get none(): Operand {
    return fixed(this.runtime("None"));
  }

  /** A JavaScript string for an attribute or global name. */
  name(name: string): string {
    this.code.tables.names.add(name);
    return quote(name);
  }

  construct(className: string, ...args: string[]): Operand {
    return effect(`new ${this.runtime(className)}(${args.join(",")})`);
  }

  itemsOf(array: Operand, count: number): Operand[] {
    return Array.from({ length: count }, (_, index) => effect(`${array.code}[${index}]`));
  }

  slice(bounds: readonly Operand[]): Operand {
    return this.construct("PySlice", ...codesOf(bounds));
  }

  /** As `readLocal`, for a slot that holds a cell. */
  readCell(slot: number, unbound: string): Operand {
    return effect(`(${this.slot(slot)}.value??${unbound})`);
  }

  writeCell(slot: number, value: Operand): void {
    this.out.emit(`${this.slot(slot)}.value=${value.code};`);
  }

  /** The value of a global, or `undefined`. */
  peekGlobal?(name: string): Operand;
  /** Lowers an operation together with its operands, if the form has a quicker way to the whole. */
  combined?(node: ast.BinOp): Operand | undefined;

  /** Only a form that knows its callees has consumers, and can fuse a generator expression into one. */
  consumer?(callee: Operand, node: ast.Position): Consumer | undefined;
  fusionGuard?(child: number): string | undefined;
  fuse?(consumer: Consumer, generator: FusedGenerator): Operand;

  abstract runtime(name: string): string;
  protected abstract constant(index: number): string;

  /** An assignable expression for the content of a slot: a value or a cell. */
  abstract slot(slot: number): string;
  /** `unbound` is an expression that raises; it is absent when the variable certainly has a value. */
  abstract readLocal(slot: number, unbound: string | undefined): Operand;
  abstract writeLocal(slot: number, value: Operand): void;
  abstract loadGlobal(name: string, node: ast.Position): Operand;
  abstract storeGlobal(name: string, value: Operand): void;
  /** Whether the names of this module-level code are known to live in its globals. */
  abstract readonly namesAreGlobals: boolean;

  abstract binary(operator: ArithmeticOperator, a: Operand, b: Operand, node: ast.Position, inplace: boolean): Operand;
  abstract unary(operator: "neg" | "pos" | "invert", operand: Operand, node: ast.Position): Operand;
  abstract compare(operator: OrderOperator, a: Operand, b: Operand, node: ast.Position): Operand;
  /** A JavaScript condition. */
  abstract truth(operand: Operand, node: ast.Position): string;
  abstract getItem(container: Operand, key: Operand, node: ast.Position): Operand;
  abstract setItem(container: Operand, key: Operand, value: Operand, node: ast.Position): void;
  abstract getAttribute(object: Operand, name: string, node: ast.Position): Operand;
  abstract setAttribute(object: Operand, name: string, value: Operand, node: ast.Position): void;
  abstract call(callee: Operand, args: Arguments, node: ast.Position): Operand;
  /** Begins `object.name(...)`. The arguments are lowered next, and then given to the returned function. */
  abstract method(object: Operand, name: string, node: ast.Position): PendingCall;
  /** Begins `super(...).name(...)`. */
  abstract superMethod(operands: SuperOperands, name: string, node: ast.Position): PendingCall;
  abstract contains(item: Operand, container: Operand, node: ast.Position): Operand;
  /** `a is b`, where both may be floats. */
  abstract isSame(a: Operand, b: Operand): Operand;
  /** Exactly `count` items. They may be read from a list's own array, so take them before running any code. */
  abstract unpack(value: Operand, count: number, node: ast.Position): readonly Operand[];
  /** Adds to the list that a comprehension is building. */
  abstract append(list: Operand, item: Operand, node: ast.Position): void;
  /** An expression for `iter(iterable)`. */
  abstract iterator(iterable: Operand, node: ast.Position): string;
  abstract resumeIteration(iterator: Operand, node: ast.Position): Iteration;
  abstract iterate(iterable: Operand, node: ast.Position): Iteration;
  /** Iterates `callee(...args)`, where the callee is spelt `range`. */
  abstract iterateRange(callee: Operand, args: readonly Operand[], node: ast.Position): Iteration;
  /** The same for `enumerate`, `zip` or `reversed`, for a form that can go straight to their arguments' items. */
  iterateWrapped?(callee: Operand, args: readonly Operand[], node: ast.Position): Iteration;

  /** Emitted at the top of each turn of a loop. `state` goes to `entry` if the loop moves to another form. */
  abstract loopHead(entry: LoopEntry, state: readonly Operand[], breakLabel: string): void;
  abstract returnValue(value: Operand): void;
  /** Told that the program has just let go of a value, which the frame must then not keep alive by accident. */
  abstract dropDeadValues(): void;
}

export interface PendingCall {
  /** What must be evaluated before the arguments. */
  readonly callee: Operand;
  complete(callee: Operand, args: Arguments, node: ast.Position): Operand;
  consumer?(node: ast.Position): Consumer | undefined;
}

/** The parts of a call of `super`, none with an effect, and an expression that makes the whole call. */
export interface SuperOperands {
  readonly callee: Operand;
  readonly thisClass: string;
  readonly self: Operand;
  readonly proxy: string;
}
