import { formatCall, isEngineCall, isMemoryCall, type SystemCall, type TraceEvent } from "./events.ts";
import { argumentBytes } from "./parse.ts";

/** A `write` whose data starts with this, to any descriptor and whether or not it succeeds, begins a section. */
export const SECTION_MARKER = "@section ";

export interface CallFilter {
  /** Leave out calls that only manage memory. */
  readonly ignoreMemory?: boolean;
  /** Leave out the calls with which a JavaScript engine runs its own threads, and Taipan looks for signals. */
  readonly ignoreEngine?: boolean;
}

function markerName(call: SystemCall): string | undefined {
  if (call.name !== "write") return undefined;
  const text = new TextDecoder().decode(argumentBytes(call.args[1] ?? ""));
  return text.startsWith(SECTION_MARKER) ? text.slice(SECTION_MARKER.length).trimEnd() : undefined;
}

export interface ProcessResult {
  /** The exit status, or null if a signal ended the command. */
  readonly status: number | null;
  readonly stdout: Uint8Array;
  readonly stderr: Uint8Array;
}

/** What a traced command did and printed. */
export class Trace implements ProcessResult {
  readonly events: readonly TraceEvent[];
  readonly status: number | null;
  readonly stdout: Uint8Array;
  readonly stderr: Uint8Array;

  constructor(events: readonly TraceEvent[], result: ProcessResult) {
    this.events = events;
    this.status = result.status;
    this.stdout = result.stdout;
    this.stderr = result.stderr;
  }

  calls(filter: CallFilter = {}): SystemCall[] {
    const calls = this.events.filter((event) => event.kind === "call");
    return calls.filter(
      (call) => !(filter.ignoreMemory && isMemoryCall(call)) && !(filter.ignoreEngine && isEngineCall(call)),
    );
  }

  /** The calls from the named marker to the next one. A name that was marked again gathers all its stretches. */
  section(name: string, filter: CallFilter = {}): SystemCall[] {
    const found: SystemCall[] = [];
    const seen = new Set<string>();
    let current: string | undefined;
    for (const call of this.calls(filter)) {
      const marker = markerName(call);
      if (marker !== undefined) {
        current = marker;
        seen.add(marker);
      } else if (current === name) found.push(call);
    }
    if (seen.has(name)) return found;
    const output = new TextDecoder().decode(this.stderr);
    throw new Error(`no section "${name}" among [${[...seen].join(", ")}]; exit status ${this.status}\n${output}`);
  }
}

/** Throws, listing the calls, if any group of them exceeds its allowance. A group that is not named is allowed none. */
export function assertBudget(calls: readonly SystemCall[], budget: Readonly<Record<string, number>>): void {
  const counts = new Map<string, number>();
  for (const { group } of calls) counts.set(group, (counts.get(group) ?? 0) + 1);
  const excesses = [...counts]
    .filter(([group, count]) => count > (budget[group] ?? 0))
    .map(([group, count]) => `${count} ${group} (allowed ${budget[group] ?? 0})`);
  if (excesses.length === 0) return;
  throw new Error(`over budget: ${excesses.join(", ")}\n${calls.map((call) => `  ${formatCall(call)}`).join("\n")}`);
}
