/** Specialised calls of native functions and methods: the shortcuts that need no call, and direct entries. */
import type { Arguments } from "../emitter.ts";
import type { NativeFacts, ValueKind } from "../observations.ts";
import { codesOf, type Operand } from "../operand.ts";
import { isDirect } from "./compact.ts";
import { listLength } from "./float-lists.ts";
import { asFloat, asInt, type Case, isExactly, isInt, isStr, raw, receiver, type Specializer } from "./guards.ts";
import type { Result } from "./result.ts";

/** An expression that calls the native, known to be `native`. `self` is a receiver that it is known to accept. */
export function nativeCall(e: Specializer, native: string, facts: NativeFacts, args: Arguments, self?: string): string {
  const list = [...(self === undefined ? [] : [self]), ...codesOf(args.values)];
  if (!isDirect(args)) return `${native}.callVector([${list}],${e.keywordNames(args.keywords)})`;
  if (facts.isType) return `${native}.call(${list})`;
  return `${e.linked(`${native}.directEntry(${list.length})`)}(${list})??${e.none.code}`;
}

/** Cases that give the native's result without running anything. `kinds` are those of the first argument. */
export function shortcutCases(
  e: Specializer,
  native: string,
  facts: NativeFacts,
  args: readonly Operand[],
  kinds: readonly ValueKind[],
  result: Result,
): Case[] {
  const name = facts.builtinName;
  if (args.length === 2 && (name === "min" || name === "max")) return extremeCases(e, name, args, kinds, result);
  if (args.length === 2 && name === "isinstance") {
    const verdict = `${result.box}=${e.helper("plainInstanceCheck", typeOf(e, args[0]), args[1].code)}`;
    return [{ guards: [`(${verdict})!==void 0`], action: result.holds("bool") }];
  }
  if (args.length !== 1) return [];
  if (name === "len") return lengthCases(e, args[0], kinds, result);
  if (name === "type") return [{ guards: [], action: result.set(typeOf(e, args[0])) }];
  return [...textCases(e, name, args[0], kinds, result), ...numberCases(e, native, facts, args[0], kinds, result)];
}

function typeOf(e: Specializer, operand: Operand): string {
  return `(typeof ${operand.code}==="object"?${receiver(operand)}.type:${e.helper("typeOf", operand.code)})`;
}

function lengthCases(e: Specializer, sized: Operand, kinds: readonly ValueKind[], result: Result): Case[] {
  const object = receiver(sized);
  const lengths = {
    list: listLength(object),
    tuple: `${object}.items.length`,
    dict: `${object}.size`,
    str: `${object}.length`,
  };
  return kinds.flatMap((kind) => {
    if (kind !== "list" && kind !== "tuple" && kind !== "dict" && kind !== "str") return [];
    const guard = kind === "str" ? isStr(sized) : isExactly(e, sized, kind);
    return [{ guards: [guard], action: result.set(lengths[kind], "int") }];
  });
}

function textCases(
  e: Specializer,
  name: string | undefined,
  operand: Operand,
  kinds: readonly ValueKind[],
  result: Result,
): Case[] {
  const value = raw(operand);
  if (name === "str" && kinds.includes("int"))
    return [{ guards: [isInt(operand)], action: result.set(`""+${value}`, "str") }];
  if (name === "chr") {
    const isPlain = `${value}>=0&&${value}<0xd800`;
    return [{ guards: [isInt(operand), isPlain], action: result.set(`String.fromCharCode(${value})`, "str") }];
  }
  if (!kinds.includes("str")) return [];
  if (name === "ord") {
    return [
      {
        guards: [isStr(operand), `${receiver(operand)}.length===1`],
        action: result.set(`${receiver(operand)}.charCodeAt(0)`, "int"),
      },
    ];
  }
  if (name !== "int") return [];
  const isShort = `(${result.box}=${e.helper("shortDecimal", value)})!==void 0`;
  return [{ guards: [isStr(operand), isShort], action: result.holds("int") }];
}

function extremeCases(
  e: Specializer,
  name: "min" | "max",
  [first, second]: readonly Operand[],
  kinds: readonly ValueKind[],
  result: Result,
): Case[] {
  const choice = (a: string, b: string): string => `${b}${name === "min" ? "<" : ">"}${a}?${b}:${a}`;
  const cases: Case[] = [];
  if (kinds.includes("int")) {
    cases.push({ guards: [isInt(first), isInt(second)], action: result.set(choice(raw(first), raw(second)), "int") });
  }
  if (kinds.includes("float")) {
    const [a, b] = [asFloat(e, first), asFloat(e, second)];
    // A NaN keeps its identity.
    const isNumber = `${a.number}===${a.number}`;
    cases.push({ guards: [a.guard, b.guard, isNumber], action: result.setFloat(choice(a.number, b.number)) });
  }
  return cases;
}

function numberCases(
  e: Specializer,
  native: string,
  { builtinName, shortcuts }: NativeFacts,
  operand: Operand,
  kinds: readonly ValueKind[],
  result: Result,
): Case[] {
  return kinds.flatMap((kind): Case[] => {
    if (kind !== "int" && kind !== "float") return [];
    const { guard, number } = kind === "int" ? asInt(operand) : asFloat(e, operand);
    const apply = (shortcut: string): string => `${e.linked(`${native}.shortcuts.${shortcut}`)}(${number})`;
    if (builtinName === "abs") {
      const magnitude = `Math.abs(${number})`;
      return [{ guards: [guard], action: kind === "int" ? result.set(magnitude, "int") : result.setFloat(magnitude) }];
    }
    if (shortcuts.real) {
      return [{ guards: [guard, `Number.isFinite(${result.double}=${apply("real")})`], action: result.setFloat() }];
    }
    if (!shortcuts.whole) return [];
    // Adding zero turns -0 into 0.
    const isSafe = `Math.abs(${result.box}=${apply("whole")}+0)<=${Number.MAX_SAFE_INTEGER}`;
    return [{ guards: [guard, isSafe], action: result.holds("int") }];
  });
}
