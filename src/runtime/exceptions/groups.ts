/** Exception groups. */

import { isExceptionType } from "../core/errors.ts";
import {
  arg,
  BaseExceptionGroup,
  call,
  callMethod,
  counted,
  EMPTY_TUPLE,
  Exception,
  findAttribute,
  instantiate,
  interpreterState,
  isCallable,
  isInstance,
  isSequence,
  isTrue,
  makeError,
  None,
  newClass,
  PyException,
  PyList,
  PyTuple,
  PyType,
  positionalsOf,
  repr,
  reprText,
  type Str,
  setAttribute,
  strFromText,
  strOf,
  textOf,
  toArray,
  typeError,
  type Value,
  valueError,
} from "../core/index.ts";
import { implementWithFields } from "./fields.ts";

/** It has two bases, so it is a class, and each interpreter has its own. */
export const exceptionGroupType: () => PyType = interpreterState(() =>
  newClass("ExceptionGroup", [BaseExceptionGroup, Exception]),
);

/** The repr of the sequence that was passed in, kept when it is neither a list nor a tuple. */
const SEQUENCE_REPR = "sequence repr";

implementWithFields(BaseExceptionGroup, {
  doc: "Several unrelated exceptions, raised together.",
  slots: {
    repr: describe,
    str: (self) =>
      strFromText(`${textOf(strOf(messageOf(self)))} (${counted(membersOf(self).length, "sub-exception")})`),
  },
  members(type) {
    type.new("(*args, **kwargs)", arg.vector, (subtype, args, names) => create(subtype, positionalsOf(args, names)));
    type.generic();
    type.member("message", messageOf);
    type.member("exceptions", (self) => self.field("exceptions") ?? EMPTY_TUPLE);
    type.method(
      "derive(excs, /) -- Return a group with this message and other exceptions.",
      [arg.any],
      (self, members) => makeError(BaseExceptionGroup, messageOf(self), members),
    );
    type.method(
      "split(matcher_value, /) -- Return the part that matches, and the rest.",
      [arg.any],
      (self, condition) => {
        const [matched, rest] = partition(self, matcherFor(condition), true);
        return new PyTuple([matched ?? None, rest ?? None]);
      },
    );
    type.method(
      "subgroup(matcher_value, /) -- Return the part that matches.",
      [arg.any],
      (self, condition) => subgroup(self, matcherFor(condition)) ?? None,
    );
  },
});

export function isGroup(error: PyException): boolean {
  return error.type.isSubtypeOf(BaseExceptionGroup);
}

function messageOf(group: PyException): Value {
  return group.field("message") ?? "";
}

export function membersOf(group: PyException): readonly PyException[] {
  return ((group.field("exceptions") ?? EMPTY_TUPLE) as PyTuple).items as readonly PyException[];
}

function create(type: PyType, args: Value[]): PyException {
  const callee = "BaseExceptionGroup.__new__()";
  if (args.length !== 2) throw typeError(`${callee} takes exactly 2 arguments (${args.length} given)`);
  const message = arg.str(args[0], `${callee} argument 1`);
  const sequence = args[1];
  if (!isSequence(sequence)) throw typeError("second argument (exceptions) must be a sequence");
  const sequenceRepr = sequence instanceof PyList || sequence instanceof PyTuple ? undefined : repr(sequence);
  const members = toArray(sequence);
  if (members.length === 0) throw valueError("second argument (exceptions) must be a non-empty sequence");
  const stranger = members.findIndex((member) => !(member instanceof PyException));
  if (stranger >= 0) throw valueError(`Item ${stranger} of second argument (exceptions) is not an exception`);
  return instantiate(typeFor(type, members), PyException, new PyTuple(args))
    .setField("message", message)
    .setField("exceptions", new PyTuple(members))
    .setField(SEQUENCE_REPR, sequenceRepr);
}

/** `except Exception` must catch a group exactly when it would catch every member. */
function typeFor(requested: PyType, members: Value[]): PyType {
  if (members.every((member) => isInstance(member, Exception))) {
    return requested === BaseExceptionGroup ? exceptionGroupType() : requested;
  }
  if (!requested.isSubtypeOf(Exception)) return requested;
  const name = requested === exceptionGroupType() ? "an ExceptionGroup" : `'${requested.displayName}'`;
  throw typeError(`Cannot nest BaseExceptions in ${name}`);
}

/** Shows the members as they were given, even if the sequence has changed since. */
function describe(group: PyException): Str {
  const members = membersOf(group);
  const sequence = group.args.items[1] instanceof PyList ? new PyList([...members]) : new PyTuple(members);
  const shown = (group.field(SEQUENCE_REPR) as Str | undefined) ?? repr(sequence);
  return strFromText(`${group.type.name}(${reprText(messageOf(group))}, ${textOf(shown)})`);
}

type Matcher = (error: PyException) => boolean;

function matcherFor(condition: Value): Matcher {
  if (isCallable(condition) && !(condition instanceof PyType)) return (error) => isTrue(call(condition, error));
  const types = condition instanceof PyTuple ? condition.items : [condition];
  if (types.every(isExceptionType)) return (error) => types.some((type) => error.type.isSubtypeOf(type));
  throw typeError("expected an exception type, a tuple of exception types, or a callable (other than a class)");
}

export type Partition = [matched: PyException | undefined, rest: PyException | undefined];

export function subgroup(group: PyException, matches: Matcher): PyException | undefined {
  return partition(group, matches, false)[0];
}

function partition(error: PyException, matches: Matcher, wantsRest: boolean): Partition {
  if (matches(error)) return [error, undefined];
  if (!isGroup(error)) return [undefined, wantsRest ? error : undefined];
  const matched: PyException[] = [];
  const rest: PyException[] = [];
  for (const member of membersOf(error)) {
    const [inside, outside] = partition(member, matches, wantsRest);
    if (inside) matched.push(inside);
    if (outside) rest.push(outside);
  }
  return [derive(error, matched), derive(error, rest)];
}

function derive(original: PyException, members: PyException[]): PyException | undefined {
  if (members.length === 0) return undefined;
  const part = callMethod(original, "derive", new PyList(members));
  if (!(part instanceof PyException && isGroup(part))) {
    throw typeError("derive must return an instance of BaseExceptionGroup");
  }
  part.traceback = original.traceback ?? part.traceback;
  part.context = original.context;
  part.cause = original.cause;
  part.suppressContext = true;
  const notes = findAttribute(original, "__notes__");
  if (notes !== undefined && isSequence(notes)) setAttribute(part, "__notes__", new PyList(toArray(notes)));
  return part;
}
