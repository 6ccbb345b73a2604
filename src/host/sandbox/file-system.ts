/** The sandbox's calls that take a path. */
import {
  O_ACCMODE,
  O_CREAT,
  O_DIRECTORY,
  O_EXCL,
  O_NOFOLLOW,
  O_RDONLY,
  O_TRUNC,
  S_IFCHR,
  S_IFLNK,
  S_IFMT,
  W_OK,
} from "../constants.ts";
import { HostError } from "../errno.ts";
import type { FileSystem } from "../host.ts";
import type { DescriptorTable } from "./descriptors.ts";
import { changesOf, isDirectory, type Namespace, type Place } from "./namespace.ts";

function checkOpening(place: Place, flags: number): void {
  const { status } = place;
  const changes = (flags & O_ACCMODE) !== O_RDONLY || (flags & O_TRUNC) !== 0;
  if (status === undefined) {
    if (!(flags & O_CREAT)) throw new HostError("ENOENT");
    changesOf(place);
    return;
  }
  if (flags & O_CREAT && flags & O_EXCL) throw new HostError("EEXIST");
  if ((status.mode & S_IFMT) === S_IFLNK) throw new HostError("ELOOP");
  if (flags & O_DIRECTORY && !isDirectory(status)) throw new HostError("ENOTDIR");
  if (changes && isDirectory(status)) throw new HostError("EISDIR");
  if (changes && (status.mode & S_IFMT) !== S_IFCHR) changesOf(place);
}

export function sandboxFileSystem(tree: Namespace, descriptors: DescriptorTable): FileSystem {
  let mask = 0o022;
  const permissions = (mode: number): number => mode & 0o7777 & ~mask;

  const fresh = (path: string): Place => {
    const place = tree.resolve(path, false);
    if (place.status !== undefined) throw new HostError("EEXIST");
    return place;
  };
  const removable = (place: Place): Place => {
    if (tree.holdsMount(place)) throw new HostError("EBUSY");
    return place;
  };
  const sameVolume = (a: Place, b: Place): Place => {
    if (a.volume !== b.volume) throw new HostError("EXDEV");
    return a;
  };
  const directory = (path: string): Place => {
    const place = tree.existing(path, true);
    if (!isDirectory(place.status)) throw new HostError("ENOTDIR");
    return place;
  };
  const pathOf = (file: string | number): string =>
    typeof file === "string" ? file : (descriptors.get(file).path ?? "");

  return {
    cwd: () => tree.cwd || "/",
    chdir(path) {
      tree.cwd = directory(path).path;
    },
    open(path, flags, mode) {
      const place = tree.resolve(path, !(flags & (O_NOFOLLOW | O_EXCL)));
      checkOpening(place, flags);
      const passed = place.status === undefined ? flags : flags & ~O_CREAT;
      return descriptors.add(() => place.volume.open(place.inner, passed, permissions(mode)), flags, place.path || "/");
    },
    stat: (path, followLinks) => tree.existing(path, followLinks).status,
    modeOf(path, followLinks) {
      try {
        return tree.resolve(path, followLinks).status?.mode ?? 0;
      } catch (thrown) {
        if (thrown instanceof HostError) return 0;
        throw thrown;
      }
    },
    access(path, mode) {
      const place = tree.existing(path, true);
      if (mode & W_OK) changesOf(place);
    },
    listDirectory(path) {
      const { volume, inner } = directory(path);
      return volume.list(inner);
    },
    mkdir(path, mode) {
      const place = fresh(path);
      changesOf(place).mkdir(place.inner, permissions(mode));
    },
    rmdir(path) {
      const place = removable(tree.existing(path, false));
      changesOf(place).rmdir(place.inner);
    },
    unlink(path) {
      const place = removable(tree.existing(path, false));
      changesOf(place).unlink(place.inner);
    },
    rename(from, to) {
      const [source, target] = [removable(tree.existing(from, false)), removable(tree.resolve(to, false))];
      changesOf(sameVolume(source, target)).rename(source.inner, target.inner);
    },
    link(existing, path) {
      const [source, target] = [tree.existing(existing, true), fresh(path)];
      changesOf(sameVolume(source, target)).link(source.inner, target.inner);
    },
    symlink(target, path) {
      const place = fresh(path);
      if (target === "") throw new HostError("ENOENT");
      changesOf(place).symlink(target, place.inner);
    },
    readlink(path) {
      const { volume, inner, status } = tree.existing(path, false);
      if ((status.mode & S_IFMT) !== S_IFLNK) throw new HostError("EINVAL");
      return volume.readlink(inner);
    },
    chmod(file, mode) {
      const place = tree.existing(pathOf(file), true);
      changesOf(place).chmod(place.inner, mode & 0o7777);
    },
    chown() {
      throw new HostError("EPERM");
    },
    setTimes(file, times, followLinks) {
      const place = tree.existing(pathOf(file), followLinks);
      changesOf(place).setTimes(place.inner, times);
    },
    umask(next) {
      const previous = mask;
      mask = next & 0o777;
      return previous;
    },
    pathAt: (fd, relative) => `${directory(pathOf(fd)).path}/${relative}`,
  };
}
