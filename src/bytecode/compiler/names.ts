/** Loading, storing and deleting names. */
import type { ast, Scope } from "../../syntax/index.ts";
import { Op } from "../opcodes.ts";
import type { CodeBuilder } from "./builder.ts";
import type { Location, Variable } from "./flow-graph.ts";

type Opcodes = Readonly<Record<ast.Context, Op>>;

const FAST: Opcodes = { Load: Op.LOAD_FAST, Store: Op.STORE_FAST, Del: Op.DELETE_FAST };
const DEREF: Opcodes = { Load: Op.LOAD_DEREF, Store: Op.STORE_DEREF, Del: Op.DELETE_DEREF };
const GLOBAL: Opcodes = { Load: Op.LOAD_GLOBAL, Store: Op.STORE_GLOBAL, Del: Op.DELETE_GLOBAL };
const NAME: Opcodes = { Load: Op.LOAD_NAME, Store: Op.STORE_NAME, Del: Op.DELETE_NAME };

/** The innermost scope of this frame that has a say in what the name means. */
function decidingScope(code: CodeBuilder, name: string): Scope {
  let { scope } = code;
  while (scope.inlined && (scope.symbols.get(name)?.binding ?? "free") === "free") scope = scope.parent as Scope;
  return scope;
}

/** The cell that a closure made here gets for one of its free variables. */
export function cellFor(code: CodeBuilder, name: string): Variable {
  const scope = decidingScope(code, name);
  const isClassCell = scope.kind === "class" && name.startsWith("__c") && code.cells.has(name);
  const isOwn = isClassCell || scope.symbols.get(name)?.binding === "cell";
  return (isOwn ? code.cells : code.freeVariables).get(name) as Variable;
}

export function useName(code: CodeBuilder, written: string, context: ast.Context, location: Location): void {
  const name = code.scope.mangle(written);
  const scope = decidingScope(code, name);
  const isInComprehension = code.scope.inlined;
  let binding = scope.symbols.get(name)?.binding ?? "globalImplicit";
  // A comprehension does not see the names of the class around it, only those that pass through.
  if (scope.kind === "class" && isInComprehension && code.freeVariables.has(name)) binding = "free";
  if (binding === "free") {
    useFree(code, code.freeVariables.get(name) as Variable, context, location);
  } else if (binding === "cell" || (binding === "local" && scope.isFunctionLike)) {
    const cell = code.cells.get(name);
    if (cell === undefined) code.useVariable(FAST[context], code.local(name), location);
    else code.useVariable(DEREF[context], cell, location);
  } else if (binding === "globalImplicit" && code.scope.canSeeClassScope && context === "Load") {
    loadClassNamespace(code, location);
    code.emit(Op.LOAD_FROM_DICT_OR_GLOBALS, code.nameIndex(name), location);
  } else {
    const { isFunctionLike, kind } = code.ownScope;
    const isGlobal = binding === "globalExplicit" || isFunctionLike || (kind === "class" && isInComprehension);
    const opcode = (isGlobal ? GLOBAL : NAME)[context];
    code.emit(opcode, code.nameIndex(name) * (opcode === Op.LOAD_GLOBAL ? 2 : 1), location);
  }
}

function useFree(code: CodeBuilder, variable: Variable, context: ast.Context, location: Location): void {
  const { kind, canSeeClassScope } = code.scope;
  if (context !== "Load" || (kind !== "class" && !canSeeClassScope)) {
    code.useVariable(DEREF[context], variable, location);
    return;
  }
  if (kind === "class") code.emit(Op.LOAD_LOCALS, 0, location);
  else loadClassNamespace(code, location);
  code.useVariable(Op.LOAD_FROM_DICT_OR_DEREF, variable, location);
}

function loadClassNamespace(code: CodeBuilder, location: Location): void {
  code.useVariable(Op.LOAD_DEREF, code.freeVariables.get("__classdict__") as Variable, location);
}

/** An instruction whose argument is a name that may be private. */
export function emitNamed(code: CodeBuilder, opcode: Op, name: string, location: Location): void {
  code.emit(opcode, code.nameIndex(code.scope.mangle(name)), location);
}
