// Packs the built checkout, lints the tarball, installs it elsewhere and uses it as a user would.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { buildSync } from "esbuild";
import { readJson, root } from "./build/files.js";

const PROGRAM = `
import { Python, PythonWorker } from "taipan";
import { stdout } from "taipan/io";
import * as strace from "taipan/strace";

const here: string = new Python().import("json").dumps([1]);
const apart = await new PythonWorker().run<bigint>("2 ** 64");
stdout.write([here, apart, Object.keys(strace).length > 0].join(" "));
`;

/** With no top-level await, so that it can be bundled as CommonJS too. */
const BUNDLED_PROGRAM = `
import { Python, PythonWorker } from "taipan";
import { stdout } from "taipan/io";

const confined = new Python().run("import decimal; str(decimal.Decimal(1) / 4)");
const open = new Python({ host: true }).run("import os; os.path.isfile(os.__file__)");
new PythonWorker().run("2 ** 64").then((apart) => stdout.write([confined, open, apart].join(" ")));
`;

const BUNDLED_IO = `
import { open } from "taipan/io";

const file = open(1, "w", { encoding: "shift_jis", closefd: false });
file.write("\\u203e");
file.close();
`;

const JEST_TEST = `
const { Python, PythonError } = require("taipan");
const { BytesIO } = require("taipan/io");

test("values belong to the test's realm", async () => {
  const py = new Python();
  const values = [[1], { a: 1 }, new Map([[1, 2]]), new Set([3]), Uint8Array.of(4)];
  expect(py.run("[[1], {'a': 1}, {1: 2}, {3}, bytes([4])]")).toStrictEqual(values);
  const globals = { values: [...values, Buffer.from("a")], later: Promise.resolve(5) };
  expect(py.run("' '.join(type(value).__name__ for value in values)", { globals })).toBe("list dict dict set bytes bytes");
  await expect(py.runAsync("await later", { globals })).resolves.toBe(5);
  expect(() => py.run("1 / 0")).toThrow(PythonError);
  expect(new BytesIO(Buffer.from("a")).read()).toStrictEqual(Uint8Array.of(97));
});
`;

const folder = fs.mkdtempSync(path.join(os.tmpdir(), "taipan-package-"));

function run(program, args, cwd = folder) {
  try {
    return execFileSync(program, args, { cwd, encoding: "utf8", stdio: "pipe" });
  } catch (error) {
    throw new Error(`${program} ${args.join(" ")} failed:\n${error.stdout}${error.stderr}`);
  }
}

/** Through Node, since on Windows only a shell can start what is in node_modules/.bin. */
function runTool(packageName, command, args, installation = root) {
  const home = path.join(installation, "node_modules", packageName);
  const { bin } = readJson(path.join(home, "package.json"));
  return run(process.execPath, [path.join(home, bin[command] ?? bin), ...args]);
}

function runNpm(args, cwd) {
  const script = process.env.npm_execpath;
  return script ? run(process.execPath, [script, ...args], cwd) : run("npm", args, cwd);
}

/** Runs the bundle in a folder that has nothing else, as a serverless host does. */
function runBundled(contents, format) {
  const deployed = fs.mkdtempSync(path.join(os.tmpdir(), "taipan-deployed-"));
  try {
    const outfile = path.join(deployed, format === "esm" ? "main.mjs" : "main.cjs");
    const { warnings } = buildSync({
      stdin: { contents, resolveDir: folder },
      bundle: true,
      platform: "node",
      format,
      outfile,
    });
    assert.deepEqual(warnings, []);
    return run(process.execPath, [outfile], deployed);
  } finally {
    fs.rmSync(deployed, { recursive: true });
  }
}

function checkBundles() {
  for (const format of ["cjs", "esm"]) {
    assert.equal(runBundled(BUNDLED_PROGRAM, format), "0.25 true 18446744073709551616");
    assert.equal(runBundled(BUNDLED_IO, format), "~");
  }
}

function checkJest() {
  fs.writeFileSync(path.join(folder, "use.test.cjs"), JEST_TEST);
  const config = {
    roots: ["<rootDir>"],
    testMatch: ["<rootDir>/use.test.cjs"],
    modulePathIgnorePatterns: ["/source/"],
  };
  runTool("jest", "jest", ["--config", JSON.stringify({ ...config, cacheDirectory: path.join(folder, "cache") })]);
}

/** npm 10 runs `prepare` whatever it is told, so what is packed is a copy whose manifest has no scripts. */
function pack() {
  const copy = path.join(folder, "source");
  const { scripts: _, ...manifest } = JSON.parse(fs.readFileSync(path.join(root, "package.json"), "utf8"));
  for (const name of ["bin", "dist", "LICENSE"])
    fs.cpSync(path.join(root, name), path.join(copy, name), { recursive: true });
  fs.writeFileSync(path.join(copy, "package.json"), JSON.stringify(manifest));
  runNpm(["pack", "--silent", "--pack-destination", folder], copy);
  return path.join(folder, `${manifest.name}-${manifest.version}.tgz`);
}

try {
  const tarball = pack();
  runTool("publint", "publint", ["run", "--strict", tarball]);
  runTool("@arethetypeswrong/cli", "attw", ["--profile", "esm-only", tarball]);

  fs.writeFileSync(path.join(folder, "package.json"), JSON.stringify({ type: "module" }));
  fs.writeFileSync(path.join(folder, "use.ts"), PROGRAM);
  runNpm(["install", "--prefer-offline", "--no-audit", "--no-fund", tarball]);
  const printed = runNpm(["exec", "--no", "--", "taipan", "-c", "import json; print(json.dumps([2 ** 64]))"]);
  assert.equal(printed.trimEnd(), "[18446744073709551616]");
  const nodeTypes = ["--types", "node", "--typeRoots", path.join(root, "node_modules/@types")];
  runTool("typescript", "tsc", ["--strict", "--module", "nodenext", "--target", "es2022", ...nodeTypes, "use.ts"]);
  assert.equal(run(process.execPath, ["use.js"]), "[1] 18446744073709551616 true");
  checkBundles();
  checkJest();
  console.log(`the package works: ${(fs.statSync(tarball).size / 1e6).toFixed(1)} MB packed`);
} finally {
  fs.rmSync(folder, { recursive: true });
}
