/** A folder of the real system. */
import { O_ACCMODE, O_CREAT, O_EXCL, O_NOFOLLOW, O_TRUNC, S_IFDIR, S_IFMT, S_IFREG } from "../constants.ts";
import { HostError } from "../errno.ts";
import type { Host } from "../host.ts";
import type { OpenFile, Volume, VolumeChanges } from "./volume.ts";

const PASSED_FLAGS = O_ACCMODE | O_CREAT | O_EXCL | O_TRUNC;
/** No set-user-id or set-group-id files. */
const PERMISSIONS = 0o777;

/** `root` is an absolute path that ends in no symbolic link. */
export function folderVolume(system: Host, root: string, isWritable: boolean): Volume {
  return {
    status: (path) => (system.modeOf(root + path, false) === 0 ? undefined : system.stat(root + path, false)),
    open: (path, flags, mode) => openFile(system, root + path, flags, mode),
    list: (path) => system.listDirectory(root + path),
    readlink: (path) => system.readlink(root + path),
    changes: isWritable ? folderChanges(system, root) : undefined,
  };
}

function openFile(system: Host, path: string, flags: number, mode: number): OpenFile {
  // A device, a socket or a pipe would reach beyond the folder, or block for good.
  const type = system.modeOf(path, false) & S_IFMT;
  if (type !== 0 && type !== S_IFREG && type !== S_IFDIR) throw new HostError("EACCES");
  const fd = system.open(path, (flags & PASSED_FLAGS) | O_NOFOLLOW, mode & PERMISSIONS);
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

function folderChanges(system: Host, root: string): VolumeChanges {
  // The sandbox resolves links itself, but the program that owns the folder would follow one wherever it led.
  const refuseLink = (): never => {
    throw new HostError("EPERM");
  };
  return {
    mkdir: (path, mode) => system.mkdir(root + path, mode & PERMISSIONS),
    rmdir: (path) => system.rmdir(root + path),
    unlink: (path) => system.unlink(root + path),
    rename: (from, to) => system.rename(root + from, root + to),
    link: refuseLink,
    symlink: refuseLink,
    chmod: (path, mode) => system.chmod(root + path, mode & PERMISSIONS),
    setTimes: (path, times) => system.setTimes(root + path, times, false),
  };
}
