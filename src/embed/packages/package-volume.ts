/** A package's files as a guest sees them, with a `__pycache__` in each folder that fills as it is read. */
import { S_IFLNK, S_IFMT, S_IFREG } from "../../host/index.ts";
import type { Volume } from "../../host/sandbox/index.ts";
import { CACHE_TAG } from "../../runtime/index.ts";
import type { Supervisor } from "../streams.ts";
import { compiledFileOf, isCurrent } from "./compiler.ts";
import { emptyVolume, readFromVolume, routedVolume, volumeOfFiles } from "./volumes.ts";

const CACHE_FOLDER = "__pycache__";

/**
 * Code under the library's folder is trusted, so a package's own compiled files are hidden, and so are its symbolic
 * links, which could lead to files that the guest wrote. Only a packed file's compiled code is taken, by `isPacked`.
 */
export function packageVolume(files: Volume, isPacked: boolean, supervisor: Supervisor): Volume {
  /** Opening a file asks about it several times. */
  let latest: { version: string; volume: Volume } | undefined;

  function compiledFile(path: string, sourcePath: string): Uint8Array | undefined {
    const packed = isPacked && files.status(path) !== undefined ? readIfWhole(path) : undefined;
    return packed !== undefined && isCurrent(packed) ? packed : compiledFileOf(readFromVolume(files, sourcePath));
  }

  function readIfWhole(path: string): Uint8Array | undefined {
    try {
      return readFromVolume(files, path);
    } catch {
      return undefined;
    }
  }

  function routeCompiled(path: string, folder: string, name: string): [Volume, string] | undefined {
    const suffix = `.${CACHE_TAG}.pyc`;
    const sourcePath = `${folder}/${name.slice(0, -suffix.length)}.py`;
    const source = name.endsWith(suffix) ? files.status(sourcePath) : undefined;
    if (source === undefined || (source.mode & S_IFMT) !== S_IFREG) return undefined;
    const version = `${path} ${source.size} ${source.modifiedNs}`;
    if (latest?.version !== version) {
      // Whether the file is cached must not decide whether a turn is within its limit.
      const content = supervisor.idly(() => compiledFile(path, sourcePath));
      if (content === undefined) return undefined;
      latest = { version, volume: volumeOfFiles([["file", { size: content.length, content: () => content }]]) };
    }
    return [latest.volume, "/file"];
  }

  function route(path: string): [Volume, string] | undefined {
    if (path.endsWith(`/${CACHE_FOLDER}`)) return [emptyVolume, ""];
    const [folder, name] = path.split(`/${CACHE_FOLDER}/`);
    if (name !== undefined) return routeCompiled(path, folder, name);
    return ((files.status(path)?.mode ?? S_IFLNK) & S_IFMT) === S_IFLNK ? undefined : [files, path];
  }

  return routedVolume(route, (path) => {
    if (path.endsWith(`/${CACHE_FOLDER}`)) return [];
    return files.list(path).filter(({ name, type }) => name !== CACHE_FOLDER && type !== S_IFLNK);
  });
}
