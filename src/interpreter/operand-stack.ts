/**
 * The bytecode's stack during translation. Each place on it has a register of its own, but an entry may for the time
 * being name another, such as a variable's, so that no instruction is needed to put the value there.
 */
import { ALL_LIVE } from "./instruction.ts";

/** So that the set of live registers is a small integer. */
export const MAX_TRACKED_DEPTH = 30;

export class OperandStack {
  readonly entries: number[] = [];
  private readonly nullable: boolean[] = [];
  /** Whether entries have changed places since all were last in their own registers. */
  private isShuffled = false;

  /** @param move Emits an instruction that copies a register. */
  constructor(
    private readonly start: number,
    private readonly scratch: number,
    private readonly move: (to: number, from: number) => void,
  ) {}

  get depth(): number {
    return this.entries.length;
  }

  /** The own register of the place above the top. */
  get free(): number {
    return this.start + this.entries.length;
  }

  get isSettled(): boolean {
    const { entries, start } = this;
    for (let place = 0; place < entries.length; place++) if (entries[place] !== start + place) return false;
    return true;
  }

  get live(): number {
    const { entries, start, scratch } = this;
    if (scratch - start > MAX_TRACKED_DEPTH) return ALL_LIVE;
    let live = 0;
    for (let place = 0; place < entries.length; place++) {
      if (entries[place] >= start && entries[place] < scratch) live |= 1 << (entries[place] - start);
    }
    return live;
  }

  /** 1 is the top. */
  peek(fromTop: number): number {
    return this.entries[this.entries.length - fromTop];
  }

  mayBeNull(fromTop: number): boolean {
    return this.nullable[this.entries.length - fromTop];
  }

  push(register: number, mayBeNull = false): void {
    this.nullable[this.entries.length] = mayBeNull;
    this.entries.push(register);
  }

  pop(): number {
    return this.entries.pop() as number;
  }

  /** The topmost entries, lowest first. */
  popMany(count: number): number[] {
    return this.entries.splice(this.entries.length - count, count);
  }

  swap(fromTop: number): void {
    const { entries, nullable } = this;
    const [top, other] = [entries.length - 1, entries.length - fromTop];
    [entries[top], entries[other]] = [entries[other], entries[top]];
    [nullable[top], nullable[other]] = [nullable[other], nullable[top]];
    this.isShuffled = true;
  }

  /**
   * Call ahead of an instruction that takes `inputs` entries. Afterwards the entries under those can be settled, and
   * results can be written above them, without overwriting a register that is still to be read.
   */
  untangle(inputs: number): void {
    if (!this.isShuffled) return;
    const { entries, start, scratch } = this;
    const kept = entries.length - inputs;
    const isTangled = entries.some((register, place) => {
      const home = register - start;
      if (home < 0 || register >= scratch || home === place) return false;
      return home < kept ? entries[home] !== register : place < kept;
    });
    if (isTangled) this.settleAll();
    this.isShuffled = false;
  }

  /** Settles each entry that names a variable, since the next instruction may change those, and all up to `depth`. */
  settleVariables(depth: number): void {
    const { entries, start } = this;
    for (let place = 0; place < entries.length; place++)
      if (place < depth || entries[place] < start) this.settle(place);
  }

  settleUpTo(depth: number): void {
    for (let place = 0; place < depth && place < this.entries.length; place++) this.settle(place);
  }

  /** Puts every value in the own register of its place. */
  settleAll(): void {
    const { entries, start, scratch } = this;
    while (this.isShuffled && !this.isSettled) {
      const isUnsettled = (register: number, place: number): boolean => register !== start + place;
      const place = entries.findIndex(
        (register, index) => isUnsettled(register, index) && !entries.includes(start + index),
      );
      if (place >= 0) {
        this.settle(place);
        continue;
      }
      // Only cycles are left. The scratch register breaks one.
      const blocked = start + entries.findIndex(isUnsettled);
      this.move(scratch, blocked);
      for (const [index, register] of entries.entries()) if (register === blocked) entries[index] = scratch;
    }
    this.isShuffled = false;
    this.settleUpTo(entries.length);
  }

  private settle(place: number): void {
    if (this.entries[place] === this.start + place) return;
    this.move(this.start + place, this.entries[place]);
    this.entries[place] = this.start + place;
  }
}
