/**
 * A small function written into its caller, with no frame.
 *
 * It is an attempt: it takes only the cases that run no other code and cannot raise, and when a guard fails it gives
 * up, and the caller makes the real call. Nothing shows that it was tried, because its stores wait until it returns.
 * With no fall-backs, the type of each result is known, so the code is a fraction of the function's own.
 *
 * Whatever could raise or run code records its site. Here that writes a character which users' text cannot, and a
 * body that holds one is not used.
 */
import type { ast } from "../../syntax/index.ts";
import type { CodeObject } from "../code-object.ts";
import { assignStatement, augmentedAssignment } from "../lowering/assignment.ts";
import { condition } from "../lowering/conditions.ts";
import { expression, optionalExpression } from "../lowering/expressions.ts";
import type { Observations } from "../observations.ts";
import { fixed, type Operand } from "../operand.ts";
import { walkStatements } from "../statement-walk.ts";
import { GuardedForm } from "./guarded.ts";
import type { InlinedCall } from "./guards.ts";

/** Stands for an operation that the site needs and an attempt cannot have. */
const UNFIT = "\0";
/** Stands for a fall-back, which an attempt replaces by giving up. */
const FALLBACK = "\x01";

const MAX_NESTING = 4;
const MAX_SITES = 90;
const MAX_LENGTH = 5000;
const FITTING_STATEMENTS = new Set("Return If Assign AnnAssign AugAssign Expr Pass Assert Raise Global".split(" "));

/** A name that no attribute has. */
const ITEMS = "[]";

/** The state of one way through the body. Ways never join: each branch gets its own copy of what follows it. */
interface Path {
  readonly variables: Map<number, Operand>;
  /** The stores that are waiting, and the attribute names that they are to. */
  readonly stores: string[];
  readonly stored: Set<string>;
}

const unfit = new WeakSet<Observations>();
const shapeVerdicts = new WeakMap<CodeObject, boolean>();

function hasFittingShape(code: CodeObject): boolean {
  let fits = shapeVerdicts.get(code);
  if (fits === undefined) {
    const { variables, definition } = code;
    fits = code.kind === "function" && code.loops.length === 0 && variables.cellSlots.length === 0;
    fits &&= code.tables.positions.length / 4 <= MAX_SITES && definition.arguments !== undefined;
    walkStatements(definition.statements ?? [], ({ kind }) => {
      fits &&= FITTING_STATEMENTS.has(kind);
    });
    shapeVerdicts.set(code, fits);
  }
  return fits;
}

/** The statements that try the call and leave by `call.done`, or `undefined` if the function does not fit. */
export function inlinedCall(caller: GuardedForm, call: InlinedCall): string | undefined {
  const { code } = call.seen;
  const outer = caller instanceof InlinedForm ? caller : undefined;
  const { linkage } = caller;
  if (code === undefined || !hasFittingShape(code) || linkage.inliningBudget <= 0) return undefined;
  if (code === caller.code || outer?.isInside(code) || (outer?.nesting ?? 0) >= MAX_NESTING) return undefined;
  if (unfit.has(call.seen) && !call.parameters[0]?.isFresh) return undefined;
  const form = new InlinedForm(code, caller, call);
  const body = caller.out.capture(() => caller.out.usingScratch(() => form.writeAttempt()));
  // A profile only grows, so what was unfit by itself stays so.
  if (outer === undefined && body.includes(UNFIT) && !call.parameters[0]?.isFresh) unfit.add(call.seen);
  if (body.length > MAX_LENGTH || body.includes(UNFIT) || body.includes(FALLBACK) || !form.returns) return undefined;
  if (outer === undefined) linkage.inliningBudget -= body.length;
  call.seen.shareWith(caller.seen);
  return `${form.exit}:{${body}}`;
}

class InlinedForm extends GuardedForm {
  override readonly canGiveUp = true;
  readonly nesting: number;
  readonly exit: string;
  /** Whether any way through the body reaches its end. */
  returns = false;
  private readonly outer: InlinedForm | undefined;
  private path: Path;
  private statementCount = 0;

  constructor(
    code: CodeObject,
    private readonly caller: GuardedForm,
    private readonly given: InlinedCall,
  ) {
    super(code, given.seen as Observations, { linkage: caller.linkage, out: caller.out, link: given.link });
    this.outer = caller instanceof InlinedForm ? caller : undefined;
    this.nesting = (this.outer?.nesting ?? 0) + 1;
    this.exit = this.out.label();
    this.path = { variables: new Map(), stores: [], stored: new Set(this.outer?.path.stored) };
  }

  isInside(code: CodeObject): boolean {
    return this.code === code || (this.outer?.isInside(code) ?? this.caller.code === code);
  }

  writeAttempt(): void {
    for (const [slot, value] of this.given.parameters.entries()) this.writeLocal(slot, value);
    const { statements, write } = this.code.definition;
    if (statements === undefined) write(this);
    else this.writeStatements(statements);
  }

  private writeStatements(nodes: readonly ast.Stmt[]): void {
    for (const [index, node] of nodes.entries()) {
      // The copies of what follows branches can multiply.
      if (++this.statementCount > MAX_SITES) return this.out.emit(UNFIT);
      if (node.kind === "Return") return this.returnValue(optionalExpression(this, node.value));
      if (node.kind === "Raise") return this.out.emit(this.giveUp);
      if (node.kind === "If") return this.writeBranches(node, nodes.slice(index + 1));
      this.writeSimple(node);
      // An assignment expression may sit in a branch of its own, which a path cannot follow.
      if (this.rebindings > 0) this.out.emit(UNFIT);
    }
    this.returnValue(this.none);
  }

  private writeBranches(node: ast.If, rest: readonly ast.Stmt[]): void {
    const test = condition(this, node.test);
    const { variables, stores, stored } = this.path;
    this.path = { variables: new Map(variables), stores: [...stores], stored: new Set(stored) };
    this.out.block(`if(${test})`, () => this.writeStatements([...node.body, ...rest]));
    this.path = { variables, stores, stored };
    this.writeStatements([...node.orelse, ...rest]);
  }

  private writeSimple(node: ast.Stmt): void {
    if (node.kind === "Assign") assignStatement(this, node);
    else if (node.kind === "AugAssign") augmentedAssignment(this, node);
    else if (node.kind === "Expr" && node.value.kind !== "Constant") this.discard(expression(this, node.value));
    else if (node.kind === "Assert" && this.code.unit.optimize === 0) this.require(condition(this, node.test));
    else if (node.kind === "AnnAssign") this.writeAnnotated(node);
  }

  private writeAnnotated(node: ast.AnnAssign): void {
    if (node.value !== null) assignStatement(this, { targets: [node.target], value: node.value });
    else if (node.target.kind !== "Name") this.out.emit(UNFIT);
  }

  private get giveUp(): string {
    return `break ${this.exit};`;
  }

  private require(test: string): void {
    this.out.emit(`if(!${test})${this.giveUp}`);
  }

  private present(code: string): Operand {
    const value = this.save(code);
    this.require(`(${value.code}!==void 0)`);
    return value;
  }

  override returnValue(value: Operand): void {
    this.returns = true;
    const result = this.given.result.assign(value);
    this.out.emit(`${this.rebindings > 0 ? UNFIT : ""}${result}${this.path.stores.join("")}break ${this.given.done};`);
  }

  override mark(): string {
    return UNFIT;
  }

  override observed(): string {
    return FALLBACK;
  }

  override rarely(statements: string): string {
    return statements.includes(UNFIT) ? statements : this.giveUp;
  }

  override realCall(statements: string, isRare: boolean): string {
    return isRare ? this.giveUp : statements;
  }

  /** The outermost attempt asks for room on behalf of all. */
  override hasRoomForCall(): string | boolean {
    return true;
  }

  override inline(call: InlinedCall): string | undefined {
    return inlinedCall(this, call);
  }

  override store(object: Operand, name: string | undefined, statements: string): string {
    if (object.isFresh) return statements;
    this.path.stores.push(statements);
    this.path.stored.add(name ?? ITEMS);
    return this.outer === undefined ? "" : UNFIT;
  }

  override reading(name: string | undefined): void {
    if (this.path.stored.has(name ?? ITEMS)) this.out.emit(UNFIT);
  }

  override truth(value: Operand, node: ast.Position): string {
    if (value.type === "bool") return value.code;
    const undecided = this.seen.truth(this.site(node)).includes("other") ? UNFIT : "void 0";
    return this.present(this.truthTest(this.hold(value), node, undecided)).code;
  }

  override slot(slot: number): string {
    return `${this.given.callee}.closure[${slot - this.code.variables.firstFree}]`;
  }

  override readLocal(slot: number): Operand {
    return this.path.variables.get(slot) ?? fixed(UNFIT);
  }

  override writeLocal(slot: number, value: Operand): void {
    this.path.variables.set(slot, { ...this.hold(value), stability: "fixed" });
  }

  override readCell(slot: number): Operand {
    return this.present(`${this.slot(slot)}.value`);
  }

  override writeCell(): void {
    this.out.emit(UNFIT);
  }

  override loadGlobal(name: string): Operand {
    return this.present(this.globalValue(name));
  }

  override storeGlobal(): void {
    this.out.emit(UNFIT);
  }
}
