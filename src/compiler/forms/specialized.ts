/**
 * The specialised form, for a hot function or a hot loop: variables are JavaScript variables, globals are cells, and
 * a call pushes only its function. `guarded.ts` has the operations.
 *
 * More names in generated code: `T` the thread, `A` its activations, `v0...` the variables, `w0...`
 * their unboxed floats, `c0...` linked constants, `q` the wish for relayed exceptions, `p0...` remembered positions, and `$name` for each helper.
 */
import type { ast } from "../../syntax/index.ts";
import type { CodeObject, LoopEntry } from "../code-object.ts";
import type { Consumer, FusedGenerator } from "../emitter.ts";
import type { Observations } from "../observations.ts";
import { fixed, type Operand } from "../operand.ts";
import { render, type Statement, Writer } from "../writer.ts";
import { keywordDefault } from "./functions.ts";
import { writeFused } from "./fused.ts";
import { GuardedForm } from "./guarded.ts";
import { type InlinedCall, maybeUnboxed } from "./guards.ts";
import { inlinedCall } from "./inlined.ts";
import { Linkage } from "./linkage.ts";
import { fitsStateMachine, lastingTemporaries, stateMachine, withoutYields } from "./state-machine.ts";

export interface SpecializeOptions {
  readonly observations: Observations;
  /** Keeps the variables in the frame, for code that may look at them by name. */
  readonly keepsLocals: boolean;
  /** Counts calls and loop turns, and now and then lets the interpreter stop the code. */
  readonly polls: boolean;
  /** Whether a name is at present a built-in. */
  readonly isBuiltin: (name: string) => boolean;
  /** Compiles just this loop, to take over from a running compact frame. */
  readonly loop?: number;
  readonly namesAreGlobals?: boolean;
  /** Makes the loop a generator that yields `null` when its green thread's turn is over. */
  readonly pauses?: boolean;
}

const RESUMABLE_CLASSES = {
  generator: "PyGenerator",
  coroutine: "Coroutine",
  asyncGenerator: "AsyncGenerator",
} as const;

/** The body of a factory that takes `r` and `L`, and gives the function or the loop. */
export function specialize(code: CodeObject, options: SpecializeOptions): string {
  // Only writing the code tells which variables are given unboxed floats; those that are need a second go.
  const trial = new SpecializedForm(code, options, new Set());
  const source = trial.write();
  return trial.givenFloats.size === 0 ? source : new SpecializedForm(code, options, trial.givenFloats).write();
}

class SpecializedForm extends GuardedForm {
  override readonly namesAreGlobals: boolean;
  readonly givenFloats = new Set<number>();
  private lasting: ReadonlySet<string> = new Set();
  private relays = false;
  private readonly usedSlots = new Set<number>();

  constructor(
    code: CodeObject,
    private readonly options: SpecializeOptions,
    private readonly floatSlots: ReadonlySet<number>,
  ) {
    super(code, options.observations, {
      linkage: new Linkage(options.polls, options.isBuiltin),
      out: new Writer(code.kind === "function" || options.loop !== undefined),
      link: "L",
    });
    this.namesAreGlobals = options.namesAreGlobals ?? false;
  }

  write(): string {
    const { loop } = this.options;
    const made = loop === undefined ? this.functionSource() : this.loopSource(loop);
    return `${this.linkage.declarations()}\n${made}`;
  }

  private functionSource(): string {
    const { code } = this;
    const body = this.out.collect(() => {
      this.out.emit(this.poll());
      code.definition.write(this);
    });
    if (code.kind !== "function") this.lasting = lastingTemporaries(body);
    const parameters = Array.from({ length: code.parameterCount }, (_, slot) => `v${slot}`);
    const check = this.isSimple ? `${this.relays ? "if(q!==null)" : ""}${this.argumentCheck(parameters)}` : "";
    const head = `const body=(function ${this.title}(${this.relays ? [...parameters, "q"] : parameters}){${check}`;
    const entries = `entry:${this.isSimple ? "body" : this.adapter(parameters)},eager:${this.eagerEntry(parameters, body)}`;
    const tail = `});return{body,${entries},relays:${this.relays}}`;
    const { keepsLocals } = this.options;
    const frame = keepsLocals
      ? this.helper("newFrame", "this", `[${parameters}]`)
      : this.construct("PyFrame", "this").code;
    const slowly = `return ${this.helper("enterSlowly", "this", `[${parameters}]`)}`;
    if (code.kind !== "function") {
      const list = keepsLocals ? ["f"] : ["f", ...parameters];
      const start = `return ${this.construct(RESUMABLE_CLASSES[code.kind], "f", `start(${list})`).code}`;
      return `${this.resumableBody(list, body)}\n${head}if(T.gate<0)${slowly};const f=${frame};${start}${tail}`;
    }
    const push = keepsLocals ? `const f=A[d]=${frame};f.depth=d;` : "A[d]=this;";
    const enter = `const d=T.depth+1;if(d>T.gate)${slowly};T.depth=d;${push}`;
    return `${head}${enter}${this.variableSetUp("this")}${this.out.declarations()}var R;\nX:{${render(body)}}T.depth=d-1;return R${tail}`;
  }

  /** Declares `start`, which gives the body of one generator; see `Body` in the runtime for its two shapes. */
  private resumableBody(parameters: readonly string[], body: readonly Statement[]): string {
    const variables = this.variableSetUp("f.callee");
    if (!this.isStateMachine(body)) {
      return `function*start(${parameters}){${variables}${this.out.declarations()}var R;\nX:{${render(body)}}return R}`;
    }
    const lasting = this.out.declarations((name) => this.lasting.has(name));
    const passing = this.out.declarations((name) => !this.lasting.has(name));
    const step = `${passing}var R;\nX:{${stateMachine(body)}}f.generator.returnValue=R;return null`;
    const machine = `function machine(f,p,${this.state}){return function ${this.title}(sent,thrown){${step}}}`;
    return `${machine}function start(${parameters}){${variables}${lasting}return machine(f,0,${this.state})}`;
  }

  private isStateMachine(body: readonly Statement[]): boolean {
    return !this.out.hasHiddenYield && fitsStateMachine(body);
  }

  /** The variables that a state machine keeps between steps. */
  private get state(): string[] {
    const slots = this.options.keepsLocals ? ["v"] : [...this.usedSlots].map((slot) => `v${slot}`);
    return [...slots, ...[...this.floatSlots].map((slot) => `w${slot}`), ...this.lasting];
  }

  /**
   * A coroutine's entry for a caller that awaits it at once. It runs as a plain function, and only if it has to wait
   * does it become a coroutine, whose state machine takes over its variables.
   */
  private eagerEntry(parameters: readonly string[], body: readonly Statement[]): string {
    if (this.code.kind !== "coroutine" || this.options.keepsLocals || !this.isStateMachine(body)) return "void 0";
    const park = (step: number): string =>
      this.helper("park", `f=${this.helper("frameAtDepth", "d")}`, `machine(f,${step},${this.state})`);
    const enter = `const d=T.depth+1;T.depth=d;A[d]=this;var f={depth:d};${this.variableSetUp("this")}`;
    const failure = this.helper("leaveBody", "x", "d-1", "L");
    const run = `try{X:{${withoutYields(body, park)}}}catch(x){throw ${failure}}`;
    return `function ${this.title}(${parameters}){${enter}${this.out.declarations()}var R;\n${run}T.depth=d-1;return R}`;
  }

  /** What the engine's profiler shows for the code. */
  private get title(): string {
    return `py_${this.code.qualifiedName.replace(/\W+/g, "_")}`;
  }

  /** Whether every parameter is positional, so that the body can be the positional entry. */
  private get isSimple(): boolean {
    const args = this.code.definition.arguments;
    return !args || !(args.vararg || args.kwarg || args.kwonlyargs.length > 0);
  }

  private argumentCheck(parameters: readonly string[], allowsMore = false): string {
    const given = "arguments.length";
    const defaults = parameters.map(
      (name, slot) => `${name}??=${this.helper("defaultArgument", "this", `${slot}`, given)};`,
    );
    const refuse = allowsMore ? "" : `if(${given}>${parameters.length})${this.helper("refuseCount", "this", given)};`;
    return `if(${given}${allowsMore ? "<" : "!=="}${parameters.length}){${refuse}${defaults.join("")}}`;
  }

  /** The positional entry for any other signature. */
  private adapter(parameters: readonly string[]): string {
    const args = this.code.definition.arguments as ast.Arguments;
    const positional = parameters.slice(0, args.posonlyargs.length + args.args.length);
    const values = [...positional];
    for (const _ of args.kwonlyargs) {
      const declared = keywordDefault(this, "this", this.code.variables.names[values.length]);
      values.push(`${declared}??${this.helper("refuseCount", "this", "arguments.length")}`);
    }
    if (args.vararg) values.push(this.helper("restTuple", "rest"));
    if (args.kwarg) values.push(this.construct("PyDict").code);
    const list = args.vararg ? [...positional, "...rest"] : positional;
    return `function(${list}){${this.argumentCheck(positional, Boolean(args.vararg))}return body.call(${["this", ...values]})}`;
  }

  private variableSetUp(callee: string): string {
    if (this.options.keepsLocals) return "const v=f.locals;";
    const { variables, parameterCount } = this.code;
    const statements = [...this.usedSlots].map((slot) => {
      const isParameter = slot < parameterCount;
      if (slot >= variables.firstFree && slot < variables.firstInlined) {
        return `const v${slot}=${callee}.closure[${slot - variables.firstFree}];`;
      }
      if (slot >= variables.firstInlined || !variables.holdsCell(slot)) return isParameter ? "" : `var v${slot};`;
      return `var v${slot}=${this.construct("PyCell", isParameter ? `v${slot}` : "void 0").code};`;
    });
    return `${statements.join("")}${this.floatDeclarations()}`;
  }

  private floatDeclarations(): string {
    return [...this.floatSlots].map((slot) => `var w${slot}=0;`).join("");
  }

  /** The loop works on copies of the frame's variables, and puts them back however it ends. */
  private loopSource(index: number): string {
    const entry = this.code.loops[index];
    this.scope = entry.scope;
    this.handled = "h";
    const exit = this.out.label();
    const body = this.out.capture(() => entry.write(this, [fixed("s0"), fixed("s1")], exit));
    const slots = [...this.usedSlots];
    const load = slots.map((slot) => `var v${slot}=v[${slot}];`).join("");
    const store = slots.map((slot) => `v[${slot}]=${this.readLocal(slot, undefined).code};`).join("");
    const setUp = `let d=f.depth;const v=f.locals,h=f.handling;${load}${this.floatDeclarations()}${this.out.declarations()}`;
    const star = this.code.kind === "function" && !this.options.pauses ? "" : "*";
    return `return(function${star} ${this.title}_loop(f,s0,s1){${setUp}\ntry{${exit}:{${body}\nreturn}return null}finally{${store}}})`;
  }

  override canPassOn(node: ast.Position): boolean {
    return super.canPassOn(node) || this.canRelay(node);
  }

  private canRelay(node: ast.Position): boolean {
    const isFunction = this.code.kind === "function" && this.options.loop === undefined;
    return isFunction && !this.isProtected && this.seen.raised(this.site(node));
  }

  /** A caller that adds the argument `null` takes an exception from `T.relayed` when the result is `undefined`. */
  override raise(error: string, node: ast.Position): string {
    if (!this.canRelay(node)) return super.raise(error, node);
    this.relays = true;
    return `R=${error};if(q===null){T.relayed=R;return}throw R;`;
  }

  override inline(call: InlinedCall): string | undefined {
    return inlinedCall(this, call);
  }

  override fuse(consumer: Consumer, generator: FusedGenerator): Operand {
    return writeFused(this, consumer, generator);
  }

  override slot(slot: number): string {
    if (this.options.keepsLocals) return super.slot(slot);
    this.usedSlots.add(slot);
    return `v${slot}`;
  }

  override readLocal(slot: number, unbound: string | undefined): Operand {
    const variable = this.slot(slot);
    if (unbound !== undefined) this.out.emit(`if(${variable}===void 0)${unbound};`);
    if (!this.floatSlots.has(slot)) return { code: variable, stability: "variable" };
    return maybeUnboxed(this, variable, `w${slot}`, "variable");
  }

  /** A float from another variable is boxed first, so that the two hold the same object. */
  override writeLocal(slot: number, value: Operand): void {
    const unboxed = value.stability === "fixed" && !this.options.keepsLocals ? value.unboxed : undefined;
    if (unboxed?.box !== undefined) this.givenFloats.add(slot);
    if (unboxed === undefined || !this.floatSlots.has(slot)) super.writeLocal(slot, value);
    else this.out.emit(`${this.slot(slot)}=${unboxed.box ?? "null"};w${slot}=${unboxed.double};`);
  }

  /** A loop that runs by itself gives up once its form is outdated, so that a long one does not stay slow. */
  override loopHead(entry?: LoopEntry): void {
    if (entry !== undefined && entry === this.code.loops[this.options.loop ?? -1]) {
      this.out.emit(`if(${this.isOutdated()})return L;`);
    }
    super.loopHead();
    if (this.options.pauses) this.out.emit("if(T.mustYield){yield null;d=f.depth}");
  }

  /** A function leaves through the end of its body, so that `finally` blocks run before its frame is popped. */
  override returnValue(value: Operand): void {
    if (this.options.loop !== undefined) super.returnValue(value);
    else this.out.emit(`R=${value.code};break X;`);
  }
}
