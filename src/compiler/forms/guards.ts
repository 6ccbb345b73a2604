/** Type tests on operands, and the chain of guarded cases that every specialised operation is. */
import type { Emitter } from "../emitter.ts";
import type { Observations } from "../observations.ts";
import type { Operand } from "../operand.ts";
import type { CompactForm } from "./compact.ts";
import type { Result } from "./result.ts";

/** A call of a Python function that is to be written in place. */
export interface InlinedCall {
  readonly seen: Observations;
  /** Expressions for the function's link and for the function. */
  readonly link: string;
  readonly callee: string;
  readonly parameters: readonly Operand[];
  /** Where its value goes, and the label that it then breaks to. */
  readonly result: Result;
  readonly done: string;
}

/** What the specialised operations need of their form. */
export interface Specializer extends CompactForm {
  readonly seen: Observations;
  /** A constant that is computed once, when the code is joined to its globals. */
  linked(code: string): string;
  /** The one native callee, receiver type, module or class that the site has seen. */
  receiverAt(site: number): string;
  /** A new variable that starts as 0 and keeps its value from one call to the next. */
  remembered(): string;
  /** Statements that attempt a call, or `undefined` if the function does not fit. */
  inline(call: InlinedCall): string | undefined;
  /** The guard that a call would be neither too deep nor traced. */
  hasRoomForCall(): string | boolean;

  /** The next three are given statements, and return what to write: for what the site has not been seen to do, */
  rarely(statements: string): string;
  /** for the call that follows attempts, */
  realCall(statements: string, isRare: boolean): string;
  /** and for a store to an attribute, or with no name to an item. */
  store(object: Operand, name: string | undefined, statements: string): string;
  /** Told of each read of the same. */
  reading(name: string | undefined): void;
}

export interface Case {
  /** Conditions that must all hold. `true` and `false` are known while compiling. */
  readonly guards: readonly (string | boolean)[];
  /** Statements. */
  readonly action: string;
}

export function conjunction(guards: Case["guards"]): string {
  return guards.includes(false) ? "false" : guards.filter((guard) => guard !== true).join("&&") || "true";
}

/** Emits the first case whose guards hold, or else `fallback`. */
export function choose(e: Specializer, cases: readonly Case[], fallback: string): void {
  let chain = "";
  let last = e.rarely(fallback);
  for (const { guards, action } of cases) {
    const test = conjunction(guards);
    if (test === "true") {
      last = action;
      break;
    }
    if (test !== "false") chain += `if(${test}){${action}}else `;
  }
  e.out.emit(`${chain}{${last}}`);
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
  if (operand.bounds !== undefined) return false;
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
