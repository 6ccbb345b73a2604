/** Starting, awaiting and ending processes, as the C runtime does it. */
import { loadChunk } from "../../host/assets.ts";
import { type Host, HostError } from "../../host/index.ts";
import {
  arg,
  audit,
  callProgress,
  type ModuleBuilder,
  None,
  PyList,
  PyTuple,
  toArray,
  typeError,
  type Value,
  valueError,
  waitUntil,
} from "../../runtime/index.ts";
import { osArg, osText, type Path, posixCalls, withFilename } from "../shared/os.ts";
import { awaitHandles, closeHandle, lookAtHandles, windowsArg, windowsCalls } from "../shared/windows.ts";

const MODES = { P_WAIT: 0, P_NOWAIT: 1, P_OVERLAY: 2, P_NOWAITO: 3, P_DETACH: 4 };
const DETACHED_PROCESS = 8;
const PROCESS_TERMINATE = 1;
const CTRL_BREAK_EVENT = 1;
const SW_SHOWNORMAL = 1;
/** `ShellExecuteW` fails by returning at most this. */
const LAST_SHELL_ERROR = 32;
const ABORTED = 3;

/** Every program imports this module, and few start another. */
function winapi(): typeof import("../_winapi/index.ts") {
  return loadChunk("modules/_winapi");
}

/** Gives the new process's handle. */
function start(program: string, commandLine: string, environment: Value = None, flags = 0): number {
  const { process, thread } = winapi().createProcess({
    program,
    commandLine,
    environment,
    flags,
    inheritsHandles: true,
  });
  closeHandle(thread);
  return process;
}

function collect(process: number): number {
  const code = winapi().exitCodeOf(process);
  closeHandle(process);
  return code;
}

function awaitExit(process: number): number {
  awaitHandles([process], false, Infinity);
  return collect(process);
}

/** As in the C runtime, the arguments are joined with no quoting. */
function spawn(caller: string, mode: number, path: Path, argv: Value, environment: Value = None): number {
  if (!(argv instanceof PyList || argv instanceof PyTuple))
    throw typeError(`${caller}() arg 2 must be a tuple or list`);
  const args = toArray(argv).map(osText);
  if (args.length === 0) throw valueError(`${caller}() arg 2 cannot be empty`);
  if (args[0] === "") throw valueError(`${caller}() arg 2 first element cannot be empty`);
  if (caller.startsWith("exec")) audit("os.exec", path.given, argv, environment);
  else audit("os.spawn", mode, path.given, argv, environment);
  const flags = mode === MODES.P_DETACH ? DETACHED_PROCESS : 0;
  const process = start(path.target, args.join(" "), environment, flags);
  if (mode === MODES.P_OVERLAY) posixCalls().exit(0);
  return mode === MODES.P_WAIT ? awaitExit(process) | 0 : process;
}

function runShell(host: Host, command: Value): number {
  const shell = host.getEnv("COMSPEC") || `${host.getEnv("SystemRoot") ?? "C:\\Windows"}\\System32\\cmd.exe`;
  const call = callProgress();
  if (call.progress === 0) {
    audit("os.system", command);
    call.progress = start(shell, `"${shell}" /c ${osText(command)}`);
  }
  const process = call.progress;
  waitUntil({ isReady: () => lookAtHandles([process], false, 0) !== undefined, isExternal: true });
  return collect(process) | 0;
}

/** Any number but those of Ctrl-C and Ctrl-Break ends the process, as its exit code. */
function kill(pid: number, signal: number): void {
  audit("os.kill", pid, signal);
  if (signal >= 0 && signal <= CTRL_BREAK_EVENT) {
    windowsCalls().call("int GenerateConsoleCtrlEvent(uint32_t, uint32_t)", signal, pid);
    return;
  }
  const process = winapi().openProcess(PROCESS_TERMINATE, false, pid);
  try {
    winapi().terminateProcess(process, signal);
  } finally {
    closeHandle(process);
  }
}

function startFile(path: Path, operation = "", args = "", folder?: Path, show = SW_SHOWNORMAL): void {
  audit("os.startfile", path.given, operation || None);
  withFilename(path.given, () => {
    const signature = "intptr_t ShellExecuteW(void *, str16, str16, str16, str16, int)";
    const outcome = windowsCalls().invoke(
      signature,
      null,
      operation || null,
      path.target,
      args || null,
      folder?.target ?? null,
      show,
    );
    if (outcome <= LAST_SHELL_ERROR) throw windowsCalls().error(windowsCalls().lastError() || outcome);
  });
}

export function addWindowsProcessFunctions(module: ModuleBuilder, host: Host): void {
  const { int32, any, optional } = arg;
  const { path: pathArg } = osArg;
  module.values(MODES);
  module.function(
    "spawnv(mode, path, argv, /) -- Run a program; return its exit code, or its handle.",
    [int32, pathArg, any],
    (mode, path, argv) => spawn("spawnv", mode, path, argv),
  );
  module.function(
    "spawnve(mode, path, argv, env, /) -- As spawnv, with an environment.",
    [int32, pathArg, any, any],
    (...args) => spawn("spawnve", ...args),
  );
  module.function("execv(path, argv, /) -- Start a program, and end this one.", [pathArg, any], (path, argv) =>
    spawn("execv", MODES.P_OVERLAY, path, argv),
  );
  module.function("execve(path, argv, env) -- As execv, with an environment.", [pathArg, any, any], (...args) =>
    spawn("execve", MODES.P_OVERLAY, ...args),
  );
  module.function(
    "waitpid(pid, options, /) -- Wait for a process, by its handle.",
    [windowsArg.handle, int32],
    (process) => {
      if (process <= 0) throw new HostError("ECHILD");
      return new PyTuple([process, awaitExit(process) * 256]);
    },
  );
  module.function("waitstatus_to_exitcode(status) -- The exit code in a status.", [arg.size], (status) => {
    if (status < 0 || status >= 2 ** 40) throw valueError(`invalid exit code: ${Math.floor(status / 256)}`);
    return Math.floor(status / 256);
  });
  module.function("system(command) -- Run a shell command; return its exit code.", [any], (command) =>
    runShell(host, command),
  );
  module.function("kill(pid, signal, /) -- End a process, or press Ctrl-C for it.", [int32, int32], kill);
  module.function("abort() -- End the process at once.", [], () => posixCalls().exit(ABORTED));
  module.function(
    "startfile(filepath, operation=?, arguments=?, cwd=None, show_cmd=1) -- Open a file with its own program.",
    [pathArg, optional(windowsArg.wide), optional(windowsArg.wide), arg.orNone(pathArg), int32],
    (...args) => startFile(...args),
  );
}
