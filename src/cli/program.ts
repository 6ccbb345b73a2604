/** Runs the program that the command line names, as `__main__`. */
import { realpathSync } from "node:fs";
import { dirname, join } from "node:path";
import { errorNumber, errorText, HostError, S_IFDIR, S_IFMT } from "../host/index.ts";
import {
  audit,
  call,
  callMethod,
  config,
  decodeScript,
  importAttribute,
  importModule,
  interpreter,
  None,
  type PyCode,
  type PyDict,
  type PyList,
  type PyModule,
  prepareForSource,
  readDescriptor,
  readFile,
  reprText,
  runCode,
  strFromText,
  systemState,
  unlessHostFails,
  type Value,
  whenImported,
  writeError,
} from "../runtime/index.ts";
import type { CommandLine, Program } from "./command-line.ts";
import { statusOf } from "./outcome.ts";
import { withCompiled } from "./program-cache.ts";
import { runPrompt } from "./prompt.ts";

const IMPORTLIB_EXTERNAL = "_frozen_importlib_external";
const STDIN = 0;
const CANNOT_OPEN = 2;
const LINE_FEED = 10;

function mainNamespace(): PyDict {
  return (importModule("__main__") as PyModule).instanceDict;
}

function prependToPath(folder: string): void {
  (interpreter().sys.getName("path") as PyList).items.unshift(strFromText(folder));
}

function addScriptFolder(folder: string | undefined): void {
  if (folder === undefined || config().flags.safe_path) return;
  systemState().scriptFolder = folder;
  prependToPath(folder);
}

function currentFolder(): string | undefined {
  return unlessHostFails(() => interpreter().host.cwd());
}

function absolutePath(path: string): string {
  const { windows } = interpreter().host;
  if (windows !== undefined) return windows.fullPath(path);
  const folder = path.startsWith("/") ? undefined : currentFolder();
  if (folder === undefined) return path;
  return path === "" || path === "." ? folder : `${folder === "/" ? "" : folder}/${path}`;
}

/** The folder of the script itself, not of a link to it. */
function folderOfScript(path: string): string {
  let target = path;
  try {
    target = realpathSync.native(path);
  } catch {
    // Not a file with a name, as with /dev/stdin on a pipe.
  }
  return dirname(target);
}

/** Removes the indentation that all lines share, so that -c takes an indented block. */
function dedent(source: string): string {
  const indents = source.match(/^[ \t]*(?=[^ \t\n])/gm) ?? [""];
  let margin = indents[0];
  for (const indent of indents) {
    while (!indent.startsWith(margin)) margin = margin.slice(0, -1);
  }
  if (margin === "") return source;
  return source
    .split("\n")
    .map((line) => (/^[ \t]*$/.test(line) ? "" : line.slice(margin.length)))
    .join("\n");
}

function runCommandText(text: string): void {
  audit("cpython.run_command", strFromText(`${text}\n`));
  const source = `${dedent(text)}\n`;
  withCompiled(source, "<string>", (code) => {
    // Tracebacks show the command's lines through linecache, which most commands never need to load.
    whenImported("linecache", (linecache) =>
      callMethod(linecache, "_register_code", code, strFromText(source), "<string>"),
    );
    prepareForSource(source);
    runCode(code, mainNamespace());
  });
}

function runModule(name: string, replacesArgv0: boolean): void {
  audit("cpython.run_module", strFromText(name));
  call(importAttribute("runpy", "_run_module_as_main"), strFromText(name), replacesArgv0);
}

function runAsFile(filename: string, code: PyCode): void {
  const namespace = mainNamespace();
  namespace.set("__file__", strFromText(filename));
  namespace.set("__cached__", None);
  runCode(code, namespace);
}

function runSource(filename: string, content: Uint8Array): void {
  const source = decodeScript(content, strFromText(filename));
  prepareForSource(source);
  withCompiled(source, strFromText(filename), (code) => runAsFile(filename, code));
}

function setMainLoader(external: Value, className: string, path: string): Value {
  const loader = callMethod(external, className, "__main__", strFromText(path));
  mainNamespace().set("__loader__", loader);
  return loader;
}

function isZipArchive(content: Uint8Array): boolean {
  // An archive may follow a shebang line, so it is known by the record near its end.
  return Buffer.from(content.buffer, content.byteOffset, content.length).subarray(-66_000).includes("PK\x05\x06");
}

function runFileContent(path: string, content: Uint8Array, skipsFirstLine: boolean): void {
  audit("cpython.run_file", strFromText(path));
  addScriptFolder(folderOfScript(path));
  if (path.endsWith(".pyc")) {
    const loader = setMainLoader(importModule(IMPORTLIB_EXTERNAL), "SourcelessFileLoader", path);
    runAsFile(path, callMethod(loader, "get_code", "__main__") as PyCode);
    return;
  }
  whenImported(IMPORTLIB_EXTERNAL, (external) => setMainLoader(external, "SourceFileLoader", path));
  // The first line's end stays, which keeps the line numbers true.
  const lineEnd = content.indexOf(LINE_FEED);
  runSource(path, skipsFirstLine ? content.subarray(lineEnd < 0 ? content.length : lineEnd) : content);
}

function runPath(given: string, skipsFirstLine: boolean): number {
  const path = absolutePath(given);
  const isFolder = (interpreter().host.modeOf(path, true) & S_IFMT) === S_IFDIR;
  let content: Uint8Array | undefined;
  try {
    content = isFolder ? undefined : readFile(path);
  } catch (error) {
    if (!(error instanceof HostError)) throw error;
    // "app.zip/folder" names a place inside an archive.
    if (error.code !== (interpreter().host.windows ? "ENOENT" : "ENOTDIR") || !canImportFrom(path))
      return reportUnreadable(path, errorNumber(error.code));
  }
  if (content === undefined || (isZipArchive(content) && canImportFrom(path))) {
    prependToPath(path);
    runModule("__main__", false);
  } else {
    runFileContent(path, content, skipsFirstLine);
  }
  return 0;
}

function canImportFrom(path: string): boolean {
  const finder = importAttribute(IMPORTLIB_EXTERNAL, "PathFinder");
  return callMethod(finder, "_path_importer_cache", strFromText(path)) !== None;
}

function reportUnreadable(path: string, errno: number): number {
  const reason = `[Errno ${errno}] ${errorText(errno)}`;
  writeError(`${config().executable}: can't open file ${reprText(strFromText(path))}: ${reason}\n`);
  return CANNOT_OPEN;
}

function runStandardInput(): void {
  audit("cpython.run_stdin");
  runSource("<stdin>", unlessHostFails(() => readDescriptor(STDIN)) ?? new Uint8Array());
}

function isInteractive(): boolean {
  return config().flags.interactive > 0 || interpreter().host.isTerminal(STDIN);
}

/** An active virtual environment lends its packages, whichever Python 3 made it, unless Taipan is in its own. */
function addVirtualEnvironment(): void {
  const { host } = interpreter();
  const { no_site, ignore_environment } = config().flags;
  const root = no_site || ignore_environment ? undefined : host.getEnv("VIRTUAL_ENV");
  if (!root || config().virtualEnvironment) return;
  if (host.windows) call(importAttribute("site", "addsitedir"), strFromText(join(root, "Lib", "site-packages")));
  for (const { name } of unlessHostFails(() => host.listDirectory(`${root}/lib`)) ?? []) {
    if (!name.startsWith("python3")) continue;
    call(importAttribute("site", "addsitedir"), strFromText(`${root}/lib/${name}/site-packages`));
  }
}

function runNamedProgram(program: Program, skipsFirstLine: boolean): number {
  addVirtualEnvironment();
  if (program.kind === "file") return runPath(program.path, skipsFirstLine);
  addScriptFolder(program.kind === "module" ? currentFolder() : "");
  if (program.kind === "command") runCommandText(program.source);
  else if (program.kind === "module") runModule(program.name, true);
  else if (isInteractive()) return runPrompt(mainNamespace(), true);
  else runStandardInput();
  return 0;
}

/** Returns the exit status. */
export function runProgram({ program, counts }: CommandLine): number {
  const status = statusOf(() => runNamedProgram(program, counts.has("x")));
  const { flags } = config();
  // A program can ask for the prompt by setting the variable itself.
  const wantsPrompt = flags.inspect > 0 || (!flags.ignore_environment && interpreter().host.getEnv("PYTHONINSPECT"));
  if (program.kind === "stdin" || !wantsPrompt || !isInteractive()) return status;
  return statusOf(() => runPrompt(mainNamespace(), false));
}
