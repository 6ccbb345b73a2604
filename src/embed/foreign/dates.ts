/** A `Date` enters Python as a `datetime`, and leaves as itself. */
import { callMethod, importModule, type PyObject, type Value } from "../../runtime/index.ts";
import { wrapForeign } from "./wrap.ts";

const EARLIEST = Date.parse("0001-01-01T00:00:00Z");
const LATEST = Date.parse("9999-12-31T23:59:59.999Z");

const origins = new WeakMap<PyObject, Date>();

/** An invalid date, or one that no `datetime` can hold, stays a JavaScript object. */
export function dateToPython(date: Date): Value {
  const time = Date.prototype.getTime.call(date);
  if (!(time >= EARLIEST && time <= LATEST)) return wrapForeign(date);
  const made = callMethod(importModule("_embedded_date"), "from_javascript", wrapForeign(date), time);
  if (typeof made === "object") origins.set(made, date);
  return made;
}

export function dateBehind(object: PyObject): Date | undefined {
  return origins.get(object);
}
