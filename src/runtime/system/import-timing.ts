/** `-X importtime`. */
import { interpreter, interpreterState } from "../core/index.ts";
import { writeRawError } from "./raw-files.ts";

const timing = interpreterState(() => {
  writeRawError("import time: self [us] | cumulative | imported package\n");
  return { level: 0, nestedMicroseconds: 0 };
});

export function timeImport<T>(name: string, load: () => T): T {
  const { host } = interpreter();
  const state = timing();
  const { level, nestedMicroseconds: siblings } = state;
  const started = host.monotonicNs();
  state.level++;
  state.nestedMicroseconds = 0;
  try {
    return load();
  } finally {
    const total = Math.ceil(Number(host.monotonicNs() - started) / 1000);
    const own = String(total - state.nestedMicroseconds).padStart(9);
    writeRawError(`import time: ${own} | ${String(total).padStart(10)} | ${"  ".repeat(level)}${name}\n`);
    state.level = level;
    state.nestedMicroseconds = siblings + total;
  }
}
