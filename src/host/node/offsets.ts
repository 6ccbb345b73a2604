import { SEEK_CUR, SEEK_END, SEEK_SET } from "../constants.ts";
import { HostError } from "../errno.ts";

/**
 * Stands in for `lseek` where the C library is out of reach. The offset of a descriptor that we opened is followed
 * through its reads and writes; after its first seek, those name their position instead of using the system's.
 */
export class TrackedOffset {
  position = 0;
  hasMoved = false;
  readonly appends: boolean;

  constructor(appends: boolean) {
    this.appends = appends;
  }

  seek(offset: number, whence: number, size: number): number {
    if (whence !== SEEK_SET && whence !== SEEK_CUR && whence !== SEEK_END) throw new HostError("EINVAL");
    const target = offset + (whence === SEEK_SET ? 0 : whence === SEEK_CUR ? this.position : size);
    if (target < 0) throw new HostError("EINVAL");
    this.hasMoved ||= target !== this.position;
    this.position = target;
    return target;
  }
}
