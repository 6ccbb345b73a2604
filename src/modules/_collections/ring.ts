/** The storage of `deque`: a circular array whose length is a power of two. */
import { emptyArray, indexError, PyObject, type Value } from "../../runtime/index.ts";

const MIN_CAPACITY = 16;

export class Deque extends PyObject {
  size = 0;
  /** Negative for no limit. */
  maxLength = -1;
  /** Counts the changes, so that iterators and searches notice them. */
  version = 0;
  private ring: (Value | undefined)[] = emptyArray(MIN_CAPACITY);
  private head = 0;

  get capacity(): number {
    return this.ring.length;
  }

  at(index: number): Value {
    return this.ring[this.slotOf(index)] as Value;
  }

  setAt(index: number, item: Value): void {
    this.ring[this.slotOf(index)] = item;
  }

  append(item: Value): void {
    if (this.size === this.ring.length) this.resize(2 * this.size);
    this.ring[this.slotOf(this.size++)] = item;
    this.version++;
    if (this.maxLength >= 0 && this.size > this.maxLength) this.popLeft();
  }

  appendLeft(item: Value): void {
    if (this.size === this.ring.length) this.resize(2 * this.size);
    this.head = this.slotOf(-1);
    this.ring[this.head] = item;
    this.size++;
    this.version++;
    if (this.maxLength >= 0 && this.size > this.maxLength) this.pop();
  }

  pop(): Value {
    return this.take(this.slotOf(this.size - 1), this.head);
  }

  popLeft(): Value {
    return this.take(this.head, this.slotOf(1));
  }

  clear(): void {
    if (this.size === 0) return;
    this.size = 0;
    this.version++;
    this.resize(MIN_CAPACITY);
  }

  /** Moves so many items from the right end to the left, by the shorter way round. */
  rotate(count: number): void {
    if (this.size < 2) return;
    const steps = ((count % this.size) + this.size) % this.size;
    if (steps <= this.size / 2) {
      for (let i = 0; i < steps; i++) this.appendLeft(this.pop());
    } else {
      for (let i = this.size - steps; i > 0; i--) this.append(this.popLeft());
    }
    this.version++;
  }

  insert(index: number, item: Value): void {
    if (index < this.size / 2) {
      this.appendLeft(item);
      for (let i = 0; i < index; i++) this.setAt(i, this.at(i + 1));
    } else {
      this.append(item);
      for (let i = this.size - 1; i > index; i--) this.setAt(i, this.at(i - 1));
    }
    this.setAt(index, item);
  }

  removeAt(index: number): void {
    if (index < this.size / 2) {
      for (let i = index; i > 0; i--) this.setAt(i, this.at(i - 1));
      this.popLeft();
    } else {
      for (let i = index + 1; i < this.size; i++) this.setAt(i - 1, this.at(i));
      this.pop();
    }
  }

  toArray(): Value[] {
    const items: Value[] = [];
    for (let i = 0; i < this.size; i++) items.push(this.at(i));
    return items;
  }

  private slotOf(index: number): number {
    return (this.head + index) & (this.ring.length - 1);
  }

  private take(slot: number, newHead: number): Value {
    if (this.size === 0) throw indexError("pop from an empty deque");
    const item = this.ring[slot] as Value;
    this.ring[slot] = undefined;
    this.head = newHead;
    this.size--;
    this.version++;
    if (this.ring.length > 64 * MIN_CAPACITY && this.size * 8 < this.ring.length) this.resize(this.ring.length / 4);
    return item;
  }

  private resize(capacity: number): void {
    const ring = emptyArray<Value | undefined>(capacity);
    for (let i = 0; i < this.size; i++) ring[i] = this.at(i);
    this.ring = ring;
    this.head = 0;
  }
}
