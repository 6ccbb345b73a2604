/** The `taipan` command. */

import { decodeOsText, encodeOsText, type Host, PLATFORM } from "../host/index.ts";
import { createNodeHost, reserveStack } from "../host/node/index.ts";
import { specializeEagerly } from "../interpreter/index.ts";
import {
  beginInterpreter,
  type Config,
  debugging,
  errorFrom,
  formatExceptionPlainly,
  fullVersion,
  guardHost,
  Interpreter,
  PYTHON_VERSION,
  readFile,
  SIGINT,
  setHashSeed,
  signalState,
  stopInterpreter,
  unlessHostFails,
  versionText,
  writeDescriptor,
  writeRawError,
} from "../runtime/index.ts";
import { type CommandLine, parseCommandLine, UsageError } from "./command-line.ts";
import { ConfigError, configure } from "./configure.ts";
import { helpText, USAGE } from "./help.ts";
import { INTERRUPTED } from "./outcome.ts";
import { runProgram } from "./program.ts";
import { enterVirtualEnvironment } from "./virtual-environment.ts";
import { takeOverProcess, watchProgram } from "./watch.ts";

const STDOUT = 1;
const USAGE_ERROR = 2;
const OUTPUT_LOST = 120;
const STATUS_CONTROL_C_EXIT = 0xc000013a | 0;

/** Generous, since a Python call can pass through several of the runtime's own. */
const STACK_BYTES_PER_CALL = 4096;

function printAndSucceed(text: string): number {
  unlessHostFails(() => writeDescriptor(STDOUT, encodeOsText(text)));
  return 0;
}

function runInterpreter(line: CommandLine, config: Config): number {
  takeOverProcess();
  const failure = errorFrom(() => beginInterpreter(config));
  if (failure !== undefined) {
    writeRawError(`Fatal Python error: the interpreter could not start\n\n${formatExceptionPlainly(failure)}`);
    return 1;
  }
  watchProgram();
  const status = runProgram(line);
  const isOutputComplete = stopInterpreter();
  if (status === INTERRUPTED) signalState().catcher?.setAction(SIGINT, "default");
  return isOutputComplete || status === INTERRUPTED ? status : OUTPUT_LOST;
}

function runCommand(host: Host, args: readonly string[], executable: string): number {
  const line = parseCommandLine(args);
  if (line.help !== undefined) return printAndSucceed(helpText(line.help));
  const versionCount = line.counts.get("V") ?? 0;
  if (versionCount > 0)
    return printAndSucceed(`Python ${versionCount > 1 ? fullVersion() : versionText(PYTHON_VERSION)}\n`);
  const config = configure(line, (name) => host.getEnv(name));
  if (config.hashSeed !== undefined) setHashSeed(config.hashSeed);
  config.executable = executable;
  enterVirtualEnvironment(config, host, process.argv[1]);
  config.originalArgv = [config.executable, ...args];
  return runInterpreter(line, config);
}

function runOrExplain(host: Host, args: readonly string[], executable: string): number {
  try {
    return runCommand(host, args, executable);
  } catch (error) {
    if (error instanceof UsageError) {
      writeRawError(`${error.message}\n${USAGE}Try \`taipan -h' for more information.\n`);
      return USAGE_ERROR;
    }
    if (!(error instanceof ConfigError)) throw error;
    writeRawError(`Fatal Python error: ${error.message}\n`);
    return 1;
  }
}

/** Node replaces the bytes of an argument that are not UTF-8. On Linux they can be read back. */
function exactArguments(args: readonly string[]): readonly string[] {
  if (!args.some((text) => text.includes("\ufffd"))) return args;
  const all = unlessHostFails(() => decodeOsText(readFile("/proc/self/cmdline")).split("\0"));
  return all?.slice(-1 - args.length, -1) ?? args;
}

/** Returns the exit status. `script` is the path of the one that starts Taipan. */
export function main(args: readonly string[], script: string): number {
  // Windows cannot start a script, so there a batch file beside it stands in.
  const executable = PLATFORM === "win32" ? script.replace(/\.js$/, ".cmd") : script;
  const host = createNodeHost();
  debugging.showInternalErrors = Boolean(host.getEnv("TAIPAN_DEBUG"));
  if (host.getEnv("TAIPAN_SPECIALIZE")) specializeEagerly();
  const python = new Interpreter(guardHost(host));
  python.reserveStack = (calls) => reserveStack(calls * STACK_BYTES_PER_CALL);
  const status = python.run(() => runOrExplain(host, exactArguments(args), executable));
  if (status === INTERRUPTED && PLATFORM === "win32") return STATUS_CONTROL_C_EXIT;
  // Dying by the signal tells a shell that the user interrupted, so that it stops the script or loop around us.
  if (status === INTERRUPTED) process.kill(process.pid, "SIGINT");
  return status === INTERRUPTED ? 130 : status | 0;
}
