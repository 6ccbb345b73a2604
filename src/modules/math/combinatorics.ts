/** Factorials, permutations and combinations. */
import {
  type Int,
  intAdd,
  intBitLength,
  intFloorDiv,
  intMul,
  intSub,
  MAX_INT_BITS,
  memoryError,
  overflowError,
  valueError,
} from "../../runtime/index.ts";

const MAX_COUNT = 2n ** 63n - 1n;

/** The product of `count` consecutive ints, by halves so that the large multiplications are balanced. */
function risingProduct(first: Int, count: number): Int {
  if (count > 8) {
    const half = Math.floor(count / 2);
    return intMul(risingProduct(first, half), risingProduct(intAdd(first, half), count - half));
  }
  let product: Int = 1;
  for (let i = 0; i < count; i++) product = intMul(product, intAdd(first, i));
  return product;
}

function fallingProduct(n: Int, count: Int): Int {
  if (Number(count) * (intBitLength(n) - 2) > MAX_INT_BITS) throw memoryError();
  return risingProduct(intAdd(intSub(n, count), 1), Number(count));
}

export function factorial(n: Int): Int {
  if (n < 0) throw valueError("factorial() not defined for negative values");
  if (n > MAX_COUNT) throw overflowError(`factorial() argument should not exceed ${MAX_COUNT}`);
  return fallingProduct(n, n);
}

function checkSelection(n: Int, k: Int): void {
  if (n < 0) throw valueError("n must be a non-negative integer");
  if (k < 0) throw valueError("k must be a non-negative integer");
}

export function permutations(n: Int, k: Int | undefined): Int {
  if (k === undefined) return factorial(n);
  checkSelection(n, k);
  if (k > n) return 0;
  if (k > MAX_COUNT) throw overflowError(`k must not exceed ${MAX_COUNT}`);
  return fallingProduct(n, k);
}

export function combinations(n: Int, k: Int): Int {
  checkSelection(n, k);
  if (k > n) return 0;
  const others = intSub(n, k);
  const count = others < k ? others : k;
  if (count > MAX_COUNT) throw overflowError(`min(n - k, k) must not exceed ${MAX_COUNT}`);
  return intFloorDiv(fallingProduct(n, count), factorial(count));
}
