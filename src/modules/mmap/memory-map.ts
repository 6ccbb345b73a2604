/** The state of an `mmap` object, and what it does to its memory. */
import { forPlatform } from "../../host/index.ts";
import {
  bufferError,
  ExportLock,
  findBytes,
  findLastBytes,
  interpreter,
  PyBytes,
  PyObject,
  typeError,
  valueError,
} from "../../runtime/index.ts";
import { posixCalls } from "../shared/os.ts";
import { MAP_ANONYMOUS, MAP_PRIVATE, Mapping, type MapRequest } from "./mapping.ts";
import { flushView } from "./windows.ts";

export const ACCESS = { DEFAULT: 0, READ: 1, WRITE: 2, COPY: 3 } as const;
export const ANONYMOUS = -1;

/** A search goes over the memory in pieces of this size, which the host can view at no cost. */
const PIECE = 2 ** 19;
const MS_SYNC = forPlatform({ linux: 4, darwin: 0x10 });

export class MemoryMap extends PyObject {
  position = 0;
  readonly lock = new ExportLock();

  constructor(
    private mapping: Mapping | undefined,
    /** Its `fd` is this object's own duplicate, or -1 if the file is not tracked. */
    readonly request: MapRequest,
    readonly access: number,
    readonly tracksFile: boolean,
  ) {
    super();
  }

  get isClosed(): boolean {
    return this.mapping === undefined;
  }

  /** Ask again after running Python code, which may have closed or resized it. */
  get open(): Mapping {
    if (this.mapping === undefined) throw valueError("mmap closed or invalid");
    return this.mapping;
  }

  get writable(): Mapping {
    const { open } = this;
    if (this.access === ACCESS.READ) throw typeError("mmap can't modify a readonly memory map.");
    return open;
  }

  get remaining(): number {
    return Math.max(0, this.open.size - this.position);
  }

  copy(start: number, length: number): PyBytes {
    return new PyBytes(length === 0 ? new Uint8Array() : this.open.range(start, length).slice());
  }

  read(wanted: number): PyBytes {
    const length = wanted < 0 ? this.remaining : Math.min(wanted, this.remaining);
    const bytes = this.copy(this.position, length);
    this.position += length;
    return bytes;
  }

  write(bytes: Uint8Array, complaint: string): void {
    const { writable, position } = this;
    if (position + bytes.length > writable.size) throw valueError(complaint);
    writable.range(position, bytes.length).set(bytes);
    this.position += bytes.length;
  }

  find(needle: Uint8Array, start: number, end: number, isBackwards: boolean): number {
    const mapping = this.open;
    // The places where a match could begin, divided into pieces that overlap by the length of the needle.
    const pieces = Math.ceil((end - needle.length + 1 - start) / PIECE);
    for (let count = 0; count < pieces; count++) {
      const from = start + (isBackwards ? pieces - 1 - count : count) * PIECE;
      const piece = mapping.range(from, Math.min(PIECE + needle.length - 1, end - from));
      const found = (isBackwards ? findLastBytes : findBytes)(piece, needle, 0, piece.length);
      if (found >= 0) return from + found;
    }
    return -1;
  }

  flush(offset: number, size: number): void {
    const { address, size: whole } = this.open;
    if (size < 0 || offset < 0 || whole - offset < size) throw valueError("flush values out of range");
    if (this.access === ACCESS.READ || this.access === ACCESS.COPY) return;
    if (interpreter().host.windows) flushView(address + offset, size);
    else posixCalls().call("int msync(size_t, size_t, int)", address + offset, size, MS_SYNC);
  }

  resize(size: number): void {
    const { open: old, request } = this;
    if (this.lock.isHeld()) throw bufferError("mmap can't resize with extant buffers exported.");
    if (!this.tracksFile) throw valueError("mmap can't resize with trackfd=False.");
    if (this.access === ACCESS.READ || this.access === ACCESS.COPY) {
      throw typeError("mmap can't resize a readonly or copy-on-write memory map.");
    }
    if (size < 0 || size + request.offset >= 2 ** 63) throw valueError("new size out of range");
    const { windows } = interpreter().host;
    const isPrivate = (request.flags & MAP_PRIVATE) !== 0;
    if (request.fd === ANONYMOUS && !isPrivate && size > old.size && !windows) {
      throw valueError("mmap: can't expand a shared anonymous mapping on Linux");
    }
    if (windows && request.fd !== ANONYMOUS && size > 0) {
      // Windows will not shorten a file that is mapped.
      old.close();
      this.mapping = undefined;
      try {
        interpreter().host.truncate(request.fd, request.offset + size);
      } finally {
        this.mapping = new Mapping(
          Math.min(size, interpreter().host.summarize(request.fd).size - request.offset),
          request,
        );
      }
      return;
    }
    // The new mapping comes first, so that a failure leaves the file whole.
    const resized = new Mapping(size, request);
    if (request.fd !== ANONYMOUS) interpreter().host.truncate(request.fd, request.offset + size);
    if (isPrivate || request.flags & MAP_ANONYMOUS) moveMemory(resized.address, old.address, Math.min(size, old.size));
    this.mapping = resized;
    old.close();
  }

  close(): void {
    if (this.lock.isHeld()) throw bufferError("cannot close exported pointers exist");
    this.discard();
  }

  discard(): void {
    const { mapping, request } = this;
    if (mapping === undefined) return;
    this.mapping = undefined;
    mapping.close();
    if (request.fd !== ANONYMOUS) interpreter().host.close(request.fd);
  }
}

export function moveMemory(target: number, source: number, count: number): void {
  posixCalls().callUnchecked("size_t memmove(size_t, size_t, size_t)", target, source, count);
}
