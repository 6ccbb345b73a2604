/**
 * Ctrl-C and Ctrl-Break, through the C runtime's `signal`. JavaScript cannot run in the handler, so that is a function
 * of the runtime which only stores its argument, the signal's number. No wait is interrupted: each looks now and then.
 */
import { type SignalAction, type Signals, wideBytes } from "../index.ts";
import { hasFfi } from "../node/index.ts";
import { invoke } from "./library.ts";

const SIGNAL = "intptr_t signal(int, intptr_t)";
/** Keeps a word, and returns the one before. The runtime reads it only when a C++ program is already crashing. */
const STORE = "_set_purecall_handler";
const [SIG_DFL, SIG_IGN] = [0, 1];
/** SIGINT and SIGBREAK. No other can come from outside the process. */
const CONSOLE_SIGNALS = [2, 21];

/** How long a wait may go without a look. */
export const LONGEST_NAP_MS = 20;

const catching = new Set<number>();
const arrived = new Set<number>();
let storingHandler = 0;

function setAction(signal: number, action: SignalAction): void {
  if (!CONSOLE_SIGNALS.includes(signal)) return;
  const runtime = invoke("intptr_t LoadLibraryW(void *)", wideBytes("ucrtbase.dll"));
  storingHandler ||= invoke("intptr_t GetProcAddress(intptr_t, const char *)", runtime, STORE);
  const catches = action !== "default" && action !== "ignore";
  invoke(SIGNAL, signal, catches ? storingHandler : action === "ignore" ? SIG_IGN : SIG_DFL);
  if (catches) catching.add(signal);
  else catching.delete(signal);
}

/** Whether a signal has come since the last look. */
export function lookForSignals(): boolean {
  const signal = catching.size > 0 ? invoke(`intptr_t ${STORE}(intptr_t)`, 0) : 0;
  if (!catching.has(signal)) return false;
  arrived.add(signal);
  // The runtime has put the default action back.
  invoke(SIGNAL, signal, storingHandler);
  return true;
}

export function windowsSignals(sleep: (milliseconds: number) => void): Signals {
  return {
    isAvailable: hasFfi,
    setAction,
    takeCaught() {
      lookForSignals();
      const caught = [...arrived];
      arrived.clear();
      return caught;
    },
    sleepUntilSignal(milliseconds) {
      const end = performance.now() + milliseconds;
      while (performance.now() < end && !lookForSignals()) sleep(Math.min(end - performance.now(), LONGEST_NAP_MS));
    },
  };
}
