/** What `except*` does with the exception in flight. */
import {
  BaseExceptionGroup,
  callMethod,
  frameAt,
  isExceptionType,
  makeError,
  PyException,
  PyList,
  PyTraceback,
  PyTuple,
  type PyType,
  typeError,
  typeName,
  type Value,
} from "../core/index.ts";
import { isGroup, membersOf, type Partition, subgroup } from "./groups.ts";

/** Divides `error` between one clause and the later ones. A naked exception that matches is wrapped in a group. */
export function matchExceptStar(error: PyException | undefined, classInfo: Value): Partition {
  const types = caughtTypes(classInfo);
  if (error === undefined) return [undefined, undefined];
  if (types.some((type) => error.type.isSubtypeOf(type))) return [isGroup(error) ? error : wrap(error), undefined];
  if (!isGroup(error)) return [undefined, error];
  const pair = callMethod(error, "split", classInfo);
  const callee = `${typeName(error)}.split`;
  if (!(pair instanceof PyTuple)) throw typeError(`${callee} must return a tuple, not ${typeName(pair)}`);
  if (pair.items.length < 2) throw typeError(`${callee} must return a 2-tuple, got tuple of size ${pair.items.length}`);
  const [matched, rest] = pair.items.map((part) => (part instanceof PyException ? part : undefined));
  return [matched, rest];
}

function caughtTypes(classInfo: Value): readonly PyType[] {
  const types = classInfo instanceof PyTuple ? classInfo.items : [classInfo];
  if (!types.every(isExceptionType)) {
    throw typeError("catching classes that do not inherit from BaseException is not allowed");
  }
  if (types.some((type) => type.isSubtypeOf(BaseExceptionGroup))) {
    throw typeError("catching ExceptionGroups with except* is not allowed. Use except instead.");
  }
  return types;
}

function wrap(error: PyException): PyException {
  const group = makeError(BaseExceptionGroup, "", new PyTuple([error]));
  const frame = frameAt(0);
  if (frame) group.traceback = new PyTraceback(undefined, frame, frame.at.offset * 2);
  return alreadyRaised(group);
}

/**
 * What leaves the statement, given what its clauses raised and what none of them matched. Parts of `original` that
 * were re-raised or left over go back into its shape; new exceptions stand beside that, in an outer group.
 */
export function combineExceptStar(original: PyException, raisedAndRest: PyException[]): PyException | undefined {
  if (!isGroup(original)) return raisedAndRest[0] && alreadyRaised(raisedAndRest[0]);
  const results: PyException[] = [];
  const leaves = new Set<PyException>();
  for (const error of raisedAndRest) {
    if (isPartOf(original, error)) collectLeaves(error, leaves);
    else results.push(error);
  }
  const remainder = subgroup(original, (error) => leaves.has(error));
  if (remainder) results.push(remainder);
  if (results.length === 0) return undefined;
  return alreadyRaised(results.length === 1 ? results[0] : makeError(BaseExceptionGroup, "", new PyList(results)));
}

/** The statement passes the exception on: that sets no context. */
function alreadyRaised(error: PyException): PyException {
  error.needsContext = false;
  return error;
}

/** `split` copies these three to each part, and any `raise` but a bare one changes the traceback. */
function isPartOf(original: PyException, error: PyException): boolean {
  return error.traceback === original.traceback && error.cause === original.cause && error.context === original.context;
}

function collectLeaves(error: PyException, leaves: Set<PyException>): void {
  if (!isGroup(error)) leaves.add(error);
  else for (const member of membersOf(error)) collectLeaves(member, leaves);
}
