/**
 * The one place where unclosed objects are given their due: on the way from an interpreter to its host. Every call
 * that could show a file, or tell another process to look at one, comes through here.
 */
import { type ErrorCode, type Host, HostError, POLLIN, S_IFIFO, S_IFMT, S_IFSOCK } from "../../host/index.ts";
import { interpreter } from "../core/index.ts";
import { type Claim, doubtfulClaims, isOnFile, resolveClaims, resolveClaimsAsPrecaution } from "./claims.ts";
import { collectGarbage } from "./collection.ts";
import { lastTicketNumber } from "./finalizers.ts";
import { collectDuringWait, patrol } from "./patrol.ts";
import { claimLayeredFiles } from "./python-layers.ts";
import { flushLooseWriters } from "./writers.ts";

type Call = (...args: unknown[]) => unknown;
type Preparation = (firstArgument: unknown) => void;

/** What a collection may cure: no descriptors left, a file that is still open, or a wait for a dropped pipe's end. */
const CURABLE: readonly ErrorCode[] = ["EMFILE", "ENFILE", "ETXTBSY", "EBUSY", "EDEADLK"];

/** Calls that show or change the file that their first argument names. */
const SHOWING_CALLS = ["open", "stat", "fstat", "rename", "link", "setTimes"];
/** Calls after which another program runs, or this one may not. */
const HANDING_OVER_CALLS = ["spawn", "createProcess", "exec", "exit", "kill"];
/** The host's other calls that another process could notice, or that need a descriptor. */
// biome-ignore format: a table
const OUTWARD_CALLS = [
  "listDirectory", "mkdir", "rmdir", "unlink", "symlink", "chmod", "chown",
  "close", "read", "write", "seek", "truncate", "sync", "pipe", "dup", "dup2",
];
/** The system's calls are all taken to be outward, but for these. */
// biome-ignore format: a table
const INWARD_SYSTEM_CALLS = [
  "lastError", "error", "isAvailable", "addressOf", "readMemory", "readString", "identity", "parentPid", "handleOf",
  "fullPath",
];

const STDIN = 0;

const bareHosts = new WeakMap<Host, Host>();

/** Call before doing anything that another process could notice. */
export function prepareToActOutward(): void {
  flushLooseWriters();
  claimLayeredFiles();
  resolveClaimsAsPrecaution();
}

function fileIdOf(file: string | number): number | undefined {
  const host = bareHost();
  try {
    if (typeof file === "number") return Number(host.summarize(file).inode);
    return host.modeOf(file, true) === 0 ? undefined : Number(host.stat(file, true).inode);
  } catch (thrown) {
    if (thrown instanceof HostError) return undefined;
    throw thrown;
  }
}

/** Resolves the claims of one kind on the file with this path or descriptor. */
export function resolveClaimsOn(file: string | number, isRelevant: (claim: Claim) => boolean): void {
  let fileId: number | undefined;
  const isOnThisFile = (claim: Claim): boolean => {
    fileId ??= fileIdOf(file) ?? -1;
    return claim.fileId === fileId;
  };
  resolveClaims(doubtfulClaims((claim) => isRelevant(claim) && !claim.isOver && isOnThisFile(claim)));
}

const isUnfinished = (claim: Claim): boolean => claim.kind === "unfinished";

function prepareToShow(file: unknown): void {
  prepareToActOutward();
  resolveClaimsOn(file as string | number, isUnfinished);
}

function prepareToHandOver(): void {
  flushLooseWriters();
  claimLayeredFiles(true);
  resolveClaims(doubtfulClaims((claim) => isOnFile(claim) || !claim.isHidden));
}

/** Whether it is worth making a call again, having run a collection because of its error. */
function cure(error: unknown, attempt: number): boolean {
  if (!(error instanceof HostError) || lastTicketNumber() === 0 || attempt > 2) return false;
  if (error.code === "EADDRINUSE") {
    const doubtful = attempt === 1 ? doubtfulClaims((claim) => claim.kind === "port") : [];
    resolveClaims(doubtful);
    return doubtful.length > 0;
  }
  // The first collection is of a single round, which nearly always does.
  return CURABLE.includes(error.code) && collectGarbage(attempt) > 0;
}

function guard(call: Call, owner: object, prepare: Preparation): Call {
  return (...args) => {
    // An embedder may use the host while no interpreter runs.
    if (interpreter() === undefined) return call.apply(owner, args);
    prepare(args[0]);
    for (let attempt = 1; ; attempt++) {
      try {
        return call.apply(owner, args);
      } catch (thrown) {
        if (!cure(thrown, attempt)) throw thrown;
      }
    }
  };
}

function guardCalls<Calls extends object>(
  calls: Calls,
  names: readonly string[],
  prepare: Preparation,
): Partial<Calls> {
  const members = calls as Record<string, Call>;
  const present = names.filter((name) => typeof members[name] === "function");
  return Object.fromEntries(present.map((name) => [name, guard(members[name], calls, prepare)])) as Partial<Calls>;
}

function guardSystem<Calls extends object>(calls: Calls): Calls {
  const outward = Object.keys(calls).filter((name) => !INWARD_SYSTEM_CALLS.includes(name));
  return {
    ...calls,
    ...guardCalls(calls, outward, prepareToActOutward),
    ...guardCalls(calls, HANDING_OVER_CALLS, prepareToHandOver),
  };
}

function poll(host: Host, ...[requests, timeoutMs]: Parameters<Host["poll"]>): number[] {
  prepareToActOutward();
  patrol();
  const start = Date.now();
  let results: number[] | undefined;
  const isOver = collectDuringWait(timeoutMs < 0 ? Infinity : timeoutMs, (milliseconds) => {
    results = host.poll(requests, milliseconds);
    return results.some(Boolean);
  });
  if (results === undefined) return host.poll(requests, timeoutMs);
  // One more millisecond makes up for the clock's rounding.
  return isOver ? results : host.poll(requests, timeoutMs < 0 ? -1 : Math.max(start + timeoutMs + 1 - Date.now(), 0));
}

/** Call before a call that blocks until a pipe or a socket has input: its other end may have been dropped unclosed. */
export function prepareToBlockOn(fd: number): void {
  const host = bareHost();
  if (fd === STDIN || lastTicketNumber() === 0 || !host.posix?.signals.isAvailable()) return;
  const isReadyWithin = (milliseconds: number): boolean => host.poll([{ fd, events: POLLIN }], milliseconds)[0] !== 0;
  if (isReadyWithin(0) || !host.isBlocking(fd)) return;
  prepareToActOutward();
  const type = host.summarize(fd).mode & S_IFMT;
  if (type === S_IFIFO || type === S_IFSOCK) collectDuringWait(Infinity, isReadyWithin);
}

/** The host to give an interpreter. */
export function guardHost(host: Host): Host {
  const guarded: Host = {
    ...host,
    ...guardCalls(host, OUTWARD_CALLS, prepareToActOutward),
    ...guardCalls(host, SHOWING_CALLS, prepareToShow),
    poll: (requests, timeoutMs) => poll(host, requests, timeoutMs),
    sleep(milliseconds) {
      prepareToActOutward();
      patrol();
      host.sleep(milliseconds);
    },
    posix: host.posix && guardSystem(host.posix),
    windows: host.windows && guardSystem(host.windows),
  };
  bareHosts.set(guarded, host);
  return guarded;
}

/** The running interpreter's host, without the guard. */
export function bareHost(): Host {
  const { host } = interpreter();
  return bareHosts.get(host) ?? host;
}
