/** A folder of the real system. */
import {
  O_ACCMODE,
  O_CREAT,
  O_DIRECTORY,
  O_EXCL,
  O_NOFOLLOW,
  O_TRUNC,
  S_IFDIR,
  S_IFMT,
  S_IFREG,
} from "../constants.ts";
import { HostError } from "../errno.ts";
import type { Host } from "../host.ts";
import { slashedPath } from "../platform.ts";
import type { OpenFile, Volume, VolumeChanges } from "./volume.ts";

const PASSED_FLAGS = O_ACCMODE | O_CREAT | O_EXCL | O_TRUNC;
/** No set-user-id or set-group-id files. */
const PERMISSIONS = 0o777;

/**
 * Names that Windows would not take as they are: a drive or a stream, a pattern, a name whose end it trims, or a
 * device, which exists in every folder and under any extension.
 */
const SPECIAL_ON_WINDOWS =
  /[<>:"|?*\p{Cc}]|[. ](\/|$)|\/(con|conin\$|conout\$|prn|aux|nul|(com|lpt)[0-9¹²³]) *(\.|\/|$)/iu;

/** Gives the system's path for one in the volume. */
type Locator = (path: string) => string;

/** `root` is an absolute path that ends in no symbolic link. */
export function folderVolume(system: Host, root: string, isWritable: boolean): Volume {
  // Windows drops a final dot before it looks for links, so there they are resolved beforehand.
  const base = system.windows?.finalPath(root).replace(/^\\\\\?\\(?=[a-z]:)/i, "") ?? root;
  const isPlain = (path: string): boolean => system.windows === undefined || !SPECIAL_ON_WINDOWS.test(path);
  const locate: Locator = (path) => {
    if (!isPlain(path)) throw new HostError("EINVAL");
    return base + path;
  };
  return {
    status: (path) =>
      isPlain(path) && system.modeOf(base + path, false) ? system.stat(base + path, false) : undefined,
    open: (path, flags, mode) => openFile(system, locate(path), flags, mode),
    list: (path) => system.listDirectory(locate(path)),
    readlink: (path) => slashedPath(system.platform, system.readlink(locate(path))),
    changes: isWritable ? folderChanges(system, locate) : undefined,
  };
}

function openFile(system: Host, path: string, flags: number, mode: number): OpenFile {
  // A device, a socket or a pipe would reach beyond the folder, or block for good.
  const type = system.modeOf(path, false) & S_IFMT;
  if (type !== 0 && type !== S_IFREG && type !== S_IFDIR) throw new HostError("EACCES");
  // Windows opens a folder only when asked for one.
  const folderFlag = type === S_IFDIR && system.windows ? O_DIRECTORY : 0;
  const fd = system.open(path, (flags & PASSED_FLAGS) | O_NOFOLLOW | folderFlag, mode & PERMISSIONS);
  const file: OpenFile = {
    read: (target, position) => system.read(fd, target, 0, target.length, position),
    write: (source, position) => system.write(fd, source, 0, source.length, position),
    truncate: (size) => system.truncate(fd, size),
    status: () => system.fstat(fd),
    systemFile: { system, fd },
    close() {
      abandoned.unregister(file);
      system.close(fd);
    },
  };
  abandoned.register(file, { system, fd }, file);
  return file;
}

/** Closes what a dropped interpreter left open. */
const abandoned = new FinalizationRegistry<{ system: Host; fd: number }>(({ system, fd }) => system.close(fd));

function folderChanges(system: Host, locate: Locator): VolumeChanges {
  // The sandbox resolves links itself, but the program that owns the folder would follow one wherever it led.
  const refuseLink = (): never => {
    throw new HostError("EPERM");
  };
  return {
    mkdir: (path, mode) => system.mkdir(locate(path), mode & PERMISSIONS),
    rmdir: (path) => system.rmdir(locate(path)),
    unlink: (path) => system.unlink(locate(path)),
    rename: (from, to) => system.rename(locate(from), locate(to)),
    link: refuseLink,
    symlink: refuseLink,
    chmod: (path, mode) => system.chmod(locate(path), mode & PERMISSIONS),
    setTimes: (path, times) => system.setTimes(locate(path), times, false),
  };
}
