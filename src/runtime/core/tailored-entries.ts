/**
 * Entries written out for one built-in and one shape of call, once it is hot. The general entries serve every built-in,
 * so the engine learns nothing about which converters and which body they call.
 */
import { PyDict } from "./dict.ts";
import { arg, type Converter } from "./parameters.ts";
import { keywordIndex, type Signature } from "./signature.ts";
import { type KeywordNames, NO_KEYWORDS, None, type Value } from "./values.ts";

export type PositionalEntry = (...args: Value[]) => Value;
export type VectorEntry = (args: Value[], names: KeywordNames) => Value;

/** Checks the `self` or `cls` that comes before the declared parameters. */
export type ReceiverCheck = (receiver: Value | undefined) => Value;

export interface ParameterPlan {
  readonly convert: Converter<unknown>;
  readonly label: string;
  /** The default, already converted. */
  readonly fallback: unknown;
}

export interface CallPlan {
  readonly signature: Signature;
  /** Absent for `arg.vector`. */
  readonly parameters: readonly ParameterPlan[] | undefined;
  readonly body: (...args: unknown[]) => Value | undefined;
  readonly receiver: ReceiverCheck | undefined;
}

/** With more arguments than parameters, a call stays general from this many on. */
const MANY_ARGUMENTS = 5;

let entryCount = 0;

/** Source text, and the values that it refers to. No text of the program's gets into it. */
class EntryWriter {
  private readonly values: unknown[] = [];

  constructor(private readonly plan: CallPlan) {}

  refer(value: unknown): string {
    const known = typeof value === "function" ? this.values.indexOf(value) : -1;
    return `c${known >= 0 ? known : this.values.push(value) - 1}`;
  }

  /** The call of the body with these arguments, the last of which have `names`; `undefined` if they do not fit. */
  call(args: readonly string[], names: KeywordNames): string | undefined {
    const { body, receiver, parameters } = this.plan;
    if (receiver && args.length === names.length) return undefined;
    const self = receiver ? [`${this.refer(receiver)}(${args[0]})`] : [];
    const others = args.slice(self.length);
    const converted = parameters ? this.bind(parameters, others, names) : [`[${others}]`, this.refer(names)];
    return converted && `${this.refer(body)}(${[...self, ...converted]})??${this.refer(None)}`;
  }

  compile<T>(parameters: readonly string[], statements: string): T {
    const constants = this.values.map((_, index) => `c${index}`);
    // The number keeps the engine from pooling what it learns about entries with the same text.
    const source = `"use strict";return function entry${entryCount++}(${parameters}){${statements}}`;
    return new Function(...constants, source)(...this.values);
  }

  private bind(plans: readonly ParameterPlan[], args: readonly string[], names: KeywordNames): string[] | undefined {
    const { signature } = this.plan;
    const given = args.length - names.length;
    if (given > signature.maxPositional && !signature.hasRest) return undefined;
    const slots = plans.map((_, index) => (index < Math.min(given, signature.maxPositional) ? args[index] : undefined));
    for (const [position, name] of names.entries()) {
      const index = keywordIndex(signature, name);
      if (index < 0 || slots[index] !== undefined) return undefined;
      slots[index] = args[given + position];
    }
    if (signature.parameters.some(({ isRequired }, index) => isRequired && !slots[index])) return undefined;
    const converted = plans.map((plan, index) => this.convert(plan, slots[index]));
    if (signature.hasRest)
      converted.splice(signature.maxPositional, 0, `[${args.slice(signature.maxPositional, given)}]`);
    if (signature.hasRestKeywords) converted.push(`new ${this.refer(PyDict)}`);
    return converted;
  }

  private convert({ convert, label, fallback }: ParameterPlan, argument: string | undefined): string {
    if (argument === undefined) return this.refer(fallback);
    return convert === arg.any ? argument : `${this.refer(convert)}(${argument},${this.refer(label)})`;
  }
}

function numbered(count: number, spell: (index: number) => string): string[] {
  return Array.from({ length: count }, (_, index) => spell(index));
}

/** For exactly so many positional arguments; `undefined` if they do not fit. */
export function entryForCount(plan: CallPlan, count: number): PositionalEntry | undefined {
  const writer = new EntryWriter(plan);
  const args = numbered(count, (index) => `a${index}`);
  const call = writer.call(args, NO_KEYWORDS);
  return call === undefined ? undefined : writer.compile(args, `return ${call}`);
}

/** For any number of positional arguments. It leaves long calls and wrong ones to `general`. */
export function entryForAnyCount(plan: CallPlan, general: PositionalEntry): PositionalEntry {
  const writer = new EntryWriter(plan);
  const { parameters, signature, receiver } = plan;
  const declared = signature.maxPositional + (receiver ? 1 : 0);
  const most = parameters && !signature.hasRest ? declared : Math.max(declared, MANY_ARGUMENTS - 1);
  const args = numbered(most, (index) => `a${index}`);
  const cases = numbered(most + 1, (count) => {
    const call = writer.call(args.slice(0, count), NO_KEYWORDS);
    return call === undefined ? "" : `if(arguments.length===${count})return ${call};`;
  });
  return writer.compile(args, `${cases.join("")}return ${writer.refer(general)}.apply(void 0,arguments)`);
}

/** For vector calls of this length with these keywords. It leaves the others to `otherwise`. */
export function entryForShape(
  plan: CallPlan,
  length: number,
  names: KeywordNames,
  otherwise: VectorEntry,
): VectorEntry {
  const writer = new EntryWriter(plan);
  const call = writer.call(
    numbered(length, (index) => `args[${index}]`),
    names.slice(),
  );
  if (call === undefined) return otherwise;
  const guards = [`args.length===${length}`, `names.length===${names.length}`];
  for (const [index, name] of names.entries()) guards.push(`names[${index}]===${writer.refer(name)}`);
  return writer.compile(
    ["args", "names"],
    `return ${guards.join("&&")}?${call}:${writer.refer(otherwise)}(args,names)`,
  );
}
