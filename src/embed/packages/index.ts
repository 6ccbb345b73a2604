/**
 * The `packages` option. Each package is a folder inside the guest's library, so that it is imported as quickly as a
 * standard module is, from a compiled file that no guest can write.
 */
import { assets } from "../../host/assets.ts";
import { type Host, HostError, S_IFDIR, S_IFMT } from "../../host/index.ts";
import { folderVolume, type Volume } from "../../host/sandbox/index.ts";
import { PYTHON_VERSION } from "../../runtime/index.ts";
import { absolutePath, systemHost } from "../grants.ts";
import { isArrayBuffer, isBytes } from "../kinds.ts";
import type { Supervisor } from "../streams.ts";
import type { PythonOptions } from "../types.ts";
import { readWholeFile } from "../whole-files.ts";
import { packageVolume } from "./package-volume.ts";
import { isPackedFile, openPackedFile } from "./packed-file.ts";
import { timeZoneVolume } from "./time-zones.ts";
import { emptyVolume, graftedVolume, overlaidVolume, volumeOfFiles } from "./volumes.ts";
import { readZip } from "./zip.ts";

type Package = NonNullable<PythonOptions["packages"]>[number];

interface Opened {
  readonly files: Volume;
  readonly isPacked?: boolean;
  readonly library?: Volume | undefined;
}

/** Within the installation's `lib`. */
const PACKAGES = `/python${PYTHON_VERSION.major}.${PYTHON_VERSION.minor}/dist-packages`;
/** An installer moves these files of a wheel beside the others. */
const WHEEL_LIBRARY = /^[^/]+\.data\/(purelib|platlib)\//;

function isFolder(system: Host, path: string): boolean {
  return (system.stat(path, true).mode & S_IFMT) === S_IFDIR;
}

/** A folder holds packages, as `site-packages` does, unless it is itself one. */
function openFolder(system: Host, path: string): Volume {
  const folder = folderVolume(system, `${absolutePath(system, path)}/.`, false);
  const name = /([^/\\]+)[/\\]*$/.exec(path)?.[1] ?? ".";
  if (name.includes(".") || folder.status("/__init__.py") === undefined) return folder;
  return graftedVolume(emptyVolume, { [`/${name}`]: () => folder });
}

function openArchive(bytes: Uint8Array): Opened {
  const members = readZip(bytes);
  if (isPackedFile(bytes)) {
    const { packages, library } = openPackedFile(members);
    return { files: packages, isPacked: true, library };
  }
  return { files: volumeOfFiles(Array.from(members, ([name, file]) => [name.replace(WHEEL_LIBRARY, ""), file])) };
}

function open(given: Package): Opened {
  // Archives are read lazily, so they are copied against a later change.
  if (isBytes(given)) return openArchive(new Uint8Array(given));
  if (isArrayBuffer(given)) return openArchive(new Uint8Array(given.slice(0)));
  if (typeof given !== "string") throw new Error("it must be a path or bytes");
  const system = systemHost("a path");
  return isFolder(system, given) ? { files: openFolder(system, given) } : openArchive(readWholeFile(system, given));
}

function loadEach<T>({ packages = [] }: PythonOptions, load: (given: Package) => T): T[] {
  if (!Array.isArray(packages)) throw new TypeError("packages must be an array of paths or bytes");
  return packages.map((given, index) => {
    try {
      return load(given);
    } catch (cause) {
      const reason = cause instanceof HostError ? cause.reason : (cause as Error).message;
      throw new Error(`cannot load packages[${index}]${typeof given === "string" ? `, '${given}'` : ""}: ${reason}`);
    }
  });
}

/** The `lib` folder of a confined interpreter: the library, the time zones and the packages. */
export function libraryVolume(options: PythonOptions, supervisor: Supervisor): Volume {
  let library = assets().library ?? folderVolume(systemHost("The library"), `${assets().prefix}/lib/.`, false);
  const folders: Record<string, () => Volume> = {};
  for (const [index, opened] of loadEach(options, open).entries()) {
    const volume = packageVolume(opened.files, opened.isPacked ?? false, supervisor);
    folders[`/${index}`] = () => volume;
    if (opened.library !== undefined) library = overlaidVolume(opened.library, library);
  }
  const packages = graftedVolume(emptyVolume, folders);
  return graftedVolume(library, {
    "/zoneinfo": timeZoneVolume,
    ...(options.packages && { [PACKAGES]: () => packages }),
  });
}

/** With the whole system, Python finds a folder or a zip by itself. */
function systemEntry(host: Host, given: Package): string {
  if (typeof given !== "string") throw new Error("with host: true, it must be a path");
  const path = absolutePath(host, given);
  if (!isFolder(host, path)) return isPackedFile(readWholeFile(host, path)) ? `${path}/packages` : path;
  return host.modeOf(`${path}/__init__.py`, true) === 0 ? path : `${path}/..`;
}

/** What to add to `sys.path`. */
export function packageEntries(options: PythonOptions, host: Host): string[] {
  const { sandbox } = host;
  if (sandbox === undefined) return loadEach(options, (given) => systemEntry(host, given));
  return (options.packages ?? []).map((_, index) => `${sandbox.prefix}/lib${PACKAGES}/${index}`);
}
