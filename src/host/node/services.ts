// Parts of Node that `taipan/io` needs besides the host itself.

import { lazyRequire } from "./lazy-require.ts";

export function onProcessExit(callback: () => void): void {
  process.on("exit", () => {
    try {
      callback();
    } catch (error) {
      console.error(error);
      process.exitCode ||= 1;
    }
  });
}

export function pathFromUrl(url: URL): string {
  return lazyRequire<typeof import("node:url")>("node:url").fileURLToPath(url);
}

export function nodeStreams(): typeof import("node:stream") {
  return lazyRequire("node:stream");
}
