/** Futures and tasks. The library's own would do, but each has a `__del__`, and those are costly to honour. */
import {
  arg,
  call,
  callMethod,
  defineModule,
  isTrue,
  type ModuleBuilder,
  None,
  PyList,
  PyObject,
  runtimeError,
  setType,
  type Value,
  wrongArgument,
} from "../../runtime/index.ts";
import { addAwaiter, discardAwaiter } from "./future.ts";
import { eventLoop, loopOf, running } from "./library.ts";
import { enterTask, leaveTask, registry, swapCurrentTask } from "./task.ts";
import { futureType, taskType } from "./types.ts";

function runningLoop(): Value {
  const { loop } = running();
  if (loop === None) throw runtimeError("no running event loop");
  return loop;
}

function addLoopFunctions(module: ModuleBuilder): void {
  module.function("get_running_loop() -- Return this thread's running event loop.", [], runningLoop);
  module.function("get_event_loop() -- Return the running event loop, or else the one that was set.", [], eventLoop);
  module.function("_get_running_loop() -- Return this thread's running event loop, or None.", [], () => running().loop);
  module.function("_set_running_loop(loop, /) -- Record this thread's running event loop.", [arg.any], (loop) => {
    running().loop = loop;
  });
}

function taskArgument(task: Value, label: string): PyObject {
  if (!(task instanceof PyObject)) throw wrongArgument(label, "a task", task);
  return task;
}

function addTaskFunctions(module: ModuleBuilder): void {
  const optionalLoop = arg.orNone(arg.any);
  module.function(
    "current_task(loop=None) -- Return the task that the loop is running, or None.",
    [optionalLoop],
    (loop = runningLoop()) => registry().currentByLoop.get(loop) ?? None,
  );
  module.function(
    "all_tasks(loop=None) -- Return the loop's unfinished tasks.",
    [optionalLoop],
    (loop = runningLoop()) => {
      const tasks = [...registry().tasks].filter((task) => loopOf(task) === loop && !isTrue(callMethod(task, "done")));
      return call(setType, new PyList(tasks));
    },
  );
  for (const kind of ["task", "eager_task"]) {
    module.function(
      `_register_${kind}(task) -- Make a task known to all_tasks().`,
      [taskArgument],
      (task) => void registry().tasks.add(task),
    );
    module.function(
      `_unregister_${kind}(task) -- Withdraw a task from all_tasks().`,
      [taskArgument],
      (task) => void registry().tasks.delete(task),
    );
  }
  const two = [arg.any, arg.any] as const;
  module.function("_enter_task(loop, task) -- Make a task the current one.", two, enterTask);
  module.function("_leave_task(loop, task) -- End the turn of the current task.", two, leaveTask);
  module.function("_swap_current_task(loop, task) -- Replace the current task, and return it.", two, swapCurrentTask);
  module.function(
    "future_add_to_awaited_by(fut, waiter, /) -- Record that one future awaits another.",
    two,
    addAwaiter,
  );
  module.function("future_discard_from_awaited_by(fut, waiter, /) -- Drop that record.", two, discardAwaiter);
}

export default defineModule("_asyncio", "The futures and tasks of asyncio.", (module) => {
  module.type(futureType);
  module.type(taskType);
  addLoopFunctions(module);
  addTaskFunctions(module);
});
