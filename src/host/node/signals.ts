// Catching signals while JavaScript runs without a break.
//
// Node delivers signals through its event loop, which a Python program never returns to, and JavaScript cannot run
// inside a C handler. So the handler is a C function that leaves a trace in the kernel: once it has run, the signal's
// action is no longer that handler. `takeCaught` looks for such changes and puts the handler back.

import { forPlatform } from "../platform.ts";
import type { SignalAction, Signals } from "../posix.ts";
import { call, callForAddress, hasLibc, invoke } from "./libc.ts";

const SIGACTION = "int sigaction(int, void *, void *)";
const SIGCHLD = forPlatform({ linux: 17, darwin: 20 });
const SIG_DFL = 0n;
const SIG_IGN = 1n;
const SA_RESETHAND = 0x80000000n;

/** `struct sigaction` in 64-bit words: the handler, sixteen of mask, the flags, and the restorer. */
const ACTION_WORDS = 19;
const FLAGS_WORD = 17;

/** The `struct sigaction` of each signal that is being caught. */
const catching = new Map<number, BigUint64Array>();

function describe(signal: number, action: SignalAction): BigUint64Array {
  const words = new BigUint64Array(ACTION_WORDS);
  if (action === "default" || action === "ignore") {
    words[0] = action === "ignore" ? SIG_IGN : SIG_DFL;
    return words;
  }
  // `sigignore` makes the kernel drop repeats until the next look. With SIGCHLD that would also discard the exit
  // statuses of children, so there the kernel itself restores the default, after a handler that does nothing.
  const resets = action === "catchOnce" || signal === SIGCHLD;
  words[0] = callForAddress("void *dlsym(void *, const char *)", null, resets ? "abs" : "sigignore");
  words[FLAGS_WORD] = resets ? SA_RESETHAND : 0n;
  return words;
}

function setAction(signal: number, action: SignalAction): void {
  const words = describe(signal, action);
  call(SIGACTION, signal, new Uint8Array(words.buffer), null);
  if (action === "default" || action === "ignore") catching.delete(signal);
  else catching.set(signal, words);
}

function takeCaught(): number[] {
  const caught: number[] = [];
  for (const [signal, words] of catching) {
    const previous = new BigUint64Array(ACTION_WORDS);
    call(SIGACTION, signal, new Uint8Array(words.buffer), new Uint8Array(previous.buffer));
    if (previous[0] !== words[0]) caught.push(signal);
  }
  return caught;
}

export function isCatchingSignals(): boolean {
  return catching.size > 0;
}

function sleepUntilSignal(milliseconds: number): void {
  const nanoseconds = BigInt(Math.ceil(milliseconds * 1e6));
  const duration = BigInt64Array.of(nanoseconds / 1_000_000_000n, nanoseconds % 1_000_000_000n);
  invoke("int nanosleep(void *, void *)", new Uint8Array(duration.buffer), null);
}

export const nodeSignals: Signals = { isAvailable: hasLibc, setAction, takeCaught, sleepUntilSignal };
