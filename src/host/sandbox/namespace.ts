/**
 * The sandbox's tree of mounted volumes. Every `..` and every symbolic link is resolved here, one name at a time and
 * against this tree alone, so no path can lead a volume out of its root.
 */
import { S_IFDIR, S_IFLNK, S_IFMT } from "../constants.ts";
import { HostError } from "../errno.ts";
import type { FileStatus } from "../host.ts";
import type { Volume, VolumeChanges } from "./volume.ts";

const MAX_LINKS = 40;
const MAX_NAME = 255;
const MAX_PATH = 4096;

/** Where a path leads. Its folder exists; the file itself exists if it has a status. */
export interface Place {
  /** The absolute path, with the root as `""`. */
  readonly path: string;
  readonly volume: Volume;
  /** The path within the volume. */
  readonly inner: string;
  readonly status: FileStatus | undefined;
}

export function isDirectory(status: FileStatus | undefined): boolean {
  return status !== undefined && (status.mode & S_IFMT) === S_IFDIR;
}

function parentOf(path: string): string {
  return path.slice(0, Math.max(0, path.lastIndexOf("/")));
}

/** A file system that numbers no files gives them all 0, and then only letter case is allowed for. */
function isSpellingOf({ path, volume, status }: Place, known: Place): boolean {
  if (volume !== known.volume || path === known.path || !isDirectory(status)) return false;
  if (status?.inode !== known.status?.inode || parentOf(path) !== parentOf(known.path)) return false;
  return status?.inode !== 0n || path.toLowerCase() === known.path.toLowerCase();
}

export class Namespace {
  cwd = "";
  private readonly mounts = new Map<string, Volume>();
  /**
   * The mount points and the folders above them. A real folder may answer to other spellings of its name, as on Windows
   * and macOS, and each must lead to the same mounts.
   */
  private readonly landmarks: Place[] = [];

  constructor(root: Volume) {
    this.mounts.set("", root);
  }

  mount(path: string, volume: Volume): void {
    const point = this.makeDirectories(path);
    for (let folder = point; folder !== ""; folder = parentOf(folder)) this.landmarks.push(this.at(folder));
    this.mounts.set(point, volume);
  }

  /** Returns the resolved path. */
  makeDirectories(path: string): string {
    let reached = path.startsWith("/") ? "" : this.cwd;
    for (const name of path.split("/")) {
      const place = this.resolve(`${reached}/${name}`, true);
      if (place.status === undefined) changesOf(place).mkdir(place.inner, 0o755);
      reached = place.path;
    }
    return reached;
  }

  /** Whether moving or removing the place would take a mount point with it. */
  holdsMount({ path }: Place): boolean {
    return [...this.mounts.keys()].some((point) => point === path || point.startsWith(`${path}/`));
  }

  resolve(path: string, followsLast: boolean): Place {
    if (path === "") throw new HostError("ENOENT");
    if (path.length > MAX_PATH) throw new HostError("ENAMETOOLONG");
    // The working directory is walked again, since a part of it may have been replaced.
    const pending = (path.startsWith("/") ? path : `${this.cwd}/${path}`).split("/").reverse();
    let place = this.at("");
    let links = 0;
    for (let name = pending.pop(); name !== undefined; name = pending.pop()) {
      if (place.status === undefined && name === "") continue;
      if (!isDirectory(place.status)) throw new HostError(place.status ? "ENOTDIR" : "ENOENT");
      const next = this.step(place, name);
      if (((next.status?.mode ?? 0) & S_IFMT) !== S_IFLNK || (pending.length === 0 && !followsLast)) {
        place = next;
        continue;
      }
      if (++links > MAX_LINKS) throw new HostError("ELOOP");
      const target = next.volume.readlink(next.inner);
      pending.push(...target.split("/").reverse());
      if (target.startsWith("/")) place = this.at("");
    }
    return place;
  }

  existing(path: string, followsLast: boolean): Place & { readonly status: FileStatus } {
    const place = this.resolve(path, followsLast);
    if (place.status === undefined) throw new HostError("ENOENT");
    return place as Place & { readonly status: FileStatus };
  }

  private step(from: Place, name: string): Place {
    if (name === "" || name === ".") return from;
    if (name === "..") return this.at(parentOf(from.path));
    if (name.length > MAX_NAME) throw new HostError("ENAMETOOLONG");
    // A backslash separates names on Windows, and escaped bytes must not spell a separator or a dot.
    if (/[\\\0\udc00-\udc7f]/u.test(name)) throw new HostError("EINVAL");
    const place = this.at(`${from.path}/${name}`);
    const landmark = this.landmarks.find((known) => isSpellingOf(place, known));
    return landmark === undefined ? place : this.at(landmark.path);
  }

  private at(path: string): Place {
    let point = path;
    while (!this.mounts.has(point)) point = point.slice(0, point.lastIndexOf("/"));
    const volume = this.mounts.get(point) as Volume;
    const inner = path.slice(point.length);
    return { path, volume, inner, status: volume.status(inner) };
  }
}

export function changesOf({ volume }: Place): VolumeChanges {
  if (volume.changes === undefined) throw new HostError("EROFS");
  return volume.changes;
}
