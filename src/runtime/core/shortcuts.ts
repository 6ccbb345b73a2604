/** What a native function, method or type can declare, so that specialised code need not call it. */
import { ArrayBuilder } from "./batches.ts";
import type { Value } from "./values.ts";

/** Does a call's work on the items of its one argument as they come; see `forms/fused.ts` in the compiler. */
export interface Sink {
  /** Returns whether it needs no more. */
  take(item: Value): boolean;
  result(): Value;
}

export interface Shortcuts {
  /** For an int or a float: the call gives this float, if it is finite. It must not throw. */
  readonly real?: (x: number) => number;
  /** The same for a call that gives an int, if that is a safe one. */
  readonly whole?: (x: number) => number;
  /** For a method that takes one argument and returns `None`: the call with a float other than NaN. */
  readonly withFloat?: (self: never, x: number) => void;
  /** A method's is given its receiver. */
  readonly sink?: (self: never) => Sink;
}

/** For a call that takes all the items before it does anything else. */
export class Collector extends ArrayBuilder<Value> implements Sink {
  constructor(private readonly consume: (items: Value[]) => Value) {
    super();
  }

  take(item: Value): boolean {
    this.add(item);
    return false;
  }

  result(): Value {
    return this.consume(this.finish());
  }
}
