/** From source text to its result. */
import { CodeFlags } from "../bytecode/opcodes.ts";
import {
  type Coroutine,
  compileSnippet,
  None,
  type PyCode,
  performCode,
  prepareForSource,
  runCode,
  strFromText,
  type Value,
} from "../runtime/index.ts";
import { runSuspending } from "./asyncio/suspended-run.ts";
import { drive, type Finished } from "./awaiting.ts";
import type { Limits } from "./limits.ts";
import type { Session } from "./session.ts";
import { noteRunSource } from "./sources.ts";
import { toPython } from "./to-python.ts";
import type { RunOptions } from "./types.ts";

/** `asyncio` refuses these calls while a loop is running. */
const STARTS_OWN_LOOP = /\basyncio\.(run|Runner)\(|\.run_(until_complete|forever)\(/;

function awaits(code: PyCode): boolean {
  return (code.flags & CodeFlags.COROUTINE) !== 0;
}

export function compileRun(source: string, { filename = "<string>" }: RunOptions, allowsAwait: boolean): PyCode[] {
  const codes = compileSnippet(source, strFromText(filename), { allowTopLevelAwait: allowsAwait });
  noteRunSource(codes, source);
  prepareForSource(source);
  return codes;
}

export function setGlobals(session: Session, { globals = {} }: RunOptions): void {
  const copies = new Map<object, Value>();
  for (const [name, value] of Object.entries(globals)) session.globals.setName(name, toPython(value, copies));
}

function begin(session: Session, code: PyCode, limits: Limits): Finished | Promise<Finished> {
  if (!awaits(code)) return runSuspending(session, () => performCode(code, session.globals), limits);
  return drive(session, session.enter(() => runCode(code, session.globals), limits) as Coroutine, limits);
}

/** Runs the parts of a snippet, and lets JavaScript go on whenever they wait. `finish` is given their result. */
export async function runAsynchronously<T>(
  session: Session,
  source: string,
  codes: readonly PyCode[],
  limits: Limits,
  finish: (result: Value) => T,
): Promise<T> {
  const usesAsyncio = session.hasAsyncio || /\basyncio\b/.test(source);
  let result: Value = None;
  try {
    if (codes.some(awaits) && usesAsyncio && !STARTS_OWN_LOOP.test(source)) {
      ({ result } = await session.sharedLoop.runCodes(codes, limits));
    } else {
      for (const code of codes) {
        const run = begin(session, code, limits);
        ({ result } = run instanceof Promise ? await run : run);
      }
    }
    return finish(result);
  } finally {
    session.iterators.afterRun();
  }
}
