// Runs the generators in scripts/tables/ and writes what they return to dist/data/.
//
// A generator's default export is `async () => ({ [name]: Uint8Array | string })`. Files in subfolders, and files
// with no default export, are helpers.
import fs from "node:fs";
import path from "node:path";
import { pathToFileURL } from "node:url";
import { digest, dist, readJson, root, writeFile } from "./files.js";

const FOLDER = path.join(root, "scripts/tables");

/** The text of a script and of every file that it imports by a relative path. */
function readWithImports(file, seen = new Set()) {
  if (seen.has(file) || !fs.existsSync(file)) return "";
  seen.add(file);
  const text = fs.readFileSync(file, "utf8");
  const imported = [...text.matchAll(/from "(\.[^"]+)"/g)].map(([, name]) => path.join(path.dirname(file), name));
  return text + imported.map((other) => readWithImports(other, seen)).join("");
}

/** Changes with the generator's code and with the version of any package that the code names. */
function fingerprint(file, dependencies) {
  const text = readWithImports(file);
  return digest(text, JSON.stringify(dependencies.filter(([name]) => text.includes(name))));
}

async function generate(file) {
  const { default: generator } = await import(pathToFileURL(file));
  const tables = generator ? await generator() : {};
  for (const [name, content] of Object.entries(tables)) writeFile(path.join(dist, "data", name), content);
  return Object.keys(tables);
}

/** Returns the problems met. */
export async function buildTables(state) {
  state.tables ??= {};
  const dependencies = Object.entries(readJson(path.join(root, "package.json")).devDependencies);
  const generators = fs.existsSync(FOLDER) ? fs.readdirSync(FOLDER).filter((name) => name.endsWith(".js")) : [];
  const problems = [];
  for (const name of generators) {
    const file = path.join(FOLDER, name);
    const key = fingerprint(file, dependencies);
    if (state.tables[name]?.key === key) continue;
    try {
      state.tables[name] = { key, outputs: await generate(file) };
    } catch (error) {
      problems.push(`scripts/tables/${name}: ${error.stack}`);
    }
  }
  return problems;
}
