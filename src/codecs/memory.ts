/** The engine makes typed arrays of up to 64 bytes quickly, and larger ones slowly. These spare most of the slow ones. */

export const QUICK_SIZE = 64;
const POOL_SIZE = 8192;
const ALIGNMENT = 8;

/** The largest array that comes from the pool. */
export const MAX_POOLED = 2048;
export const SCRATCH_UNITS = 8192;

let pool: ArrayBuffer | undefined;
let poolUsed = 0;
let scratch: Uint16Array | undefined;

/** Free space in the pool, of unknown content, which stays free until `claimBytes` takes its start. */
export function reserveBytes(size: number): Uint8Array {
  if (pool === undefined || poolUsed + size > pool.byteLength) {
    pool = new ArrayBuffer(POOL_SIZE);
    poolUsed = 0;
  }
  return new Uint8Array(pool, poolUsed, size);
}

export function claimBytes(size: number): Uint8Array {
  const bytes = reserveBytes(size);
  poolUsed += (size + ALIGNMENT - 1) & -ALIGNMENT;
  return bytes;
}

/** An array for the caller to fill. It may share its `buffer` with others. */
export function allocateBytes(size: number): Uint8Array {
  return size <= QUICK_SIZE || size > MAX_POOLED ? new Uint8Array(size) : claimBytes(size);
}

/** Working space for at least `size` code units. Work can nest, so it is lent to one user at a time. */
export function borrowUnits(size: number): Uint16Array {
  if (size > SCRATCH_UNITS) return new Uint16Array(size);
  const units = scratch ?? new Uint16Array(SCRATCH_UNITS);
  scratch = undefined;
  return units;
}

export function returnUnits(units: Uint16Array): void {
  if (units.length === SCRATCH_UNITS) scratch = units;
}
