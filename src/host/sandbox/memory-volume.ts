/** Files in memory, within a budget of bytes. */
import { O_ACCMODE, O_CREAT, O_RDONLY, O_TRUNC, S_IFDIR, S_IFLNK, S_IFMT, S_IFREG } from "../constants.ts";
import { HostError } from "../errno.ts";
import type { DirectoryEntry, FileStatus, FileTimes } from "../host.ts";
import { nowNs, type OpenFile, plainStatus, type Volume, type VolumeChanges } from "./volume.ts";

/** What a name costs, so that empty files cannot fill the memory either. It also covers a link's target. */
const ENTRY_COST = 512;
const NO_BYTES = new Uint8Array(0);

class Inode {
  content = NO_BYTES;
  size = 0;
  target = "";
  readonly entries = new Map<string, Inode>();
  links = 0;
  openCount = 0;
  modifiedNs = nowNs();
  accessedNs = this.modifiedNs;

  constructor(
    readonly number: number,
    public mode: number,
  ) {}

  get isDirectory(): boolean {
    return (this.mode & S_IFMT) === S_IFDIR;
  }

  get status(): FileStatus {
    const { modifiedNs, accessedNs, links } = this;
    const details = { modifiedNs, accessedNs, changedNs: modifiedNs, links, inode: BigInt(this.number) };
    return plainStatus(this.mode, this.size || this.target.length, details);
  }
}

export class MemoryVolume implements Volume, VolumeChanges {
  readonly changes = this;
  private inodeCount = 0;
  private used = 0;
  private readonly root = this.newInode(S_IFDIR | 0o755);

  constructor(private readonly capacity: number) {}

  status(path: string): FileStatus | undefined {
    return this.find(path)?.status;
  }

  open(path: string, flags: number, mode: number): OpenFile {
    const inode = flags & O_CREAT ? (this.find(path) ?? this.create(path, S_IFREG | mode)) : this.existing(path);
    if (flags & O_TRUNC && (flags & O_ACCMODE) !== O_RDONLY) this.resize(inode, 0);
    inode.openCount++;
    return {
      read(target, position) {
        const part = inode.content.subarray(
          Math.min(position, inode.size),
          Math.min(position + target.length, inode.size),
        );
        target.set(part);
        return part.length;
      },
      write: (source, position) => {
        if (source.length === 0) return 0;
        this.resize(inode, Math.max(inode.size, position + source.length));
        inode.content.set(source, position);
        return source.length;
      },
      truncate: (size) => this.resize(inode, size),
      status: () => inode.status,
      close: () => {
        inode.openCount--;
        this.reclaim(inode);
      },
    };
  }

  list(path: string): DirectoryEntry[] {
    return [...this.directory(path).entries].map(([name, inode]) => ({ name, type: inode.mode & S_IFMT }));
  }

  readlink(path: string): string {
    return this.existing(path).target;
  }

  mkdir(path: string, mode: number): void {
    this.create(path, S_IFDIR | mode);
  }

  rmdir(path: string): void {
    if (this.directory(path).entries.size > 0) throw new HostError("ENOTEMPTY");
    this.detach(path);
  }

  unlink(path: string): void {
    if (this.existing(path).isDirectory) throw new HostError("EISDIR");
    this.detach(path);
  }

  rename(from: string, to: string): void {
    const inode = this.existing(from);
    const replaced = this.find(to);
    if (replaced === inode) return;
    if (to.startsWith(`${from}/`)) throw new HostError("EINVAL");
    if (replaced !== undefined && inode.isDirectory) this.rmdir(to);
    else if (replaced !== undefined) this.unlink(to);
    this.attach(to, inode);
    this.detach(from);
  }

  link(existing: string, path: string): void {
    const inode = this.existing(existing);
    if (inode.isDirectory) throw new HostError("EPERM");
    this.attach(path, inode);
  }

  symlink(target: string, path: string): void {
    if (target.length > ENTRY_COST * 2) throw new HostError("ENAMETOOLONG");
    this.create(path, S_IFLNK | 0o777).target = target;
  }

  chmod(path: string, mode: number): void {
    const inode = this.existing(path);
    inode.mode = (inode.mode & S_IFMT) | mode;
  }

  setTimes(path: string, times: FileTimes = { accessedNs: nowNs(), modifiedNs: nowNs() }): void {
    Object.assign(this.existing(path), times);
  }

  private newInode(mode: number): Inode {
    return new Inode(++this.inodeCount, mode);
  }

  private find(path: string): Inode | undefined {
    let inode: Inode | undefined = this.root;
    for (const name of path.split("/").slice(1)) inode = inode?.entries.get(name);
    return inode;
  }

  private existing(path: string): Inode {
    const inode = this.find(path);
    if (inode === undefined) throw new HostError("ENOENT");
    return inode;
  }

  private directory(path: string): Inode {
    const inode = this.existing(path);
    if (!inode.isDirectory) throw new HostError("ENOTDIR");
    return inode;
  }

  private parentOf(path: string): [Inode, string] {
    const slash = path.lastIndexOf("/");
    return [this.directory(path.slice(0, slash)), path.slice(slash + 1)];
  }

  private create(path: string, mode: number): Inode {
    const inode = this.newInode(mode);
    this.attach(path, inode);
    return inode;
  }

  private attach(path: string, inode: Inode): void {
    if (this.find(path) !== undefined) throw new HostError("EEXIST");
    const [parent, name] = this.parentOf(path);
    this.charge(ENTRY_COST);
    parent.entries.set(name, inode);
    this.touch(parent);
    inode.links++;
  }

  private detach(path: string): void {
    const inode = this.existing(path);
    const [parent, name] = this.parentOf(path);
    parent.entries.delete(name);
    this.touch(parent);
    this.charge(-ENTRY_COST);
    inode.links--;
    this.reclaim(inode);
  }

  /** importlib notices a new file only if its folder's time has changed, even within one tick of the clock. */
  private touch(inode: Inode): void {
    const next = inode.modifiedNs + 1000n;
    inode.modifiedNs = nowNs() > next ? nowNs() : next;
  }

  private reclaim(inode: Inode): void {
    if (inode.links === 0 && inode.openCount === 0) this.resize(inode, 0);
  }

  private charge(bytes: number): void {
    if (bytes > 0 && this.used + bytes > this.capacity) throw new HostError("ENOSPC");
    this.used += bytes;
  }

  private resize(inode: Inode, size: number): void {
    this.charge(size - inode.size);
    const room = inode.content.length;
    if (size > room || size < room / 2) {
      const content = new Uint8Array(size > room ? Math.max(size, Math.floor(room * 1.5)) : size);
      content.set(inode.content.subarray(0, Math.min(size, inode.size)));
      inode.content = content;
    }
    inode.content.fill(0, size, inode.size);
    inode.size = size;
    this.touch(inode);
  }
}
