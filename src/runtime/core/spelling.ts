/** "Did you mean" suggestions. The weights and limits are CPython's, so that both suggest the same names. */

const EDIT_COST = 2;
const CASE_COST = 1;
const MAX_CANDIDATES = 750;
const MAX_COMPARED_LENGTH = 40;

export function closestName(wrong: string, candidates: readonly string[]): string | undefined {
  if (candidates.length >= MAX_CANDIDATES) return undefined;
  let best: string | undefined;
  let bestDistance = Number.POSITIVE_INFINITY;
  for (const candidate of candidates) {
    if (candidate === wrong) continue;
    const tolerated = Math.floor(((wrong.length + candidate.length + 3) * EDIT_COST) / 6);
    const distance = editDistance(...withoutCommonEnds(wrong, candidate));
    if (distance <= tolerated && distance < bestDistance) {
      best = candidate;
      bestDistance = distance;
    }
  }
  return best;
}

function withoutCommonEnds(a: string, b: string): [string, string] {
  const shorter = Math.min(a.length, b.length);
  let head = 0;
  while (head < shorter && a[head] === b[head]) head++;
  let tail = 0;
  while (head + tail < shorter && a[a.length - 1 - tail] === b[b.length - 1 - tail]) tail++;
  return [a.slice(head, a.length - tail), b.slice(head, b.length - tail)];
}

function editDistance(a: string, b: string): number {
  if (a === "" || b === "") return (a.length + b.length) * EDIT_COST;
  if (Math.max(a.length, b.length) > MAX_COMPARED_LENGTH) return Number.POSITIVE_INFINITY;
  let previous = Array.from({ length: b.length + 1 }, (_, i) => i * EDIT_COST);
  for (let i = 0; i < a.length; i++) {
    const row = [(i + 1) * EDIT_COST];
    for (let j = 0; j < b.length; j++) {
      row.push(Math.min(previous[j] + replacementCost(a[i], b[j]), previous[j + 1] + EDIT_COST, row[j] + EDIT_COST));
    }
    previous = row;
  }
  return previous[b.length];
}

function replacementCost(a: string, b: string): number {
  if (a === b) return 0;
  return a.toLowerCase() === b.toLowerCase() ? CASE_COST : EDIT_COST;
}
