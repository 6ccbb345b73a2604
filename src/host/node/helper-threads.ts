/** V8 optimises code on four threads of its own. Where there are fewer cores, those take turns with the program. */
import { readdirSync } from "node:fs";
import { PLATFORM } from "../platform.ts";
import { ENGINE } from "./engines.ts";
import { nodeOs } from "./lazy-require.ts";

const HELPER_COUNT = 4;
/** With this, all the helpers together weigh a little less with the scheduler than the main thread does. */
const NICENESS = 8;
const LOWEST_PRIORITY = 19;

/** Lets the main thread keep a core to itself. Only Linux gives each thread a priority of its own. */
export function putHelperThreadsSecond(): void {
  if (ENGINE !== "node" || PLATFORM !== "linux") return;
  const os = nodeOs();
  if (os.availableParallelism() > HELPER_COUNT) return;
  try {
    const priority = Math.min(os.getPriority() + NICENESS, LOWEST_PRIORITY);
    const others = readdirSync("/proc/self/task").map(Number);
    for (const id of others) if (id !== process.pid) os.setPriority(id, priority);
  } catch {
    // There is no /proc, or a sandbox refuses. The program is then only slower.
  }
}
