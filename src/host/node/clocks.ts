import type { Clocks } from "../host.ts";

export function sleep(milliseconds: number): void {
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, milliseconds);
}

/** The wall clock less the monotonic one. `Date` has only milliseconds, so the finer digits come from the latter. */
let wallOffsetNs = 0n;

function wallTimeNs(): bigint {
  const coarse = BigInt(Date.now()) * 1_000_000n;
  const monotonic = process.hrtime.bigint();
  const ahead = monotonic + wallOffsetNs - coarse;
  // The offset only creeps up towards the truth, unless the wall clock was set back.
  if (ahead < 0n || ahead > 1_000_000_000n) wallOffsetNs = coarse - monotonic;
  return monotonic + wallOffsetNs;
}

export const nodeClocks: Clocks = {
  sleep,
  wallTimeNs,
  monotonicNs: () => process.hrtime.bigint(),
  cpuTime() {
    const { user, system } = process.cpuUsage();
    return { user: user / 1e6, system: system / 1e6 };
  },
};
