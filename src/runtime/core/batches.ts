/**
 * Long arrays are built in batches. The engine maps fresh pages for each array of over 128 kB, so growing one item by
 * item costs several times as much as making it once.
 */
import { checkArrayLength } from "./errors.ts";

/** With its spare room, a growing array of this length is still an ordinary object. The compiler knows this number. */
export const BATCH_LENGTH = 10_000;

export function concatBatches<T>(batches: readonly T[][]): T[] {
  return ([] as T[]).concat(...batches);
}

export class ArrayBuilder<T> {
  /** The latest batch. Others may push here while it is not full. */
  items: T[] = [];
  private earlier: T[][] | undefined = undefined;

  add(item: T): void {
    if (this.items.length >= BATCH_LENGTH) this.startBatch();
    this.items.push(item);
  }

  protected startBatch(): void {
    this.earlier ??= [];
    checkArrayLength((this.earlier.push(this.items) + 1) * BATCH_LENGTH);
    this.items = [];
  }

  finish(): T[] {
    return this.earlier === undefined ? this.items : concatBatches([...this.earlier, this.items]);
  }
}

/** `pieces.join(separator)`, which itself grows an array of twice their number. */
export function joinInBatches(pieces: readonly string[], separator: string): string {
  const length = BATCH_LENGTH / 4;
  if (pieces.length <= length) return pieces.join(separator);
  const joined: string[] = [];
  for (let start = 0; start < pieces.length; start += length) {
    joined.push(pieces.slice(start, start + length).join(separator));
  }
  return joined.join(separator);
}
