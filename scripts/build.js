// Builds dist/. With --dev, redoes only what changed and leaves the library to be compiled as it is imported.
// It leaves out dist/browser/ and dist/bundled/ too, unless --browser or --bundled is given.
import fs from "node:fs";
import path from "node:path";
import { buildChunks, buildLoader } from "./build/chunks.js";
import { buildEntries, publicExports } from "./build/entries.js";
import { digest, dist, readJson, writeFile } from "./build/files.js";
import { buildLibrary } from "./build/library.js";
import { buildNotices } from "./build/notices.js";
import { precompile } from "./build/precompile.js";
import { buildTables } from "./build/tables.js";

const STATE_FILE = path.join(dist, "build-state.json");

/** The shape is `Manifest` in src/host/loader.ts. */
function writeManifest({ chunks }) {
  const hashes = Object.fromEntries(Object.entries(chunks).map(([name, { hash }]) => [name, hash]));
  const compilerHash = digest(...["syntax", "bytecode", "bytecode/compiler"].map((name) => hashes[name] ?? ""));
  writeFile(path.join(dist, "manifest.json"), JSON.stringify({ chunks: hashes, compilerHash }));
}

const incremental = process.argv.includes("--dev");
if (!incremental) fs.rmSync(dist, { recursive: true, force: true });

const state = readJson(STATE_FILE, {});
await buildLoader(state);
await buildLibrary(state);
buildNotices();
const problems = [...(await buildChunks(state, !incremental)), ...(await buildTables(state))];
writeManifest(state);
await buildEntries(state, incremental);
writeFile(STATE_FILE, JSON.stringify(state));

for (const problem of problems) console.error(`error: ${problem}`);
// The incremental build succeeds with whatever it could write, so that one broken module stops no other work.
if (problems.length > 0 && !incremental) process.exit(1);
if (!incremental) await precompile();
if (!incremental || process.argv.includes("--bundled")) await (await import("./build/bundled.js")).buildBundled(state);
if (state.chunks.embed && (!incremental || process.argv.includes("--browser"))) {
  const { buildBrowser } = await import("./build/browser.js");
  await buildBrowser(state, publicExports(state.chunks.embed));
}
