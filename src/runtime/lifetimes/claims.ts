/**
 * What flushing cannot release: a lock, a port, or a file that a layer written in Python has yet to finish, as a zip
 * lacks its directory. Only closing does, so when such a claim is in the way and its holder cannot be shown to be
 * alive, a collection is run.
 */
import { interpreterState, type PyObject } from "../core/index.ts";
import { collectGarbage, collectorState, onCollection, startCostMeter } from "./collection.ts";
import { findNearRoute, findWideRoute, isIntact, type Route } from "./routes.ts";
import { WeakHandle } from "./weak-handle.ts";

export type ClaimKind = "unfinished" | "lock" | "port";

export interface Holder extends PyObject {
  /** Whether it still has its descriptor. */
  readonly isOpen: boolean;
  readonly fileId?: number;
}

/** After a collection that found a holder alive, so many times its length pass before one that can wait. */
const FALSE_ALARM_SPACING = 20;
/** A search that takes longer than this to find a holder is a false alarm too. */
const LONG_SEARCH_MS = 5;

export class Claim {
  readonly fileId: number | undefined;
  /** Whether the holder has survived a collection, though no route to it is known. */
  isHidden = false;
  private readonly holder: WeakHandle<Holder>;
  /** Null after a search has failed, until the next collection. */
  private route: Route | null | undefined = undefined;
  private needsWideSearch = false;

  constructor(
    holder: Holder,
    readonly kind: ClaimKind,
  ) {
    this.holder = new WeakHandle(holder);
    this.fileId = holder.fileId;
  }

  get isOver(): boolean {
    return !this.holder.get()?.isOpen;
  }

  isHeldBy(holder: Holder): boolean {
    return this.holder.get() === holder;
  }

  /** Whether the holder may have been dropped. */
  isInDoubt(): boolean {
    if (this.isHidden || this.route === null) return true;
    if (this.route !== undefined && isIntact(this.route)) return false;
    const holder = this.holder.get() as Holder;
    this.route = findNearRoute(holder) ?? (this.needsWideSearch ? findWideRoute(holder) : undefined) ?? null;
    return this.route === null;
  }

  /** A route holds its objects, so none may outlast the start of a collection. */
  forgetRoute(): void {
    this.route = undefined;
  }

  noteSurvival(): void {
    if (this.isHidden) return;
    this.needsWideSearch = true;
    this.isHidden = this.isInDoubt();
  }
}

const claims = interpreterState(() => {
  const state = { all: [] as Claim[], nextPrecaution: 0 };
  onCollection(() => {
    for (const claim of state.all) claim.forgetRoute();
    return () => {};
  });
  return state;
});

function currentClaims(): Claim[] {
  const state = claims();
  state.all = state.all.filter((claim) => !claim.isOver);
  return state.all;
}

export function addClaim(holder: Holder, kind: ClaimKind): void {
  const all = currentClaims();
  if (!all.some((claim) => claim.kind === kind && claim.isHeldBy(holder))) all.push(new Claim(holder, kind));
}

export function removeClaim(holder: Holder, kind: ClaimKind): void {
  claims().all = currentClaims().filter((claim) => claim.kind !== kind || !claim.isHeldBy(holder));
}

/** The claims of a sort whose holders may have been dropped. */
export function doubtfulClaims(isRelevant: (claim: Claim) => boolean): Claim[] {
  if (!claims().all.some(isRelevant) || collectorState().isCollecting) return [];
  return currentClaims().filter((claim) => isRelevant(claim) && claim.isInDoubt());
}

/** Runs a collection if there are any. */
export function resolveClaims(doubtful: readonly Claim[]): void {
  if (doubtful.length === 0) return;
  const cost = startCostMeter();
  collectGarbage();
  const survivors = doubtful.filter((claim) => !claim.isOver);
  for (const claim of survivors) claim.noteSurvival();
  if (survivors.length > 0) claims().nextPrecaution = Date.now() + cost() * FALSE_ALARM_SPACING;
}

export function isOnFile(claim: Claim): boolean {
  return claim.kind !== "port";
}

/**
 * For an act that shows no file itself, but may prompt another process to look. What is passed over here, to bound the
 * cost of false alarms, is left to the timed collections of `patrol.ts`.
 */
export function resolveClaimsAsPrecaution(): void {
  const state = claims();
  if (state.all.length === 0) return;
  if (Date.now() < state.nextPrecaution) return;
  const started = Date.now();
  const doubtful = doubtfulClaims((claim) => isOnFile(claim) && !claim.isHidden);
  const searchMs = Date.now() - started;
  if (searchMs > LONG_SEARCH_MS) state.nextPrecaution = Date.now() + searchMs * FALSE_ALARM_SPACING;
  resolveClaims(doubtful);
}
