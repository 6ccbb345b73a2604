/** What only the specialised form uses. */
import { type PyDict, type PyFunction, strFromText, type Value } from "../core/index.ts";
import { type Link, runCompact } from "./link.ts";

export function receiverAt(link: Link, site: number): object | undefined {
  return link.program.profile?.receivers.get(site);
}

/** Returns the position of the entry. */
export function storeGlobal(globals: PyDict, name: string, value: Value): number {
  const key = strFromText(name);
  globals.set(key, value);
  return globals.indexOf(key);
}

/** Where a name is in a dict, or else just past its end. */
export function positionOfName(dict: PyDict, name: string): number {
  const index = dict.indexOf(strFromText(name));
  return index < 0 ? dict.keys.length : index;
}

/** For a call that finds the gate shut: it is too deep, which this reports, or it is being traced. */
export function enterSlowly(callee: PyFunction, parameters: Value[]): Value {
  return runCompact(callee, parameters, undefined);
}
