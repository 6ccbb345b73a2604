import { groupOf, type SystemCall, type TraceEvent } from "./events.ts";

const PID_PREFIX = /^(?:\[pid +(\d+)\]|(\d+)) +/;
const UNFINISHED = / ?<unfinished \.\.\.>$/;
const RESUMED = /^<\.\.\. \w+ resumed>/;
/** A string, a comment or a single character: the units that cannot hide a bracket or a comma. */
const TOKEN = /"(?:[^"\\]|\\.)*"|\/\*.*?\*\/|./gs;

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
  const name = /^(\w+)\(/.exec(text)?.[1];
  if (name === undefined) return undefined;
  const { args, rest } = splitArguments(text.slice(name.length + 1));
  const outcome = /^ *= (\S+)(?: (E[A-Z0-9_]+))?/.exec(rest);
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

/** Parses strace's output. A call that another process interrupted is joined up, and stands where it began. */
export function parseTrace(output: string): TraceEvent[] {
  const lines: { pid: number | undefined; text: string }[] = [];
  const unfinished = new Map<number | undefined, { text: string }>();
  for (const rawLine of output.split("\n")) {
    const prefix = PID_PREFIX.exec(rawLine);
    const pid = prefix ? Number(prefix[1] ?? prefix[2]) : undefined;
    const text = rawLine.slice(prefix?.[0].length ?? 0);
    const beginning = RESUMED.test(text) ? unfinished.get(pid) : undefined;
    if (beginning !== undefined) {
      beginning.text += text.replace(RESUMED, "");
      unfinished.delete(pid);
    } else {
      const line = { pid, text: text.replace(UNFINISHED, "") };
      if (line.text !== text) unfinished.set(pid, line);
      lines.push(line);
    }
  }
  return lines.flatMap(({ text, pid }) => parseEvent(text, pid) ?? []);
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
