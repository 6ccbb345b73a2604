/**
 * The starts of a block's rotations, in sorted order, by prefix doubling: once the rotations are ordered by their first
 * `span` bytes, a counting pass orders them by twice as many. No input takes more than about twenty passes.
 */
export function sortRotations(block: Uint8Array): Int32Array {
  const size = block.length;
  let order = new Int32Array(size);
  let spare = new Int32Array(size);
  // A rotation's rank is the place in `order` where those that are equal to it so far begin.
  let ranks = new Int32Array(size);
  let newRanks = new Int32Array(size);
  sortByPairs(block, order, ranks);
  for (let span = 2; span < size; span *= 2) {
    const free = newRanks;
    for (let i = 0; i < size; i++) free[i] = i;
    for (let i = 0; i < size; i++) {
      const start = order[i] < span ? order[i] - span + size : order[i] - span;
      spare[free[ranks[start]]++] = start;
    }
    [order, spare] = [spare, order];
    if (refineRanks(order, ranks, newRanks, span) === size) break;
    [ranks, newRanks] = [newRanks, ranks];
  }
  return order;
}

function sortByPairs(block: Uint8Array, order: Int32Array, ranks: Int32Array): void {
  const size = block.length;
  const pairAt = (start: number): number => (block[start] << 8) | block[start + 1 < size ? start + 1 : 0];
  const starts = new Int32Array(0x10001);
  for (let i = 0; i < size; i++) starts[pairAt(i) + 1]++;
  for (let pair = 1; pair < 0x10000; pair++) starts[pair] += starts[pair - 1];
  for (let i = 0; i < size; i++) ranks[i] = starts[pairAt(i)];
  for (let i = 0; i < size; i++) order[starts[pairAt(i)]++] = i;
}

/** Returns the number of distinct ranks. */
function refineRanks(order: Int32Array, ranks: Int32Array, newRanks: Int32Array, span: number): number {
  const size = order.length;
  let distinct = 0;
  for (let i = 0, rank = 0, lastHead = -1, lastTail = -1; i < size; i++) {
    const start = order[i];
    const head = ranks[start];
    const tail = ranks[start + span < size ? start + span : start + span - size];
    if (head !== lastHead || tail !== lastTail) {
      rank = i;
      lastHead = head;
      lastTail = tail;
      distinct++;
    }
    newRanks[start] = rank;
  }
  return distinct;
}
