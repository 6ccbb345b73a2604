/** `__del__`. Objects that have one are held until a collection finds them unreachable, or the interpreter ends. */
import { callSpecial, interpreter, interpreterState, type PyObject } from "../core/index.ts";
import { onShutdown } from "../system/hooks.ts";
import { collectIfDue, collectorState, onCollection, runReporting } from "./collection.ts";
import { ownersFirst, Twins } from "./twins.ts";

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
  /** For the length of a collection, moves references from where `referencesOf` cannot see them into plain fields. */
  exposeReferences?(): void;
  restoreReferences?(): void;
}

/** An entry in the list of objects that await their `__del__`. Clearing `object` cancels the call. */
export interface FinalizerTicket {
  object: Finalizable | undefined;
  /** How many automatic collections it has met. */
  age: number;
}

const awaiting = interpreterState(() => {
  onCollection(watchCollection);
  onShutdown("finalize", finalizeAll);
  return { tickets: [] as FinalizerTicket[], pruneAt: UPKEEP_INTERVAL };
});

/** Arranges for the object's `__del__` to be called, once. */
export function registerFinalizer(object: Finalizable): void {
  collectIfDue();
  issueTicket(object);
}

/** As `registerFinalizer`, at less cost, for an object that will most likely have nothing left to clean up. */
export function issueTicket(object: Finalizable): FinalizerTicket {
  const state = awaiting();
  if (state.tickets.length % UPKEEP_INTERVAL === 0) collectIfDue();
  if (state.tickets.length >= state.pruneAt) {
    state.tickets = state.tickets.filter((ticket) => ticket.object !== undefined);
    if (interpreter().host.collector === undefined) state.tickets.splice(MAX_HELD_WITHOUT_COLLECTOR);
    state.pruneAt = 2 * state.tickets.length + UPKEEP_INTERVAL;
  }
  const ticket = { object, age: 0 };
  state.tickets.push(ticket);
  return ticket;
}

export function isFinalized(object: PyObject): boolean {
  return (object as Finalizable).wasFinalized === true;
}

function takeTickets(): FinalizerTicket[] {
  return awaiting()
    .tickets.splice(0)
    .filter((ticket) => ticket.object !== undefined);
}

function redeem(ticket: FinalizerTicket): Finalizable {
  const object = ticket.object as Finalizable;
  ticket.object = undefined;
  return object;
}

/** A function of its own, so that nothing on the stack holds the objects during the collection. */
function makeTwins(tickets: FinalizerTicket[]): Twins {
  const objects = tickets.map(redeem);
  for (const object of objects) object.exposeReferences?.();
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
      object.restoreReferences?.();
      if (outcome.isTwin) continue;
      tickets[index].object = object;
      awaiting().tickets.push(tickets[index]);
    }
    const dead = twins.order.filter((index) => outcomes[index].isTwin);
    return dead.map((index) => () => finalize(outcomes[index].object));
  };
}

function finalizeAll(): void {
  for (let round = 0; round < MAX_ROUNDS_AT_EXIT; round++) {
    for (const object of ownersFirst(takeTickets().map(redeem))) finalize(object);
  }
}

function finalize(object: Finalizable): void {
  object.wasFinalized = true;
  const method = object.type.lookup("__del__");
  if (method !== undefined) runReporting("calling deallocator", method, () => callSpecial(object, "__del__"));
}
