/** Type tests on operands, and the chain of guarded cases that every specialised operation is. */
import type { Emitter } from "../emitter.ts";
import type { Operand } from "../operand.ts";
import type { Observations } from "../template.ts";
import type { CompactForm } from "./compact.ts";

/** What the specialised operations need of their form. */
export interface Specializer extends CompactForm {
  readonly seen: Observations;
  /** A constant that is computed once, when the code is joined to its globals. */
  linked(code: string): string;
  /** The one native callee, receiver type, module or called program that the site has seen. */
  receiverAt(site: number): string;
  /** A new variable that starts as 0 and keeps its value from one call to the next. */
  remembered(): string;
}

export interface Case {
  /** Conditions that must all hold. `true` and `false` are known while compiling. */
  readonly guards: readonly (string | boolean)[];
  /** Statements. */
  readonly action: string;
}

/** Emits the first case whose guards hold, or else `fallback`. */
export function choose(e: Emitter, cases: readonly Case[], fallback: string): void {
  let chain = "";
  for (const { guards, action } of cases) {
    if (guards.includes(false)) continue;
    const tests = guards.filter((guard) => guard !== true);
    if (tests.length === 0) {
      fallback = action;
      break;
    }
    chain += `if(${tests.join("&&")}){${action}}else `;
  }
  e.out.emit(`${chain}{${fallback}}`);
}

/** The operand without boxing it: `null` stands for an unboxed float. */
export function raw(operand: Operand): string {
  return operand.unboxed?.box ?? operand.code;
}

/** The operand in a form that a property can be read from. */
export function receiver(operand: Operand): string {
  return operand.integer === undefined ? operand.code : `(${operand.code})`;
}

export function isInt(operand: Operand): string | boolean {
  return operand.type === undefined ? `typeof ${raw(operand)}==="number"` : operand.type === "int";
}

export function isStr(operand: Operand): string | boolean {
  return operand.type === undefined ? `typeof ${raw(operand)}==="string"` : operand.type === "str";
}

/** An exact `list`, `tuple` and so on. The engine folds this into its check of the hidden class. */
export function isExactly(e: Emitter, operand: Operand, type: string): string | boolean {
  return operand.type === undefined && `${operand.code}.type===${e.runtime(`${type}Type`)}`;
}

/** A guard, and the JavaScript number that the operand is when the guard holds. */
export interface NumberView {
  readonly guard: string | boolean;
  readonly number: string;
}

export function asInt(operand: Operand): NumberView {
  return { guard: isInt(operand), number: raw(operand) };
}

export function asFloat(e: Emitter, operand: Operand): NumberView {
  if (operand.unboxed === undefined) return { guard: isExactly(e, operand, "float"), number: `${operand.code}.value` };
  const { box, double } = operand.unboxed;
  if (box === undefined) return { guard: true, number: double };
  return {
    guard: `(${box}===null||${box}.type===${e.runtime("floatType")}&&(${double}=${box}.value,true))`,
    number: double,
  };
}

/** An operand that lives in `double` while `box` is `null`. It is boxed at most once. */
export function maybeUnboxed(e: Emitter, box: string, double: string, stability: Operand["stability"]): Operand {
  return {
    code: `(${box}===null?${box}=new ${e.runtime("PyFloat")}(${double}):${box})`,
    stability,
    unboxed: { box, double },
  };
}
