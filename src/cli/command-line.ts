// Splits the command's arguments as `python` does. What they mean is decided in configure.ts.

export type Program =
  | { readonly kind: "command"; readonly source: string }
  | { readonly kind: "module"; readonly name: string }
  | { readonly kind: "file"; readonly path: string }
  | { readonly kind: "stdin" };

export interface CommandLine {
  program: Program;
  /** `sys.argv`. */
  argv: string[];
  /** How many times each option without a value was given, by its letter. */
  counts: Map<string, number>;
  warnOptions: string[];
  xOptions: string[];
  checkHashBasedPycs: string;
  help: "options" | "environment" | "xoptions" | "all" | undefined;
}

export class UsageError extends Error {}

const SWITCHES = "bBdEiIOPqRsStuvVx";
const OPTIONS_WITH_VALUE = "cmWX";
const HELP_TOPICS = new Map<string, CommandLine["help"]>([
  ["--help", "options"],
  ["--help-env", "environment"],
  ["--help-xoptions", "xoptions"],
  ["--help-all", "all"],
]);

function count(line: CommandLine, letter: string): void {
  line.counts.set(letter, (line.counts.get(letter) ?? 0) + 1);
}

function takeValue(option: string, rest: string[]): string {
  const value = rest.shift();
  if (value === undefined) throw new UsageError(`Argument expected for the ${option} option`);
  return value;
}

function readLongOption(line: CommandLine, option: string, rest: string[]): void {
  if (HELP_TOPICS.has(option)) {
    line.help = HELP_TOPICS.get(option);
  } else if (option === "--version") {
    count(line, "V");
  } else if (option === "--check-hash-based-pycs") {
    line.checkHashBasedPycs = takeValue(option, rest);
    if (!["default", "always", "never"].includes(line.checkHashBasedPycs)) {
      throw new UsageError("--check-hash-based-pycs must be one of 'default', 'always', or 'never'");
    }
  } else {
    throw new UsageError(`Unknown option: ${option}`);
  }
}

function applyValue(line: CommandLine, letter: string, value: string): void {
  if (letter === "W") line.warnOptions.push(value);
  else if (letter === "X") line.xOptions.push(value);
  else line.program = letter === "c" ? { kind: "command", source: value } : { kind: "module", name: value };
}

/** Reads a group such as `-IBWerror`, in which an option with a value takes the rest of the group. */
function readShortOptions(line: CommandLine, group: string, rest: string[]): void {
  for (let index = 1; index < group.length && line.help === undefined; index++) {
    const letter = group[index];
    if (OPTIONS_WITH_VALUE.includes(letter)) {
      applyValue(line, letter, group.slice(index + 1) || takeValue(`-${letter}`, rest));
      return;
    }
    if (letter === "h" || letter === "?") line.help = "options";
    else if (SWITCHES.includes(letter)) count(line, letter);
    else throw new UsageError(`Unknown option: -${letter}`);
  }
}

export function parseCommandLine(args: readonly string[]): CommandLine {
  const line: CommandLine = {
    program: { kind: "stdin" },
    argv: [],
    counts: new Map(),
    warnOptions: [],
    xOptions: [],
    checkHashBasedPycs: "default",
    help: undefined,
  };
  const rest = [...args];
  while (line.program.kind === "stdin" && line.help === undefined && rest[0]?.startsWith("-") && rest[0] !== "-") {
    const option = rest.shift()!;
    if (option === "--") break;
    if (option.startsWith("--")) readLongOption(line, option, rest);
    else readShortOptions(line, option, rest);
  }
  if (line.program.kind !== "stdin") {
    line.argv = [line.program.kind === "command" ? "-c" : "-m", ...rest];
    return line;
  }
  if (rest.length > 0 && rest[0] !== "-") line.program = { kind: "file", path: rest[0] };
  line.argv = rest.length > 0 ? rest : [""];
  return line;
}
