/** Where a run was when a limit stopped it. It has no time left, so no Python code runs here. */
import {
  Coroutine,
  frameAt,
  getAttribute,
  type PyCode,
  PyFrame,
  sourceLine,
  textOf,
  type Value,
} from "../runtime/index.ts";
import { LimitError } from "./errors.ts";
import { runSourceOf } from "./sources.ts";

export interface Position {
  readonly code: PyCode;
  readonly line: number;
}

/** A deeper stack is shown by its two ends. */
const MOST_FRAMES = 40;
const DRIVER_FILE = /\/_embedded\w*\.py$/;

export function positionOf({ code, line }: PyFrame): Position {
  return { code, line };
}

export function runningPositions(): Position[] {
  const positions: Position[] = [];
  for (let frame = frameAt(0); frame !== undefined; frame = frame.back) positions.push(positionOf(frame));
  return positions.reverse();
}

export function awaitingPositions(coroutine: Value): Position[] {
  const positions: Position[] = [];
  for (let link = coroutine; link instanceof Coroutine; link = getAttribute(link, "cr_await")) {
    const frame = getAttribute(link, "cr_frame");
    if (frame instanceof PyFrame) positions.push(positionOf(frame));
  }
  return positions;
}

function formatPosition({ code, line }: Position): string {
  const filename = textOf(code.filename);
  const lines = runSourceOf(code)?.split(/\r\n?|\n/, line);
  const text = lines === undefined ? sourceLine(filename, line) : lines[line - 1]?.trim();
  return `  File "${filename}", line ${line}, in ${textOf(code.name)}\n${text ? `    ${text}\n` : ""}`;
}

export function withTraceback(error: LimitError, stack: readonly Position[]): LimitError {
  const own = stack.slice(stack.findLastIndex(({ code }) => DRIVER_FILE.test(textOf(code.filename))) + 1);
  if (own.length === 0) return error;
  const omitted = own.splice(MOST_FRAMES / 2, Math.max(0, own.length - MOST_FRAMES)).length;
  const frames = own.map(formatPosition);
  if (omitted > 0) frames.splice(MOST_FRAMES / 2, 0, `  [${omitted} more calls]\n`);
  const traceback = `Traceback (most recent call last):\n${frames.join("")}${error.type}: ${error.message}\n`;
  return new LimitError(error.limit, error.message, { traceback });
}
