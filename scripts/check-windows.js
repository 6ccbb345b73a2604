// Runs tests/windows/ on the full build: directly on Windows, and elsewhere under Wine.
// usage: npm run check-windows -- [--prepare] [TEST_CLASS]...    (--prepare only installs what Wine needs)
import { execFileSync, spawnSync } from "node:child_process";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { readJson, root } from "./build/files.js";

const classes = process.argv.slice(2).filter((name) => name !== "--prepare");
const CHECKS = [["bin/taipan.js", "tests/windows/test_windows.py", ...classes], ["tests/windows/embedding.js"]];
const TIMEOUT_MS = 300_000;
const KOFFI_PACKAGE = "@koromix/koffi-win32-x64";

const tools = path.join(os.homedir(), ".cache/taipan-wine");
const node = path.join(tools, "node/node.exe");
// Without its browser and .NET, Wine has nothing to ask the user about.
const env = {
  ...process.env,
  WINEPREFIX: path.join(tools, "prefix"),
  WINEDEBUG: "-all",
  WINEDLLOVERRIDES: "mscoree,mshtml=",
};

function setUp(program, ...args) {
  execFileSync(program, args, { env, stdio: ["ignore", "ignore", "inherit"], timeout: TIMEOUT_MS });
}

function prepareWine() {
  fs.mkdirSync(tools, { recursive: true });
  if (!fs.existsSync(node)) {
    setUp(
      "micromamba",
      "create",
      "-qy",
      "-p",
      path.dirname(node),
      "--platform",
      "win-64",
      "-c",
      "conda-forge",
      "nodejs=22",
    );
  }
  // Node refuses to start on the Windows that Wine claims to be by default.
  setUp("wine", "winecfg", "-v", "win10");
}

/** npm installs only this system's build of koffi. */
function addKoffi() {
  const target = path.join(root, "node_modules", KOFFI_PACKAGE);
  if (fs.existsSync(target)) return;
  const { version } = readJson(path.join(root, "node_modules/koffi/package.json"));
  setUp("npm", "install", "--prefix", tools, "--force", "--silent", "--no-audit", `${KOFFI_PACKAGE}@${version}`);
  fs.cpSync(path.join(tools, "node_modules", KOFFI_PACKAGE), target, { recursive: true });
}

/** Under Wine, Node cannot use a Unix pipe as a standard stream, so its output goes through a file. */
function runUnderWine(args) {
  const log = path.join(tools, `${process.pid}.log`);
  const fd = fs.openSync(log, "w");
  const { status } = spawnSync("wine", [node, ...args], {
    cwd: root,
    env,
    stdio: ["ignore", fd, fd],
    timeout: TIMEOUT_MS,
  });
  fs.closeSync(fd);
  process.stdout.write(fs.readFileSync(log));
  fs.rmSync(log);
  return status;
}

function runDirectly(args) {
  return spawnSync(process.execPath, args, { cwd: root, stdio: "inherit", timeout: TIMEOUT_MS }).status;
}

const isWindows = process.platform === "win32";
if (!isWindows) prepareWine();
if (!process.argv.includes("--prepare")) {
  if (!isWindows) addKoffi();
  const statuses = CHECKS.map(isWindows ? runDirectly : runUnderWine);
  process.exitCode = statuses.every((status) => status === 0) ? 0 : 1;
}
