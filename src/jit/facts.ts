/** What is known of each register at one point of the generated code. */
import { floatType, type PyType, type Value } from "../runtime/index.ts";

/** A register has a variable for its value, and one for a float's number, so that arithmetic needs no boxes. */
export enum Box {
  /** The value is in its variable. */
  PRESENT,
  /** The value is a float, and only its number is held. It is never a NaN, which must keep its identity. */
  ABSENT,
  /** Either: the variable holds `null` for the second. */
  OPTIONAL,
}

export interface Fact {
  /** A native type; see `kindOf`. If it is `float`, the number's variable is valid. */
  readonly type: PyType | undefined;
  readonly box: Box;
  /** `null` stands for a register that is known to hold no value. */
  readonly constant: Value | null | undefined;
  /** Whether the frame's slot, if there is a frame, is out of date. */
  readonly isDirty: boolean;
}

export const UNKNOWN: Fact = { type: undefined, box: Box.PRESENT, constant: undefined, isDirty: true };
export const EMPTY: Fact = { ...UNKNOWN, constant: null };
export const UNBOXED: Fact = { ...UNKNOWN, type: floatType, box: Box.ABSENT };

export function factOfType(type: PyType | undefined): Fact {
  return { ...UNKNOWN, type };
}

function joinFacts(a: Fact | undefined, b: Fact | undefined): Fact | undefined {
  if (a === undefined || b === undefined || a === b) return a === b ? a : undefined;
  return {
    type: a.type === b.type ? a.type : undefined,
    box: a.box === b.box ? a.box : Box.OPTIONAL,
    constant: a.constant === b.constant ? a.constant : undefined,
    isDirty: a.isDirty || b.isDirty,
  };
}

function isSameFact(a: Fact | undefined, b: Fact | undefined): boolean {
  if (a === undefined || b === undefined) return a === b;
  return a.type === b.type && a.box === b.box && a.constant === b.constant && a.isDirty === b.isDirty;
}

export class State {
  /**
   * @param facts By register, those of an inlined function after its caller's. A dead register has none.
   * @param frameCount How many of the functions, from the outermost, have a frame on the stack.
   * @param holders The JavaScript variables that may hold an object, each with its register if it is one's.
   */
  constructor(
    readonly facts: (Fact | undefined)[],
    public frameCount: number,
    readonly holders = new Map<string, number | undefined>(),
  ) {}

  copy(): State {
    return new State(this.facts.slice(), this.frameCount, new Map(this.holders));
  }

  /** What holds on both paths, once the one with fewer frames has made the rest. */
  join(other: State): State {
    const facts = this.facts.map((fact, register) => joinFacts(fact, other.facts[register]));
    return new State(facts, Math.max(this.frameCount, other.frameCount), new Map([...this.holders, ...other.holders]));
  }

  equals(other: State): boolean {
    return (
      this.frameCount === other.frameCount &&
      this.facts.every((fact, register) => isSameFact(fact, other.facts[register]))
    );
  }
}
