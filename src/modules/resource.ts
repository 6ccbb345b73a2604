import { bytesOf, forPlatform, isHostError } from "../host/index.ts";
import {
  arg,
  audit,
  defineModule,
  defineStructSequence,
  interpreter,
  None,
  normalizeInt,
  OSError,
  overflowError,
  PyFloat,
  PyTuple,
  toArray,
  toIndex,
  type Value,
  valueError,
} from "../runtime/index.ts";
import { posixCalls } from "./shared/os.ts";

/** In the order of their numbers; see sys/resource.h. */
const LIMITS = forPlatform({
  linux: "CPU FSIZE DATA STACK CORE RSS NPROC NOFILE MEMLOCK AS LOCKS SIGPENDING MSGQUEUE NICE RTPRIO RTTIME",
  darwin: "CPU FSIZE DATA STACK CORE AS MEMLOCK NPROC NOFILE",
}).split(" ");
const COUNTERS =
  "maxrss ixrss idrss isrss minflt majflt nswap inblock oublock msgsnd msgrcv nsignals nvcsw nivcsw".split(" ");
/** Two times come before the counters, each as seconds and microseconds. */
const TIME_WORDS = 4;

const usage = defineStructSequence({
  name: "resource.struct_rusage",
  doc: "The resources that a process has used.",
  fields: ["utime", "stime", ...COUNTERS].map((name) => `ru_${name}`),
});

/** Calls the C library, and turns EINVAL into a `ValueError` with this message. */
function callChecked(invalid: string, signature: string, ...args: (number | Uint8Array | null)[]): void {
  try {
    posixCalls().call(signature, ...args);
  } catch (thrown) {
    throw isHostError(thrown, "EINVAL") ? valueError(invalid) : thrown;
  }
}

function getUsage(who: number): Value {
  return readUsage((record) => callChecked("invalid who parameter", "int getrusage(int, void *)", who, record));
}

/** Gives `fill` a `struct rusage` to pass to the system, and returns what it then holds. */
export function readUsage(fill: (record: Uint8Array) => void): Value {
  const words = new BigInt64Array(TIME_WORDS + COUNTERS.length);
  fill(bytesOf(words));
  const time = (index: number): Value =>
    new PyFloat(Number(words[index]) + Number(BigInt.asIntN(32, words[index + 1])) / 1e6);
  return usage.create([time(0), time(2), ...Array.from(words.subarray(TIME_WORDS), normalizeInt)]);
}

function resourceArgument(value: Value): number {
  const resource = arg.int32(value);
  if (resource < 0 || resource >= LIMITS.length) throw valueError("invalid resource specified");
  return resource;
}

function packLimits(limits: Value): Uint8Array {
  const pair = toArray(limits).map((limit) => BigInt(toIndex(limit)));
  if (pair.length !== 2) throw valueError("expected a tuple of 2 integers");
  if (pair.some((limit) => limit < -1n)) throw valueError("Cannot convert negative int");
  if (pair.some((limit) => limit >= 2n ** 64n)) throw overflowError("Python int too large to convert to C rlim_t");
  return bytesOf(BigInt64Array.from(pair));
}

/** Sets the limits, unless they are `None`, and returns what they were. Process 0 is this one. */
function exchangeLimits(pid: number, resource: number, limits: Value): Value {
  const previous = new BigInt64Array(2);
  const wanted = limits === None ? null : packLimits(limits);
  callChecked(
    "current limit exceeds maximum limit",
    "int prlimit(int, int, void *, void *)",
    pid,
    resource,
    wanted,
    bytesOf(previous),
  );
  return new PyTuple(Array.from(previous, (limit) => (limit === -1n ? -1 : normalizeInt(BigInt.asUintN(64, limit)))));
}

function setLimits(resource: number, limits: Value): void {
  audit("resource.setrlimit", resource, limits);
  try {
    exchangeLimits(0, resource, new PyTuple(toArray(limits)));
  } catch (thrown) {
    throw isHostError(thrown, "EPERM") ? valueError("not allowed to raise maximum limit") : thrown;
  }
}

export default defineModule("resource", "The limits on a process's resources, and its use of them.", (module) => {
  module.type(usage.type);
  module.function("getrusage(who, /) -- The resources used so far.", [arg.int32], getUsage);
  module.function("getrlimit(resource, /) -- The soft and hard limits.", [resourceArgument], (resource) =>
    exchangeLimits(0, resource, None),
  );
  module.function(
    "setrlimit(resource, limits, /) -- Set the soft and hard limits.",
    [resourceArgument, arg.any],
    setLimits,
  );
  module.function(
    "prlimit(pid, resource, limits=None, /) -- Get, and perhaps set, the limits of a process.",
    [arg.int32, resourceArgument, arg.any],
    (pid, resource, limits) => {
      audit("resource.prlimit", pid, resource, limits);
      return exchangeLimits(pid, resource, limits);
    },
  );
  module.function("getpagesize() -- The size of a memory page in bytes.", [], () =>
    posixCalls().call("int getpagesize()"),
  );
  for (const [number, name] of LIMITS.entries()) module.value(`RLIMIT_${name}`, number);
  module.values({
    error: OSError,
    RLIMIT_OFILE: LIMITS.indexOf("NOFILE"),
    RLIM_INFINITY: forPlatform<Value>({ linux: -1, darwin: 2n ** 63n - 1n }),
    RUSAGE_SELF: 0,
    RUSAGE_CHILDREN: -1,
    RUSAGE_THREAD: 1,
  });
  if (interpreter().host.platform !== "darwin") return;
  module.value("RLIMIT_RSS", LIMITS.indexOf("AS"));
  for (const name of ["prlimit", "RUSAGE_THREAD"]) module.module.instanceDict.delete(name);
});
