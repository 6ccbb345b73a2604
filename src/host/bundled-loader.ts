/**
 * The counterpart of loader.ts inside a user's bundle for Node, which may be deployed with nothing beside it. The files
 * of dist/ travel in archives, which are plain data. It is built on its own; scripts/build/bundled.js writes the rest.
 */
import { mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { tmpdir } from "node:os";
import { dirname, join, resolve } from "node:path";
import { inflateRawSync } from "node:zlib";
import type { PackedFile } from "./browser/packs.ts";
import { evaluateHere } from "./realm.ts";

/** By its path in dist/, each file's size and its deflated content in base 64. */
export type Archive = Readonly<Record<string, readonly [size: number, content: string]>>;

type ChunkFunction = (load: typeof loadChunk, nodeRequire: NodeJS.Require, location: string) => unknown;

const MODULE_PREFIX = "modules/";

/** Where the search for koffi starts. A bundle may be either kind of module, so it cannot ask for its own name. */
const location = resolve(process.argv[1] ?? "bundle.js");
const files = new Map<string, PackedFile>();
const loaded = new Map<string, unknown>();
let unpacked: string | undefined;

function inflate(content: string): Uint8Array {
  return new Uint8Array(inflateRawSync(Buffer.from(content, "base64")));
}

function read(path: string): Uint8Array {
  const file = files.get(path);
  if (file === undefined) throw new Error(`${path} is not in Taipan's bundled build`);
  return file.content();
}

function readText(path: string): string {
  return new TextDecoder().decode(read(path));
}

function loadChunk(name: string): unknown {
  if (!loaded.has(name)) {
    const chunk = evaluateHere(readText(`chunks/${name}.js`), `taipan/${name}.js`) as ChunkFunction;
    loaded.set(name, chunk(loadChunk, createRequire(location), location));
  }
  return loaded.get(name);
}

/** A worker, and an interpreter that has the whole system, need an installation of real files. */
function unpack(): string {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), "taipan-bundle-")));
  process.on("exit", () => rmSync(folder, { recursive: true, force: true, maxRetries: 3 }));
  for (const [path, file] of files) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), file.content());
  }
  return folder;
}

function install(): void {
  const { chunks, compilerHash }: { chunks: object; compilerHash: string } = JSON.parse(readText("manifest.json"));
  (loadChunk("host/assets") as typeof import("./assets.ts")).installAssets({
    loadChunk,
    loadData: (name) => read(`data/${name}`),
    nativeModules: Object.keys(chunks)
      .filter((name) => name.startsWith(MODULE_PREFIX))
      .map((name) => name.slice(MODULE_PREFIX.length)),
    compilerHash,
    get prefix() {
      unpacked ??= unpack();
      return unpacked;
    },
    get library() {
      return (loadChunk("host/browser") as typeof import("./browser/index.ts")).packedVolume(files, "lib");
    },
    system: () => (loadChunk("host/node") as typeof import("./node/index.ts")).nodeSystem(),
    startWorker: (settings) =>
      (loadChunk("host/worker-process") as typeof import("./worker-process.ts")).startWorker(settings),
  });
}

/** The exports of an entry point's chunk. Entry points in one bundle share all that they load. */
export function boot(chunk: string, archives: readonly Archive[]): unknown {
  for (const [path, [size, content]] of archives.flatMap(Object.entries)) {
    files.set(path, { size, content: () => inflate(content) });
  }
  if (loaded.size === 0) install();
  return loadChunk(chunk);
}
