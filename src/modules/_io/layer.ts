import type { RawFile } from "../../io/index.ts";
import {
  callMethod,
  Exception,
  type Finalizable,
  type FinalizerTicket,
  flushWritersOf,
  forgetWriter,
  interpreter,
  issueTicket,
  lastTicketNumber,
  None,
  noteNewFile,
  noteWrite,
  type OpenFile,
  ownAttribute,
  PyObject,
  prepareToActOutward,
  suppress,
  type Value,
  type Writer,
} from "../../runtime/index.ts";

/** The methods that a layer calls on itself. */
const SELF_CALLED = ["close", "flush", "readinto", "readall"];

/** A layer of a file: `FileIO`, a buffered stream or `TextIOWrapper`. */
export abstract class PyLayer extends PyObject implements Finalizable, OpenFile, Writer {
  finalizing = false;
  isManaged = false;
  reportsWrites = true;
  /** The newest ticket that there was when it was made. Whatever was put on top of it has a later one. */
  readonly openedAt = lastTicketNumber();
  private hasBeenWritten = false;
  private ticket: FinalizerTicket | undefined = undefined;

  /** Closes it and the layers below, if that needs no flush and no Python code could notice. Returns whether it did. */
  abstract closeIfIdle(): boolean;

  abstract flushEarly(): boolean;

  /** Whether it holds data that has not gone to the layer below. */
  abstract get hasUnwrittenData(): boolean;

  /** The stream that it reads and writes, which may be any object; `None` for a file. */
  abstract get below(): Value;

  /** The file at the bottom, if only native layers lead there. */
  get bottom(): RawFile | undefined {
    const { below } = this;
    return below instanceof PyLayer && below.writesNatively ? below.bottom : undefined;
  }

  /** As `usesOwnMethod("write")`, which is asked often. */
  private get writesNatively(): boolean {
    return this.instanceDict === undefined ? !this.type.isHeapType : this.usesOwnMethod("write");
  }

  get isOpen(): boolean {
    return this.bottom?.closed === false;
  }

  get descriptor(): number | undefined {
    return this.bottom?.fd;
  }

  get fileId(): number | undefined {
    const file = this.bottom;
    return file && Number(file.summary.inode);
  }

  get writesFile(): boolean {
    const file = this.bottom;
    return file?.allowsReadAhead === true && file.mode.writable && !file.closed;
  }

  get hasPeer(): boolean {
    const file = this.bottom;
    return file !== undefined && !file.allowsReadAhead && !file.closed && !this.isManaged;
  }

  get isFinalizedLast(): boolean {
    return !this.type.isHeapType && this.bottom !== undefined;
  }

  get leadsToNoCandidate(): boolean {
    const { below } = this;
    const isPlain = this.isUntouched && !this.instanceDict?.values.some((value) => typeof value === "object");
    return isPlain && (below === None || (below instanceof PyLayer && !below.ticket && below.leadsToNoCandidate));
  }

  /** Whether it is of a native type, and none of the methods that it calls on itself has been replaced. */
  get isUntouched(): boolean {
    const keys = this.instanceDict?.keys;
    return !this.type.isHeapType && (keys === undefined || !SELF_CALLED.some((name) => keys.includes(name)));
  }

  /** Whether calling this method is sure to run our own code, so that the call can be skipped past. */
  usesOwnMethod(name: string): boolean {
    return !this.type.isHeapType && ownAttribute(this, name) === undefined;
  }

  /** Has it closed if it is dropped. That closes the layers below too, so those that `open` makes need no watching. */
  watch(): void {
    // Where nothing is collected before the end, a reader would only take up room.
    if (interpreter().host.collector === undefined && this.bottom?.mode.writable === false) return;
    // An instance of a class was registered as it was made.
    if (!this.type.isHeapType && this.ticket?.object !== this) this.ticket = issueTicket(this);
    if (this.writesFile) noteNewFile(this);
  }

  /** Call when it is closed, or parts from the layer below. */
  unwatch(): void {
    if (this.ticket !== undefined) this.ticket.object = undefined;
    this.ticket = undefined;
    if (this.hasBeenWritten) forgetWriter(this);
  }

  /** Call when it has taken data, if `reportsWrites` is set. */
  reportWrite(): void {
    this.reportsWrites = false;
    if (!this.writesFile) return;
    if (!this.hasBeenWritten && !this.isManaged) noteNewFile(this);
    this.hasBeenWritten = true;
    noteWrite(this);
  }

  /** Call before data moves between it and the system. */
  prepareTransfer(): void {
    if (this.bottom?.allowsReadAhead) flushWritersOf(this);
    else prepareToActOutward();
  }

  flushQuietly(): void {
    if (this.hasUnwrittenData) suppress(Exception, () => callMethod(this, "flush"));
  }

  /** From now on a `with` statement is in charge of it. */
  manage(): void {
    const hasData = this.hasBeenWritten && this.hasUnwrittenData;
    if (this.hasBeenWritten) forgetWriter(this);
    this.isManaged = true;
    if (hasData) this.reportWrite();
    noteEntry(this.below);
  }
}

/** Call for a stream that a `with` statement has entered. */
export function noteEntry(stream: Value): void {
  if (stream instanceof PyLayer) stream.manage();
  else if (typeof stream === "object" && stream.type.isHeapType) (stream as Finalizable).isManaged = true;
}
