// Checks that each layer of src/ imports only from those before it, and only through their entry files.
import fs from "node:fs";
import path from "node:path";
import { fromRoot, listFiles, root } from "./build/files.js";
import { chunkOf, entryOf, LAYERS } from "./build/layout.js";

const RELATIVE_IMPORT = /(?:from |import |import\()"(\.[^"]+)"/g;
const RUNTIME_CORE = "src/runtime/core/";

function layerOf(file) {
  return file.split("/")[1];
}

/** What is wrong with `file` importing `target`, if anything. */
function checkImport(file, target) {
  if (!target.startsWith("src/")) return "is outside src/";
  if (file.startsWith(RUNTIME_CORE) && layerOf(target) === "runtime" && !target.startsWith(RUNTIME_CORE)) {
    return "is in the runtime but outside its core";
  }
  const [layer, targetLayer] = [layerOf(file), layerOf(target)];
  if (layer !== targetLayer) {
    if (!LAYERS.includes(layer) || !LAYERS.includes(targetLayer)) return "crosses into or out of a stand-alone folder";
    if (LAYERS.indexOf(targetLayer) > LAYERS.indexOf(layer)) return "is in a later layer";
  } else if (layer !== "modules") {
    return undefined;
  }
  const chunk = chunkOf(target);
  if (chunk && chunk !== chunkOf(file) && target !== entryOf(chunk)) return `must come through ${entryOf(chunk)}`;
  return undefined;
}

function checkFile(file) {
  const text = fs.readFileSync(path.join(root, file), "utf8");
  const problems = [];
  for (const [, specifier] of text.matchAll(RELATIVE_IMPORT)) {
    const problem = checkImport(file, fromRoot(path.join(path.dirname(file), specifier)));
    if (problem) problems.push(`${file}: ${specifier} ${problem}`);
  }
  for (const [, name] of text.matchAll(/^export let (\w+)/gm)) {
    problems.push(`${file}: ${name} is an exported let, whose later values other chunks would not see`);
  }
  return problems;
}

const sources = listFiles(path.join(root, "src")).filter((name) => name.endsWith(".ts"));
const problems = sources.flatMap((name) => checkFile(`src/${name}`));
for (const problem of problems) console.error(problem);
process.exitCode = problems.length > 0 ? 1 : 0;
