import fs from "node:fs";
import type { Environment } from "../host.ts";
import { decodeOsText, hasEscapedBytes } from "../os-text.ts";
import { nodeOs } from "./lazy-require.ts";
import { call, hasLibc } from "./libc.ts";

/** Node replaces bytes that are not UTF-8. On Linux the value that the process started with can still be had. */
function exactValue(name: string, value: string): string {
  if (!value.includes("\ufffd") || !fs.existsSync("/proc/self/environ")) return value;
  const entries = decodeOsText(fs.readFileSync("/proc/self/environ")).split("\0");
  const original = entries.find((entry) => entry.startsWith(`${name}=`))?.slice(name.length + 1);
  return original !== undefined && hasEscapedBytes(original) ? original : value;
}

export const nodeEnvironment: Environment = {
  environment() {
    return new Map(Object.entries(process.env).map(([name, value = ""]) => [name, exactValue(name, value)]));
  },
  getEnv(name) {
    const value = process.env[name];
    return typeof value === "string" ? exactValue(name, value) : undefined;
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
