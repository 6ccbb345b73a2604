/**
 * Code that may call `asyncio.run`. It runs as a green thread that passes for the main one, so where it waits it is
 * suspended, and JavaScript goes on.
 */
import {
  caught,
  giveTurns,
  None,
  type PyCode,
  type PyException,
  performCode,
  type Steps,
  standInForMain,
  thread,
  type Value,
} from "../../runtime/index.ts";
import type { Finished } from "../awaiting.ts";
import type { Limits } from "../limits.ts";
import type { Session } from "../session.ts";
import { runningLoop, setRunningLoop } from "./promises.ts";

/** JavaScript gets a turn this often, however busy a loop's tasks are. */
const SLICE_MS = 15;

/** Code that never waits is finished at once, before any other run can change its globals. */
export function runSuspending(session: Session, code: PyCode, limits: Limits): Finished | Promise<Finished> {
  let result: Value = None;
  let error: PyException | undefined;
  function* steps(): Steps {
    try {
      result = (yield* performCode(code, session.globals)) as Value;
    } catch (thrown) {
      error = caught(thrown, thread.base);
    }
    return None;
  }
  const own = session.enter(() => standInForMain(steps()), limits);
  // Runs share the main thread's locals, but for this one.
  let loop: Value = None;
  const runSlice = (): ReturnType<typeof giveTurns> => {
    setRunningLoop(loop);
    const end = performance.now() + SLICE_MS;
    let turns = giveTurns(own);
    const didRun = turns.didRun;
    // Outside a loop, other runs get in only where this one waits.
    const mustGoOn = (): boolean => own.wait === undefined && runningLoop() === None;
    while (!own.isDone && turns.didRun && (performance.now() < end || mustGoOn())) turns = giveTurns(own);
    loop = runningLoop();
    setRunningLoop(None);
    if (error !== undefined) throw error;
    return { ...turns, didRun };
  };
  let turns = session.isRunning ? { didRun: true, pauseMs: 0 } : session.enterDriven(runSlice, limits);
  const runRest = async (): Promise<Finished> => {
    for (let naps = 0; !own.isDone; naps = turns.didRun ? 0 : naps + 1) {
      await session.promises.nap(turns.pauseMs, naps);
      turns = session.enterDriven(runSlice, limits);
    }
    return { result };
  };
  return own.isDone ? { result } : runRest();
}
