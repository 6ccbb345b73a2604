/** The `generator` type, and the attributes that coroutines have in common with it. */
import {
  addressText,
  defineType,
  exposeFrame,
  isStr,
  None,
  type PyType,
  RuntimeWarning,
  type Str,
  strFromText,
  type TypeBuilder,
  textOf,
  typeError,
  type Value,
  warn,
} from "../core/index.ts";
import { runReporting } from "../lifetimes/collection.ts";
import { FINISHED, Resumable, RUNNING, SUSPENDED } from "./resumable.ts";
import { addSuspendableMethods } from "./suspendable.ts";

export class PyGenerator extends Resumable {
  /** Whether a `for` loop holds the only reference, so that leaving the loop closes it. */
  belongsToLoop = false;

  override get noun(): string {
    return "generator";
  }
}

export function qualifiedNameOf(self: Resumable): string {
  return textOf(self.qualifiedName ?? self.callee.qualifiedName);
}

export function warnNeverAwaited(awaitable: Value, description: string): void {
  runReporting("finalizing coroutine", awaitable, () =>
    warn(RuntimeWarning, `coroutine ${description} was never awaited`),
  );
}

export function reprResumable(self: Resumable): Str {
  return strFromText(`<${self.type.name} object ${qualifiedNameOf(self)} at ${addressText(self)}>`);
}

const NOUNS: Readonly<Record<string, string>> = { gi: "generator", cr: "coroutine", ag: "async generator" };

/** The attributes that the three kinds share, under the prefix of each. */
export function addResumableAttributes<Self extends Resumable>(
  type: TypeBuilder<Self>,
  prefix: string,
  delegateName: string,
): void {
  for (const [attribute, field] of [
    ["__name__", "name"],
    ["__qualname__", "qualifiedName"],
  ] as const) {
    const set = (self: Self, value?: Value): void => {
      if (!isStr(value)) throw typeError(`${attribute} must be set to a string object`);
      self[field] = value;
    };
    const doc = `the ${field === "name" ? "name" : "qualified name"} of the ${NOUNS[prefix]}`;
    type.property(attribute, { get: (self) => self[field] ?? self.callee[field], set, delete: set, doc });
  }
  type.property(`${prefix}_frame`, (self) => (self.state === FINISHED ? None : exposeFrame(self.frame)));
  type.property(`${prefix}_code`, (self) => self.code);
  type.property(`${prefix}_running`, (self) => self.state === RUNNING);
  type.property(`${prefix}_suspended`, (self) => self.state === SUSPENDED);
  type.property(`${prefix}_${delegateName}`, (self) => self.delegate ?? None);
  type.method("__del__() -- Clean up after being dropped unfinished.", [], (self) => self.finalize());
  type.generic();
}

export const generatorType: PyType = defineType({
  name: "generator",
  layout: PyGenerator,
  weakReferenceable: true,
  slots: { repr: reprResumable, iter: (self) => self, next: (self) => self.next() },
  members(type) {
    addSuspendableMethods(type, "generator");
    addResumableAttributes(type, "gi", "yieldfrom");
  },
});
