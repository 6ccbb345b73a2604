import { checkArrayLength, type Value } from "../../runtime/index.ts";
import { unpicklingError } from "./state.ts";

/** Up to this many values, a loop beats the engine's `splice`. */
const FEW = 16;

/** The unpickler's stack. Nothing reaches below the latest mark until that is popped. */
export class Stack {
  private readonly values: Value[] = [];
  private readonly marks: number[] = [];
  private floor = 0;

  push(value: Value): void {
    const { values } = this;
    checkArrayLength(values.length + 1);
    values[values.length] = value;
  }

  top(): Value {
    this.require(1);
    return this.values[this.values.length - 1];
  }

  pop(): Value {
    this.require(1);
    return this.values.pop() as Value;
  }

  popSome(count: number): Value[] {
    this.require(count);
    return this.popFrom(this.values.length - count);
  }

  mark(): void {
    this.floor = this.values.length;
    checkArrayLength(this.marks.push(this.floor));
  }

  /** Pops the latest mark, and returns the values above it. */
  popMarked(): Value[] {
    const start = this.marks.pop();
    if (start === undefined) throw unpicklingError("could not find MARK");
    this.floor = this.marks.length > 0 ? this.marks[this.marks.length - 1] : 0;
    return this.popFrom(start);
  }

  /** Pops whatever is on top, be it a mark. */
  discard(): void {
    if (this.marks.length > 0 && this.floor === this.values.length) this.popMarked();
    else this.pop();
  }

  private popFrom(start: number): Value[] {
    const { values } = this;
    if (values.length - start > FEW) return values.splice(start);
    const popped: Value[] = new Array(values.length - start);
    for (let index = popped.length - 1; index >= 0; index--) popped[index] = values.pop() as Value;
    return popped;
  }

  private require(count: number): void {
    if (this.values.length - count >= this.floor) return;
    throw unpicklingError(this.marks.length > 0 ? "unexpected MARK found" : "unpickling stack underflow");
  }
}
