/** The `taipan-pack` command. src/embed/packages/packed-file.ts describes what it writes. */
import { readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { parseArgs } from "node:util";
import { zipSync } from "fflate";
import { Python, type PythonError } from "../../embed/index.ts";
import { CACHE_TAG } from "../../runtime/index.ts";
import { startBrowserTrial } from "./browser-needs.ts";

const USAGE = `usage: taipan-pack [options] PACKAGE...

Writes packages, and the library modules that they need, as one precompiled file for the \`packages\` option.
A PACKAGE is a wheel, a zip, a package's folder, or a folder of packages.

  -o, --output FILE     the file to write (packages.taipan)
  -i, --import MODULE   a module whose imports to include; by default, each top-level one of the packages
  -r, --run SCRIPT      a script whose imports to include too, for those that happen late
  -h, --help            show this text
`;

const OPTIONS = {
  output: { type: "string", short: "o", default: "packages.taipan" },
  import: { type: "string", short: "i", multiple: true },
  run: { type: "string", short: "r", multiple: true },
  help: { type: "boolean", short: "h" },
} as const;

const SIGNATURE = "TAIPACK\n";
const FORMAT = 1;
/** A fixed time, so that the same input gives the same file. */
const MODIFIED = new Date(2000, 0, 1);
const COMPILED_EXTENSION = /\.(so|pyd|dylib)$/;

type Files = Map<string, Uint8Array>;

function* walk(python: Python, root: string, folder = ""): Generator<string> {
  for (const name of python.listFiles(`${root}/${folder}`)) {
    if (name.endsWith("/")) yield* walk(python, root, folder + name);
    else if (!COMPILED_EXTENSION.test(name)) yield folder + name;
  }
}

/** A source that does not compile has none. */
function readCompiled(python: Python, path: string): Uint8Array | undefined {
  try {
    return python.readFile(path);
  } catch {
    return undefined;
  }
}

/** Reads the packages as a guest sees them. Of two files with one name, the earlier package's is imported. */
function readPackages(packages: string[]): Files {
  const python = new Python({ packages });
  const files: Files = new Map();
  for (const root of python.run<string[]>("import sys; sys.path").slice(-packages.length)) {
    for (const path of walk(python, root)) {
      if (files.has(`packages/${path}`)) continue;
      files.set(`packages/${path}`, python.readFile(`${root}/${path}`));
      const cache = path.replace(/([^/]*)\.py$/, `__pycache__/$1.${CACHE_TAG}.pyc`);
      const compiled = cache === path ? undefined : readCompiled(python, `${root}/${cache}`);
      if (compiled !== undefined) files.set(`packages/${cache}`, compiled);
    }
  }
  return files;
}

function topLevelModules(files: Files): string[] {
  return [...files.keys()].flatMap((path) => /^packages\/(?!__)(\w+)(\/__init__)?\.py$/.exec(path)?.[1] ?? []);
}

function pack(files: Files, build: string): Uint8Array {
  const manifest = Buffer.from(JSON.stringify({ format: FORMAT, build }));
  const members = {
    "taipan-pack.json": manifest,
    ...Object.fromEntries([...files].sort(([a], [b]) => (a < b ? -1 : 1))),
  };
  return Buffer.concat([Buffer.from(SIGNATURE), zipSync(members, { level: 9, mtime: MODIFIED })]);
}

function describe(error: unknown): string {
  return (error as PythonError).traceback?.trimEnd() ?? (error as Error).message;
}

function packWithNeeds(files: Files, modules: string[] | undefined, scripts: string[]): Uint8Array {
  const trial = startBrowserTrial();
  const python = new trial.Python({ packages: [pack(files, "")], stdout() {}, stderr() {} });
  for (const name of modules ?? topLevelModules(files)) {
    try {
      python.import(name);
    } catch (error) {
      if (modules !== undefined) throw error;
      console.error(`taipan-pack: warning: ${name} is packed, but does not import: ${(error as Error).message}`);
    }
  }
  for (const filename of scripts) python.run(readFileSync(filename, "utf8").replace(/^\ufeff/, ""), { filename });
  return pack(new Map([...files, ...trial.neededFiles()]), trial.build);
}

/** A failure leaves any earlier file whole. */
function replaceFile(path: string, content: Uint8Array): void {
  const temporary = `${path}.${process.pid}`;
  try {
    writeFileSync(temporary, content);
    renameSync(temporary, path);
  } finally {
    rmSync(temporary, { force: true });
  }
}

/** Returns the exit status. */
export function main(args: string[]): number {
  try {
    const { values, positionals } = parseArgs({ args, options: OPTIONS, allowPositionals: true });
    if (values.help || positionals.length === 0) {
      (values.help ? process.stdout : process.stderr).write(USAGE);
      return values.help ? 0 : 2;
    }
    const packed = packWithNeeds(readPackages(positionals), values.import, values.run ?? []);
    replaceFile(values.output, packed);
    console.log(`${values.output}: ${Math.ceil(packed.length / 1000)} kB`);
    return 0;
  } catch (error) {
    console.error(`taipan-pack: ${describe(error)}`);
    return 1;
  }
}
