/** Scheduling policies and priorities. */
import { bytesOf, type PosixCalls } from "../../host/index.ts";
import {
  arg,
  defineStructSequence,
  type ModuleBuilder,
  PyFloat,
  PyTuple,
  type StructSequence,
  typeError,
  typeOf,
  type Value,
} from "../../runtime/index.ts";

const POLICIES = {
  SCHED_OTHER: 0,
  SCHED_NORMAL: 0,
  SCHED_FIFO: 1,
  SCHED_RR: 2,
  SCHED_BATCH: 3,
  SCHED_IDLE: 5,
  SCHED_DEADLINE: 6,
};

const schedParam = defineStructSequence({
  name: "posix.sched_param",
  doc: "The parameters of a scheduling policy.",
  fields: ["sched_priority"],
  members(type, create) {
    type.new("(sched_priority)", [arg.any], (_, priority) => create([priority]));
    type.method("__reduce__()", [], (self) => new PyTuple([self.type, new PyTuple(self.items)]));
  },
});

function parameters(value: Value): Uint8Array {
  if (typeOf(value) !== schedParam.type) throw typeError("must have a sched_param object");
  return bytesOf(Int32Array.of(arg.int32((value as StructSequence).items[0])));
}

export function addSchedulingFunctions(module: ModuleBuilder, posix: PosixCalls): void {
  const { int32 } = arg;
  module.values(POLICIES);
  module.type(schedParam.type);
  for (const name of ["sched_get_priority_min", "sched_get_priority_max"]) {
    module.function(`${name}(policy) -- A bound on a policy's priorities.`, [int32], (policy) =>
      posix.call(`int ${name}(int)`, policy),
    );
  }
  module.function("sched_getscheduler(pid, /) -- A process's policy.", [int32], (pid) =>
    posix.call("int sched_getscheduler(int)", pid),
  );
  module.function(
    "sched_setscheduler(pid, policy, param, /) -- Set a process's policy.",
    [int32, int32, parameters],
    (...args) => {
      posix.call("int sched_setscheduler(int, int, void *)", ...args);
    },
  );
  module.function("sched_getparam(pid, /) -- A process's scheduling parameters.", [int32], (pid) => {
    const priority = new Int32Array(1);
    posix.call("int sched_getparam(int, void *)", pid, bytesOf(priority));
    return schedParam.create([priority[0]]);
  });
  module.function(
    "sched_setparam(pid, param, /) -- Set a process's scheduling parameters.",
    [int32, parameters],
    (...args) => {
      posix.call("int sched_setparam(int, void *)", ...args);
    },
  );
  module.function("sched_rr_get_interval(pid, /) -- A process's time slice, in seconds.", [int32], (pid) => {
    const time = new BigInt64Array(2);
    posix.call("int sched_rr_get_interval(int, void *)", pid, bytesOf(time));
    return new PyFloat(Number(time[0]) + Number(time[1]) * 1e-9);
  });
}
