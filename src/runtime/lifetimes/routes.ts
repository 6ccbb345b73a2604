/**
 * A quick proof that an object is alive: a chain of references to it from a running frame or a module. It takes
 * microseconds where a collection takes tens of milliseconds. Finding none proves nothing.
 */
import { interpreter, PyModule } from "../core/index.ts";
import { runningFrames } from "./census.ts";
import { ownedBy } from "./references.ts";

/** Each object holds the next, and the first is a root. */
export type Route = readonly object[];

/** How many objects a search looks into. */
const NEAR_SEARCH = 1500;
const WIDE_SEARCH = 50_000;
const LONGEST_ARRAY = 2000;

function variablesOf(modules: readonly unknown[]): object[] {
  return modules.filter((module) => module instanceof PyModule).map((module) => module.instanceDict);
}

function search(target: object, roots: readonly object[], limit: number): Route | undefined {
  const holderOf = new Map<object, object | undefined>(roots.map((root) => [root, undefined]));
  let remaining = limit;
  for (const holder of holderOf.keys()) {
    if (holderOf.has(target) || remaining-- === 0) break;
    if (Array.isArray(holder) && holder.length > LONGEST_ARRAY) continue;
    for (const held of ownedBy(holder)) if (!holderOf.has(held)) holderOf.set(held, holder);
  }
  if (!holderOf.has(target)) return undefined;
  const route: object[] = [];
  for (let link: object | undefined = target; link !== undefined; link = holderOf.get(link)) route.unshift(link);
  return route;
}

/** Looks around `__main__` and the running frames. The outer ones come first, since a route from those lasts longer. */
export function findNearRoute(target: object): Route | undefined {
  const main = variablesOf([interpreter().modules.get("__main__")]);
  return search(target, [...main, ...runningFrames()], NEAR_SEARCH);
}

export function findWideRoute(target: object): Route | undefined {
  return search(target, [...runningFrames(), ...variablesOf(interpreter().modules.values)], WIDE_SEARCH);
}

function isRoot(object: object): boolean {
  if (runningFrames().includes(object)) return true;
  return interpreter().modules.values.some((module) => module instanceof PyModule && module.instanceDict === object);
}

export function isIntact(route: Route): boolean {
  return isRoot(route[0]) && route.every((link, index) => index === 0 || ownedBy(route[index - 1]).includes(link));
}
