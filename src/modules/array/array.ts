import { bufferError, ExportLock, memoryError, PyObject, type Value, valueError } from "../../runtime/index.ts";
import type { Element, Elements, ItemType } from "./item-types.ts";

const MAX_BYTES = 2 ** 32;

export function allocateItems(itemType: ItemType, length: number): Elements {
  if (length * itemType.size > MAX_BYTES) throw memoryError();
  return itemType.allocate(length);
}

export class PyArray extends PyObject {
  length: number;
  readonly lock = new ExportLock();

  /** @param storage Taken over. It starts its buffer, and later has spare room after the items. */
  constructor(
    readonly itemType: ItemType,
    public storage: Elements = itemType.allocate(0),
  ) {
    super();
    this.length = storage.length;
  }

  /** Not a copy: valid until the next resize. */
  get elements(): Elements {
    return this.storage.subarray(0, this.length);
  }

  /** Not a copy: valid until the next resize. */
  get bytes(): Uint8Array {
    return new Uint8Array(this.storage.buffer, 0, this.length * this.itemType.size);
  }

  item(index: number): Value {
    return this.itemType.toValue(this.storage[index]);
  }

  toValues(): Value[] {
    const values: Value[] = [];
    for (let i = 0; i < this.length; i++) values.push(this.item(i));
    return values;
  }

  checkResizable(): void {
    if (this.lock.isHeld()) throw bufferError("cannot resize an array that is exporting buffers");
  }

  /** Items gained are unspecified. */
  resize(length: number): void {
    if (length === this.length) return;
    this.checkResizable();
    if (length > this.storage.length || length < this.storage.length / 4 - 16) {
      const room = length > 2 * this.length + 1 ? length : length + Math.floor(length / 2) + 4;
      const storage = allocateItems(this.itemType, room);
      storage.set(this.storage.subarray(0, Math.min(length, this.length)));
      this.storage = storage;
    }
    this.length = length;
  }

  append(element: Element): void {
    this.resize(this.length + 1);
    this.storage[this.length - 1] = element;
  }

  /** Makes the range `from:to` hold `count` items, whose values are unspecified. */
  resizeRange(from: number, to: number, count: number): void {
    const before = this.length;
    const growth = count - (to - from);
    if (growth === 0) return;
    if (growth > 0) this.resize(before + growth);
    else this.checkResizable();
    this.storage.copyWithin(to + growth, to, before);
    this.resize(before + growth);
  }

  appendElements(elements: Elements): void {
    const before = this.length;
    this.resize(before + elements.length);
    this.storage.set(elements, before);
  }

  appendBytes(bytes: Uint8Array): void {
    const { size } = this.itemType;
    if (bytes.length % size !== 0) throw valueError("bytes length not a multiple of item size");
    const before = this.length;
    this.resize(before + bytes.length / size);
    this.bytes.set(bytes, before * size);
  }

  swapBytes(): void {
    const { bytes } = this;
    const { size } = this.itemType;
    for (let at = 0; at < bytes.length; at += size) bytes.subarray(at, at + size).reverse();
  }
}
