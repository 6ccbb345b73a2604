import { loadChunk, type System } from "../assets.ts";
import type { Host } from "../host.ts";
import { PLATFORM } from "../platform.ts";
import { nodeAccounts } from "./accounts.ts";
import { nodeClocks } from "./clocks.ts";
import { nodeCollector } from "./collect.ts";
import { nodeCrypto } from "./crypto.ts";
import { withForeignDescriptors } from "./deno.ts";
import { nodeDescriptors } from "./descriptors.ts";
import { ENGINE } from "./engines.ts";
import { nodeEnvironment } from "./environment.ts";
import { nodeFileSystem } from "./file-system.ts";
import { nodeForeignCalls } from "./foreign.ts";
import { lazyRequire } from "./lazy-require.ts";
import { addressOf, call, callForAddress, hasFfi, invoke, lastError, readMemory, readString } from "./libc.ts";
import { loadLibrary } from "./libraries.ts";
import { withMemorySockets } from "./memory-sockets.ts";
import { nodeProcesses } from "./processes.ts";
import { nodeRangeLocks } from "./range-locks.ts";
import { nodeSignals } from "./signals.ts";
import { runWithin } from "./watchdog.ts";

export { liftHeapLimit, reserveStack } from "./engine-limits.ts";
export { attempt } from "./errors.ts";
export { disarmDebugger, honourNohup, passOnDescriptors, SIGHUP } from "./inheritance.ts";
export { lazyRequire } from "./lazy-require.ts";
export * from "./libc.ts";
export { exitQuietlyIfUncaught } from "./quiet-exit.ts";
export * from "./routing.ts";

export { nodeStreams, onProcessExit, pathFromUrl } from "./services.ts";

/** The whole machine, as the Node process sees it. */
export function createNodeHost(): Host {
  const posix = createPosixHost();
  const host =
    PLATFORM === "win32" ? loadChunk<typeof import("../windows/index.ts")>("host/windows").adapt(posix) : posix;
  return { ...host, ...withMemorySockets(host, hasFfi) };
}

function createPosixHost(): Host {
  return {
    ...nodeFileSystem,
    ...(ENGINE === "deno" && PLATFORM !== "win32" ? withForeignDescriptors(nodeDescriptors) : nodeDescriptors),
    ...nodeEnvironment,
    ...nodeClocks,
    // Deno cannot be told to collect, and Bun's collector takes any number on the stack for a reference.
    collector: ENGINE === "node" ? nodeCollector : undefined,
    crypto: nodeCrypto,
    rangeLocks: nodeRangeLocks,
    loadLibrary,
    platform: PLATFORM,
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
export { putHelperThreadsSecond } from "./helper-threads.ts";
