/** What only the specialised form uses. */
import {
  activations,
  caught,
  causedBy,
  type PyDict,
  PyException,
  type PyFunction,
  runtimeError,
  StopIteration,
  strFromText,
  thread,
  type Value,
} from "../core/index.ts";
import { type Link, NO_CELLS, newFunction, runCompact } from "./link.ts";

export function receiverAt(link: Link, site: number): object | undefined {
  return link.program.profile?.receivers[site];
}

export function functionAt(link: Link, site: number, index: number): Link | undefined {
  return link.program.profile?.links[site]?.[index];
}

/** What the frame of a fused generator expression shows as its function. */
export function standIn(link: Link): PyFunction {
  return newFunction(link, NO_CELLS);
}

/** The catch around the body of a generator or coroutine that runs without its object. It gives what to throw on. */
export function leaveBody(thrown: unknown, depth: number, link: Link): unknown {
  const isInside = thread.depth > depth && activations[depth + 1]?.linked === link;
  if (!isInside || !(thrown instanceof PyException) || !thrown.type.isSubtypeOf(StopIteration)) return thrown;
  return causedBy(runtimeError(`${link.code.template.kind} raised StopIteration`), caught(thrown, depth));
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
