import { ownAttribute, PyObject, storeOf } from "../../runtime/index.ts";
import { finalize } from "./lifetime.ts";

/** Methods that leave their caller no way to reach the stream. */
const SELF_CONTAINED =
  /^(read|read1|readall|readline|readlines|readinto|write|writelines|peek|flush|seek|tell|truncate)$/;

/** A layer of a file: `FileIO`, a buffered stream or `TextIOWrapper`. */
export abstract class PyLayer extends PyObject {
  finalizing = false;
  /** How many more times to assume that it is in use, having found it so; and how many that was last time. */
  reprieves = 0;
  lastReprieve = 0;

  /** Its place in the list of open streams, or -1. */
  slot = -1;

  /** Closes it and the layers below, if that needs no flush and no Python code could notice. Returns whether it did. */
  abstract closeIfIdle(): boolean;

  /** Whether it holds data that has not gone to the layer below. */
  abstract get hasUnwrittenData(): boolean;

  /** The path that the file beneath was opened by, if known. */
  abstract get path(): string | undefined;

  /** Whether it is of a native type, and none of the methods that it calls on itself has been replaced. */
  get isUntouched(): boolean {
    const { $close, $flush, $readinto, $readall } = storeOf(this);
    return (
      !this.type.isHeapType &&
      this.instanceDict === undefined &&
      ($close ?? $flush ?? $readinto ?? $readall) === undefined
    );
  }

  /** Whether calling this method is sure to run our own code, so that the call can be skipped past. */
  usesOwnMethod(name: string): boolean {
    return !this.type.isHeapType && ownAttribute(this, name, this.type.attribute(name).key) === undefined;
  }

  override releaseTemporary(methodName: string): void {
    if (SELF_CONTAINED.test(methodName)) finalize(this);
  }
}
