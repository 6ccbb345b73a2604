/** Calling any C function, and reaching any memory. Whoever has this is not confined. */
export interface ForeignCalls {
  /** Whether the other methods work. */
  isAvailable(): boolean;
  /** The memory at an address, not a copy. Touching a part that is not mapped ends the process. */
  view(address: number, length: number): Uint8Array;
  /** As `view`, at more cost, in a buffer that no other view shares. */
  viewAlone(address: number, length: number): Uint8Array;
  /** A way to call functions of one prototype. On the supported systems, variadic ones need nothing more. */
  caller(prototype: CPrototype): (address: number, args: readonly CValue[]) => CValue | undefined;
  /** Makes a C function that runs `body`, and returns its address. At most 8,192 exist at once. */
  makeCallback(prototype: CPrototype, body: (args: CValue[]) => CValue | undefined): number;
  freeCallback(address: number): void;
  /** Sets C's `errno`, and returns what it was. */
  swapErrno(value: number): number;
}

/** A pointer is a `uint64`. */
export type CScalar = `${"int" | "uint"}${8 | 16 | 32 | 64}` | "float32" | "float64";

/** A structure or union that is passed by value. */
export interface CRecord {
  readonly size: number;
  readonly alignment: number;
  /** Where its scalars lie, nested ones included. Absent if it is too large to travel in registers. */
  readonly scalars?: readonly { readonly offset: number; readonly kind: CScalar }[];
}

/** No calling convention puts a larger record in registers. */
export const MAX_REGISTER_RECORD = 32;

export type CShape = CScalar | CRecord;

/** A record travels as its bytes. */
export type CValue = number | bigint | Uint8Array;

export interface CPrototype {
  /** Absent for `void`. */
  readonly result: CShape | undefined;
  readonly parameters: readonly CShape[];
}
