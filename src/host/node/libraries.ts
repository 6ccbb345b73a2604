// Shared libraries other than the C library, through the optional dependency koffi.

import type { CLibrary } from "../crypto.ts";
import { HostError } from "../errno.ts";
import { wrapLibrary } from "./crypto.ts";
import { loadKoffi } from "./lazy-require.ts";

type Koffi = typeof import("koffi");

/** Koffi unloads a library that nothing refers to. */
const loaded = new Map<string, CLibrary>();

function requireKoffi(): Koffi {
  try {
    if (process.arch.endsWith("64")) return loadKoffi();
  } catch (error) {
    if (error instanceof RangeError) throw error;
  }
  throw new HostError("ENOTSUP", undefined, "it needs the optional npm package koffi, on a 64-bit system");
}

export function loadLibrary(path: string): CLibrary | undefined {
  const koffi = requireKoffi();
  try {
    if (!loaded.has(path)) loaded.set(path, wrapLibrary(koffi, koffi.load(path)));
  } catch (error) {
    if (error instanceof RangeError) throw error;
  }
  return loaded.get(path);
}
