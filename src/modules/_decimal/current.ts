/** The context in force, which is a context variable, and the ready-made contexts. */
import {
  getAttribute,
  importAttribute,
  interpreterState,
  None,
  type PyObject,
  typeError,
  type Value,
} from "../../runtime/index.ts";
import { contextValue } from "../_contextvars.ts";
import { CLAMPED, Context, UNDERFLOW } from "./value.ts";

export const templates = interpreterState(() => {
  const basic = new Context().copy("ROUND_HALF_UP");
  basic.precision = 9;
  basic.traps |= UNDERFLOW | CLAMPED;
  const extended = new Context();
  extended.precision = 9;
  extended.traps = 0;
  return { DefaultContext: new Context(), BasicContext: basic, ExtendedContext: extended };
});

const variable = interpreterState(() => {
  const holder = (importAttribute("_contextvars", "ContextVar") as PyObject).call("current_context");
  return { holder, set: getAttribute(holder, "set") as PyObject };
});

export function currentContext(): Context {
  return (contextValue(variable().holder) as Context | undefined) ?? setContext(templates().DefaultContext);
}

/** A template is copied, so that work under it does not change it. */
export function setContext(context: Context): Context {
  if (Object.values(templates()).includes(context)) {
    context = context.copy();
    context.flags = 0;
  }
  variable().set.call(context);
  return context;
}

/** Converts a `context=None` argument. `None` becomes `undefined`, since a default is converted only once. */
export function optionalContext(value: Value): Context | undefined {
  if (value === None) return undefined;
  if (!(value instanceof Context)) throw typeError("optional argument must be a context");
  return value;
}
