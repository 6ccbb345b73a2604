/** A promise as Python sees it: an awaitable, and enough of a coroutine to be made a task. */
import {
  arg,
  call,
  callMethod,
  defineType,
  isExceptionType,
  None,
  PyException,
  stopIterationWith,
  typeError,
  type Value,
} from "../../runtime/index.ts";
import { awaitPromise } from "../awaiting.ts";
import { currentSession } from "../session.ts";
import { toPython } from "../to-python.ts";
import { resultOf } from "../waiting.ts";
import { Foreign } from "./base.ts";
import { reprForeign } from "./objects.ts";

export class ForeignPromise extends Foreign {
  get promise(): Promise<unknown> {
    return this.target as Promise<unknown>;
  }
}

/** It keeps no state of its own, so any number of tasks can run one promise. */
function send({ promise }: ForeignPromise): Value {
  const { outcome } = currentSession().promises.watch(promise);
  if (outcome !== undefined) throw stopIterationWith(toPython(resultOf(outcome)));
  return callMethod(awaitPromise(promise), "send", None);
}

function throwInto(_: ForeignPromise, thrown: Value): never {
  const error = isExceptionType(thrown) ? call(thrown) : thrown;
  throw error instanceof PyException ? error : typeError("exceptions must derive from BaseException");
}

defineType({
  name: "taipan.JavaScriptPromise",
  layout: ForeignPromise,
  doc: "A result of the embedding program that can be awaited.",
  slots: { await: ({ promise }) => awaitPromise(promise), repr: reprForeign },
  members(type) {
    type.method("send(value, /) -- Give what to wait for, or raise StopIteration with the result.", [arg.any], send);
    type.method("throw(exception, /) -- Raise the exception. The promise goes on.", [arg.any], throwInto);
    type.method("close() -- Do nothing: a promise cannot be stopped.", [], () => None);
  },
});
