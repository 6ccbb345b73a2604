// The package's `taipan/strace` entry: run a program under strace and assert a budget for its system calls.

export type { ExitEvent, SignalEvent, SystemCall, TraceEvent } from "./events.ts";
export { argumentBytes, parseTrace } from "./parse.ts";
export { type PythonTraceOptions, straceUnavailable, type TraceOptions, traceCommand, tracePython } from "./run.ts";
export { assertBudget, type CallFilter, SECTION_MARKER, type Trace } from "./trace.ts";
