import type { System } from "../assets.ts";
import type { Host } from "../host.ts";
import { nodeAccounts } from "./accounts.ts";
import { nodeClocks } from "./clocks.ts";
import { nodeCollector } from "./collect.ts";
import { nodeCrypto } from "./crypto.ts";
import { nodeDescriptors } from "./descriptors.ts";
import { nodeEnvironment } from "./environment.ts";
import { nodeFileSystem } from "./file-system.ts";
import { nodeForeignCalls } from "./foreign.ts";
import { lazyRequire } from "./lazy-require.ts";
import { addressOf, call, callForAddress, invoke, lastError, readMemory, readString } from "./libc.ts";
import { nodeProcesses } from "./processes.ts";
import { nodeRangeLocks } from "./range-locks.ts";
import { nodeSignals } from "./signals.ts";
import { runWithin } from "./watchdog.ts";

export { liftHeapLimit, reserveStack } from "./engine-limits.ts";
export { exitQuietlyIfUncaught } from "./quiet-exit.ts";
export { nodeStreams, onProcessExit, pathFromUrl } from "./services.ts";

/** The whole machine, as the Node process sees it. */
export function createNodeHost(): Host {
  return {
    ...nodeFileSystem,
    ...nodeDescriptors,
    ...nodeEnvironment,
    ...nodeClocks,
    collector: nodeCollector,
    crypto: nodeCrypto,
    rangeLocks: nodeRangeLocks,
    platform: process.platform,
    pid: process.pid,
    randomBytes: (target) => void lazyRequire<typeof import("node:crypto")>("node:crypto").randomFillSync(target),
    posix: {
      ...nodeProcesses,
      ...nodeAccounts,
      call,
      callUnchecked: invoke,
      lastError,
      callForAddress,
      addressOf,
      readMemory,
      readString,
      signals: nodeSignals,
      foreign: nodeForeignCalls,
    },
  };
}

let system: System | undefined;

export function nodeSystem(): System {
  system ??= { host: createNodeHost(), runWithin };
  return system;
}
