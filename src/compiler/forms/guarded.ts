/**
 * The operations of the specialised form. Each is a chain of cases for what its site has seen, and ends in the
 * compact form's helper, so any other value still gets Python's result. Nothing is ever deoptimised by us: the engine
 * drops the branches that never run, and with them the boxes of intermediate floats.
 */
import type { ast } from "../../syntax/index.ts";
import type {
  Arguments,
  ArithmeticOperator,
  Iteration,
  OrderOperator,
  PendingCall,
  SuperOperands,
} from "../emitter.ts";
import { effect, fixed, type Operand } from "../operand.ts";
import type { Observations, ValueKind } from "../template.ts";
import { quote } from "../writer.ts";
import {
  arithmeticCases,
  comparisonCases,
  givesFloat,
  type Result,
  type SeenOperand,
  unaryCases,
} from "./arithmetic.ts";
import * as attributes from "./attributes.ts";
import * as calls from "./calls.ts";
import { CompactForm } from "./compact.ts";
import { type Case, choose, isExactly, isInt, isStr, maybeUnboxed, receiver, type Specializer } from "./guards.ts";
import * as items from "./items.ts";
import { guardedIteration, rangeIteration } from "./iteration.ts";

const NUMBERS_AND_TEXT: readonly ValueKind[] = ["int", "float", "str"];

export abstract class GuardedForm extends CompactForm implements Specializer {
  abstract readonly seen: Observations;
  abstract linked(code: string): string;
  abstract remembered(): string;

  receiverAt(site: number): string {
    return this.linked(this.helper("receiverAt", "L", String(site)));
  }

  private seenPair(a: Operand, b: Operand, node: ast.Position): [SeenOperand, SeenOperand] {
    const site = this.site(node);
    return [
      { operand: this.hold(a), kinds: this.seen.left(site) },
      { operand: this.hold(b), kinds: this.seen.right(site) },
    ];
  }

  private numericResult(mayBeFloat: boolean): [Result, Operand] {
    const result = { box: this.out.temporary(), double: mayBeFloat ? this.out.double() : "" };
    return [result, mayBeFloat ? maybeUnboxed(this, result.box, result.double, "fixed") : fixed(result.box)];
  }

  /** Calls the left operand's slot, where the right one cannot be a subclass that is owed the first turn. */
  private leftFirstCase(
    operator: string,
    a: Operand,
    b: Operand,
    result: string,
    extraGuard: string | boolean,
    afterDecline: (a: string, b: string) => string,
    node: ast.Position,
  ): Case {
    const { guards, action } = items.slotCase(this, a, operator, (slot) => `${result}=${slot}(${a.code},${b.code});`);
    const right = `${receiver(b)}.type`;
    const isNoSubclass = `(typeof ${b.code}!=="object"||${right}===${receiver(a)}.type||!${right}.isHeapType&&${receiver(a)}.type.isHeapType)`;
    const onDecline = `if(${result}===${this.runtime("NotImplemented")})${result}=${afterDecline(a.code, b.code)};`;
    return { guards: [...guards, extraGuard, isNoSubclass], action: `${this.mark(node)};${action}${onDecline}` };
  }

  override binary(operator: ArithmeticOperator, a: Operand, b: Operand, node: ast.Position, inplace: boolean): Operand {
    const [left, right] = this.seenPair(a, b, node);
    const [result, operand] = this.numericResult(givesFloat(operator, left, right));
    const cases = arithmeticCases(this, operator, left, right, result, this.mark(node));
    if (left.kinds.some((kind) => !NUMBERS_AND_TEXT.includes(kind))) {
      const isPlain = !inplace || `${receiver(left.operand)}.type.slots.i${operator}===void 0`;
      const declined = (a: string, b: string) => this.helper("afterLeftDeclined", quote(operator), a, b, `${inplace}`);
      cases.push(this.leftFirstCase(operator, left.operand, right.operand, result.box, isPlain, declined, node));
    }
    // Where other values are the norm, there is nothing more to learn from them.
    const fallback = isGeneric(cases, left, right)
      ? this.helperAt(
          node,
          inplace ? "inplaceOperation" : "binaryOperation",
          quote(operator),
          left.operand.code,
          right.operand.code,
        )
      : super.binary(operator, left.operand, right.operand, node, inplace).code;
    choose(this, cases, `${result.box}=${fallback};`);
    return operand;
  }

  override unary(operator: "neg" | "pos" | "invert", value: Operand, node: ast.Position): Operand {
    const seen = { operand: this.hold(value), kinds: this.seen.left(this.site(node)) };
    const [result, operand] = this.numericResult(seen.kinds.includes("float"));
    choose(
      this,
      unaryCases(this, operator, seen, result),
      `${result.box}=${super.unary(operator, seen.operand, node).code};`,
    );
    return operand;
  }

  override compare(operator: OrderOperator, a: Operand, b: Operand, node: ast.Position): Operand {
    const [left, right] = this.seenPair(a, b, node);
    const result = this.out.temporary();
    const cases = comparisonCases(this, operator, left, right, result);
    if (left.kinds.some((kind) => !NUMBERS_AND_TEXT.includes(kind))) {
      const declined = (a: string, b: string) => this.helper("compareMirrored", a, b, quote(operator));
      cases.push(this.leftFirstCase(operator, left.operand, right.operand, result, true, declined, node));
    }
    const fallback = isGeneric(cases, left, right)
      ? this.helperAt(node, "compare", left.operand.code, right.operand.code, quote(operator))
      : super.compare(operator, left.operand, right.operand, node).code;
    choose(this, cases, `${result}=${fallback};`);
    return fixed(result);
  }

  override truth(value: Operand, node: ast.Position): string {
    if (value.type === "bool") return value.code;
    const operand = this.hold(value);
    const { code } = operand;
    const kinds = this.seen.truth(this.site(node));
    const tests = {
      none: [`${code}===${this.none.code}`, "false"],
      int: [isInt(operand), `${code}!==0`],
      str: [isStr(operand), `${code}!==""`],
      list: [isExactly(this, operand, "list"), `${code}.items.length!==0`],
      object: [operand.type === undefined && `${code}.type?.isAlwaysTrue===true`, "true"],
    };
    let test = kinds.includes("other") ? this.helperAt(node, "isTrue", code) : super.truth(operand, node);
    for (const kind of ["object", "list", "str", "int", "none"] as const) {
      if (kinds.includes(kind)) test = `${tests[kind][0]}?${tests[kind][1]}:${test}`;
    }
    return kinds.length === 0 || kinds.includes("bool") ? `(${code}===true||${code}!==false&&(${test}))` : `(${test})`;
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
    const isEqualFloat = `${isExactly(this, left, "float")}&&${this.helper("isSame", left.code, right.code)}`;
    return effect(
      `(${left.code}===${right.code}||${left.type === "float" ? super.isSame(left, right).code : isEqualFloat})`,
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

  override method(object: Operand, name: string, node: ast.Position): PendingCall {
    const kinds = this.seen.attribute(this.site(node));
    const isUnbound = kinds.includes("method") || kinds.includes("native");
    return isUnbound ? calls.method(this, object, name, node) : super.method(object, name, node);
  }

  override superMethod(operands: SuperOperands, name: string, node: ast.Position): PendingCall {
    return calls.superMethod(this, operands, name, this.helperAt(node, "getAttribute", operands.proxy, quote(name)));
  }

  override unpack(given: Operand, count: number, node: ast.Position): Operand {
    const value = this.hold(given);
    const isSequence = `(${isExactly(this, value, "tuple")}||${isExactly(this, value, "list")})`;
    const items = `${receiver(value)}.items`;
    return this.save(
      `${isSequence}&&${items}.length===${count}?${items}:${this.helperAt(node, "unpack", value.code, `${count}`)}`,
    );
  }

  override iterate(iterable: Operand, node: ast.Position): Iteration {
    const kinds = this.seen.iterable(this.site(node));
    const general = (code: string): string =>
      kinds.includes("other") ? this.helperAt(node, "iterate", code) : this.observed(node, "iterator", code);
    return guardedIteration(this, this.save(iterable.code), kinds, general, node);
  }

  override iterateRange(given: Operand, givenArguments: readonly Operand[], node: ast.Position): Iteration {
    const [callee, ...values] = [given, ...givenArguments].map((operand) => this.hold(operand));
    const general = this.observed(node, "iterator", this.observedCall(callee, { values, keywords: [] }, node));
    return rangeIteration(this, callee, values, general, node);
  }
}

function isGeneric(cases: readonly Case[], left: SeenOperand, right: SeenOperand): boolean {
  const kinds = [...left.kinds, ...right.kinds];
  return kinds.length > 0 && (cases.length === 0 || kinds.some((kind) => !NUMBERS_AND_TEXT.includes(kind)));
}
