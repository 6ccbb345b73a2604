/**
 * The operations of the specialised form. Each is a chain of cases for what its site has seen, and ends in the
 * compact form's helper, so any other value still gets Python's result. Nothing is ever deoptimised by us: the engine
 * drops the branches that never run, and with them the boxes of intermediate floats.
 */
import type { ast } from "../../syntax/index.ts";
import type { CodeObject, LoopEntry } from "../code-object.ts";
import type {
  Arguments,
  ArithmeticOperator,
  Consumer,
  Iteration,
  OrderOperator,
  PendingCall,
  SuperOperands,
} from "../emitter.ts";
import type { Observations } from "../observations.ts";
import { codesOf, effect, fixed, type Operand } from "../operand.ts";
import { quote, type Writer } from "../writer.ts";
import * as attributes from "./attributes.ts";
import * as calls from "./calls.ts";
import { CompactForm, iterationOver } from "./compact.ts";
import * as floatLists from "./float-lists.ts";
import { type InlinedCall, isExactly, isInt, isStr, receiver, type Specializer } from "./guards.ts";
import * as items from "./items.ts";
import { guardedIteration, rangeIteration, withPairs, wrappedIteration } from "./iteration.ts";
import type { Linkage } from "./linkage.ts";
import * as operators from "./operators.ts";
import { productRemainder } from "./remainders.ts";
import { Result } from "./result.ts";

/** Where a form is written: several code objects can share one JavaScript function. */
export interface Destination {
  readonly linkage: Linkage;
  readonly out: Writer;
  /** An expression for the code's link. */
  readonly link: string;
}

const INNER_LOOP_CHARGE = 16;
const INNER_TURNS_PER_POLL = 2048;

interface OpenLoop {
  readonly turns: string;
  readonly number: number;
  /** Fill the places before the loop and at the top of each turn. */
  readonly before: (statement: string) => void;
  head: ((statement: string) => void) | undefined;
}

export abstract class GuardedForm extends CompactForm implements Specializer {
  readonly linkage: Linkage;
  override readonly awaitsInPlace = true;
  private readonly openLoops: OpenLoop[] = [];

  constructor(
    code: CodeObject,
    readonly seen: Observations,
    { linkage, out, link }: Destination,
  ) {
    super(code, out, link);
    this.linkage = linkage;
  }

  abstract inline(call: InlinedCall): string | undefined;

  override runtime(name: string): string {
    return this.linkage.runtime(name);
  }

  linked(code: string): string {
    return this.linkage.constant(code);
  }

  remembered(): string {
    return this.linkage.remembered();
  }

  receiverAt(site: number): string {
    return this.linked(this.helper("receiverAt", this.link, String(site)));
  }

  protected override constant(index: number): string {
    return this.linked(`${this.link}.program.constants[${index}]`);
  }

  override junction(): Result {
    return new Result(this);
  }

  rarely(statements: string): string {
    return statements;
  }

  realCall(statements: string, _isRare: boolean): string {
    return `${this.catchUp()}${statements}`;
  }

  hasRoomForCall(): string | boolean {
    return `${this.depth}<T.gate`;
  }

  store(_object: Operand, _name: string | undefined, statements: string): string {
    return statements;
  }

  reading(_name: string | undefined): void {}

  /** Whether the runtime has discarded this form since it was made. */
  protected isOutdated(): string {
    return `${this.linked(`${this.link}.program`)}.generation!==${this.linked(`${this.link}.program.generation`)}`;
  }

  /** Code that was written in can go out of date without any of this code's own guards failing. */
  catchUp(): string {
    return `if(${this.isOutdated()})${this.helper("catchUp")};`;
  }

  protected poll(): string {
    return this.linkage.polls ? `if(--T.fuel<0)${this.helper("poll")};` : "";
  }

  /** Asked for just before the head of each loop. */
  override loopStep(): string {
    const turns = this.out.double();
    this.openLoops.push({ turns, number: ++this.linkage.loopCount, before: this.out.reserve(), head: undefined });
    return "";
  }

  override loopHead(_entry?: LoopEntry): void {
    this.openLoops[this.openLoops.length - 1].head = this.out.reserve();
  }

  /**
   * An innermost loop pays a flat charge and counts its own turns. If it is always short its call never runs, so the
   * engine leaves that out and can move checks out of the loop.
   */
  override loopEnd(): void {
    const { turns, number, before, head } = this.openLoops.pop() as OpenLoop;
    if (!this.linkage.polls) return;
    const isInnermost = number === this.linkage.loopCount;
    if (isInnermost) before(`${turns}=0;T.fuel-=${INNER_LOOP_CHARGE};`);
    head?.(isInnermost ? `if(++${turns}>${INNER_TURNS_PER_POLL}){${turns}=0;${this.helper("poll")}}` : this.poll());
  }

  private globalCell(name: string): string {
    return this.linked(`${this.link}.globals.cell(${quote(name)})`);
  }

  /** The value of a global or built-in name, or `undefined`. */
  protected globalValue(name: string): string {
    const own = `${this.globalCell(name)}.value`;
    if (!this.linkage.isBuiltin(name)) return own;
    return `${own}??${this.linked(`${this.link}.builtins.cell(${quote(name)})`)}.value`;
  }

  override loadGlobal(name: string, node: ast.Position): Operand {
    return this.save(`${this.globalValue(name)}??${super.loadGlobal(name, node).code}`);
  }

  /** Remembers where the entry was, which saves the lookup while the dict keeps its order. */
  override storeGlobal(name: string, given: Operand): void {
    const value = this.hold(given).code;
    const globals = this.linked(`${this.link}.globals`);
    const position = this.remembered();
    const update = `${globals}.values[${position}]=${this.globalCell(name)}.value=${value};`;
    this.out.emit(`if(${globals}.keys[${position}]===${quote(name)})${update}`);
    this.out.emit(`else ${position}=${this.helper("storeGlobal", globals, quote(name), value)};`);
  }

  override binary(operator: ArithmeticOperator, a: Operand, b: Operand, node: ast.Position, inplace: boolean): Operand {
    return operators.binary(this, operator, a, b, node, inplace);
  }

  override combined(node: ast.BinOp): Operand | undefined {
    return node.op === "Mod" || node.op === "BitAnd" ? productRemainder(this, node) : undefined;
  }

  override peekGlobal(name: string): Operand {
    return effect(`${this.globalCell(name)}.value`);
  }

  override unary(operator: "neg" | "pos" | "invert", value: Operand, node: ast.Position): Operand {
    return operators.unary(this, operator, value, node);
  }

  override compare(operator: OrderOperator, a: Operand, b: Operand, node: ast.Position): Operand {
    return operators.compare(this, operator, a, b, node);
  }

  override truth(value: Operand, node: ast.Position): string {
    if (value.type === "bool") return value.code;
    const operand = this.hold(value);
    const isGeneric = this.seen.truth(this.site(node)).includes("other");
    const fallback = isGeneric ? this.helperAt(node, "isTrue", operand.code) : super.truth(operand, node);
    return this.truthTest(operand, node, fallback);
  }

  protected truthTest(operand: Operand, node: ast.Position, fallback: string): string {
    const code = receiver(operand);
    const kinds = this.seen.truth(this.site(node));
    const tests = {
      none: [`${code}===${this.none.code}`, "false"],
      int: [isInt(operand), `${code}!==0`],
      str: [isStr(operand), `${code}!==""`],
      list: [isExactly(this, operand, "list"), `${floatLists.listLength(code)}!==0`],
      tuple: [isExactly(this, operand, "tuple"), `${code}.items.length!==0`],
      dict: [isExactly(this, operand, "dict"), `${code}.size!==0`],
      object: [operand.type === undefined && `${code}.type?.isAlwaysTrue===true`, "true"],
    };
    let test = fallback;
    for (const kind of ["object", "dict", "tuple", "list", "str", "int", "none"] as const) {
      if (kinds.includes(kind)) test = `${tests[kind][0]}?${tests[kind][1]}:${test}`;
    }
    return kinds.length === 0 || kinds.includes("bool") ? `(${code}===true||${code}!==false&&(${test}))` : `(${test})`;
  }

  override slice(given: readonly Operand[]): Operand {
    const bounds = given.map((bound) => this.snapshot(bound));
    return { ...fixed(`(${super.slice(bounds).code})`), bounds: codesOf(bounds).join(",") };
  }

  override getItem(container: Operand, key: Operand, node: ast.Position): Operand {
    return items.getItem(this, this.hold(container), this.hold(key), node);
  }

  override setItem(container: Operand, key: Operand, given: Operand, node: ast.Position): void {
    const value = this.hold(given);
    items.setItem(this, this.hold(container), this.hold(key), value, node);
  }

  override contains(item: Operand, container: Operand, node: ast.Position): Operand {
    return items.contains(this, this.hold(item), this.hold(container), node);
  }

  override isSame(a: Operand, b: Operand): Operand {
    const [left, right] = [this.hold(a), this.hold(b)];
    // The right operand is mostly a constant, whose type is quick to ask.
    const isEqualFloat = `${isExactly(this, right, "float")}&&${this.helper("isSame", left.code, right.code)}`;
    return effect(
      `(${left.code}===${right.code}||${right.type === "float" ? super.isSame(left, right).code : isEqualFloat})`,
      "bool",
    );
  }

  override getAttribute(object: Operand, name: string, node: ast.Position): Operand {
    return attributes.getAttribute(this, this.hold(object), name, node);
  }

  override setAttribute(object: Operand, name: string, given: Operand, node: ast.Position): void {
    const value = this.hold(given);
    attributes.setAttribute(this, this.hold(object), name, value, node);
  }

  override call(callee: Operand, args: Arguments, node: ast.Position): Operand {
    return calls.call(this, callee, args, node);
  }

  override consumer(callee: Operand, node: ast.Position): Consumer | undefined {
    return calls.consumer(this, callee, node);
  }

  override fusionGuard(child: number): string | undefined {
    const canFuse = !this.canGiveUp && this.seen.child(child)?.code !== undefined;
    return canFuse ? String(this.hasRoomForCall()) : undefined;
  }

  override method(object: Operand, name: string, node: ast.Position): PendingCall {
    const kinds = this.seen.attribute(this.site(node));
    const isUnbound = kinds.includes("method") || kinds.includes("native");
    return isUnbound ? calls.method(this, object, name, node) : super.method(object, name, node);
  }

  override superMethod(operands: SuperOperands, name: string, node: ast.Position): PendingCall {
    const isKnown = this.seen.attribute(this.site(node)).includes("inherited");
    return isKnown ? calls.superMethod(this, operands, name, node) : super.superMethod(operands, name, node);
  }

  override unpack(value: Operand, count: number, node: ast.Position): readonly Operand[] {
    return floatLists.unpack(this, this.hold(value), count, node);
  }

  override append(list: Operand, item: Operand, node: ast.Position): void {
    floatLists.append(this, list, this.hold(item), node);
  }

  override iterator(iterable: Operand, node: ast.Position): string {
    const kinds = this.seen.iterable(this.site(node));
    const isGeneric = kinds.includes("other") || kinds.includes("pairs");
    return isGeneric ? this.helperAt(node, "iterate", iterable.code) : super.iterator(iterable, node);
  }

  override iterate(given: Operand, node: ast.Position): Iteration {
    const iterable = this.save(given.code);
    return guardedIteration(this, iterable, this.iterator(iterable, node), node);
  }

  override iterateWrapped(callee: Operand, args: readonly Operand[], node: ast.Position): Iteration {
    return (
      wrappedIteration(this, callee, args, node) ??
      this.iterate(this.call(callee, { values: args, keywords: [] }, node), node)
    );
  }

  override resumeIteration(iterator: Operand, node: ast.Position): Iteration {
    return withPairs(iterationOver(iterator, node), this.seen.iterable(this.site(node)), node);
  }

  override iterateRange(given: Operand, givenArguments: readonly Operand[], node: ast.Position): Iteration {
    const [callee, ...values] = [given, ...givenArguments].map((operand) => this.hold(operand));
    const general = this.observed(node, "iterator", this.observedCall(callee, { values, keywords: [] }, node));
    return rangeIteration(this, callee, values, general, node);
  }
}
