// A collection of the young objects alone takes a hundredth of the time of a full one, but clears no `WeakRef`. It does
// take dead members out of a `WeakSet`, and Node's `inspect` can list the rest.

import { lazyRequire } from "./lazy-require.ts";

const INSPECT = Symbol.for("nodejs.util.inspect.custom");

let sighted: object | undefined;
let canList: boolean | undefined;

function showItself(this: object): string {
  sighted = this;
  return "";
}

/** A set with the object as its one member. The object gains a hidden property. */
export function weaklyHeld(object: object): WeakSet<object> {
  return new WeakSet([Object.assign(object, { [INSPECT]: showItself })]);
}

export function memberOf(set: WeakSet<object>): object | undefined {
  lazyRequire<typeof import("node:util")>("node:util").inspect(set, {
    showHidden: true,
    customInspect: true,
    depth: 1,
  });
  const member = sighted;
  sighted = undefined;
  return member;
}

/** Engines that pass for Node may show every such set as empty. */
export function canListWeakSets(): boolean {
  const sample = {};
  canList ??= memberOf(weaklyHeld(sample)) === sample;
  return canList;
}
