/** Builds an interpreter's host from what its embedder grants. */
import { assets } from "../host/assets.ts";
import { type Host, S_IFDIR, S_IFMT } from "../host/index.ts";
import {
  createSandbox,
  folderVolume,
  type OpenFile,
  privateEnvironment,
  type Sandbox,
  type Volume,
} from "../host/sandbox/index.ts";
import { libraryVolume } from "./packages/index.ts";
import { inputStream, outputStream, type Supervisor } from "./streams.ts";
import type { Mount, PythonOptions } from "./types.ts";

const DEFAULT_MAX_FILE_BYTES = 256 * 2 ** 20;

/** A sleep is cut into parts this long, so that a worker can show that it is alive. */
const LONGEST_SLEEP_MS = 200;

export function systemHost(purpose: string): Host {
  const system = assets().system?.();
  if (system === undefined) throw new Error(`${purpose} needs Node: a browser has no system to grant`);
  return system.host;
}

export function absolutePath(host: Host, path: string): string {
  return /^([/\\]|[A-Za-z]:)/.test(path) ? path : `${host.cwd()}/${path}`;
}

function mountedVolume(mount: string | Mount): Volume {
  const { path, writable = false } = typeof mount === "string" ? { path: mount } : mount;
  const system = systemHost("Mounting a folder");
  if ((system.modeOf(path, true) & S_IFMT) !== S_IFDIR) throw new Error(`cannot mount '${path}': it is not a folder`);
  // The dot makes the root itself a folder, even when the path that names it is a link.
  return folderVolume(system, `${absolutePath(system, path)}/.`, writable);
}

function closedHost(options: PythonOptions, supervisor: Supervisor): Sandbox {
  const system = assets().system?.();
  return createSandbox({
    library: libraryVolume(options, supervisor),
    mounts: new Map(Object.entries(options.mounts ?? {}).map(([path, mount]) => [path, mountedVolume(mount)])),
    maxFileBytes: options.maxFileBytes ?? DEFAULT_MAX_FILE_BYTES,
    streams: [
      inputStream(supervisor, options.stdin),
      outputStream(supervisor, 1, options.stdout),
      outputStream(supervisor, 2, options.stderr),
    ],
    environment: new Map(Object.entries(options.env ?? {})),
    collector: system?.host.collector,
  });
}

/** An environment of the interpreter's own, which its child processes inherit. */
function withEnvironment({ posix }: Host, variables: Readonly<Record<string, string>>): Partial<Host> {
  const own = privateEnvironment(new Map(Object.entries(variables)));
  const entries = (): string[] => Array.from(own.environment(), ([name, value]) => `${name}=${value}`);
  return {
    ...own,
    posix: posix && {
      ...posix,
      spawn: (request) => posix.spawn({ ...request, environment: request.environment ?? entries() }),
      exec: (path, args, environment) => posix.exec(path, args, environment ?? entries()),
    },
  };
}

/** The real system, but for the streams and the environment that the options replace. */
function openHost(options: PythonOptions, supervisor: Supervisor): Host {
  if (options.mounts || options.files) throw new TypeError("host: true cannot be combined with mounts or files");
  const system = systemHost("host: true");
  const input = options.stdin === undefined ? undefined : inputStream(supervisor, options.stdin);
  const outputs = [outputStream(supervisor, 1, options.stdout), outputStream(supervisor, 2, options.stderr)];
  const at = (fd: number): OpenFile | undefined => {
    if (fd !== 1 && fd !== 2) return fd === 0 ? input : undefined;
    return (supervisor.limits?.listener ?? (fd === 1 ? options.stdout : options.stderr)) && outputs[fd - 1];
  };
  return {
    ...system,
    ...(options.env && withEnvironment(system, options.env)),
    read: (fd, target, start, length, position) =>
      at(fd)?.read(target.subarray(start, start + length), 0) ?? system.read(fd, target, start, length, position),
    write: (fd, source, start, length, position) =>
      at(fd)?.write(source.subarray(start, start + length), 0) ?? system.write(fd, source, start, length, position),
    summarize: (fd) => at(fd)?.status() ?? system.summarize(fd),
    isTerminal: (fd) => at(fd) === undefined && system.isTerminal(fd),
  };
}

/** The folders of `PYTHONPATH`, if `env` has that. */
export function searchPathOf({ env }: PythonOptions, host: Host): string[] {
  const folders = env?.PYTHONPATH ? env.PYTHONPATH.split(host.platform === "win32" ? ";" : ":") : [];
  return folders.map((folder) => absolutePath(host, folder));
}

export function grantedHost(options: PythonOptions, supervisor: Supervisor): Sandbox {
  const { host, closeFiles } = options.host
    ? { host: openHost(options, supervisor), closeFiles() {} }
    : closedHost(options, supervisor);
  const untilDeadline = (milliseconds: number): number =>
    Math.max(0, Math.min(milliseconds, Math.ceil(supervisor.limits?.remainingMs ?? Infinity) + 1));
  const sleep: Host["sleep"] = (milliseconds) => {
    for (let left = milliseconds; left > 0; left -= LONGEST_SLEEP_MS) {
      supervisor.idly(() => host.sleep(untilDeadline(Math.min(left, LONGEST_SLEEP_MS))));
    }
  };
  const poll: Host["poll"] = (requests, timeoutMs) =>
    supervisor.idly(() => host.poll(requests, timeoutMs < 0 ? timeoutMs : untilDeadline(timeoutMs)));
  return { host: { ...host, sleep, poll }, closeFiles };
}
