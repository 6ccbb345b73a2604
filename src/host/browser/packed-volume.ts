import { HostError, S_IFDIR, S_IFREG } from "../index.ts";
import { type OpenFile, plainStatus, type Volume } from "../sandbox/index.ts";
import type { PackedFile } from "./packs.ts";

function refuse(): never {
  throw new HostError("EINVAL");
}

/** The names in each folder, with their types. */
function listFolders(paths: Iterable<string>): Map<string, Map<string, number>> {
  const folders = new Map<string, Map<string, number>>();
  for (const path of paths) {
    let folder = "";
    const names = path.split("/");
    for (const [index, name] of names.entries()) {
      const entries = folders.get(folder) ?? new Map<string, number>();
      folders.set(folder, entries.set(name, index === names.length - 1 ? S_IFREG : S_IFDIR));
      folder = folder === "" ? name : `${folder}/${name}`;
    }
  }
  return folders;
}

function contentOf(file: PackedFile): Uint8Array {
  try {
    return file.content();
  } catch (error) {
    // Python is told only of an I/O error; the page's author needs the address.
    console.error(error);
    throw new HostError("EIO");
  }
}

/** The packed files under `root`, read-only. Only reading a file fetches its pack. */
export function packedVolume(files: ReadonlyMap<string, PackedFile>, root: string): Volume {
  const folders = listFolders(files.keys());
  const status: Volume["status"] = (path) => {
    const file = files.get(root + path);
    if (file !== undefined) return plainStatus(S_IFREG | 0o444, file.size);
    return folders.has(root + path) ? plainStatus(S_IFDIR | 0o555, 0) : undefined;
  };
  const open = (path: string): OpenFile => ({
    read(target, position) {
      const file = files.get(root + path);
      if (file === undefined) throw new HostError("EISDIR");
      const part = contentOf(file).subarray(position, position + target.length);
      target.set(part);
      return part.length;
    },
    write: refuse,
    truncate: refuse,
    status: () => status(path) ?? refuse(),
    close() {},
  });
  return {
    status,
    open,
    list: (path) => Array.from(folders.get(root + path) ?? [], ([name, type]) => ({ name, type })),
    readlink: refuse,
    changes: undefined,
  };
}
