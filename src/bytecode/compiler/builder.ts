/** One code object while it is being compiled: its blocks, its names, its constants and its variables. */
import { type Analysis, type ast, DEF_FREE_CLASS, FUTURE_ANNOTATIONS, type Scope } from "../../syntax/index.ts";
import { FLOWS, variableBit } from "../index.ts";
import { CodeFlags, Flow, Intrinsic1, Op, VariableKind } from "../opcodes.ts";
import { assemble } from "./assemble.ts";
import { type CompiledCode, type Constant, keyOf, NONE } from "./constants.ts";
import { Block, Handler, Instruction, type Location, Variable } from "./flow-graph.ts";

/** What all the code objects of one source share. */
export interface Compilation {
  readonly analysis: Analysis;
  /** The `-O` level. */
  readonly optimize: number;
  /** Whether the statements of the module print their values. */
  readonly isInteractive: boolean;
}

/** A statement that `break`, `continue` or `return` must clean up after on its way out. */
export interface Enclosure {
  /** The handler that is in force outside it. */
  readonly outerHandler: Handler | undefined;
  readonly loop?: { readonly again: Block; readonly exit: Block };
  /** Emits the clean-up, under a returned value if there is one. Gives the location for what comes next. */
  readonly leave: (location: Location, keepsTop: boolean) => Location;
}

/** An annotated name of a module or class, and its number if the statement may not have run. */
export interface DeferredAnnotation {
  readonly node: ast.AnnAssign;
  readonly number: number | undefined;
}

const CLASS_CELLS = ["__class__", "__classdict__", "__conditional_annotations__"];

export function lineStart(line: number): Location {
  return { lineno: line, end_lineno: line, col_offset: 0, end_col_offset: 0 };
}

export class CodeBuilder {
  /** The scope whose names are meant: the code's own, or that of a comprehension that runs in its frame. */
  scope: Scope;
  readonly qualifiedName: string;
  handler: Handler | undefined = undefined;
  readonly enclosures: Enclosure[] = [];
  readonly annotations: DeferredAnnotation[] = [];
  /** How many statements whose bodies may not run are open. */
  conditionalDepth = 0;
  /** For a class: the attributes that its methods assign through `self`. */
  readonly staticAttributes = new Set<string>();
  /** The variables that closures share. A comprehension's has the same slot as any other of its name. */
  readonly cells = new Map<string, Variable>();
  readonly freeVariables = new Map<string, Variable>();
  flags = 0;
  counts = { positionalCount: 0, positionalOnlyCount: 0, keywordOnlyCount: 0 };

  private readonly entry = new Block();
  private block = this.entry;
  private readonly locals = new Map<string, Variable>();
  private readonly names = new Map<string, number>();
  private readonly constants: Constant[] = [];
  private readonly constantIndices = new Map<string | CompiledCode, number>();
  private stopIterationHandler: Handler | undefined = undefined;

  constructor(
    readonly compilation: Compilation,
    readonly parent: CodeBuilder | undefined,
    readonly ownScope: Scope,
    readonly name: string,
    readonly firstLine: number,
  ) {
    this.scope = ownScope;
    this.qualifiedName = this.qualify();
    this.declareVariables();
    this.writePrologue();
  }

  get optimize(): number {
    return this.compilation.optimize;
  }

  get hasStringAnnotations(): boolean {
    return (this.compilation.analysis.futureFlags & FUTURE_ANNOTATIONS) !== 0;
  }

  emit(opcode: Op, arg: number, location: Location): Instruction {
    const instruction = new Instruction(opcode, arg, location, this.handler);
    this.block.instructions.push(instruction);
    if (FLOWS[opcode] > Flow.NEXT) this.place(new Block());
    return instruction;
  }

  /** Emits instructions that take no argument. */
  emitAll(location: Location, ...opcodes: Op[]): void {
    for (const opcode of opcodes) this.emit(opcode, 0, location);
  }

  /** The null that stands for "no receiver" in a call. `LOAD_GLOBAL` can push it too. */
  pushNull(location: Location): void {
    const { last } = this.block;
    if (last?.opcode === Op.LOAD_GLOBAL && last.arg % 2 === 0) last.arg++;
    else this.emit(Op.PUSH_NULL, 0, location);
  }

  jump(target: Block, location: Location, opcode = Op.JUMP_FORWARD): void {
    this.emit(opcode, 0, location).target = target;
  }

  /** Makes `block` the next in the code, and the one that is being filled. */
  place(block: Block): Block {
    block.next = this.block.next;
    this.block.next = block;
    this.block = block;
    return block;
  }

  /** Leaves a gap here. The result fills it with what `write` emits. */
  reserve(): (write: () => void) => void {
    const gap = this.place(new Block());
    const { handler } = this;
    this.place(new Block());
    return (write) => {
      const resumed = { block: this.block, handler: this.handler };
      Object.assign(this, { block: gap, handler });
      write();
      Object.assign(this, resumed);
    };
  }

  /** Sends the exceptions of the code from here on to a new handler, until `handler` is set again. */
  protect(location: Location, keepsOffset = false, dropped = 0): Handler {
    const handler = new Handler(keepsOffset, dropped);
    this.emit(Op.NOP, 0, location).opens = handler;
    this.handler = handler;
    return handler;
  }

  loadConstant(constant: Constant, location: Location): void {
    // A function's docstring is its first constant, so the first keeps its place even if no instruction is left to use it.
    if (this.constants.length === 0) this.constantIndex(constant);
    const isSmall = constant.type === "int" && constant.value >= 0 && constant.value < 256;
    if (isSmall) this.emit(Op.LOAD_SMALL_INT, Number(constant.value), location);
    else this.emit(Op.LOAD_CONST, 0, location).constant = constant;
  }

  constantIndex(constant: Constant): number {
    const key = constant.type === "code" ? constant : keyOf(constant);
    let index = this.constantIndices.get(key);
    if (index === undefined) {
      index = this.constants.push(constant) - 1;
      this.constantIndices.set(key, index);
    }
    return index;
  }

  nameIndex(name: string): number {
    let index = this.names.get(name);
    if (index === undefined) {
      index = this.names.size;
      this.names.set(name, index);
    }
    return index;
  }

  useVariable(opcode: Op, variable: Variable, location: Location): Instruction {
    const instruction = this.emit(opcode, 0, location);
    instruction.variable = variable;
    return instruction;
  }

  local(name: string): Variable {
    let variable = this.locals.get(name);
    if (variable === undefined) {
      variable = this.cells.get(name) ?? new Variable(name);
      variable.kind |= VariableKind.LOCAL | (this.ownScope.isFunctionLike ? 0 : VariableKind.HIDDEN);
      this.locals.set(name, variable);
    }
    return variable;
  }

  finish(): CompiledCode {
    this.loadConstant(NONE, undefined);
    this.emit(Op.RETURN_VALUE, 0, undefined);
    this.writeEpilogue();
    const variables = [...new Set([...this.locals.values(), ...this.cells.values()]), ...this.freeVariables.values()];
    let bound = 0;
    for (const [index, variable] of variables.entries()) {
      variable.index = index;
      if (index < this.ownScope.parameters.length || variable.kind & VariableKind.FREE) bound |= variableBit(index);
    }
    const assembly = assemble(this.entry, this.firstLine, bound, (instruction) => {
      if (instruction.variable !== undefined) instruction.arg = instruction.variable.index;
      else if (instruction.constant !== undefined) instruction.arg = this.constantIndex(instruction.constant);
    });
    return {
      type: "code",
      name: this.name,
      qualifiedName: this.qualifiedName,
      firstLine: this.firstLine,
      flags: this.flags | this.scopeFlags() | this.compilation.analysis.futureFlags,
      ...this.counts,
      ...assembly,
      constants: this.constants,
      names: [...this.names.keys()],
      variables: variables.map(({ name }) => (name === ".format" && this.name === "__annotate__" ? "format" : name)),
      variableKinds: new Uint8Array(variables.map(({ kind }) => kind)),
    };
  }

  private qualify(): string {
    const { name, ownScope } = this;
    let { parent } = this;
    if (parent?.ownScope.isFunctionLike && !isFunctionBlock(parent.ownScope)) parent = parent.parent;
    if (parent?.parent === undefined) return name;
    const isDefinition = ownScope.kind === "function" || ownScope.kind === "class";
    if (isDefinition && parent.ownScope.symbols.get(parent.ownScope.mangle(name))?.binding === "globalExplicit")
      return name;
    const isInFunction = parent.ownScope.kind === "function" || parent.ownScope.kind === "lambda";
    return `${parent.qualifiedName}${isInFunction ? ".<locals>." : "."}${name}`;
  }

  private declareVariables(): void {
    const scope = this.ownScope;
    const wanted = [
      scope.needsClassCell,
      scope.needsClassDict,
      scope.kind === "class" && scope.hasConditionalAnnotations,
    ];
    const cells = CLASS_CELLS.filter((_, index) => wanted[index]);
    const free: string[] = [];
    gatherCells(scope, cells);
    scope.symbols.forEach(({ binding, flags }, name) => {
      if (binding === "free" || flags & DEF_FREE_CLASS) free.push(name);
    });
    for (const name of cells.sort())
      this.cells.set(name, Object.assign(new Variable(name), { kind: VariableKind.CELL }));
    for (const name of free.sort()) {
      this.freeVariables.set(name, Object.assign(new Variable(name), { kind: VariableKind.FREE }));
    }
    for (const name of scope.parameters) this.local(name);
  }

  private writePrologue(): void {
    const { ownScope, firstLine } = this;
    if (this.freeVariables.size > 0) this.emit(Op.COPY_FREE_VARS, this.freeVariables.size, undefined);
    for (const cell of this.cells.values()) this.useVariable(Op.MAKE_CELL, cell, undefined);
    if (ownScope.isGenerator || ownScope.isCoroutine) {
      const wholeLine = { lineno: firstLine, end_lineno: firstLine, col_offset: -1, end_col_offset: -1 };
      this.emitAll(wholeLine, Op.RETURN_GENERATOR, Op.POP_TOP);
      this.stopIterationHandler = this.protect(undefined, true);
    }
    const moduleStart = { lineno: 0, end_lineno: 1, col_offset: 0, end_col_offset: 0 };
    this.emit(Op.RESUME, 0, ownScope.kind === "module" ? moduleStart : lineStart(firstLine));
  }

  /** A `StopIteration` that leaves a generator would look like its end, so it becomes a `RuntimeError`. */
  private writeEpilogue(): void {
    if (this.stopIterationHandler === undefined) return;
    this.handler = undefined;
    this.place(this.stopIterationHandler.block);
    this.emit(Op.CALL_INTRINSIC_1, Intrinsic1.STOPITERATION_ERROR, undefined);
    this.emit(Op.RERAISE, 1, undefined);
  }

  private scopeFlags(): number {
    const { isFunctionLike, isNested, isGenerator, isCoroutine, parent } = this.ownScope;
    let flags = isFunctionLike ? CodeFlags.OPTIMIZED | CodeFlags.NEW_LOCALS : 0;
    if (isFunctionLike && isNested) flags |= CodeFlags.NESTED;
    if (isFunctionBlock(this.ownScope) && parent?.kind === "class") flags |= CodeFlags.METHOD;
    if (isGenerator) return flags | (isCoroutine ? CodeFlags.ASYNC_GENERATOR : CodeFlags.GENERATOR);
    return isCoroutine ? flags | CodeFlags.COROUTINE : flags;
  }
}

function isFunctionBlock({ kind }: Scope): boolean {
  return kind === "function" || kind === "lambda" || kind === "comprehension";
}

function gatherCells(scope: Scope, cells: string[]): void {
  scope.symbols.forEach(({ binding }, name) => {
    if (binding === "cell") cells.push(name);
  });
  for (const child of scope.children) if (child.inlined) gatherCells(child, cells);
}
