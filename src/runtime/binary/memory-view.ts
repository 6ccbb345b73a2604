import {
  BufferFlags,
  type BufferView,
  bufferError,
  counted,
  getBuffer,
  type Int,
  isBytesLike,
  notImplementedError,
  PyObject,
  typeError,
  typeName,
  type Value,
  valueError,
} from "../core/index.ts";
import { ExportLock } from "./exports.ts";
import { findItemFormat, type ItemFormat, prepareItem } from "./item-formats.ts";
import { type Geometry, gather, geometryOf, isContiguous, itemCount, type Order } from "./strides.ts";

/** One export, shared by a memoryview and all those derived from it. It ends when the last of them is released. */
export class Loan {
  users = 0;
  private dataView: DataView | undefined = undefined;

  constructor(readonly view: BufferView) {}

  get data(): DataView {
    const { bytes } = this.view;
    this.dataView ??= new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    return this.dataView;
  }
}

export class PyMemoryView extends PyObject {
  hash: Int | undefined = undefined;
  /** Set on the view given to `__release_buffer__`, whose memory must not be lent any further. */
  isRestricted = false;
  private loan: Loan | undefined;
  private lock: ExportLock | undefined = undefined;

  constructor(
    loan: Loan,
    readonly geometry: Geometry,
    readonly format: string,
    readonly readonly: boolean,
  ) {
    super();
    this.loan = loan;
    loan.users++;
  }

  /** Takes over the duty of releasing the export. */
  static fromExport(view: BufferView): PyMemoryView {
    return new PyMemoryView(new Loan(view), geometryOf(view), view.format, view.readonly);
  }

  /** `memoryview(source)`. */
  static of(source: Value, flags: number = BufferFlags.FULL_RO): PyMemoryView {
    if (source instanceof PyMemoryView) return source.derive(source.geometry);
    if (!isBytesLike(source)) throw typeError(`memoryview: a bytes-like object is required, not '${typeName(source)}'`);
    return PyMemoryView.fromExport(getBuffer(source, flags));
  }

  get isReleased(): boolean {
    return this.loan === undefined;
  }

  get byteLength(): number {
    return itemCount(this.geometry.shape) * this.geometry.itemSize;
  }

  get exporter(): PyObject {
    return this.activeLoan().view.exporter;
  }

  /** The region that the geometry indexes. */
  get memory(): Uint8Array {
    return this.activeLoan().view.bytes;
  }

  /** Returns `this`, unless it was released. */
  checked(): this {
    this.activeLoan();
    return this;
  }

  /** Another view of the same memory. */
  derive(geometry: Geometry, format = this.format, readonly = this.readonly): PyMemoryView {
    return new PyMemoryView(this.lendableLoan(), geometry, format, readonly);
  }

  /** Forbids `release` until the returned function is called. */
  pin(): () => void {
    this.lock ??= new ExportLock();
    return this.lock.acquire();
  }

  release(): void {
    const { loan } = this;
    if (loan === undefined) return;
    if (this.lock?.isHeld()) throw bufferError(`memoryview has ${counted(this.lock.count, "exported buffer")}`);
    this.loan = undefined;
    if (--loan.users === 0) loan.view.release?.();
  }

  export(flags: number): BufferView {
    const { bytes } = this.lendableLoan().view;
    this.checkRequest(flags);
    const { itemSize, shape, strides, offset } = this.geometry;
    const { format, readonly } = this;
    const release = this.pin();
    if (!isContiguous(this.geometry, "C"))
      return { exporter: this, bytes, readonly, format, itemSize, release, shape, strides, offset };
    const size = this.byteLength;
    const part = size === bytes.length ? bytes : bytes.subarray(offset, offset + size);
    return { exporter: this, bytes: part, readonly, format, itemSize, release, shape };
  }

  toBytes(order: Order = "C"): Uint8Array {
    return gather(this.memory, this.geometry, order);
  }

  readItem(offset: number): Value {
    const loan = this.activeLoan();
    return this.format === "B" ? loan.view.bytes[offset] : this.itemFormat().read(loan.data, offset);
  }

  writeItem(offset: number, value: Value): void {
    if (this.format === "B" && typeof value === "number" && value >= 0 && value <= 255) {
      this.memory[offset] = value;
    } else {
      const store = prepareItem(this.itemFormat(), this.format, value);
      store(this.activeLoan().data, offset);
    }
  }

  itemFormat(): ItemFormat {
    const item = findItemFormat(this.format);
    if (item !== undefined) return item;
    const complaint =
      this.format.length === 1 ? `format ${this.format} not supported` : `unsupported format ${this.format}`;
    throw notImplementedError(`memoryview: ${complaint}`);
  }

  private checkRequest(flags: number): void {
    const asks = (request: number): boolean => (flags & request) === request;
    const refuse = (lack: string): never => {
      throw bufferError(`memoryview: underlying buffer is not ${lack}`);
    };
    if (asks(BufferFlags.WRITABLE) && this.readonly) refuse("writable");
    const isC = isContiguous(this.geometry, "C");
    if (!isC && (asks(BufferFlags.C_CONTIGUOUS) || !asks(BufferFlags.STRIDES))) refuse("C-contiguous");
    if (asks(BufferFlags.F_CONTIGUOUS) && !isContiguous(this.geometry, "F")) refuse("Fortran contiguous");
    if (asks(BufferFlags.ANY_CONTIGUOUS) && !isC && !isContiguous(this.geometry, "F")) refuse("contiguous");
  }

  private activeLoan(): Loan {
    if (this.loan === undefined) throw valueError("operation forbidden on released memoryview object");
    return this.loan;
  }

  private lendableLoan(): Loan {
    const loan = this.activeLoan();
    if (this.isRestricted) throw valueError("cannot create new view on restricted memoryview");
    return loan;
  }
}
