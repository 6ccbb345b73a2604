/** The sandbox's own table of descriptors. Its numbers mean nothing to the real system. */
import {
  O_ACCMODE,
  O_APPEND,
  O_NONBLOCK,
  O_RDONLY,
  O_RDWR,
  O_WRONLY,
  POLLERR,
  POLLHUP,
  POLLNVAL,
  S_IFIFO,
  S_IFMT,
  S_IFSOCK,
  SEEK_CUR,
  SEEK_END,
  SEEK_SET,
} from "../constants.ts";
import { HostError, isHostError } from "../errno.ts";
import type { Descriptors, PollRequest } from "../host.ts";
import { pipeEnds, socketEnds } from "./streams.ts";
import type { OpenFile } from "./volume.ts";

const MAX_DESCRIPTORS = 256;
/** Where no collection can be run, a file that was dropped unclosed keeps its descriptor. */
const MAX_DESCRIPTORS_WITHOUT_COLLECTOR = 2 ** 20;

/** What duplicates of a descriptor share. */
interface Description {
  readonly file: OpenFile;
  /** Absent for what was not opened by name. */
  readonly path: string | undefined;
  readonly isStream: boolean;
  flags: number;
  offset: number;
  users: number;
}

export class DescriptorTable {
  private readonly slots: (Description | undefined)[] = [];
  private readonly inheritable = new Set<number>();
  private readonly limit: number;
  /** No descriptor below this is free. */
  private searchFrom = 0;

  constructor(hasCollector: boolean) {
    this.limit = hasCollector ? MAX_DESCRIPTORS : MAX_DESCRIPTORS_WITHOUT_COLLECTOR;
  }

  /** `open` runs only if there is a number free for its file. */
  add(open: () => OpenFile, flags: number, path?: string): number {
    const fd = this.lowestFree();
    const file = open();
    const isStream = [S_IFIFO, S_IFSOCK].includes(file.status().mode & S_IFMT);
    this.slots[fd] = { file, path, isStream, flags, offset: 0, users: 1 };
    return fd;
  }

  get(fd: number): Description {
    const description = this.slots[fd];
    if (description === undefined) throw new HostError("EBADF");
    return description;
  }

  closeAll(): void {
    for (const [fd, description] of this.slots.entries()) if (description) this.close(fd);
  }

  socketPair(): [number, number] {
    const [first, second] = socketEnds();
    return [this.add(() => first, O_RDWR), this.add(() => second, O_RDWR)];
  }

  /** The table as a host's calls. */
  calls(sleep: (milliseconds: number) => void): Descriptors {
    return {
      close: (fd) => this.close(fd),
      read: (fd, target, start, length, position) => this.read(fd, target.subarray(start, start + length), position),
      write: (fd, source, start, length, position) => this.write(fd, source.subarray(start, start + length), position),
      seek: (fd, offset, whence) => this.seek(fd, offset, whence),
      truncate: (fd, size) => this.truncate(fd, size),
      sync: (fd) => void this.get(fd),
      fstat: (fd) => this.get(fd).file.status(),
      summarize: (fd) => this.get(fd).file.status(),
      isTerminal: () => false,
      pipe: () => this.pipe(),
      dup: (fd) => this.duplicate(fd, this.lowestFree()),
      dup2: (fd, target) => void this.duplicate(fd, target),
      isInheritable: (fd) => this.get(fd) && this.inheritable.has(fd),
      setInheritable: (fd, isOn) =>
        void (this.get(fd) && (isOn ? this.inheritable.add(fd) : this.inheritable.delete(fd))),
      isBlocking: (fd) => (this.get(fd).flags & O_NONBLOCK) === 0,
      setBlocking: (fd, isOn) => {
        const description = this.get(fd);
        description.flags = isOn ? description.flags & ~O_NONBLOCK : description.flags | O_NONBLOCK;
      },
      poll: (requests, timeoutMs) => {
        const results = requests.map((request) => this.readyEvents(request));
        if (timeoutMs === 0 || results.some((events) => events !== 0)) return results;
        // Nothing else runs meanwhile, so only the time can end the wait.
        if (timeoutMs < 0) throw new HostError("EDEADLK");
        sleep(timeoutMs);
        return results;
      },
    };
  }

  private readyEvents({ fd, events }: PollRequest): number {
    const file = this.slots[fd]?.file;
    if (file === undefined) return POLLNVAL;
    return (file.readiness?.() ?? events) & (events | POLLHUP | POLLERR);
  }

  private lowestFree(): number {
    let fd = this.searchFrom;
    while (this.slots[fd] !== undefined) fd++;
    this.searchFrom = fd;
    if (fd >= this.limit) throw new HostError("EMFILE");
    return fd;
  }

  private close(fd: number): void {
    const description = this.get(fd);
    this.slots[fd] = undefined;
    this.searchFrom = Math.min(this.searchFrom, fd);
    this.inheritable.delete(fd);
    if (--description.users === 0) description.file.close();
  }

  private permitted(fd: number, forbiddenAccess: number): Description {
    const description = this.get(fd);
    if ((description.flags & O_ACCMODE) === forbiddenAccess) throw new HostError("EBADF");
    return description;
  }

  private read(fd: number, target: Uint8Array, position: number | undefined): number {
    const description = this.permitted(fd, O_WRONLY);
    const count = transfer(description, "read", target, position);
    if (position === undefined) description.offset += count;
    return count;
  }

  private write(fd: number, source: Uint8Array, position: number | undefined): number {
    const description = this.permitted(fd, O_RDONLY);
    if (description.flags & O_APPEND) description.offset = description.file.status().size;
    const count = transfer(description, "write", source, position);
    if (position === undefined) description.offset += count;
    return count;
  }

  private seek(fd: number, offset: number, whence: number): number {
    const description = this.get(fd);
    if (description.isStream) throw new HostError("ESPIPE");
    const origins = { [SEEK_SET]: 0, [SEEK_CUR]: description.offset, [SEEK_END]: description.file.status().size };
    description.offset = checkOffset(origins[whence as keyof typeof origins] + offset);
    return description.offset;
  }

  private truncate(fd: number, size: number): void {
    const { file, flags } = this.get(fd);
    if ((flags & O_ACCMODE) === O_RDONLY) throw new HostError("EINVAL");
    file.truncate(checkOffset(size));
  }

  private pipe(): [number, number] {
    const [reading, writing] = pipeEnds();
    return [this.add(() => reading, O_RDONLY), this.add(() => writing, O_WRONLY)];
  }

  private duplicate(fd: number, target: number): number {
    const description = this.get(fd);
    if (target < 0 || target >= this.limit) throw new HostError("EBADF");
    description.users++;
    if (this.slots[target] !== undefined) this.close(target);
    this.slots[target] = description;
    return target;
  }
}

function transfer(description: Description, way: "read" | "write", bytes: Uint8Array, position?: number): number {
  try {
    return description.file[way](bytes, checkOffset(position ?? description.offset));
  } catch (thrown) {
    throw description.flags & O_NONBLOCK && isHostError(thrown, "EDEADLK") ? new HostError("EAGAIN") : thrown;
  }
}

function checkOffset(offset: number): number {
  if (!Number.isSafeInteger(offset) || offset < 0) throw new HostError("EINVAL");
  return offset;
}
