/**
 * Workers on Node. Each is a process, because a thread's heap limit leaves out buffers, and one large allocation
 * beyond it aborts the whole program.
 */
import { spawn } from "node:child_process";
import { createReadStream, readSync, writeSync } from "node:fs";
import { Socket } from "node:net";
import { createInterface } from "node:readline";
import { Worker } from "node:worker_threads";
import { assets } from "./assets.ts";
import type { ParentLink, WorkerLink, WorkerSettings } from "./worker-link.ts";

/** The worker uses this one with blocking calls, so that it can print and call back from inside a run. */
const BLOCKING_FD = 3;
/** Its event loop listens on this one. */
const EVENTS_FD = 4;
/** Its guard writes to this one before it ends the process for its memory. */
const GUARD_FD = 5;
const NEWLINE = 10;
const MEBIBYTE = 2 ** 20;

/** How V8 and the kernel end a process that is out of memory. The last three are Windows's breakpoint, bad instruction and abort. */
// biome-ignore format: a table
const MEMORY_DEATHS: readonly (string | number | null)[] = [
  "SIGABRT", "SIGTRAP", "SIGILL", "SIGKILL", 134, 0x80000003, 0xc000001d, 0xc0000409,
];

/** Runs on a thread of the worker, so that it acts however busy Python is. It also ends an orphan. */
const GUARD = `
const { maxGrowth, parent } = require("node:worker_threads").workerData;
const limit = process.memoryUsage.rss() + maxGrowth;
setInterval(() => {
  const isOver = process.memoryUsage.rss() > limit;
  // On Windows, a killed process has the status of any other failure.
  if (isOver && process.platform === "win32") require("node:fs").writeSync(${GUARD_FD}, "!");
  if (isOver || process.ppid !== parent) process.kill(process.pid, "SIGKILL");
}, maxGrowth === Infinity ? 500 : 10);
require("node:worker_threads").parentPort.postMessage("ready");`;

/** A heap smaller than the limit makes V8 collect its garbage before the guard would count it. */
function heapFlags(maxMemoryMb: number | undefined): string[] {
  if (maxMemoryMb === undefined) return [];
  const semiSpace = Math.max(1, Math.min(16, Math.floor(maxMemoryMb / 32)));
  return [`--max-old-space-size=${Math.floor(maxMemoryMb * 0.75)}`, `--max-semi-space-size=${semiSpace}`];
}

export function startWorker({ maxMemoryMb, sharesStreams, onMessage, onEnd }: WorkerSettings): WorkerLink {
  const standard = sharesStreams ? "inherit" : "ignore";
  const script = [`${assets().prefix}/worker.cjs`, String(maxMemoryMb ?? Infinity), String(process.pid)];
  const child = spawn(process.execPath, [...heapFlags(maxMemoryMb), ...script], {
    stdio: [standard, standard, standard, "pipe", "pipe", "pipe"],
    env: { ...process.env, NODE_OPTIONS: undefined },
    windowsHide: true,
  });
  const [blocking, events] = [child.stdio[BLOCKING_FD] as Socket, child.stdio[EVENTS_FD] as Socket];
  // A broken pipe means that the worker has died, which its exit reports.
  const ignore = (): void => {};
  events.on("error", ignore);
  blocking.on("error", ignore);
  createInterface({ input: blocking }).on("line", onMessage).on("error", ignore);
  child.on("error", onEnd);
  const guard = (child.stdio as readonly unknown[])[GUARD_FD] as Socket;
  const guardSpoke = new Promise<boolean>((resolve) => {
    guard
      .on("data", () => resolve(true))
      .on("close", () => resolve(false))
      .on("error", ignore);
  });
  child.on("exit", async (status, signal) => {
    const cause = signal ?? status;
    const isMemory = MEMORY_DEATHS.includes(cause) || (process.platform === "win32" && (await guardSpoke));
    onEnd(isMemory ? "memory" : new Error(`the Python worker ended with status ${cause}`));
  });
  return {
    send: (message) => void events.write(`${message}\n`),
    answer: (message) => void blocking.write(`${message}\n`),
    keepAlive(isNeeded) {
      for (const handle of [child, blocking, events, guard]) handle[isNeeded ? "ref" : "unref"]();
    },
    stop() {
      child.kill("SIGKILL");
      blocking.destroy();
      events.destroy();
      guard.destroy();
    },
  };
}

type Transfer = (fd: number, bytes: Uint8Array, start: number, length: number) => number;

/** Deno's own calls refuse an inherited descriptor. */
function blockingTransfers(): Record<"read" | "write", Transfer> {
  return (
    (process.versions.deno && assets().system?.().host) || {
      read: (...args) => readSync(...args, null),
      write: writeSync,
    }
  );
}

function sendBlocking(message: string): void {
  const bytes = Buffer.from(`${message}\n`);
  for (let done = 0; done < bytes.length; )
    done += blockingTransfers().write(BLOCKING_FD, bytes, done, bytes.length - done);
}

function blockingLineReader(): () => string {
  const buffer = Buffer.alloc(65536);
  let unread = buffer.subarray(0, 0);
  return () => {
    const parts: Buffer[] = [];
    while (!unread.includes(NEWLINE)) {
      parts.push(Buffer.from(unread));
      unread = buffer.subarray(0, blockingTransfers().read(BLOCKING_FD, buffer, 0, buffer.length));
      if (unread.length === 0) process.exit();
    }
    const end = unread.indexOf(NEWLINE);
    parts.push(unread.subarray(0, end));
    unread = unread.subarray(end + 1);
    return Buffer.concat(parts).toString();
  };
}

/** The worker's side. No message is taken until the guard is watching. */
export function connectToParent(): ParentLink {
  const [maxMemoryMb, parent] = process.argv.slice(2).map(Number);
  return {
    send: sendBlocking,
    nextAnswer: blockingLineReader(),
    listen(onMessage) {
      const guard = new Worker(GUARD, { eval: true, workerData: { maxGrowth: maxMemoryMb * MEBIBYTE, parent } });
      guard.once("message", () => {
        // Bun cannot make a socket of a descriptor.
        const input = process.versions.bun
          ? createReadStream("", { fd: EVENTS_FD })
          : new Socket({ fd: EVENTS_FD, writable: false });
        createInterface({ input })
          .on("line", onMessage)
          .on("close", () => process.exit());
      });
    },
  };
}
