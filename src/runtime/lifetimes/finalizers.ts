/** `__del__`. Objects that have one are held until a collection finds them unreachable, or the interpreter ends. */
import { callSpecial, declareMark, interpreter, interpreterState, type PyObject } from "../core/index.ts";
import { onShutdown } from "../system/hooks.ts";
import { collectIfDue, collectorState, runReporting } from "./collection.ts";
import { ownersFirst, Twins } from "./twins.ts";
import { REFERENT, type WeaklyReferenced } from "./weak-handle.ts";

/** Finalizers may make more objects with finalizers, without end. */
const MAX_ROUNDS_AT_EXIT = 4;
/** Where collections cannot be run, only the end of the interpreter lets go of an object, so not all are taken on. */
const MAX_HELD_WITHOUT_COLLECTOR = 10_000;

/** How often the short-lived kinds of object, which are mostly cancelled, make the list look after itself. */
const UPKEEP_INTERVAL = 64;

/** In automatic collections. */
const FIRST_AGE_OF_AWAITABLES = 4;
const LONGEST_INTERVAL = 8;

export interface Finalizable extends PyObject {
  wasFinalized?: boolean;
  /** On a prototype: objects ask for the native `__del__` when they need it, those of subclasses too. */
  readonly issuesOwnTickets?: boolean;
  /** Whether a `with` statement will close it. */
  isManaged?: boolean;
  /** Whether the user would be told something if it were dropped now, as of a failed task that nobody awaited. */
  readonly hasReport?: boolean;
  /** Whether it is an open end of a pipe or a connection, so that somebody may be waiting for it to close. */
  readonly hasPeer?: boolean;
  /** Whether it is a plain file, which stays open at exit until nothing else can want to write to it. */
  readonly isFinalizedLast?: boolean;
  flushQuietly?(): void;
}

declareMark("wasFinalized");
declareMark("isManaged");

/** An entry in the list of objects that await their `__del__`. Clearing `object` cancels the call. */
export interface FinalizerTicket {
  object: Finalizable | undefined;
  /** How many automatic collections it has met. */
  age: number;
  /** Tickets are numbered from 1 as they are issued. */
  readonly number: number;
  /** These two are the notes of `patrol.ts`. */
  hadReport: boolean;
  hasSurvivedPatrol: boolean;
}

const awaiting = interpreterState(() => {
  collectorState().finalizers = watchCollection;
  onShutdown("finalize", () => finalizeAll(false));
  onShutdown("flush", () => finalizeAll(true));
  return {
    tickets: [] as FinalizerTicket[],
    /** Those from `registerFinalizer` again, in order. */
    ofInstances: [] as FinalizerTicket[],
    pruneAt: UPKEEP_INTERVAL,
    lastNumber: 0,
  };
});

function isLive(ticket: FinalizerTicket): boolean {
  return ticket.object !== undefined;
}

export function lastTicketNumber(): number {
  return awaiting().lastNumber;
}

export function liveTickets(): FinalizerTicket[] {
  return awaiting().tickets.filter(isLive);
}

/** The objects given to `registerFinalizer` that await their `__del__`, and got their tickets after the one with this number. */
export function instancesWatchedSince(number: number): Finalizable[] {
  const tickets = awaiting().ofInstances;
  const instances: Finalizable[] = [];
  for (let index = tickets.length - 1; index >= 0 && tickets[index].number > number; index--) {
    const { object } = tickets[index];
    if (object !== undefined) instances.push(object);
  }
  return instances;
}

/** Arranges for the object's `__del__` to be called, once. */
export function registerFinalizer(object: Finalizable): void {
  collectIfDue();
  const ticket = issueTicket(object);
  if (interpreter().host.collector !== undefined) awaiting().ofInstances.push(ticket);
}

/** As `registerFinalizer`, at less cost, for an object that will most likely have nothing left to clean up. */
export function issueTicket(object: Finalizable): FinalizerTicket {
  const state = awaiting();
  // The usual ticket is cancelled before the next is issued, and then leaves nothing to look after.
  const latest = state.tickets.at(-1);
  if (latest !== undefined && !isLive(latest)) state.tickets.pop();
  else if (state.tickets.length % UPKEEP_INTERVAL === 0) collectIfDue();
  if (state.tickets.length >= state.pruneAt) {
    state.tickets = state.tickets.filter(isLive);
    if (interpreter().host.collector === undefined) state.tickets.splice(MAX_HELD_WITHOUT_COLLECTOR);
    state.pruneAt = 2 * state.tickets.length + UPKEEP_INTERVAL;
  }
  const ticket = { object, age: 0, number: ++state.lastNumber, hadReport: false, hasSurvivedPatrol: false };
  state.tickets.push(ticket);
  return ticket;
}

export function isFinalized(object: PyObject): boolean {
  return (object as Finalizable).wasFinalized === true;
}

function takeTickets(): FinalizerTicket[] {
  return awaiting().tickets.splice(0).filter(isLive);
}

function redeem(ticket: FinalizerTicket): Finalizable {
  const object = ticket.object as Finalizable;
  ticket.object = undefined;
  return object;
}

/** A function of its own, so that nothing on the stack holds the objects during the collection. */
function makeTwins(tickets: FinalizerTicket[]): Twins {
  const objects = tickets.map(redeem);
  return new Twins(objects);
}

/**
 * A twin costs far more than its object did, so an automatic collection looks at an object less often the longer it has
 * lived. Awaitables nearly always run to their end, so they are spared their first collections too.
 */
function isDue(ticket: FinalizerTicket): boolean {
  const age = ++ticket.age;
  const firstAge = ticket.object?.type.slots.await === undefined ? 1 : FIRST_AGE_OF_AWAITABLES;
  return age >= firstAge && ((age & (age - 1)) === 0 || age % LONGEST_INTERVAL === 0);
}

function takeDueTickets(): FinalizerTicket[] {
  if (!collectorState().isAutomatic) return takeTickets();
  const due: FinalizerTicket[] = [];
  for (const ticket of takeTickets()) (isDue(ticket) ? due : awaiting().tickets).push(ticket);
  return due;
}

function watchCollection(): () => (() => void)[] {
  const tickets = takeDueTickets();
  const twins = makeTwins(tickets);
  return () => {
    const outcomes = twins.settle();
    for (const [index, outcome] of outcomes.entries()) {
      const object: Finalizable = outcome.object;
      if (outcome.isTwin) continue;
      tickets[index].object = object;
      awaiting().tickets.push(tickets[index]);
    }
    awaiting().ofInstances = awaiting().ofInstances.filter(isLive);
    const dead = twins.order.filter((index) => outcomes[index].isTwin).map((index) => outcomes[index].object);
    return finalizationsOf(dead, twins.replacements());
  };
}

/** As under reference counting, a finalizer can still use the weak references to its object, and to what that holds. */
function finalizationsOf(dead: readonly Finalizable[], replacements: readonly WeaklyReferenced[]): (() => void)[] {
  if (dead.length === 0) return [];
  for (const twin of replacements) twin[REFERENT]?.target.retarget(twin);
  const handles = replacements.flatMap((twin) => twin[REFERENT]?.target ?? []);
  return dead.map((object, index) => () => {
    finalize(object);
    (object as WeaklyReferenced)[REFERENT]?.target.retarget(undefined);
    if (index === dead.length - 1) for (const handle of handles) handle.retarget(undefined);
  });
}

/** Other objects' finalizers may write to streams, and streams to each other. */
function rankAtExit(object: Finalizable): number {
  return object.type.lookup("writable") === undefined ? 0 : 1;
}

function finalizeAll(includesFiles: boolean): void {
  for (let round = 0; round < MAX_ROUNDS_AT_EXIT; round++) {
    const due: Finalizable[] = [];
    for (const ticket of takeTickets()) {
      if (ticket.object?.isFinalizedLast && !includesFiles) awaiting().tickets.push(ticket);
      else due.push(redeem(ticket));
    }
    // Two streams may share what lies beneath, so all are flushed before any is closed.
    if (includesFiles) for (const object of due) object.flushQuietly?.();
    for (const object of ownersFirst(due.sort((a, b) => rankAtExit(a) - rankAtExit(b)))) finalize(object);
  }
}

function finalize(object: Finalizable): void {
  object.wasFinalized = true;
  const method = object.type.lookup("__del__");
  if (method !== undefined) runReporting("calling deallocator", method, () => callSpecial(object, "__del__"));
}
