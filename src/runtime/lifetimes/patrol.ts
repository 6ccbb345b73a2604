/**
 * Collections that the passing of time calls for. Nothing in the program may ever run into a dropped object, and yet
 * a failed task has to be reported, and another process may be waiting for a lock or for the end of a pipe.
 */
import { interpreter, interpreterState } from "../core/index.ts";
import { doubtfulClaims, isOnFile } from "./claims.ts";
import { collectGarbage, collectIfHeapHasGrown, collectorState, startCostMeter } from "./collection.ts";
import { type FinalizerTicket, lastTicketNumber, liveTickets } from "./finalizers.ts";
import { claimLayeredFiles } from "./python-layers.ts";
import { flushIdleWriters } from "./writers.ts";

const FLUSH_INTERVAL_MS = 10;
const LOOK_INTERVAL_MS = 100;
/** A wait that lasts this long is taken to be for something that a collection may release. */
const PATIENCE_MS = 200;
/** Looks and collections are spaced by so many times their length. */
const SPACING = 40;
/** Collections may run ahead of that spacing by this long. */
const CREDIT_MS = 20_000;
/** While collections find the same suspects alive, the pause between them doubles up to this. */
const LONGEST_PAUSE_MS = 30_000;

class Patrol {
  nextFlush = 0;
  nextLook = 0;
  /** Whether the last look found a claim in doubt. */
  hadDoubts = false;
  lastCollection = -Infinity;
  collectionMs = 0;
  /** When the collections so far will have been paid for. */
  paidAt = 0;
  pauseMs = PATIENCE_MS;
  /** The newest ticket that there was at the last collection. */
  lastTicket = 0;

  /** When a collection may next be run for these suspects. */
  dueTime(suspects: readonly FinalizerTicket[]): number {
    const isNews = suspects.some((ticket) => !ticket.hasSurvivedPatrol);
    return Math.max(this.paidAt - CREDIT_MS, this.lastCollection + (isNews ? PATIENCE_MS : this.pauseMs));
  }

  collect(): void {
    const cost = startCostMeter();
    const cleanUps = collectGarbage();
    for (const ticket of suspectsOfWaiting()) ticket.hasSurvivedPatrol = true;
    this.lastCollection = Date.now();
    this.collectionMs = cost();
    this.paidAt = Math.max(this.paidAt, this.lastCollection) + this.collectionMs * SPACING;
    this.pauseMs = cleanUps > 0 ? PATIENCE_MS : Math.min(2 * this.pauseMs, LONGEST_PAUSE_MS);
  }
}

const patrolState = interpreterState(() => new Patrol());

function canCollect(): boolean {
  const { isEnabled, isCollecting } = collectorState();
  return isEnabled && !isCollecting && lastTicketNumber() > 0 && interpreter().host.collector !== undefined;
}

function suspectsOfWaiting(): FinalizerTicket[] {
  return liveTickets().filter(({ object }) => object?.hasReport || object?.hasPeer);
}

/** Those with a report that they also had at the last look. Most are awaited long before that. */
function lingeringReports(): FinalizerTicket[] {
  return liveTickets().filter((ticket) => {
    const hadReport = ticket.hadReport;
    ticket.hadReport = ticket.object?.hasReport === true;
    return hadReport && ticket.hadReport;
  });
}

function hasDoubts(): boolean {
  claimLayeredFiles(true);
  return doubtfulClaims(isOnFile).length > 0;
}

function look(state: Patrol, now: number): void {
  const cost = startCostMeter();
  const reports = lingeringReports();
  const hadDoubts = state.hadDoubts;
  state.hadDoubts = hasDoubts();
  state.nextLook = now + Math.max(LOOK_INTERVAL_MS, cost() * SPACING);
  const isCalledFor = reports.length > 0 || (hadDoubts && state.hadDoubts);
  if (isCalledFor && now >= state.dueTime(reports)) state.collect();
  else if (state.lastTicket !== lastTicketNumber()) collectIfHeapHasGrown();
  state.lastTicket = lastTicketNumber();
}

/** Call every so often where Python code may run. */
export function patrol(): void {
  const state = patrolState();
  const now = Date.now();
  if (now < state.nextFlush) return;
  state.nextFlush = now + FLUSH_INTERVAL_MS;
  flushIdleWriters();
  if (now >= state.nextLook && canCollect()) look(state, now);
}

/**
 * Begins a wait of at most `timeoutMs`. If that is long, waits through `wait` until a collection is called for, and
 * runs it. `wait` returns whether the wait is over; so does this.
 */
export function collectDuringWait(timeoutMs: number, wait: (milliseconds: number) => boolean): boolean {
  const state = patrolState();
  // A collection must not make the wait end late.
  const margin = PATIENCE_MS / 2 + state.collectionMs;
  if (timeoutMs < PATIENCE_MS + margin || !canCollect()) return false;
  const deadline = Date.now() + timeoutMs - margin;
  if (wait(PATIENCE_MS)) return true;
  const suspects = suspectsOfWaiting();
  if (suspects.length === 0 && !hasDoubts()) return false;
  const due = state.dueTime(suspects);
  if (due > deadline) return false;
  if (due > Date.now() && wait(due - Date.now())) return true;
  state.collect();
  return false;
}
