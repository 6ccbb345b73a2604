/**
 * The operations of the specialised form. Each is a chain of cases for what its site has seen, and ends in the
 * compact form's helper, so any other value still gets Python's result. Nothing is ever deoptimised by us: the engine
 * drops the branches that never run, and with them the boxes of intermediate floats.
 */
import type { ast } from "../../syntax/index.ts";
import type { Arguments, ArithmeticOperator, Iteration, OrderOperator, PendingCall } from "../emitter.ts";
import { codesOf, fixed, type Operand } from "../operand.ts";
import type { Observations, ValueKind } from "../template.ts";
import { member, quote } from "../writer.ts";
import {
  arithmeticCases,
  comparisonCases,
  givesFloat,
  type Result,
  type SeenOperand,
  unaryCases,
} from "./arithmetic.ts";
import { CompactForm, MAX_DIRECT_ARGUMENTS } from "./compact.ts";
import { type Case, choose, isExactly, isInt, isStr, maybeUnboxed, raw, receiver } from "./guards.ts";
import { guardedIteration, rangeIteration } from "./iteration.ts";

const NUMBERS_AND_TEXT: readonly ValueKind[] = ["int", "float", "str"];

export abstract class GuardedForm extends CompactForm {
  protected abstract readonly seen: Observations;

  /** A constant that is computed once, when the code is joined to its globals. */
  protected abstract linked(code: string): string;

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

  override binary(operator: ArithmeticOperator, a: Operand, b: Operand, node: ast.Position, inplace: boolean): Operand {
    const [left, right] = this.seenPair(a, b, node);
    const [result, operand] = this.numericResult(givesFloat(operator, left, right));
    const cases = arithmeticCases(this, operator, left, right, result, this.mark(node));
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

  /** The position of an int subscript, counted from the end when negative. */
  private position(key: Operand, sequence: string): string {
    if (key.integer !== undefined) return key.integer < 0 ? `${sequence}.length+${key.code}` : key.code;
    return `${raw(key)}<0?${raw(key)}+${sequence}.length:${raw(key)}`;
  }

  override getItem(given: Operand, givenKey: Operand, node: ast.Position): Operand {
    const [{ operand: container, kinds }, { operand: key, kinds: keyKinds }] = this.seenPair(given, givenKey, node);
    const result = this.out.temporary();
    const cases: Case[] = [];
    const index = (guard: string | boolean, sequence: string): void => {
      const isInside = `(${result}=${sequence}[${this.position(key, sequence)}])!==void 0`;
      if (keyKinds.includes("int")) cases.push({ guards: [guard, isInt(key), isInside], action: "" });
    };
    const through = (type: string, helper: string): void => {
      const action = `${result}=${this.helperAt(node, helper, container.code, key.code)};`;
      cases.push({ guards: [isExactly(this, container, type)], action });
    };
    for (const type of ["list", "tuple"] as const) {
      if (kinds.includes(type)) index(isExactly(this, container, type), `${container.code}.items`);
    }
    if (kinds.includes("str")) index(isStr(container), container.code);
    if (kinds.includes("dict")) through("dict", "getDictItem");
    if (kinds.includes("list") && keyKinds.includes("other")) through("list", "getListItem");
    const fallback =
      kinds.includes("other") || keyKinds.includes("other")
        ? this.helperAt(node, "getItem", container.code, key.code)
        : super.getItem(container, key, node).code;
    choose(this, cases, `${result}=${fallback};`);
    return fixed(result);
  }

  override setItem(given: Operand, givenKey: Operand, givenValue: Operand, node: ast.Position): void {
    const value = this.hold(givenValue);
    const [{ operand: container, kinds }, { operand: key, kinds: keyKinds }] = this.seenPair(given, givenKey, node);
    const cases: Case[] = [];
    const isList = kinds.includes("list") && isExactly(this, container, "list");
    if (isList && keyKinds.includes("int")) {
      const items = `${container.code}.items`;
      const index = this.out.double();
      const isInside = [`(${index}=${this.position(key, items)})>=0`, `${index}<${items}.length`];
      cases.push({ guards: [isList, isInt(key), ...isInside], action: `${items}[${index}]=${value.code};` });
    }
    if (isList && keyKinds.includes("other")) {
      cases.push({
        guards: [isList],
        action: `${this.helperAt(node, "setListItem", container.code, key.code, value.code)};`,
      });
    }
    if (kinds.includes("dict")) {
      const action = `${this.mark(node)};${receiver(container)}.set(${key.code},${value.code});`;
      cases.push({ guards: [isExactly(this, container, "dict")], action });
    }
    const fallback = kinds.includes("other")
      ? `${this.helperAt(node, "setItem", container.code, key.code, value.code)};`
      : this.out.capture(() => super.setItem(container, key, value, node));
    choose(this, cases, fallback);
  }

  /** See `runtime/execution/attribute-caches.ts` for the prefixed properties. */
  override getAttribute(given: Operand, name: string, node: ast.Position): Operand {
    const held = this.hold(given);
    const object = receiver(held);
    const site = this.site(node);
    const kinds = this.seen.attribute(site);
    const result = this.out.temporary();
    const found = (code: string): string => `(${result}=${code})!==void 0`;
    const noted = (prefix: string): string => member(object, `${prefix}$${name}`);
    const cases: Case[] = [];
    const add = (guards: Case["guards"], action = ""): number => cases.push({ guards, action });
    if (kinds.includes("own")) add([`${noted("r")}===true`, found(noted(""))]);
    if (kinds.includes("classValue")) add([found(noted("c")), ...lacksOwn(object, name)]);
    if (kinds.includes("property")) add([found(noted("p"))], `${this.mark(node)};${result}=${result}.call(${object});`);
    if (kinds.includes("type")) add([found(`${object}.valueCache`), found(member(result, `$${name}`))]);
    if (kinds.includes("module")) {
      const module = this.linked(this.helper("receiverAt", "L", String(site)));
      const cell = this.linked(`${module}.instanceDict.cell(${quote(name)})`);
      add([`${object}===${module}`, `${module}.type===${this.runtime("moduleType")}`, found(`${cell}.value`)]);
    }
    const isSettled = kinds.includes("other") || kinds.includes("native") || kinds.includes("method");
    const fallback =
      isSettled && cases.length === 0
        ? this.helperAt(node, "getAttribute", held.code, quote(name))
        : super.getAttribute(held, name, node).code;
    choose(this, cases, `${result}=${fallback};`);
    return fixed(result);
  }

  override setAttribute(given: Operand, name: string, givenValue: Operand, node: ast.Position): void {
    const value = this.hold(givenValue);
    const held = this.hold(given);
    const object = receiver(held);
    const kinds = this.seen.store(this.site(node));
    const guards = [kinds.includes("own"), `${member(object, `w$${name}`)}===true`, `${object}.instanceDict===void 0`];
    const fallback =
      kinds.includes("other") && !kinds.includes("own")
        ? `${this.helperAt(node, "setAttribute", held.code, quote(name), value.code)};`
        : this.out.capture(() => super.setAttribute(held, name, value, node));
    choose(this, [{ guards, action: `${member(object, `$${name}`)}=${value.code};` }], fallback);
  }

  override call(given: Operand, givenArguments: Arguments, node: ast.Position): Operand {
    const callee = this.hold(given);
    const args = this.holdArguments(givenArguments);
    const site = this.site(node);
    const kinds = this.seen.callee(site);
    if (!isDirect(args) || kinds.length === 0) return this.save(super.call(callee, args, node).code);
    const result = this.out.temporary();
    const list = codesOf(args.values);
    const cases: Case[] = [];
    this.out.emit(`${this.mark(node)};`);
    if (kinds.includes("class")) cases.push(this.constructionCase(receiver(callee), list, result));
    if (kinds.includes("native")) cases.push(...this.nativeCases(callee, args.values, site, result));
    const general = kinds.includes("other")
      ? `(typeof ${callee.code}==="object"?${callee.code}:${this.helper("asCallee", callee.code)}).call(${list})`
      : super.call(callee, args, node).code;
    choose(this, cases, `${result}=${general};`);
    return fixed(result);
  }

  private holdArguments({ values, keywords }: Arguments): Arguments {
    return { values: values.map((value) => this.hold(value)), keywords };
  }

  private constructionCase(type: string, args: readonly string[], result: string): Case {
    const init = this.out.temporary();
    const initialize = `(${init}=${init}.call(${[result, ...args]}))`;
    return {
      guards: [`(${init}=${type}.initializer)!==void 0`],
      action: `${result}=new ${type}.instanceClass;if(${initialize}!==${this.none.code})${this.helper("checkInitResult", init)};`,
    };
  }

  private nativeCases(callee: Operand, args: readonly Operand[], site: number, result: string): Case[] {
    const native = this.linked(this.helper("receiverAt", "L", String(site)));
    const isNative = `${callee.code}===${native}`;
    const entry = this.linked(`${native}.directEntry(${args.length})`);
    const cases: Case[] = [];
    const shortcut = (guard: string | boolean, value: string): number =>
      cases.push({ guards: [isNative, guard], action: `${result}=${value};` });
    const name = this.seen.builtinName(site);
    if (name === "len" && args.length === 1) {
      const [sized] = args;
      const kinds = this.seen.argument(site);
      for (const type of ["list", "tuple"] as const) {
        if (kinds.includes(type)) shortcut(isExactly(this, sized, type), `${sized.code}.items.length`);
      }
      if (kinds.includes("dict")) shortcut(isExactly(this, sized, "dict"), `${sized.code}.size`);
      if (kinds.includes("str")) shortcut(isStr(sized), `${sized.code}.length`);
    }
    if (name === "isinstance" && args.length === 2) shortcut(`${receiver(args[0])}.type===${args[1].code}`, "true");
    shortcut(true, `${entry}(${codesOf(args)})??${this.none.code}`);
    return cases;
  }

  /** `callee` holds a class's function, or `null` for the site's native method; `self` is absent for anything else. */
  override method(given: Operand, name: string, node: ast.Position): PendingCall {
    const site = this.site(node);
    const kinds = this.seen.attribute(site);
    if (!kinds.includes("method") && !kinds.includes("native")) return super.method(given, name, node);
    const self = this.save(given.code);
    const callee = this.out.temporary();
    const cases: Case[] = [];
    if (kinds.includes("method")) {
      const isFound = `(${callee}=${member(self.code, `m$${name}`)})!==void 0`;
      cases.push({ guards: [isFound, ...lacksOwn(self.code, name)], action: "" });
    }
    const type = kinds.includes("native") ? this.linked(this.helper("receiverAt", "L", String(site))) : undefined;
    if (type !== undefined) {
      const isOfType = `${self.code}.type===${type}&&${self.code}.instanceDict===void 0`;
      cases.push({
        guards: [this.seen.builtinName(site) === "str" ? isStr(self) : isOfType],
        action: `${callee}=null;`,
      });
    }
    const fetch = (): void =>
      this.out.emit(`${callee}=${this.getAttribute(self, name, node).code};${self.code}=void 0;`);
    choose(this, cases, this.out.capture(fetch));
    const native = type && this.linked(`${type}.lookup(${quote(name)})`);
    return { callee: fixed(callee), complete: (_, args, at) => this.callMethod(callee, self, native, args, at) };
  }

  override superMethod(operands: readonly Operand[], name: string, node: ast.Position): PendingCall {
    const held = operands.map((operand) => this.hold(operand));
    const self = this.save(held[2].code);
    const callee = this.save(this.helper("inheritedMethod", ...codesOf(held), quote(name))).code;
    const general = super.superMethod(held, name, node).callee.code;
    this.out.emit(`if(${callee}===void 0){${callee}=${general};${self.code}=void 0;}`);
    return { callee: fixed(callee), complete: (_, args, at) => this.callMethod(callee, self, undefined, args, at) };
  }

  private callMethod(
    callee: string,
    self: Operand,
    native: string | undefined,
    given: Arguments,
    node: ast.Position,
  ): Operand {
    const args = this.holdArguments(given);
    const list = [self.code, ...codesOf(args.values)];
    const result = this.out.temporary();
    const enter = (method: string): string =>
      isDirect(args)
        ? `${method}.call(${list})`
        : `${method}.callVector([${list}],${this.keywordNames(args.keywords)})`;
    const cases: Case[] = [{ guards: [`${self.code}!==void 0`], action: `${result}=${enter(callee)};` }];
    if (native !== undefined) {
      const entry = isDirect(args) && this.linked(`${native}.directEntry(${list.length})`);
      const value = entry ? `${entry}(${list})??${this.none.code}` : enter(native);
      cases.unshift({ guards: [`${callee}===null`], action: `${result}=${value};` });
    }
    this.out.emit(`${this.mark(node)};`);
    choose(this, cases, `${result}=${super.call(fixed(callee), args, node).code};`);
    return fixed(result);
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
    const general = this.observed(node, "iterator", super.call(callee, { values, keywords: [] }, node).code);
    return rangeIteration(this, callee, values, general, node);
  }
}

function isGeneric(cases: readonly Case[], left: SeenOperand, right: SeenOperand): boolean {
  const kinds = [...left.kinds, ...right.kinds];
  return kinds.length > 0 && (cases.length === 0 || kinds.some((kind) => !NUMBERS_AND_TEXT.includes(kind)));
}

function isDirect({ values, keywords }: Arguments): boolean {
  return keywords.length === 0 && values.length <= MAX_DIRECT_ARGUMENTS;
}

/** The instance does not hide the class's attribute behind one of its own. */
function lacksOwn(object: string, name: string): string[] {
  return [`${member(object, `$${name}`)}===void 0`, `${object}.instanceDict===void 0`];
}
