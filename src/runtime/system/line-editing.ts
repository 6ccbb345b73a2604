/** Importing `readline` gives `input()` and the basic prompt an editor. */
import {
  call,
  callMethod,
  Exception,
  findAttribute,
  interpreter,
  None,
  type Str,
  suppress,
  type Value,
} from "../core/index.ts";
import { sysValue } from "./state.ts";
import { flushQuietly } from "./streams.ts";

function isOnTerminal(streamName: string, fd: number): boolean {
  const stream = sysValue(streamName) ?? None;
  return suppress(Exception, () => callMethod(stream, "fileno")) === fd && interpreter().host.isTerminal(fd);
}

/** A line without its end, or `undefined` if it is to be read plainly. Raises `EOFError` at the end of the input. */
export function readEditedLine(prompt: Str): Value | undefined {
  const { modules, host } = interpreter();
  const module = modules.getName("readline");
  if (module === undefined || !isOnTerminal("stdin", 0) || !isOnTerminal("stdout", 1)) return undefined;
  const readLine = findAttribute(module, "_read_line");
  if (readLine === undefined || host.windows || !host.posix?.foreign.isAvailable()) return undefined;
  flushQuietly();
  const line = call(readLine, prompt);
  return line === None ? undefined : line;
}
