/**
 * What compiled code takes for granted instead of checking: that a global, a class's attribute or a function's code
 * stays as it is. Whatever changes one of those says so, and all running compiled code then leaves for the interpreter.
 */
import { engine } from "./engine.ts";
import type { Value } from "./values.ts";

/** One for each compilation. It refers to nothing, so that watching keeps no code alive. */
export class Validity {
  holds = true;
}

export interface Assumable {
  watchers: Validity[] | undefined;
}

export function watch(subject: Assumable, validity: Validity): void {
  const others = subject.watchers?.filter((other) => other.holds && other !== validity) ?? [];
  subject.watchers = [...others, validity];
}

/** Tells whether any code relied on the subject. */
export function announceChange(subject: Assumable): boolean {
  const relying = subject.watchers?.filter(({ holds }) => holds) ?? [];
  subject.watchers = undefined;
  for (const validity of relying) validity.holds = false;
  if (relying.length > 0) engine().interruptAll();
  return relying.length > 0;
}

/** Always has the value of one name in a dict, so that code reads a global without a lookup. */
export class Binding implements Assumable {
  watchers: Validity[] | undefined = undefined;
  /** Once it has, nothing is assumed of it again. */
  hasChanged = false;

  constructor(public value: Value | undefined) {}

  update(value: Value | undefined): void {
    if (value === this.value) return;
    if (this.watchers !== undefined) this.hasChanged = announceChange(this);
    this.hasChanged ||= this.value !== undefined;
    this.value = value;
  }
}
