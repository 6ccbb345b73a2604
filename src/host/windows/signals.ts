/**
 * Ctrl-C and Ctrl-Break, through the C runtime's `signal`. It puts a signal's default action back before it calls the
 * handler, so a handler that does nothing still leaves a trace. No wait is interrupted: each looks now and then.
 */
import { type SignalAction, type Signals, wideBytes } from "../index.ts";
import { hasFfi } from "../node/index.ts";
import { invoke } from "./library.ts";

const SIGNAL = "intptr_t signal(int, intptr_t)";
const [SIG_DFL, SIG_IGN] = [0, 1];
/** SIGINT and SIGBREAK. No other can come from outside the process. */
const CONSOLE_SIGNALS = [2, 21];

/** How long a wait may go without a look. */
export const LONGEST_NAP_MS = 20;

const catching = new Set<number>();
const arrived = new Set<number>();
let idleHandler = 0;

function setAction(signal: number, action: SignalAction): void {
  if (!CONSOLE_SIGNALS.includes(signal)) return;
  const runtime = invoke("intptr_t GetModuleHandleW(void *)", wideBytes("ucrtbase.dll"));
  idleHandler ||= invoke("intptr_t GetProcAddress(intptr_t, const char *)", runtime, "abs");
  const catches = action !== "default" && action !== "ignore";
  invoke(SIGNAL, signal, catches ? idleHandler : action === "ignore" ? SIG_IGN : SIG_DFL);
  if (catches) catching.add(signal);
  else catching.delete(signal);
}

/** Whether a signal has come since the last look. */
export function lookForSignals(): boolean {
  const fresh = [...catching].filter((signal) => invoke(SIGNAL, signal, idleHandler) !== idleHandler);
  for (const signal of fresh) arrived.add(signal);
  return fresh.length > 0;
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
