/**
 * Finds out which objects are unreachable, and still has them afterwards.
 *
 * JavaScript reports an object's death only when it is gone. So just before a collection each candidate gets a twin,
 * a shallow copy, which takes its place if it dies. A twin must not keep any candidate alive, its own original least
 * of all, so whatever lies on a path from one candidate to another gets a twin as well.
 *
 * No closure here may capture a candidate: the engine holds a closure for as long as it is optimising it.
 */
import type { PyObject } from "../core/index.ts";
import { ownedBy, redirect, shallowCopy } from "./references.ts";

export interface Candidate extends PyObject {
  /** A promise that spares the search through its parts. */
  readonly leadsToNoCandidate?: boolean;
}

/** Bounds the search around the candidates. A path that it misses keeps its end alive, which is safe. */
function searchLimit(candidates: readonly PyObject[]): number {
  return 50_000 + 32 * candidates.length;
}

interface Node {
  readonly object: object;
  readonly position: number;
  readonly held: Node[];
  readonly holders: Node[];
  isChosen: boolean;
}

function addNode(nodeOf: Map<object, Node>, object: object): Node {
  const node = { object, position: nodeOf.size, held: [], holders: [], isChosen: false };
  nodeOf.set(object, node);
  return node;
}

/** What the candidates own, as a graph whose first nodes are theirs. Later steps then need no tables. */
function ownershipGraph(candidates: readonly PyObject[]): Node[] {
  const limit = searchLimit(candidates);
  const nodeOf = new Map<object, Node>();
  const roots: Node[] = [];
  for (const candidate of candidates) roots.push(addNode(nodeOf, candidate));
  for (const holder of nodeOf.values()) {
    if ((holder.object as Candidate).leadsToNoCandidate) continue;
    for (const object of ownedBy(holder.object)) {
      const node = nodeOf.get(object) ?? (nodeOf.size < limit ? addNode(nodeOf, object) : undefined);
      node?.holders.push(holder);
      if (node) holder.held.push(node);
    }
  }
  return roots;
}

/** The candidates, in order, and then the objects that lead from one to another. */
function nodesToTwin(roots: readonly Node[]): Node[] {
  const chosen = [...roots];
  for (const root of roots) root.isChosen = true;
  for (const { holders } of chosen) {
    for (const holder of holders) {
      if (!holder.isChosen) chosen.push(holder);
      holder.isChosen = true;
    }
  }
  return chosen;
}

/**
 * The order in which reference counts would finalize the roots, as their positions: an owner before what it holds, so
 * that a wrapper can still flush into its file, and otherwise as given. It walks the chosen nodes, and uses them up.
 */
function finalizingOrder(roots: readonly Node[]): number[] {
  const finished: number[] = [];
  const path: Node[] = [{ object: roots, position: -1, held: [...roots], holders: [], isChosen: true }];
  while (path.length > 0) {
    const node = path[path.length - 1];
    const next = node.held.pop();
    if (next === undefined) {
      path.pop();
      if (node.position >= 0 && node.position < roots.length) finished.push(node.position);
    } else if (next.isChosen) {
      next.isChosen = false;
      path.push(next);
    }
  }
  return finished.reverse();
}

export class Twins {
  private readonly originals: WeakRef<object>[] = [];
  private readonly twins: object[] = [];
  private readonly candidateCount: number;
  /** The positions of the candidates, owners first. */
  readonly order: readonly number[];

  constructor(candidates: readonly PyObject[]) {
    this.candidateCount = candidates.length;
    const twinOf = new Map<object, object>();
    const roots = ownershipGraph(candidates);
    for (const { object } of nodesToTwin(roots)) twinOf.set(object, shallowCopy(object));
    this.order = finalizingOrder(roots);
    for (const [original, twin] of twinOf) {
      redirect(twin, twinOf);
      this.originals.push(new WeakRef(original));
      this.twins.push(twin);
    }
  }

  /** After the collection: the twins of all that died, candidates or not. */
  replacements(): object[] {
    return this.twins.filter((_, index) => this.originals[index].deref() === undefined);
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

export function ownersFirst(objects: readonly PyObject[]): PyObject[] {
  const roots = ownershipGraph(objects);
  nodesToTwin(roots);
  return finalizingOrder(roots).map((position) => objects[position]);
}
