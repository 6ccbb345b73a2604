// Packs the built checkout, lints the tarball, installs it elsewhere and uses it as a user would.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { root } from "./build/files.js";

const PROGRAM = `
import { Python, PythonWorker } from "taipan";
import { stdout } from "taipan/io";
import * as strace from "taipan/strace";

const here: string = new Python().import("json").dumps([1]);
const apart = await new PythonWorker().run<bigint>("2 ** 64");
stdout.write([here, apart, Object.keys(strace).length > 0].join(" "));
`;

const folder = fs.mkdtempSync(path.join(os.tmpdir(), "taipan-package-"));

function run(program, args, cwd = folder) {
  try {
    return execFileSync(program, args, { cwd, encoding: "utf8", stdio: "pipe" });
  } catch (error) {
    throw new Error(`${program} ${args.join(" ")} failed:\n${error.stdout}${error.stderr}`);
  }
}

function tool(name) {
  return path.join(root, "node_modules/.bin", name);
}

/** npm 10 runs `prepare` whatever it is told, so what is packed is a copy whose manifest has no scripts. */
function pack() {
  const copy = path.join(folder, "source");
  const { scripts: _, ...manifest } = JSON.parse(fs.readFileSync(path.join(root, "package.json"), "utf8"));
  for (const name of ["bin", "dist", "LICENSE"])
    fs.cpSync(path.join(root, name), path.join(copy, name), { recursive: true });
  fs.writeFileSync(path.join(copy, "package.json"), JSON.stringify(manifest));
  run("npm", ["pack", "--silent", "--pack-destination", folder], copy);
  return path.join(folder, `${manifest.name}-${manifest.version}.tgz`);
}

try {
  const tarball = pack();
  run(tool("publint"), ["run", "--strict", tarball]);
  run(tool("attw"), ["--profile", "esm-only", tarball]);

  fs.writeFileSync(path.join(folder, "package.json"), JSON.stringify({ type: "module" }));
  fs.writeFileSync(path.join(folder, "use.ts"), PROGRAM);
  run("npm", ["install", "--prefer-offline", "--no-audit", "--no-fund", tarball]);
  const command = path.join(folder, "node_modules/.bin/taipan");
  assert.equal(run(command, ["-c", "import json; print(json.dumps([2 ** 64]))"]), "[18446744073709551616]\n");
  const nodeTypes = ["--types", "node", "--typeRoots", path.join(root, "node_modules/@types")];
  run(tool("tsc"), ["--strict", "--module", "nodenext", "--target", "es2022", ...nodeTypes, "use.ts"]);
  assert.equal(run(process.execPath, ["use.js"]), "[1] 18446744073709551616 true");
  console.log(`the package works: ${(fs.statSync(tarball).size / 1e6).toFixed(1)} MB packed`);
} finally {
  fs.rmSync(folder, { recursive: true });
}
