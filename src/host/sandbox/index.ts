/** A host that reaches nothing but what it is given: files in memory, mounted volumes, three streams and the clock. */
import { O_RDONLY, O_WRONLY } from "../constants.ts";
import type { Clocks, Collector, Environment, Host } from "../host.ts";
import { DescriptorTable } from "./descriptors.ts";
import { sandboxFileSystem } from "./file-system.ts";
import { MemoryVolume } from "./memory-volume.ts";
import { Namespace } from "./namespace.ts";
import { devices } from "./streams.ts";
import { nowNs, type OpenFile, USER_ID, type Volume } from "./volume.ts";

export { DescriptorTable } from "./descriptors.ts";
export { folderVolume } from "./folder-volume.ts";
export { reader, stream } from "./streams.ts";
export * from "./volume.ts";

const PREFIX = "/usr";
const HOME = "/home/python";
const USER = { name: "python", password: "x", uid: USER_ID, gid: USER_ID, comment: "", home: HOME, shell: "" };
/** The most that `getRandomValues` fills at once. */
const RANDOM_CHUNK = 65536;

export interface SandboxOptions {
  /** The installation's `lib` folder. */
  readonly library: Volume;
  readonly mounts: ReadonlyMap<string, Volume>;
  readonly maxFileBytes: number;
  readonly streams: readonly [stdin: OpenFile, stdout: OpenFile, stderr: OpenFile];
  readonly environment: ReadonlyMap<string, string>;
  readonly collector: Collector | undefined;
}

export interface Sandbox {
  readonly host: Host;
  closeFiles(): void;
}

export function privateEnvironment(initial: ReadonlyMap<string, string>): Omit<Environment, "systemName" | "cpuCount"> {
  const variables = new Map(initial);
  return {
    environment: () => new Map(variables),
    getEnv: (name) => variables.get(name),
    setEnv: (name, value) => void variables.set(name, value),
    unsetEnv: (name) => void variables.delete(name),
  };
}

function sleep(milliseconds: number): void {
  const end = performance.now() + milliseconds;
  try {
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, milliseconds);
  } catch {
    // A page's main thread may not wait, and a page that is not isolated has no shared memory.
    while (performance.now() < end);
  }
}

const clocks: Clocks = {
  wallTimeNs: nowNs,
  monotonicNs: () => BigInt(Math.round(performance.now() * 1e6)),
  cpuTime: () => ({ user: performance.now() / 1000, system: 0 }),
  sleep,
};

function randomBytes(target: Uint8Array): void {
  for (let start = 0; start < target.length; start += RANDOM_CHUNK) {
    crypto.getRandomValues(target.subarray(start, start + RANDOM_CHUNK) as Uint8Array<ArrayBuffer>);
  }
}

export function createSandbox(options: SandboxOptions): Sandbox {
  const tree = new Namespace(new MemoryVolume(options.maxFileBytes));
  tree.makeDirectories("/tmp");
  tree.cwd = tree.makeDirectories(HOME);
  for (const [path, volume] of options.mounts) tree.mount(path, volume);
  tree.mount("/dev", devices);
  tree.mount(`${PREFIX}/lib`, options.library);
  const descriptors = new DescriptorTable(options.collector !== undefined);
  for (const [fd, file] of options.streams.entries()) descriptors.add(() => file, fd === 0 ? O_RDONLY : O_WRONLY);
  const host: Host = {
    ...sandboxFileSystem(tree, descriptors),
    ...descriptors.calls(sleep),
    ...privateEnvironment(options.environment),
    ...clocks,
    systemName: () => ({ system: "Linux", node: "taipan", release: "0", version: "0", machine: "js" }),
    cpuCount: () => 1,
    platform: "linux",
    pid: 1,
    randomBytes,
    posix: undefined,
    collector: options.collector,
    sandbox: {
      prefix: PREFIX,
      user: USER,
      socketPair: () => descriptors.socketPair(),
      systemFile: (fd) => descriptors.get(fd).file.systemFile,
    },
  };
  return { host, closeFiles: () => descriptors.closeAll() };
}
