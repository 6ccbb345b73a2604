/** The verifier does not know what kind of object an instruction is given, so those that rely on one check it. */
import { type PyException, systemError, type Value } from "../runtime/index.ts";

export function malformed(): PyException {
  return systemError("malformed bytecode: an instruction was given the wrong kind of object");
}

export function expect<T>(value: Value | undefined, kind: abstract new (...args: never[]) => T): T {
  if (value instanceof kind) return value;
  throw malformed();
}
