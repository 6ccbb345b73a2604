import { groupOf, type SystemCall, type TraceEvent } from "./events.ts";

/** A process id has at most seven digits, which tells it from a time in seconds. `-Y` adds the program's name. */
const PID_PREFIX = /^(?:\[pid +(\d+)(?:<[^>]*>)?\]|(\d{1,7})(?:<[^>]*>)?) +/;
/** The times of `-t` and `-r`, and then, in brackets, the call's number (`-n`) and address (`-i`). */
const ANNOTATIONS = /^(?: *\d[\d:.]* +)?(?:\(\+ *[\d.]+\) +)?(?:\[ *[\da-f?]+\] +)*/;
const UNFINISHED = / ?<(?:unfinished|detached|pid changed to \d+) \.\.\.>$/;
const RESUMED = /^<\.\.\. [\w?]+ resumed>/;
/** Lines that are no event: stacks (`-k`), dumps of data (`-e read=`), and strace's remarks. */
const COMMENTARY = /^(?: > | \| | \* |strace: |\[ Process PID=|\+\+\+ superseded by |\s*$)/;
/** The rule under the heading of the table that `-C` adds at the end. */
const SUMMARY_RULE = /^-{4,}(?: -{4,})*$/;
/**
 * The units that cannot hide a bracket or a comma: a string, a comment, what `-y` or `-Y` says of a number, or a single
 * character.
 */
const TOKEN = /"(?:[^"\\]|\\.)*"|\/\*.*?\*\/|(?<=\d|AT_FDCWD)<(?!<|unfinished)(?:->|[^<>]|<[^>]*>)*>|./gs;

/** Splits the text after a call's opening parenthesis into its arguments and what follows the closing one. */
function splitArguments(text: string): { args: string[]; rest: string } {
  const args: string[] = [];
  let depth = 0;
  let start = 0;
  let end = text.length;
  for (const { 0: token, index } of text.matchAll(TOKEN)) {
    if (token === "(" || token === "[" || token === "{") depth++;
    else if (token === ")" && depth === 0) {
      end = index;
      break;
    } else if (token === ")" || token === "]" || token === "}") depth--;
    else if (token === "," && depth === 0) {
      args.push(text.slice(start, index).trim());
      start = index + 1;
    }
  }
  const last = text.slice(start, end).replace(UNFINISHED, "").trim();
  if (last !== "") args.push(last);
  return { args, rest: text.slice(end + 1) };
}

function parseCall(text: string, pid: number | undefined): SystemCall | undefined {
  const name = /^(\w+|\?\?\?)\(/.exec(text)?.[1];
  if (name === undefined) return undefined;
  const { args, rest } = splitArguments(text.slice(name.length + 1));
  const outcome = /^ *= ([^\s<]+)(?: (E[A-Z0-9_]+))?/.exec(rest);
  return {
    kind: "call",
    pid,
    name,
    group: groupOf(name, args),
    args,
    result: outcome?.[1] ?? "?",
    error: outcome?.[2],
  };
}

function parseEvent(text: string, pid: number | undefined): TraceEvent | undefined {
  const signal = /^--- (?:stopped by )?(SIG\w+)/.exec(text);
  if (signal) return { kind: "signal", pid, name: signal[1] };
  const exit = /^\+\+\+ (?:exited with (\d+)|killed by (\w+))/.exec(text);
  if (exit) return { kind: "exit", pid, status: exit[2] ?? Number(exit[1]) };
  return parseCall(text, pid);
}

interface Line {
  readonly source: string;
  readonly pid: number | undefined;
  /** The event alone. */
  text: string;
}

function splitLine(source: string): Line {
  const prefix = PID_PREFIX.exec(source);
  const text = source.slice(prefix?.[0].length ?? 0).replace(ANNOTATIONS, "");
  return { source, pid: prefix ? Number(prefix[1] ?? prefix[2]) : undefined, text };
}

function eventLines(output: string): Line[] {
  const sources = output.split(/\r?\n/);
  const rule = sources.findIndex((source) => SUMMARY_RULE.test(source));
  const lines = (rule > 0 ? sources.slice(0, rule - 1) : sources).map(splitLine);
  return lines.filter(({ text }) => !COMMENTARY.test(text));
}

function joinInterrupted(lines: readonly Line[]): Line[] {
  const joined: Line[] = [];
  const unfinished = new Map<number | undefined, Line>();
  for (const line of lines) {
    if (RESUMED.test(line.text)) {
      const beginning = unfinished.get(line.pid) ?? findMoved(unfinished, line);
      if (beginning === undefined) throw unparsable(line);
      beginning.text += line.text.replace(RESUMED, "");
      unfinished.delete(beginning.pid);
    } else {
      if (UNFINISHED.test(line.text)) unfinished.set(line.pid, line);
      line.text = line.text.replace(UNFINISHED, "");
      joined.push(line);
    }
  }
  return joined;
}

/** A call ends under another id if it is a thread's `execve`, or if strace names processes only while it has several. */
function findMoved(unfinished: ReadonlyMap<unknown, Line>, ending: Line): Line | undefined {
  const name = ending.text.split(" ")[1];
  return [...unfinished.values()].find(({ text }) => text.startsWith(`${name}(`));
}

function unparsable({ source }: Line): SyntaxError {
  return new SyntaxError(`cannot parse this line of strace's output: ${source}`);
}

/**
 * Parses strace's output. A call that another process interrupted is joined up, and stands where it began. A line that
 * is not understood is an error, since leaving it out would let any budget pass.
 */
export function parseTrace(output: string): TraceEvent[] {
  return joinInterrupted(eventLines(output)).map((line) => {
    const event = parseEvent(line.text, line.pid);
    if (event === undefined) throw unparsable(line);
    return event;
  });
}

const ESCAPES: Readonly<Record<string, string>> = { n: "\n", r: "\r", t: "\t", v: "\v", f: "\f" };

/** The bytes of a quoted argument, as far as strace printed them; undefined for any other kind of argument. */
export function argumentBytes(argument: string): Uint8Array | undefined {
  const quoted = /^"(.*)"(?:\.\.\.)?$/s.exec(argument);
  if (quoted === null) return undefined;
  const latin1 = quoted[1].replace(/\\(?:x([0-9a-f]{2})|([0-7]{1,3})|(.))/gs, (_, hex, octal, letter) => {
    if (letter !== undefined) return ESCAPES[letter] ?? letter;
    return String.fromCharCode(hex !== undefined ? Number.parseInt(hex, 16) : Number.parseInt(octal, 8));
  });
  return Uint8Array.from(latin1, (character) => character.charCodeAt(0));
}
