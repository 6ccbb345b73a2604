/**
 * Taipan's own files: chunks of code, data tables and the standard library. They are read on first need,
 * through whatever the entry point installed, so this file works in Node and in a browser alike.
 */

import type { Host } from "./host.ts";
import type { Volume } from "./sandbox/index.ts";
import type { WorkerLink, WorkerSettings } from "./worker-link.ts";

export interface Assets {
  /** The exports of a chunk, which is evaluated once. */
  loadChunk(name: string): unknown;
  /** The content of a table that a generator in scripts/tables/ wrote. */
  loadData(name: string): Uint8Array;
  /** The Python names of the modules in src/modules/. */
  readonly nativeModules: readonly string[];
  /** Hexadecimal digits that change whenever the parser or the compiler does. */
  readonly compilerHash: string;
  /** The installation's folder, `sys.prefix`; the standard library is in its `lib/python3.14`. */
  readonly prefix: string;
  /** The real system. Absent in a browser. */
  readonly system?: () => System;
  /** The installation's `lib` folder, where there is no system to read it from. */
  readonly library?: Volume;
  readonly browserBuild?: BrowserBuild;
  /** Starts another copy of Taipan, apart from this one, that serves its link. */
  startWorker(settings: WorkerSettings): WorkerLink;
}

/** How a packed file spares a browser its requests. The maps are of chunks and tables, by their paths in dist/. */
export interface BrowserBuild {
  readonly id: string;
  /** Read in place of the build's own packs. */
  readonly copies: Map<string, { content(): Uint8Array }>;
  /** Those that have been needed so far. */
  readonly fetched: Map<string, Uint8Array>;
}

export interface System {
  readonly host: Host;
  /** Runs `action`, or abandons it after so long and gives `undefined`. */
  runWithin<T>(milliseconds: number, action: () => T): { value: T } | undefined;
}

let installed: Assets | undefined;

export function installAssets(source: Assets): void {
  installed = source;
}

export function assets(): Assets {
  if (installed === undefined) throw new Error("Taipan's entry point has not installed its assets");
  return installed;
}

/** Loads a layer ("syntax", "jit") or a native module ("modules/_ast"). `T` is `typeof import(...)` of its entry. */
export function loadChunk<T>(name: string): T {
  return assets().loadChunk(name) as T;
}

/** Reads a table afresh; the caller keeps what it needs. The bytes are aligned for any typed array. */
export function loadData(name: string): Uint8Array {
  return assets().loadData(name);
}

const WINDOWS_MODULES = ["nt", "msvcrt", "winreg", "_winapi", "_overlapped"];
// biome-ignore format: a table
const POSIX_MODULES = ["posix", "pwd", "grp", "fcntl", "termios", "resource", "syslog", "_posixsubprocess", "_posixshmem"];

/** The library tells systems apart by which modules it can import. */
function existsOn(platform: string, name: string): boolean {
  if (name === "_scproxy") return platform === "darwin";
  return !(platform === "win32" ? POSIX_MODULES : WINDOWS_MODULES).includes(name);
}

export function hasNativeModule(platform: string, name: string): boolean {
  return assets().nativeModules.includes(name) && existsOn(platform, name);
}

export function nativeModuleNames(platform: string): readonly string[] {
  return assets().nativeModules.filter((name) => existsOn(platform, name));
}
