import type { Environment } from "../host.ts";
import { hasEscapedBytes } from "../os-text.ts";
import { nodeOs } from "./lazy-require.ts";
import { call, environmentAddress, hasLibc, readStringArray } from "./libc.ts";

/** Node replaces bytes that are not UTF-8, so where it has, the C library is asked instead. */
function environment(): Map<string, string> {
  // A name that was mangled is listed, but is not enumerable and has no value.
  const entries = Object.getOwnPropertyNames(process.env).map((name) => [name, process.env[name] ?? ""] as const);
  if (!entries.some((entry) => entry.join().includes("\ufffd")) || !hasLibc()) return new Map(entries);
  const exact = readStringArray(environmentAddress()).map((entry) => /^(.[^=]*)=(.*)$/s.exec(entry));
  return new Map(exact.flatMap((match) => (match === null ? [] : [[match[1], match[2]] as const])));
}

export const nodeEnvironment: Environment = {
  environment,
  getEnv(name) {
    const value = process.env[name];
    if (typeof value !== "string") return undefined;
    return value.includes("\ufffd") ? environment().get(name) : value;
  },
  setEnv(name, value) {
    if (hasEscapedBytes(name + value) && hasLibc()) call("int setenv(const char *, const char *, int)", name, value, 1);
    else process.env[name] = value;
  },
  unsetEnv(name) {
    if (hasEscapedBytes(name) && hasLibc()) call("int unsetenv(const char *)", name);
    else delete process.env[name];
  },
  systemName() {
    const os = nodeOs();
    return {
      system: os.type(),
      node: os.hostname(),
      release: os.release(),
      version: os.version(),
      machine: os.machine(),
    };
  },
  cpuCount: () => nodeOs().cpus().length || nodeOs().availableParallelism(),
};
