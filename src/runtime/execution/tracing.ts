/** What the traced form calls, and the events at the edges of a frame. `sys` supplies the `Tracer`. */
import { frameAtDepth, type PyFrame, sites, thread } from "../core/index.ts";

export function reachSite(site: number): void {
  sites[thread.depth] = site;
  if (thread.tracer === undefined) return;
  const frame = frameAtDepth(thread.depth) as PyFrame;
  const line = frame.code.lineAt(site);
  if (line !== frame.tracedLine) {
    frame.tracedLine = line;
    thread.tracer.line(frame, line);
  }
  thread.tracer?.instruction(frame);
}

/** A jump back reports its line even if that is the line it left. */
export function jumpBack(frame: PyFrame): void {
  frame.tracedLine = undefined;
}

export function isUnwatched(): boolean {
  return thread.tracer === undefined;
}
