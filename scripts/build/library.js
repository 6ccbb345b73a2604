// Lays out the standard library: CPython's, from the pyodide package's archive, and the files in lib/.
import fs from "node:fs";
import path from "node:path";
import { fileURLToPath } from "node:url";
import { dist, listFiles, root, stamp, writeFile } from "./files.js";
import { applyChanges, LIBRARY_CHANGES } from "./library-changes.js";

/** Where `sysconfig` and `site` expect the library of an installation whose prefix is dist/. */
export const libraryFolder = path.join(dist, "lib/python3.14");

const PYODIDE_FILES = /^(_?pyodide\/|_?ssl\.py$|webbrowser\.py$|_sysconfigdata_)/;

/** Pyodide adds to CPython's file a branch that tells the user to call `pyodide.loadPackage`. */
const PYODIDE_ZONEINFO_EDIT = /^ {8}import sys\n {8}if "tzdata" not in sys\.modules:\n(?: {12}.*\n)+/m;

function restoreZoneinfo(content) {
  const text = Buffer.from(content).toString().replace(PYODIDE_ZONEINFO_EDIT, "");
  if (/pyodide/i.test(text)) throw new Error("Pyodide's edit to zoneinfo/_common.py has changed");
  return text;
}

async function unpackArchive(archive) {
  const { unzipSync } = await import("fflate");
  const filter = ({ name }) => !name.endsWith("/") && !PYODIDE_FILES.test(name);
  fs.rmSync(libraryFolder, { recursive: true, force: true });
  for (const [name, content] of Object.entries(unzipSync(fs.readFileSync(archive), { filter }))) {
    writeFile(path.join(libraryFolder, name), name === "zoneinfo/_common.py" ? restoreZoneinfo(content) : content);
  }
}

/** A precompiled file is used without a look at its source, so it goes when the source changes. */
function removeCompiled(name) {
  const compiled = `${path.dirname(name)}/__pycache__/${path.basename(name, ".py")}.taipan-314.pyc`;
  fs.rmSync(path.join(libraryFolder, compiled), { force: true });
}

async function writeChangedFiles(archive) {
  const { unzipSync } = await import("fflate");
  const filter = ({ name }) => Object.hasOwn(LIBRARY_CHANGES, name);
  for (const [name, content] of Object.entries(unzipSync(fs.readFileSync(archive), { filter }))) {
    removeCompiled(name);
    writeFile(path.join(libraryFolder, name), applyChanges(name, Buffer.from(content).toString()));
  }
}

function copyOwnFiles(copied) {
  const folder = path.join(root, "lib");
  const names = listFiles(folder).filter((name) => !name.includes("__pycache__"));
  const stamps = Object.fromEntries(names.map((name) => [name, stamp(path.join(folder, name))]));
  for (const name of new Set([...Object.keys(copied), ...names])) {
    if (copied[name] === stamps[name]) continue;
    const target = path.join(libraryFolder, name);
    removeCompiled(name);
    if (name in stamps) writeFile(target, fs.readFileSync(path.join(folder, name)));
    else fs.rmSync(target, { force: true });
  }
  return stamps;
}

export async function buildLibrary(state) {
  const archive = fileURLToPath(new URL("python_stdlib.zip", import.meta.resolve("pyodide")));
  const archiveSize = fs.statSync(archive).size;
  if (state.library?.archiveSize !== archiveSize) {
    await unpackArchive(archive);
    writeFile(path.join(libraryFolder, "LICENSE.txt"), fs.readFileSync(path.join(root, "LICENSE")));
    state.library = { archiveSize, copied: {} };
  }
  const changes = JSON.stringify(LIBRARY_CHANGES);
  if (state.library.changes !== changes) await writeChangedFiles(archive);
  state.library.changes = changes;
  state.library.copied = copyOwnFiles(state.library.copied);
}
