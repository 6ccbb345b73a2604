/**
 * Code that may wait: for a promise, a line of input, some time or `asyncio.run`. It runs as a green thread that passes for the main one, so where it waits it is
 * suspended, and JavaScript goes on.
 */
import {
  caught,
  framesFrom,
  type GreenThread,
  giveTurns,
  None,
  type PyException,
  type Steps,
  standInForMain,
  thread,
  type Value,
} from "../../runtime/index.ts";
import type { Finished } from "../awaiting.ts";
import type { Limits } from "../limits.ts";
import { positionOf } from "../positions.ts";
import type { Session } from "../session.ts";
import { runningLoop, setRunningLoop } from "./promises.ts";

/** JavaScript gets a turn this often, however busy a loop's tasks are. */
const SLICE_MS = 15;
/** The same for a busy turn that has a signal, which only JavaScript can abort. */
const ABORTABLE_SLICE_MS = 50;

/** Code that never waits is finished at once, before any other run can change its globals. */
export function runSuspending(session: Session, start: () => Steps, limits: Limits): Finished | Promise<Finished> {
  let result: Value = None;
  let error: PyException | undefined;
  function* steps(): Steps {
    try {
      result = (yield* start()) as Value;
    } catch (thrown) {
      error = caught(thrown, thread.base);
    }
    return None;
  }
  let own: GreenThread | undefined;
  // Runs share the main thread's locals, but for this one.
  let loop: Value = None;
  const runSlice = (): ReturnType<typeof giveTurns> => {
    own ??= standInForMain(steps());
    const standIn = own;
    setRunningLoop(loop);
    const started = performance.now();
    // Outside a loop, other runs get in only where this one waits.
    const sliceMs = (): number => {
      if (standIn.wait !== undefined || runningLoop() !== None) return SLICE_MS;
      return limits.listener && limits.signal ? ABORTABLE_SLICE_MS : Infinity;
    };
    let turns = giveTurns(own);
    const didRun = turns.didRun;
    while (!own.isDone && turns.didRun && performance.now() - started < sliceMs()) turns = giveTurns(own);
    if (!own.isDone) limits.waitingAt = () => framesFrom(standIn.frame).reverse().map(positionOf);
    loop = runningLoop();
    setRunningLoop(None);
    if (error !== undefined) throw error;
    return { ...turns, didRun };
  };
  let turns = session.isRunning ? { didRun: true, pauseMs: 0 } : session.enterDriven(runSlice, limits);
  const runRest = async (): Promise<Finished> => {
    for (let naps = 0; !own?.isDone; naps = turns.didRun ? 0 : naps + 1) {
      await session.promises.nap(turns.pauseMs, naps);
      turns = session.enterDriven(runSlice, limits);
    }
    return { result };
  };
  return own?.isDone ? { result } : runRest();
}
