import type { Host, SpawnAction, SpawnRequest } from "../../host/index.ts";
import {
  arg,
  audit,
  callMethod,
  callProgress,
  checkSignals,
  defineStructSequence,
  findAttribute,
  handleSignal,
  interpreter,
  isSequence,
  type ModuleBuilder,
  None,
  notImplementedError,
  OSError,
  PyFloat,
  PyList,
  PyTuple,
  suppress,
  toArray,
  toIndex,
  typeError,
  type Value,
  valueError,
} from "../../runtime/index.ts";
import { exitingChild, osArg, osText, type Path, posixCalls, withFilename } from "../shared/os.ts";
import { exitCodeOf, wait } from "./waiting.ts";

const SIGABRT = 6;
const P_NOWAIT = 1;
const SIGNAL_LIMIT = 65;
const [SPAWN_OPEN, SPAWN_CLOSE, SPAWN_DUP2, SPAWN_CLOSEFROM] = [0, 1, 2, 3];

const timesResult = defineStructSequence({
  name: "posix.times_result",
  doc: "What os.times() returns.",
  fields: ["user", "system", "children_user", "children_system", "elapsed"],
});

function readArguments(caller: string, argv: Value): string[] {
  if (!(argv instanceof PyList || argv instanceof PyTuple)) throw typeError(`${caller}: argv must be a tuple or list`);
  const args = toArray(argv).map(osText);
  if (args.length === 0) throw valueError(`${caller}: argv must not be empty`);
  if (args[0] === "") throw valueError(`${caller}: argv first element cannot be empty`);
  return args;
}

function readEnvironment(caller: string, mapping: Value): string[] {
  if (findAttribute(mapping, "keys") === undefined) throw typeError(`${caller}: environment must be a mapping object`);
  const values = toArray(callMethod(mapping, "values"));
  return toArray(callMethod(mapping, "keys")).map((key, index) => {
    const name = osText(key);
    if (name === "" || name.includes("=", 1)) throw valueError("illegal environment variable name");
    return `${name}=${osText(values[index])}`;
  });
}

function readAction(action: Value): SpawnAction {
  if (!(action instanceof PyTuple) || action.items.length === 0) {
    throw typeError("Each file_actions element must be a non-empty tuple");
  }
  const [tag, fd, ...rest] = action.items;
  const expect = (name: string, length: number): number => {
    if (action.items.length !== length) throw typeError(`A ${name} file_action tuple must have ${length} elements`);
    return arg.int32(fd);
  };
  switch (toIndex(tag)) {
    case SPAWN_OPEN:
      return {
        kind: "open",
        fd: expect("open", 5),
        path: osText(rest[0]),
        flags: arg.int32(rest[1]),
        mode: arg.int32(rest[2]),
      };
    case SPAWN_CLOSE:
      return { kind: "close", fd: expect("close", 2) };
    case SPAWN_DUP2:
      return { kind: "dup2", fd: expect("dup2", 3), target: arg.int32(rest[0]) };
    case SPAWN_CLOSEFROM:
      return { kind: "closeFrom", fd: expect("closefrom", 2) };
    default:
      throw typeError("Unknown file_actions identifier");
  }
}

function actionList(actions: Value): SpawnAction[] {
  if (actions === None) return [];
  if (!isSequence(actions)) throw typeError("file_actions must be a sequence or None");
  return toArray(actions).map(readAction);
}

function signalList(signals: Value): number[] {
  return toArray(signals).map((item) => {
    const signal = toIndex(item);
    if (signal < 1 || signal >= SIGNAL_LIMIT)
      throw valueError(`signal number ${signal} out of range [1; ${SIGNAL_LIMIT - 1}]`);
    return Number(signal);
  });
}

function spawn(request: SpawnRequest): number {
  return posixCalls().spawn(request);
}

function addSpawn(module: ModuleBuilder, name: string, searchPath: boolean): void {
  const options =
    "file_actions=None, setpgroup=None, resetids=False, setsid=False, setsigmask=?, setsigdef=?, scheduler=None";
  const signals = arg.optional(signalList);
  module.function(
    `${name}(path, argv, env, /, *, ${options}) -- Start a program and return its process id.`,
    [osArg.path, arg.any, arg.any, actionList, arg.orNone(arg.int32), arg.bool, arg.bool, signals, signals, arg.any],
    (path, argv, env, actions, processGroup, resetIds, newSession, blockedSignals, defaultSignals, scheduler) => {
      if (scheduler !== None && !(scheduler instanceof PyTuple))
        throw typeError(`${name}: scheduler must be a tuple or None`);
      if (scheduler !== None) throw notImplementedError("The scheduler option is not supported in this system.");
      const args = readArguments(name, argv);
      const environment = env === None ? undefined : readEnvironment(name, env);
      const settings = { actions, processGroup, resetIds, newSession, blockedSignals, defaultSignals };
      audit("os.posix_spawn", path.given, argv, env);
      return withFilename(path.given, () => spawn({ path: path.target, searchPath, args, environment, ...settings }));
    },
  );
}

function exec(caller: string, path: Path, argv: Value, env: Value): void {
  const args = readArguments(caller, argv);
  const environment = env === None ? undefined : readEnvironment(caller, env);
  audit("os.exec", path.given, argv, env);
  withFilename(env === None ? undefined : path.given, () => posixCalls().exec(path.target, args, environment));
}

/** `spawnv` and its kin, which the library would otherwise build on `fork`. A program that cannot start gives 127. */
function addLegacySpawn(module: ModuleBuilder, name: string): void {
  const parameters = name.endsWith("e") ? "mode, file, args, env" : "mode, file, args";
  const start = (mode: number, path: Path, argv: Value, env: Value | undefined): number => {
    const environment = env === undefined ? undefined : readEnvironment(name, env);
    const request = {
      path: path.target,
      searchPath: name.includes("vp"),
      args: readArguments(name, argv),
      environment,
    };
    const pid = suppress(OSError, () => spawn({ ...request, actions: [] })) ?? spawn(exitingChild(127));
    return mode === P_NOWAIT ? pid : exitCodeOf(wait(pid, 0)[1]);
  };
  module.function(
    `${name}(${parameters}) -- Run a program; return its exit code, or its id.`,
    [arg.int32, osArg.path, arg.any, arg.maybe],
    start,
  );
}

function kill(pid: number, signal: number): void {
  if (pid === interpreter().host.pid && signal !== 0 && handleSignal(signal)) return;
  posixCalls().kill(pid, signal);
  checkSignals();
}

function readTimes(host: Host): Value {
  const TICKS_PER_SECOND = 100;
  const fields = new BigInt64Array(4);
  const posix = !host.windows && host.posix?.foreign.isAvailable() ? host.posix : undefined;
  const elapsed = posix?.call("long times(void *)", new Uint8Array(fields.buffer)) ?? 0;
  const [, , childUser, childSystem] = Array.from(fields, (ticks) => Number(ticks) / TICKS_PER_SECOND);
  const { user, system } = host.cpuTime();
  const seconds = [user, system, childUser, childSystem, elapsed / TICKS_PER_SECOND];
  return timesResult.create(seconds.map((value) => new PyFloat(value)));
}

export function addProcessFunctions(module: ModuleBuilder, host: Host): void {
  const { int32 } = arg;
  module.values({
    P_WAIT: 0,
    P_NOWAIT,
    P_NOWAITO: P_NOWAIT,
    POSIX_SPAWN_OPEN: SPAWN_OPEN,
    POSIX_SPAWN_CLOSE: SPAWN_CLOSE,
    POSIX_SPAWN_DUP2: SPAWN_DUP2,
    POSIX_SPAWN_CLOSEFROM: SPAWN_CLOSEFROM,
  });
  module.type(timesResult.type);
  for (const name of ["spawnv", "spawnve", "spawnvp", "spawnvpe"]) addLegacySpawn(module, name);
  addSpawn(module, "posix_spawn", false);
  addSpawn(module, "posix_spawnp", true);
  module.function("execv(path, argv, /) -- Replace this process with a program.", [osArg.path, arg.any], (path, argv) =>
    exec("execv", path, argv, None),
  );
  module.function(
    "execve(path, argv, env) -- As execv, with an environment.",
    [osArg.path, arg.any, arg.any],
    (path, argv, env) => exec("execve", path, argv, env),
  );
  module.function("system(command) -- Run a shell command; return its wait status.", [arg.any], (command) => {
    const args = ["sh", "-c", osText(command)];
    const call = callProgress();
    if (call.progress === 0) {
      audit("os.system", command);
      call.progress = spawn({ path: "/bin/sh", args, actions: [] });
    }
    return wait(call.progress, 0)[1];
  });
  module.function("kill(pid, signal, /) -- Send a signal to a process.", [int32, int32], (pid, signal) => {
    audit("os.kill", pid, signal);
    kill(pid, signal);
  });
  module.function("killpg(pgid, signal, /) -- Send a signal to a process group.", [int32, int32], (group, signal) => {
    audit("os.killpg", group, signal);
    kill(-group, signal);
  });
  module.function("_exit(status) -- End the process with no cleaning up.", [int32], (status) =>
    posixCalls().exit(status),
  );
  module.function("abort() -- End the process with SIGABRT.", [], () => kill(host.pid, SIGABRT));
  module.function("getppid() -- The parent process's id.", [], () => posixCalls().parentPid());
  module.function("times() -- Processor and elapsed times, in seconds.", [], () => readTimes(host));
}
