/** What is known of each register at one point of the generated code. */

import { floatType, type PyType, type Value } from "../runtime/index.ts";
import type { Receiver } from "./receivers.ts";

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
  /** `null` stands for a register that is known to hold no value. A constant is not written to its variable. */
  readonly constant: Value | null | undefined;
  /** The object is one of these. Any effect may change that. */
  readonly receivers: readonly Receiver[] | undefined;
  /** Whether the frame's slot, if there is a frame, is out of date. */
  readonly isDirty: boolean;
}

export const UNKNOWN: Fact = {
  type: undefined,
  box: Box.PRESENT,
  constant: undefined,
  receivers: undefined,
  isDirty: true,
};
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
    receivers: a.receivers && b.receivers && [...new Set([...a.receivers, ...b.receivers])],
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
   * @param holders The JavaScript variables that may hold an object: registers, and the complements of temporaries.
   */
  constructor(
    readonly facts: (Fact | undefined)[],
    public frameCount: number,
    public holders: readonly number[] = [],
  ) {}

  copy(): State {
    return new State(this.facts.slice(), this.frameCount, this.holders);
  }

  setHolding(holder: number, mayHold: boolean): void {
    const { holders } = this;
    if (holders.includes(holder) === mayHold) return;
    this.holders = mayHold ? holders.concat(holder) : holders.filter((other) => other !== holder);
  }

  /** Forgets the shapes of the objects that may be one of those that `mayChange` picks. */
  forgetShapes(mayChange: (receiver: Receiver) => boolean = () => true): this {
    const { facts } = this;
    for (let register = 0; register < facts.length; register++) {
      const fact = facts[register];
      if (fact?.receivers?.some(mayChange)) facts[register] = { ...fact, receivers: undefined };
    }
    return this;
  }

  /** What holds on both paths, once the one with fewer frames has made the rest. */
  join(other: State): State {
    const facts = this.facts.map((fact, register) => joinFacts(fact, other.facts[register]));
    return new State(
      facts,
      Math.max(this.frameCount, other.frameCount),
      this.holders.concat(other.holders.filter((holder) => !this.holders.includes(holder))),
    );
  }

  equals(other: State): boolean {
    return (
      this.frameCount === other.frameCount &&
      this.facts.every((fact, register) => isSameFact(fact, other.facts[register]))
    );
  }
}
