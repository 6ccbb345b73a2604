/** The Python faces of futures and tasks. */
import {
  addSuspendableMethods,
  arg,
  attributeError,
  call,
  defineType,
  frozensetType,
  instantiate,
  isTrue,
  None,
  PyList,
  PyTuple,
  runtimeError,
  strOf,
  type TypeBuilder,
  type Value,
  valueError,
} from "../../runtime/index.ts";
import { Future, FutureIterator } from "./future.ts";
import { callLibrary } from "./library.ts";
import { EagerStep, NextStep, Task, type TaskCallback, Wakeup } from "./task.ts";

function addSettable<Self>(
  type: TypeBuilder<Self>,
  name: string,
  get: (self: Self) => Value,
  set: (self: Self, value: Value) => void,
): void {
  const refuse = (): never => {
    throw attributeError("cannot delete attribute");
  };
  type.property(name, { get, set, delete: refuse });
}

function initialized(future: Future): Future {
  future.requireLoop();
  return future;
}

/** The private names that the rest of `asyncio`, and libraries that extend it, rely on. */
function addFutureInternals(type: TypeBuilder<Future>): void {
  type.property("_loop", (self) => self.loop ?? None);
  type.property("_state", (self) => initialized(self).state);
  type.property("_result", (self) => initialized(self).value);
  type.property("_exception", (self) => initialized(self).error ?? None);
  type.property("_source_traceback", (self) => self.sourceTraceback);
  type.property("_callbacks", (self) => {
    const pairs = initialized(self).callbacks.map(({ callback, context }) => new PyTuple([callback, context]));
    return pairs.length === 0 ? None : new PyList(pairs);
  });
  type.property("_asyncio_awaited_by", ({ awaiters }) =>
    awaiters?.length ? call(frozensetType, new PyTuple(awaiters)) : None,
  );
  addSettable(
    type,
    "_asyncio_future_blocking",
    (self) => self.isBlocking,
    (self, value) => {
      initialized(self).isBlocking = isTrue(value);
    },
  );
  addSettable(
    type,
    "_cancel_message",
    (self) => self.cancelMessage,
    (self, value) => {
      self.cancelMessage = value;
    },
  );
  addSettable(
    type,
    "_log_traceback",
    (self) => initialized(self).hasUnseenError,
    (self, value) => {
      if (isTrue(value)) throw valueError("_log_traceback can only be set to False");
      self.markErrorSeen();
    },
  );
  type.method("_make_cancelled_error() -- Return the exception for a caller of a cancelled future.", [], (self) =>
    self.makeCancelledError(),
  );
}

function addFutureMembers(type: TypeBuilder<Future>): void {
  type.new("(*args, **kwargs)", arg.vector, (subtype) => instantiate(subtype, Future));
  type.init("(*, loop=None)", [arg.any], (self, loop) => self.initialize(loop));
  type.method("__del__() -- Report to the loop whatever went unnoticed.", [], (self) => self.finalize());
  type.method("get_loop() -- Return the event loop that the future belongs to.", [], (self) => self.requireLoop());
  type.method("done() -- Tell whether the future has an outcome or was cancelled.", [], (self) => self.isDone);
  type.method("cancelled() -- Tell whether the future was cancelled.", [], (self) => self.state === "CANCELLED");
  type.method("result() -- Return the result, or raise the exception.", [], (self) => self.result());
  type.method(
    "exception() -- Return the exception, or None if there is a result.",
    [],
    (self) => self.takeError("Exception") ?? None,
  );
  type.method("set_result(result, /) -- Finish with a result.", [arg.any], (self, value) => self.succeed(value));
  type.method("set_exception(exception, /) -- Finish with an exception.", [arg.any], (self, error) => self.fail(error));
  type.method("cancel(msg=None) -- Cancel the future unless it is done, and tell which.", [arg.any], (self, message) =>
    self.cancel(message),
  );
  type.method(
    "add_done_callback(fn, /, *, context=?) -- Have the loop call fn(future) once the future is done.",
    [arg.any, arg.optional(arg.orNone(arg.any))],
    (self, callback, context) => self.addCallback(callback, context),
  );
  type.method(
    "remove_done_callback(fn, /) -- Remove a callback, and return how many times it was there.",
    [arg.any],
    (self, callback) => self.removeCallback(callback),
  );
  addFutureInternals(type);
  type.generic();
}

const iterate = (self: Future): Value => new FutureIterator(initialized(self));

export const futureType = defineType<Future>({
  name: "_asyncio.Future",
  layout: Future,
  doc: "An outcome that is yet to come, which coroutines on one event loop can await.",
  subclassable: true,
  instanceDict: true,
  weakReferenceable: true,
  slots: {
    repr: (self) => strOf(callLibrary("asyncio.base_futures", "_future_repr", initialized(self))),
    await: iterate,
    iter: iterate,
  },
  members: addFutureMembers,
});

defineType({
  name: "_asyncio.FutureIter",
  layout: FutureIterator,
  slots: { iter: (self) => self, next: (self) => self.next() },
  members: addSuspendableMethods,
});

function addTaskMembers(type: TypeBuilder<Task>): void {
  type.new("(*args, **kwargs)", arg.vector, (subtype) => instantiate(subtype, Task));
  type.init(
    "(coro, *, loop=None, name=None, context=None, eager_start=False)",
    [arg.any, arg.any, arg.any, arg.any, arg.bool],
    (self, coroutine, loop, ...settings) => {
      self.initialize(loop);
      self.start(coroutine, ...settings);
    },
  );
  for (const name of ["set_result", "set_exception"]) {
    type.method(`${name}(outcome, /) -- Refuse, since a task's outcome is its coroutine's.`, [arg.any], () => {
      throw runtimeError(`Task does not support ${name} operation`);
    });
  }
  type.method("cancel(msg=None) -- Ask for CancelledError to be raised in the coroutine.", [arg.any], (self, message) =>
    self.requestCancel(message),
  );
  type.method("cancelling() -- Return how many requests to cancel stand.", [], (self) => self.cancelRequests);
  type.method("uncancel() -- Withdraw a request to cancel, and return how many remain.", [], (self) =>
    self.withdrawCancel(),
  );
  type.method("get_coro() -- Return the coroutine.", [], (self) => self.coroutine);
  type.method("get_context() -- Return the context in which the coroutine runs.", [], (self) => self.context);
  type.method("get_name() -- Return the name.", [], (self) => self.name);
  type.method("set_name(value, /) -- Set the name to str(value).", [arg.any], (self, name) => {
    self.name = strOf(name);
  });
  type.method(
    "get_stack(*, limit=None) -- List the frames where the task waits, or where it failed.",
    [arg.any],
    (self, limit) => callLibrary("asyncio.base_tasks", "_task_get_stack", self, limit),
  );
  type.method(
    "print_stack(*, limit=None, file=None) -- Print the frames of get_stack().",
    [arg.any, arg.any],
    (self, limit, file) => callLibrary("asyncio.base_tasks", "_task_print_stack", self, limit, file),
  );
  type.property("_coro", (self) => self.coroutine);
  type.property("_fut_waiter", (self) => self.waiter);
  type.property("_must_cancel", (self) => self.mustCancel);
  addSettable(
    type,
    "_log_destroy_pending",
    (self) => self.reportsIfPending,
    (self, value) => {
      self.reportsIfPending = isTrue(value);
    },
  );
}

export const taskType = defineType<Task>({
  name: "_asyncio.Task",
  layout: Task,
  base: futureType,
  doc: "A future whose outcome is that of a coroutine, which it runs on the event loop.",
  subclassable: true,
  slots: { repr: (self) => strOf(callLibrary("asyncio.base_tasks", "_task_repr", initialized(self))) },
  members: addTaskMembers,
});

for (const [name, layout] of [
  ["TaskStepMethWrapper", NextStep],
  ["TaskEagerStep", EagerStep],
  ["TaskWakeup", Wakeup],
] as const) {
  defineType<TaskCallback>({
    name: `_asyncio.${name}`,
    layout,
    slots: {
      call(self, args) {
        self.run(args);
        return None;
      },
    },
    members(type) {
      type.property("__self__", (self) => self.task);
      // The repr of a future names its callbacks.
      if (layout === Wakeup) type.property("__qualname__", () => "Task.task_wakeup");
    },
  });
}
