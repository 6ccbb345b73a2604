/** One code object under compilation: what all of its forms share. */
import type { ast, Scope } from "../syntax/index.ts";
import type { Emitter } from "./emitter.ts";
import { CompactForm } from "./forms/compact.ts";
import type { Operand } from "./operand.ts";
import { unboundNames } from "./statement-walk.ts";
import { Tables } from "./tables.ts";
import type { CodeKind, CodeTemplate, Literal } from "./template.ts";
import type { Unit } from "./unit.ts";
import { parametersOf, Variables } from "./variables.ts";

export interface CodeDefinition {
  readonly scope: Scope;
  readonly name: string;
  readonly firstLine: number;
  readonly arguments?: ast.Arguments;
  readonly statements?: readonly ast.Stmt[];
  readonly doc?: Literal;
  /** Lowers the whole body. It runs once for each form. */
  readonly write: (emitter: Emitter) => void;
}

/** A loop that can be compiled by itself and entered while the compact form is running it. */
export interface LoopEntry {
  /** The code's scope, or the inlined comprehension that the loop belongs to. */
  readonly scope: Scope;
  readonly isNested: boolean;
  /** Lowers the rest of the loop. `state` is what the compact form passes: an iterator, then an accumulator. */
  readonly write: (emitter: Emitter, state: readonly Operand[], exitLabel: string) => void;
}

/** Code that mentions one of these keeps its variables in the frame even when specialised. */
const INTROSPECTIVE_NAMES = new Set(
  "locals vars dir eval exec breakpoint set_trace _getframe currentframe f_locals gi_frame".split(" "),
);

const DEBUGGER_NAMES = new Set(["breakpoint", "set_trace", "set_trace_async", "f_trace"]);

/** The others, which evaluate annotations and type parameters, do not show in the names of what they hold. */
const NAMED_SCOPES: readonly Scope["kind"][] = ["module", "class", "function", "lambda", "comprehension"];

export class CodeObject {
  readonly tables = new Tables();
  readonly variables: Variables;
  readonly qualifiedName: string;
  readonly loops: LoopEntry[] = [];
  /** For a class: the names that its methods assign through `self`. */
  readonly staticAttributes = new Set<string>();
  /** Variables that can lose their value again, so are checked at every read. */
  readonly deletableNames: ReadonlySet<string>;
  hasHandlers = false;
  readonly children: CodeObject[] = [];
  private source: string | undefined = undefined;
  private readonly childIndexes = new Map<Scope, number>();

  constructor(
    readonly unit: Unit,
    readonly definition: CodeDefinition,
    readonly parent: CodeObject | undefined,
  ) {
    const { scope, firstLine, statements = [] } = definition;
    unit.register(this);
    this.variables = new Variables(scope);
    this.qualifiedName = this.qualify();
    this.deletableNames = new Set(unboundNames(statements).map((name) => scope.mangle(name)));
    // As in CPython, a module begins before its first line.
    const lineno = scope.kind === "module" ? 0 : firstLine;
    this.tables.site({ lineno, end_lineno: firstLine, col_offset: 0, end_col_offset: 0 });
  }

  get scope(): Scope {
    return this.definition.scope;
  }

  get kind(): CodeKind {
    const { isGenerator, isCoroutine } = this.scope;
    if (isCoroutine) return isGenerator ? "asyncGenerator" : "coroutine";
    return isGenerator ? "generator" : "function";
  }

  get parameterCount(): number {
    return parametersOf(this.scope).length;
  }

  get enclosingClass(): CodeObject | undefined {
    return this.parent?.scope.kind === "class" ? this.parent : this.parent?.enclosingClass;
  }

  /** The index of a nested code object, which is made at its first mention. */
  child(definition: CodeDefinition): number {
    let index = this.childIndexes.get(definition.scope);
    if (index === undefined) {
      const child = new CodeObject(this.unit, definition, this);
      index = this.children.push(child) - 1;
      // A class's own code lists the attributes that its methods assign.
      if (child.enclosingClass !== undefined) child.lower();
      this.childIndexes.set(definition.scope, index);
    }
    return index;
  }

  /** Writes the compact form, which fills the tables that every other form goes by. */
  lower(): this {
    if (this.source !== undefined) return this;
    const { doc } = this.definition;
    if (doc !== undefined) this.tables.constant(doc);
    this.source = new CompactForm(this).writeFunction();
    return this;
  }

  compile(): CodeTemplate {
    const { scope, name, firstLine, doc, arguments: args } = this.definition;
    const { tables, variables } = this.lower();
    const names = [...tables.names];
    return {
      name,
      qualifiedName: this.qualifiedName,
      firstLine,
      scopeId: this.unit.idOf(scope),
      kind: this.kind,
      isFunction: scope.isFunctionLike,
      isNested: scope.isNested && scope.isFunctionLike,
      isMethod: scope.parent?.kind === "class" && (scope.kind === "function" || scope.kind === "lambda"),
      hasHandlers: this.hasHandlers,
      mayInspectLocals: names.some((mentioned) => INTROSPECTIVE_NAMES.has(mentioned)),
      mayStartDebugger: names.some((mentioned) => DEBUGGER_NAMES.has(mentioned)),
      hasDocstring: doc !== undefined,
      doc: doc ?? null,
      positionalCount: args ? args.posonlyargs.length + args.args.length : this.parameterCount,
      positionalOnlyCount: args?.posonlyargs.length ?? (scope.kind === "comprehension" ? 0 : this.parameterCount),
      keywordOnlyCount: args?.kwonlyargs.length ?? 0,
      hasRest: Boolean(args?.vararg),
      hasRestKeywords: Boolean(args?.kwarg),
      variables: variables.names.map((variable) => (variable === ".format" ? "format" : variable)),
      firstFree: variables.firstFree,
      firstInlined: variables.firstInlined,
      cellSlots: variables.cellSlots,
      names,
      constants: tables.constants,
      children: this.children.map((child) => child.compile()),
      positions: tables.positions,
      source: this.source as string,
    };
  }

  private qualify(): string {
    const { scope, name } = this.definition;
    const owner = this.parent && NAMED_SCOPES.includes(this.parent.scope.kind) ? this.parent : this.parent?.parent;
    const isFunctionAnnotations = scope.kind === "annotations" && scope.node.kind.endsWith("FunctionDef");
    const ownName = isFunctionAnnotations ? `${(scope.node as ast.FunctionDef).name}.${name}` : name;
    if (owner === undefined || owner.scope.kind === "module") return ownName;
    const isDefinition = scope.kind === "function" || scope.kind === "class";
    if (isDefinition && owner.scope.symbols.get(owner.scope.mangle(name))?.binding === "globalExplicit") return name;
    const hasLocals = owner.scope.kind === "function" || owner.scope.kind === "lambda";
    return `${owner.qualifiedName}${hasLocals ? ".<locals>" : ""}.${ownName}`;
  }
}
