/** What the command keeps an eye on while Python code runs: signals, and the size of the heap. */
import {
  disarmDebugger,
  honourNohup,
  liftHeapLimit,
  passOnDescriptors,
  putHelperThreadsSecond,
  SIGHUP,
} from "../host/node/index.ts";
import { catchInterrupts, checkSignals, interpreter, patrol, SIG_IGN, signalState } from "../runtime/index.ts";

const MS_BETWEEN_LOOKS = 10;

/** A program that runs this long can afford to load the FFI. Small values cannot have filled the heap yet. */
function msBeforeLoading(): number {
  return interpreter().isImportingLibrary ? 1000 : 250;
}

/** Call before anything can load the FFI. */
export function takeOverProcess(): void {
  disarmDebugger();
  passOnDescriptors();
  if (honourNohup()) signalState().handlers.set(SIGHUP, SIG_IGN);
}

export function watchProgram(): void {
  const started = Date.now();
  let lastLook = started;
  let isLongRunning = false;
  let isHeapUnlimited = false;
  const reserveHeap = (): void => {
    if (!isHeapUnlimited) liftHeapLimit();
    isHeapUnlimited = true;
  };
  interpreter().reserveHeap = reserveHeap;
  signalState().awaitsInterrupts = true;
  interpreter().poll = () => {
    const now = Date.now();
    if (Math.abs(now - lastLook) < MS_BETWEEN_LOOKS) return;
    if (lastLook === started) putHelperThreadsSecond();
    lastLook = now;
    if (!isLongRunning && now - started >= msBeforeLoading()) {
      isLongRunning = true;
      catchInterrupts();
      reserveHeap();
    }
    patrol();
    checkSignals();
  };
}
