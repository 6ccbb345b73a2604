/** Ways to put read-only volumes together. */
import { packedVolume } from "../../host/browser/index.ts";
import { type DirectoryEntry, HostError, O_RDONLY, S_IFDIR } from "../../host/index.ts";
import { plainStatus, type Volume } from "../../host/sandbox/index.ts";
import type { ZipMember } from "./zip.ts";

const FOLDER_STATUS = plainStatus(S_IFDIR | 0o555, 0);

function refuse(): never {
  throw new HostError("EINVAL");
}

export const emptyVolume: Volume = {
  status: (path) => (path === "" ? FOLDER_STATUS : undefined),
  open: refuse,
  list: () => [],
  readlink: refuse,
  changes: undefined,
};

export function volumeOfFiles(files: Iterable<readonly [path: string, file: ZipMember]>): Volume {
  const rooted = new Map(Array.from(files, ([path, file]) => [`root/${path}`, file]));
  return rooted.size === 0 ? emptyVolume : packedVolume(rooted, "root");
}

/** A volume that hands each path on to another, or to none if there is no such file. */
export function routedVolume(
  route: (path: string) => readonly [Volume, string] | undefined,
  list: Volume["list"],
): Volume {
  const existing = (path: string): readonly [Volume, string] => {
    const found = route(path);
    if (found === undefined) throw new HostError("ENOENT");
    return found;
  };
  return {
    status(path) {
      const [volume, inner] = route(path) ?? [];
      return volume?.status(inner as string);
    },
    open(path, flags, mode) {
      const [volume, inner] = existing(path);
      return volume.open(inner, flags, mode);
    },
    readlink(path) {
      const [volume, inner] = existing(path);
      return volume.readlink(inner);
    },
    list,
    changes: undefined,
  };
}

/** `base` with other volumes at some new paths in its folders. Each of those is made when it is first reached. */
export function graftedVolume(base: Volume, grafts: Readonly<Record<string, () => Volume>>): Volume {
  const points = Object.keys(grafts);
  const route = (path: string): [Volume, string] => {
    const point = points.find(
      (one) => path.startsWith(one) && (path.length === one.length || path[one.length] === "/"),
    );
    return point === undefined ? [base, path] : [grafts[point](), path.slice(point.length)];
  };
  return routedVolume(route, (path) => {
    const [volume, inner] = route(path);
    const added = points.filter((point) => point.slice(0, point.lastIndexOf("/")) === path);
    return [...volume.list(inner), ...added.map((point) => ({ name: point.slice(path.length + 1), type: S_IFDIR }))];
  });
}

/** The files of both. Those of `top` hide those of `bottom`. */
export function overlaidVolume(top: Volume, bottom: Volume): Volume {
  const entriesOf = (volume: Volume, path: string): [string, DirectoryEntry][] =>
    volume.status(path) === undefined ? [] : volume.list(path).map((entry) => [entry.name, entry]);
  return routedVolume(
    (path) => [top.status(path) === undefined ? bottom : top, path],
    (path) => [...new Map([...entriesOf(bottom, path), ...entriesOf(top, path)]).values()],
  );
}

export function readFromVolume(volume: Volume, path: string): Uint8Array {
  const file = volume.open(path, O_RDONLY, 0);
  try {
    const content = new Uint8Array(file.status().size);
    let done = 0;
    for (let count = 1; count > 0 && done < content.length; done += count)
      count = file.read(content.subarray(done), done);
    return content.subarray(0, done);
  } finally {
    file.close();
  }
}
