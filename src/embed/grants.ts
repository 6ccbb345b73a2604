/** Builds an interpreter's host from what its embedder grants. */
import { assets } from "../host/assets.ts";
import { type Host, S_IFDIR, S_IFMT } from "../host/index.ts";
import {
  createSandbox,
  folderVolume,
  type OpenFile,
  privateEnvironment,
  reader,
  type Sandbox,
  stream,
  type Volume,
} from "../host/sandbox/index.ts";
import type { Limits } from "./limits.ts";
import type { Mount, PythonOptions } from "./types.ts";
import { writeFully } from "./whole-files.ts";

const DEFAULT_MAX_FILE_BYTES = 256 * 2 ** 20;

/** What the streams need of the running interpreter. */
export interface Supervisor {
  readonly limits: Limits | undefined;
  /** Runs the embedder's code, and turns what it throws into a Python exception. */
  callOut<T>(action: () => T): T;
}

function systemHost(purpose: string): Host {
  const system = assets().system?.();
  if (system === undefined) throw new Error(`${purpose} needs Node: a browser has no system to grant`);
  return system.host;
}

export function defaultWriter(fd: 1 | 2): (text: string) => void {
  const system = assets().system?.();
  if (system) return (text) => writeFully(system.host, fd, new TextEncoder().encode(text));
  return (text) => console[fd === 1 ? "log" : "error"](text.replace(/\n$/, ""));
}

function outputStream(supervisor: Supervisor, deliver: (text: string) => void): OpenFile {
  const decoder = new TextDecoder("utf-8", { ignoreBOM: true });
  const write = (source: Uint8Array): number => {
    const admitted = supervisor.limits?.admitOutput(source.length) ?? source.length;
    const text = decoder.decode(source.subarray(0, admitted), { stream: true });
    // What is over the limit is dropped, not refused: a buffer would keep it for the next run. The next poll stops Python.
    if (text !== "") supervisor.callOut(() => deliver(text));
    return source.length;
  };
  return stream({ write });
}

function inputStream(supervisor: Supervisor, stdin: PythonOptions["stdin"] = ""): OpenFile {
  if (typeof stdin !== "function") {
    const chunks = [typeof stdin === "string" ? new TextEncoder().encode(stdin) : stdin.slice()];
    return stream({ read: reader(() => chunks.pop()) });
  }
  const nextLine = (): Uint8Array | undefined => {
    const line = supervisor.callOut(stdin);
    if (line === null || line === undefined) return undefined;
    return new TextEncoder().encode(line.endsWith("\n") ? line : `${line}\n`);
  };
  return stream({ read: reader(nextLine) });
}

function mountedVolume(mount: string | Mount): Volume {
  const { path, writable = false } = typeof mount === "string" ? { path: mount } : mount;
  const system = systemHost("Mounting a folder");
  if ((system.modeOf(path, true) & S_IFMT) !== S_IFDIR) throw new Error(`cannot mount '${path}': it is not a folder`);
  // The dot makes the root itself a folder, even when the path that names it is a link.
  return folderVolume(system, `${/^(\/|[A-Za-z]:)/.test(path) ? path : `${system.cwd()}/${path}`}/.`, writable);
}

function closedHost(options: PythonOptions, supervisor: Supervisor): Sandbox {
  const system = assets().system?.();
  return createSandbox({
    library: assets().library ?? folderVolume(systemHost("The library"), `${assets().prefix}/lib/.`, false),
    mounts: new Map(Object.entries(options.mounts ?? {}).map(([path, mount]) => [path, mountedVolume(mount)])),
    maxFileBytes: options.maxFileBytes ?? DEFAULT_MAX_FILE_BYTES,
    streams: [
      inputStream(supervisor, options.stdin),
      outputStream(supervisor, options.stdout ?? defaultWriter(1)),
      outputStream(supervisor, options.stderr ?? defaultWriter(2)),
    ],
    environment: new Map(Object.entries(options.env ?? {})),
    collector: system?.host.collector,
  });
}

/** The real system, but for the streams and the environment that the options replace. */
function openHost(options: PythonOptions, supervisor: Supervisor): Host {
  if (options.mounts || options.files) throw new TypeError("host: true cannot be combined with mounts or files");
  const system = systemHost("host: true");
  const replaced = [
    options.stdin !== undefined && inputStream(supervisor, options.stdin),
    options.stdout && outputStream(supervisor, options.stdout),
    options.stderr && outputStream(supervisor, options.stderr),
  ];
  const at = (fd: number): OpenFile | undefined => replaced[fd] || undefined;
  return {
    ...system,
    ...(options.env && privateEnvironment(new Map(Object.entries(options.env)))),
    read: (fd, target, start, length, position) =>
      at(fd)?.read(target.subarray(start, start + length), 0) ?? system.read(fd, target, start, length, position),
    write: (fd, source, start, length, position) =>
      at(fd)?.write(source.subarray(start, start + length), 0) ?? system.write(fd, source, start, length, position),
    summarize: (fd) => at(fd)?.status() ?? system.summarize(fd),
    isTerminal: (fd) => at(fd) === undefined && system.isTerminal(fd),
  };
}

export function grantedHost(options: PythonOptions, supervisor: Supervisor): Sandbox {
  const { host, closeFiles } = options.host
    ? { host: openHost(options, supervisor), closeFiles() {} }
    : closedHost(options, supervisor);
  const untilDeadline = (milliseconds: number): number =>
    Math.max(0, Math.min(milliseconds, Math.ceil(supervisor.limits?.remainingMs ?? Infinity) + 1));
  const sleep: Host["sleep"] = (milliseconds) => {
    host.sleep(untilDeadline(milliseconds));
    supervisor.limits?.check();
  };
  const poll: Host["poll"] = (requests, timeoutMs) => {
    const results = host.poll(requests, timeoutMs < 0 ? timeoutMs : untilDeadline(timeoutMs));
    supervisor.limits?.check();
    return results;
  };
  return { host: { ...host, sleep, poll }, closeFiles };
}
