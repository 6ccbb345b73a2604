/** Turns the host that Node's own calls make into one for Windows. */
import fs from "node:fs";
import {
  type Descriptors,
  FIRST_WINDOWS_SOCKET,
  type Host,
  HostError,
  type PollRequest,
  type PosixCalls,
  type WindowsCalls,
} from "../index.ts";
import { attempt, hasFfi, lazyRequire, routed } from "../node/index.ts";
import { consoleSize } from "./console.ts";
import { descriptorFor, type FileDescriptors, handleOfFile, windowsFiles } from "./descriptors.ts";
import { windowsFileSystem } from "./file-system.ts";
import { call, invoke, lastError, windowsError } from "./library.ts";
import { fullPath } from "./paths.ts";
import { LONGEST_NAP_MS, lookForSignals, windowsSignals } from "./signals.ts";
import { moveSocket, pollSockets, socketAt, socketDescriptors } from "./socket-table.ts";

export { findSocketFunction } from "./sockets.ts";

const CREATE_PROCESS =
  "int CreateProcessW(str16, void *, void *, void *, int, uint32_t, void *, str16, void *, void *)";

/** How long a wait goes before it asks its pipes again. */
const PIPE_NAP_MS = 1;

function isSocket(fd: number): boolean {
  return fd >= FIRST_WINDOWS_SOCKET;
}

function pollOnce(files: FileDescriptors, requests: readonly PollRequest[], timeoutMs: number): number[] {
  const results = requests.map((request) => (isSocket(request.fd) ? 0 : files.readiness(request)));
  const sockets = requests.filter(({ fd }) => isSocket(fd));
  const longest = results.some(Boolean) ? 0 : sockets.length < requests.length ? PIPE_NAP_MS : LONGEST_NAP_MS;
  const nap = Math.min(timeoutMs, longest);
  const ready = sockets.length > 0 || nap > 0 ? pollSockets(sockets, nap) : [];
  let next = 0;
  return results.map((events, index) => (isSocket(requests[index].fd) ? ready[next++] : events));
}

function windowsDescriptors(node: Descriptors): Descriptors {
  const files = windowsFiles(node);
  const poll: Descriptors["poll"] = (requests, timeoutMs) => {
    const deadline = timeoutMs < 0 ? Infinity : performance.now() + timeoutMs;
    for (;;) {
      const results = pollOnce(files, requests, Math.max(0, deadline - performance.now()));
      if (results.some(Boolean) || performance.now() >= deadline) return results;
      if (lookForSignals()) throw new HostError("EINTR");
    }
  };
  return { ...routed((fd) => (isSocket(fd) ? socketDescriptors : files)), pipe: files.pipe, dup2: files.dup2, poll };
}

function diskUsage(path: string): { total: number; free: number } {
  const { bsize, blocks, bfree } = attempt(path, () => fs.statfsSync(path));
  return { total: bsize * blocks, free: bsize * bfree };
}

export function adapt(node: Host): Host {
  const { finalPath, ...fileSystem } = windowsFileSystem(node);
  const posix = node.posix as PosixCalls;
  const windows: WindowsCalls = {
    isAvailable: hasFfi,
    invoke,
    call,
    createProcess: (...args) => void call(CREATE_PROCESS, ...args),
    lastError,
    handleOf: (fd) => (isSocket(fd) ? socketAt(fd).handle : handleOfFile(fd)),
    descriptorFor,
    moveSocket,
    error: windowsError,
    fullPath,
    finalPath,
    diskUsage,
    consoleSize,
    userName: () => lazyRequire<typeof import("node:os")>("node:os").userInfo().username,
    launcher: (executable) => [process.execPath, executable.replace(/\.cmd$/i, ".js")],
  };
  return {
    ...node,
    ...fileSystem,
    ...windowsDescriptors(node),
    windows,
    posix: { ...posix, signals: windowsSignals(node.sleep) },
  };
}
