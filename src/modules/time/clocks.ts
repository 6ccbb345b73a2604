/** Reading clocks, and sleeping. */
import { HostError } from "../../host/index.ts";
import {
  arg,
  audit,
  hasIndex,
  interpreter,
  type ModuleBuilder,
  makeNamespace,
  normalizeInt,
  overflowError,
  PyFloat,
  sleepWithSignals,
  toIndex,
  typeError,
  typeName,
  type Value,
  valueError,
} from "../../runtime/index.ts";

interface Clock {
  /** In nanoseconds. */
  read(): bigint;
  readonly resolution: number;
  readonly implementation: string;
}

const WALL: Clock = {
  read: () => interpreter().host.wallTimeNs(),
  resolution: 1e-9,
  implementation: "clock_gettime(CLOCK_REALTIME)",
};

const MONOTONIC: Clock = {
  read: () => interpreter().host.monotonicNs(),
  resolution: 1e-9,
  implementation: "clock_gettime(CLOCK_MONOTONIC)",
};

/** All Python threads run on one system thread, so this serves as the thread's clock too. */
const PROCESSOR: Clock = {
  read() {
    const { user, system } = interpreter().host.cpuTime();
    return BigInt(Math.round((user + system) * 1e6)) * 1000n;
  },
  resolution: 1e-6,
  implementation: "getrusage(RUSAGE_SELF)",
};

const NAMED_CLOCKS = new Map<string, [clock: Clock, meaning: string]>([
  ["time", [WALL, "the time since 1970"]],
  ["monotonic", [MONOTONIC, "a clock that never goes back"]],
  ["perf_counter", [MONOTONIC, "the finest clock for measuring durations"]],
  ["process_time", [PROCESSOR, "the processor time that the process has used"]],
  ["thread_time", [PROCESSOR, "the processor time that the thread has used"]],
]);

const CLOCK_IDS = { CLOCK_REALTIME: 0, CLOCK_MONOTONIC: 1, CLOCK_PROCESS_CPUTIME_ID: 2, CLOCK_THREAD_CPUTIME_ID: 3 };

function clockWithId(id: Value): Clock {
  const clock = [WALL, MONOTONIC, PROCESSOR, PROCESSOR][arg.int32(id)];
  if (clock === undefined) throw new HostError("EINVAL");
  return clock;
}

function readSeconds(clock: Clock): PyFloat {
  return new PyFloat(Number(clock.read()) / 1e9);
}

function clockInfo(name: string): Value {
  const clock = NAMED_CLOCKS.get(name)?.[0];
  if (clock === undefined) throw valueError("unknown clock");
  return makeNamespace({
    adjustable: clock === WALL,
    implementation: clock.implementation,
    monotonic: clock !== WALL,
    resolution: new PyFloat(clock.resolution),
  });
}

const MAX_SLEEP_SECONDS = 2 ** 63 / 1e9;

function sleep(duration: Value): void {
  audit("time.sleep", duration);
  if (!(duration instanceof PyFloat) && !hasIndex(duration)) {
    throw typeError(`'${typeName(duration)}' object cannot be interpreted as an integer or float`);
  }
  const seconds = duration instanceof PyFloat ? duration.value : Number(toIndex(duration));
  if (Number.isNaN(seconds)) throw valueError("Invalid value NaN (not a number)");
  if (Math.abs(seconds) >= MAX_SLEEP_SECONDS) throw overflowError("timestamp out of range for C PyTime_t");
  if (seconds < 0) throw valueError("sleep length must be non-negative");
  sleepWithSignals(seconds * 1000);
}

export function addClocks(module: ModuleBuilder): void {
  for (const [name, [clock, meaning]] of NAMED_CLOCKS) {
    module.function(`${name}() -- Return ${meaning}, in seconds.`, [], () => readSeconds(clock));
    module.function(`${name}_ns() -- Return ${meaning}, in nanoseconds.`, [], () => normalizeInt(clock.read()));
  }
  module.values(CLOCK_IDS);
  module.function("clock_gettime(clk_id, /) -- Read a clock, in seconds.", [clockWithId], readSeconds);
  module.function("clock_gettime_ns(clk_id, /) -- Read a clock, in nanoseconds.", [clockWithId], (clock) =>
    normalizeInt(clock.read()),
  );
  module.function(
    "clock_getres(clk_id, /) -- Return a clock's resolution, in seconds.",
    [clockWithId],
    (clock) => new PyFloat(clock.resolution),
  );
  module.function(
    "get_clock_info(name, /) -- Describe one of the clocks that this module reads.",
    [arg.text],
    clockInfo,
  );
  module.function("sleep(seconds, /) -- Wait for the given time.", [arg.any], sleep);
}
