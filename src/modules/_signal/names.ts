/** The signals of each system. */
import { interpreter } from "../../runtime/index.ts";

/** What `strsignal` says of each, in the order of Linux's numbers, from 1 upwards. */
// biome-ignore format: a table
const DESCRIPTIONS: Readonly<Record<string, string>> = {
  HUP: "Hangup", INT: "Interrupt", QUIT: "Quit", ILL: "Illegal instruction", TRAP: "Trace/breakpoint trap",
  ABRT: "Aborted", BUS: "Bus error", FPE: "Floating point exception", KILL: "Killed", USR1: "User defined signal 1",
  SEGV: "Segmentation fault", USR2: "User defined signal 2", PIPE: "Broken pipe", ALRM: "Alarm clock",
  TERM: "Terminated", STKFLT: "Stack fault", CHLD: "Child exited", CONT: "Continued", STOP: "Stopped (signal)",
  TSTP: "Stopped", TTIN: "Stopped (tty input)", TTOU: "Stopped (tty output)", URG: "Urgent I/O condition",
  XCPU: "CPU time limit exceeded", XFSZ: "File size limit exceeded", VTALRM: "Virtual timer expired",
  PROF: "Profiling timer expired", WINCH: "Window changed", IO: "I/O possible", PWR: "Power failure",
  SYS: "Bad system call",
};
const OTHER_DESCRIPTIONS: typeof DESCRIPTIONS = { EMT: "EMT trap", INFO: "Information request", BREAK: "Break" };

function numbered(names: readonly string[]): Record<string, number> {
  return Object.fromEntries(names.map((name, index) => [name, index + 1]));
}

const LINUX = { ...numbered(Object.keys(DESCRIPTIONS)), IOT: 6, CLD: 17, POLL: 29 };

/** sys/signal.h. */
const DARWIN_NAMES = `HUP INT QUIT ILL TRAP ABRT EMT FPE KILL BUS SEGV SYS PIPE ALRM TERM URG STOP TSTP CONT CHLD TTIN
  TTOU IO XCPU XFSZ VTALRM PROF WINCH INFO USR1 USR2`;
const DARWIN = { ...numbered(DARWIN_NAMES.split(/\s+/)), IOT: 6 };

/** The C runtime's signal.h. */
const WINDOWS = { INT: 2, ILL: 4, FPE: 8, SEGV: 11, TERM: 15, BREAK: 21, ABRT: 22 };

/** By name, without "SIG". */
export function signalNumbers(): Readonly<Record<string, number>> {
  const { platform } = interpreter().host;
  return platform === "win32" ? WINDOWS : platform === "darwin" ? DARWIN : LINUX;
}

export function descriptionOf(signal: number): string | undefined {
  const [name = ""] = Object.entries(signalNumbers()).find(([, number]) => number === signal) ?? [];
  return DESCRIPTIONS[name] ?? OTHER_DESCRIPTIONS[name];
}
