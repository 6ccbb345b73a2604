/** Reading and writing descriptors that may block, without holding up other threads. */
import { type Host, POLLIN, POLLOUT, S_IFCHR, S_IFIFO, S_IFMT, S_IFSOCK } from "../../host/index.ts";
import { interpreter, interpreterState } from "../core/index.ts";
import { prepareToBlockOn } from "../lifetimes/guarded-host.ts";
import { prepareToWait, prepareToWrite } from "../system/signals.ts";
import { hasThreads } from "./state.ts";
import { callProgress, waitUntil } from "./waiting.ts";

/** What a pipe, a socket or a terminal that is ready for writing takes without blocking. */
const PIPE_ROOM = 4096;
const SOCKET_ROOM = 16384;
const TERMINAL_ROOM = 256;
const LAST_STANDARD_STREAM = 2;

export function mustCooperate(host: Host): boolean {
  return hasThreads() && (host.posix?.signals.isAvailable() ?? false);
}

export function awaitDescriptor(host: Host, fd: number, events: number): void {
  const descriptors = [{ fd, events }];
  while (host.poll(descriptors, 0)[0] === 0 && host.isBlocking(fd)) waitUntil({ descriptors });
}

function read(fd: number, target: Uint8Array, start: number, length: number): number {
  const { host } = interpreter();
  prepareToWait();
  if (length > 0 && mustCooperate(host)) awaitDescriptor(host, fd, POLLIN);
  else if (length > 0) prepareToBlockOn(fd);
  return host.read(fd, target, start, length);
}

/** The standard streams that the program has pointed elsewhere, where the reader may be one of its own threads. */
export const redirectedStreams: () => Set<number> = interpreterState(() => new Set());

/** Inherited standard streams are written in one go, since every thread shares their buffers. */
function write(fd: number, source: Uint8Array, start: number, length: number): number {
  const { host } = interpreter();
  prepareToWrite(length);
  const room = length > 0 ? roomAmongThreads(host, fd) : undefined;
  if (room === undefined) return host.write(fd, source, start, length);
  const call = callProgress();
  while (call.progress < length) {
    awaitDescriptor(host, fd, POLLOUT);
    call.progress += host.write(fd, source, start + call.progress, Math.min(room, length - call.progress));
  }
  return length;
}

/** How much to write once the descriptor is ready. Absent if the write is better made whole. */
export function roomAmongThreads(host: Host, fd: number): number | undefined {
  if (!mustCooperate(host) || (fd <= LAST_STANDARD_STREAM && !redirectedStreams().has(fd))) return undefined;
  const type = host.summarize(fd).mode & S_IFMT;
  const isTerminal = type === S_IFCHR && host.isTerminal(fd);
  if ((type !== S_IFIFO && type !== S_IFSOCK && !isTerminal) || !host.isBlocking(fd)) return undefined;
  return isTerminal ? TERMINAL_ROOM : type === S_IFIFO ? PIPE_ROOM : SOCKET_ROOM;
}

/** As the host's calls of the same names. */
export const cooperativeTransfers: Pick<Host, "read" | "write"> = { read, write };
