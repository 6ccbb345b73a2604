/**
 * Finds out which objects are unreachable, and still has them afterwards.
 *
 * JavaScript reports an object's death only when it is gone. So just before a collection each candidate gets a twin,
 * a shallow copy, which takes its place if it dies. A twin must not keep any candidate alive, its own original least
 * of all, so whatever lies on a path from one candidate to another gets a twin as well.
 */
import type { PyObject } from "../core/index.ts";
import { ownedBy, redirect, shallowCopy } from "./references.ts";

/** Bounds the search around the candidates. A path that it misses keeps its end alive, which is safe. */
function searchLimit(candidates: readonly PyObject[]): number {
  return 50_000 + 32 * candidates.length;
}

/** The candidates, in order, and then the objects that lead from one to another. */
function objectsToTwin(candidates: readonly PyObject[]): Set<object> {
  const limit = searchLimit(candidates);
  const holders = new Map<object, object[]>(candidates.map((candidate) => [candidate, []]));
  for (const holder of holders.keys()) {
    for (const held of ownedBy(holder)) {
      const known = holders.get(held);
      if (known !== undefined) known.push(holder);
      else if (holders.size < limit) holders.set(held, [holder]);
    }
  }
  const chosen = new Set<object>(candidates);
  for (const object of chosen) {
    for (const holder of holders.get(object) as object[]) chosen.add(holder);
  }
  return chosen;
}

export class Twins {
  private readonly originals: WeakRef<object>[] = [];
  private readonly twins: object[] = [];
  private readonly candidateCount: number;

  constructor(candidates: readonly PyObject[]) {
    this.candidateCount = candidates.length;
    const twinOf = new Map<object, object>();
    for (const original of objectsToTwin(candidates)) twinOf.set(original, shallowCopy(original));
    for (const [original, twin] of twinOf) {
      redirect(twin, twinOf);
      this.originals.push(new WeakRef(original));
      this.twins.push(twin);
    }
  }

  /** After the collection: each candidate, or its twin if it died. */
  settle(): { object: PyObject; isTwin: boolean }[] {
    const originalOf = new Map<object, object>();
    for (const [index, twin] of this.twins.entries()) {
      const original = this.originals[index].deref();
      if (original !== undefined) originalOf.set(twin, original);
    }
    for (const twin of this.twins) {
      if (!originalOf.has(twin)) redirect(twin, originalOf);
    }
    return this.twins.slice(0, this.candidateCount).map((twin) => ({
      object: (originalOf.get(twin) ?? twin) as PyObject,
      isTwin: !originalOf.has(twin),
    }));
  }
}

/**
 * The order in which reference counts would finalize the objects: an owner before what it holds, so that a wrapper
 * can still flush into its file, and otherwise as given.
 */
export function ownersFirst(objects: readonly PyObject[]): PyObject[] {
  if (objects.length < 2) return [...objects];
  const wanted = new Set<object>(objects);
  const limit = searchLimit(objects);
  const seen = new Set<object>();
  const finished: PyObject[] = [];
  const path: { holder: object | undefined; unvisited: object[] }[] = [{ holder: undefined, unvisited: [...objects] }];
  while (path.length > 0) {
    const { holder, unvisited } = path[path.length - 1];
    const next = unvisited.pop();
    if (next === undefined) {
      path.pop();
      if (holder !== undefined && wanted.has(holder)) finished.push(holder as PyObject);
    } else if (!seen.has(next) && (seen.size < limit || wanted.has(next))) {
      seen.add(next);
      path.push({ holder: next, unvisited: ownedBy(next) });
    }
  }
  return finished.reverse();
}
