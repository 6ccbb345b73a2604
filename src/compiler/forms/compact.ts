/**
 * The compact form, for cold code: small, and quick to load. Every operation is a call to a helper that also notes
 * the types it meets, and the variables live in the frame, where a debugger or a hot loop can reach them.
 */
import type { ast } from "../../syntax/index.ts";
import type { LoopEntry } from "../code-object.ts";
import {
  type Arguments,
  type ArithmeticOperator,
  Emitter,
  type Iteration,
  type OrderOperator,
  type PendingCall,
  type SuperOperands,
} from "../emitter.ts";
import { arrayOf, codesOf, effect, type Operand } from "../operand.ts";
import { quote } from "../writer.ts";

/** Longer argument lists travel as an array, since engines limit the length of a call. */
const MAX_DIRECT_ARGUMENTS = 32;

export function isDirect({ values, keywords }: Arguments): boolean {
  return keywords.length === 0 && values.length <= MAX_DIRECT_ARGUMENTS;
}

/** Enough arguments to overwrite the engine's own scratch registers, which its collector treats as live. */
const REGISTER_SCRUB = Array.from({ length: 20 }, () => "0");

export class CompactForm extends Emitter {
  readonly namesAreGlobals: boolean = false;

  writeFunction(): string {
    const body = this.writeBody();
    const star = this.code.kind === "function" ? "" : "*";
    return `(function${star}(f,v,L,k,d){${this.out.declarations()}\n${body}\n})`;
  }

  protected writeBody(): string {
    return this.out.capture(() => this.code.definition.write(this));
  }

  runtime(name: string): string {
    return `r.${name}`;
  }

  protected constant(index: number): string {
    return `k[${index}]`;
  }

  /** Calls a helper that takes its site, to record it and to note what it sees there. */
  observed(node: ast.Position, name: string, ...args: string[]): string {
    return this.helper(name, String(this.site(node)), ...args);
  }

  slot(slot: number): string {
    return `v[${slot}]`;
  }

  readLocal(slot: number, unbound: string | undefined): Operand {
    if (unbound === undefined) return { code: this.slot(slot), stability: "variable" };
    return effect(`(${this.slot(slot)}??${unbound})`);
  }

  writeLocal(slot: number, value: Operand): void {
    this.out.emit(`${this.slot(slot)}=${value.code};`);
  }

  loadGlobal(name: string, node: ast.Position): Operand {
    return effect(this.observed(node, "global", this.link, this.name(name)));
  }

  storeGlobal(name: string, value: Operand): void {
    this.out.emit(`L.globals.setName(${this.name(name)},${value.code});`);
  }

  binary(operator: ArithmeticOperator, a: Operand, b: Operand, node: ast.Position, inplace: boolean): Operand {
    return effect(this.observed(node, inplace ? "inplace" : "binary", quote(operator), a.code, b.code));
  }

  unary(operator: "neg" | "pos" | "invert", operand: Operand, node: ast.Position): Operand {
    return effect(this.observed(node, "unary", quote(operator), operand.code));
  }

  compare(operator: OrderOperator, a: Operand, b: Operand, node: ast.Position): Operand {
    return effect(this.observed(node, "order", quote(operator), a.code, b.code));
  }

  truth(operand: Operand, node: ast.Position): string {
    return operand.type === "bool" ? operand.code : this.observed(node, "truth", operand.code);
  }

  getItem(container: Operand, key: Operand, node: ast.Position): Operand {
    return effect(this.observed(node, "item", container.code, key.code));
  }

  setItem(container: Operand, key: Operand, value: Operand, node: ast.Position): void {
    this.out.emit(`${this.observed(node, "storeItem", value.code, container.code, key.code)};`);
  }

  getAttribute(object: Operand, name: string, node: ast.Position): Operand {
    return effect(this.observed(node, "attribute", object.code, this.name(name)));
  }

  setAttribute(object: Operand, name: string, value: Operand, node: ast.Position): void {
    this.out.emit(`${this.observed(node, "storeAttribute", value.code, object.code, this.name(name))};`);
  }

  contains(item: Operand, container: Operand, node: ast.Position): Operand {
    return effect(this.helperAt(node, "isIn", item.code, container.code), "bool");
  }

  isSame(a: Operand, b: Operand): Operand {
    return effect(this.helper("isSame", a.code, b.code), "bool");
  }

  call(callee: Operand, args: Arguments, node: ast.Position): Operand {
    return effect(this.observedCall(callee, args, node));
  }

  observedCall(callee: Operand, args: Arguments, node: ast.Position): string {
    if (isDirect(args)) return this.observed(node, "call", callee.code, ...codesOf(args.values));
    return this.observed(node, "callNamed", callee.code, arrayOf(args.values), this.keywordNames(args.keywords));
  }

  keywordNames(names: readonly string[]): string {
    return this.literal({ type: "names", names }).code;
  }

  method(object: Operand, name: string, node: ast.Position): PendingCall {
    return this.pendingCall(this.getAttribute(object, name, node));
  }

  superMethod({ proxy }: SuperOperands, name: string, node: ast.Position): PendingCall {
    return this.pendingCall(effect(this.observed(node, "attribute", proxy, this.name(name))));
  }

  private pendingCall(callee: Operand): PendingCall {
    return { callee, complete: (held, args, node) => this.call(held, args, node) };
  }

  unpack(value: Operand, count: number, node: ast.Position): readonly Operand[] {
    return this.itemsOf(this.save(this.observed(node, "unpackItems", value.code, String(count))), count);
  }

  append(list: Operand, item: Operand, node: ast.Position): void {
    this.out.emit(`${this.observed(node, "collect", list.code, item.code)};`);
  }

  iterate(iterable: Operand, node: ast.Position): Iteration {
    return iterationOver(this.save(this.iterator(iterable, node)), node);
  }

  iterator(iterable: Operand, node: ast.Position): string {
    return this.observed(node, "iterator", iterable.code);
  }

  resumeIteration(iterator: Operand, node: ast.Position): Iteration {
    return iterationOver(iterator, node);
  }

  iterateRange(callee: Operand, args: readonly Operand[], node: ast.Position): Iteration {
    return this.iterate(this.call(callee, { values: args, keywords: [] }, node), node);
  }

  /**
   * A loop in another form reports its end: `undefined` when exhausted, `null` for `break`, or a returned value. With
   * `L`, it hands the next turn back.
   */
  loopHead(entry: LoopEntry, state: readonly Operand[], breakLabel: string): void {
    this.offerLoop(this.code.loops.push(entry) - 1, state, breakLabel);
  }

  protected offerLoop(index: number, state: readonly Operand[], breakLabel: string): void {
    const outcome = this.out.temporary();
    const run = `${this.code.kind === "function" ? "" : "yield*"}${outcome}(${["f", ...codesOf(state)].join(",")})`;
    this.out.emit(`if(--L.program.fuel<0&&(${outcome}=r.hotLoop(f,${index}))){`);
    this.out.emit(
      `if((${outcome}=${run})===void 0)break;if(${outcome}===null)break ${breakLabel};if(${outcome}!==L)return ${outcome}}`,
    );
  }

  returnValue(value: Operand): void {
    this.out.emit(`return ${value.code};`);
  }

  dropDeadValues(): void {
    const temporaries = this.out.freeTemporaries().map((name) => `${name}=`);
    this.out.emit(`${temporaries.join("")}${this.helper("ignore", ...REGISTER_SCRUB)};`);
  }
}

export function iterationOver(iterator: Operand, node: ast.Position): Iteration {
  return {
    iterator,
    next(emitter, exit) {
      emitter.out.emit(`${emitter.mark(node)};`);
      const item = emitter.save(emitter.nextItem(iterator.code));
      emitter.out.emit(`if(${item.code}===void 0)${exit};`);
      return item;
    },
  };
}
