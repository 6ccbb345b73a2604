/** A range of mapped addresses. JavaScript cannot revoke a view, so the range stays valid for as long as any exists. */
import { forPlatform } from "../../host/index.ts";
import { interpreter, interpreterState, overflowError } from "../../runtime/index.ts";
import { posixCalls } from "../shared/os.ts";
import { blankOut, mapView, unmapView, type View } from "./windows.ts";

export const PROT_READ = 1;
export const PROT_WRITE = 2;
export const MAP_SHARED = 1;
export const MAP_PRIVATE = 2;
export const MAP_ANONYMOUS: number = forPlatform({ linux: 0x20, darwin: 0x1000 });
export const MAP_NORESERVE: number = forPlatform({ linux: 0x4000, darwin: 0x40 });
const MAP_FIXED = 0x10;

const MMAP = "long mmap(size_t, size_t, int, int, int, long)";

/** The longest typed array of Node 20. A larger mapping is reached a piece at a time. */
const LONGEST_VIEW = 2 ** 32;

export interface MapRequest {
  readonly protection: number;
  readonly flags: number;
  /** -1 for anonymous memory. */
  readonly fd: number;
  readonly offset: number;
  /** On Windows, what other processes know it by. */
  readonly name?: string;
}

/** Ranges that were lent out and then closed. They hold blank pages until their views are gone. */
const retired = interpreterState(() => new Map<WeakRef<object>, () => void>());

function checkViewable(length: number): void {
  if (length > LONGEST_VIEW) throw overflowError("cannot view more than 4 GiB of a mapping at once");
}

function unmap(address: number, size: number): void {
  posixCalls().call("int munmap(size_t, size_t)", address, size);
}

function unmapRetired(): void {
  for (const [buffer, free] of retired()) {
    if (buffer.deref() !== undefined) continue;
    free();
    retired().delete(buffer);
  }
}

export class Mapping {
  readonly address: number;
  private readonly view: View | undefined;
  private lent: Uint8Array | undefined = undefined;

  constructor(
    readonly size: number,
    { protection, flags, fd, offset, name }: MapRequest,
  ) {
    unmapRetired();
    const mode = flags & MAP_PRIVATE ? "copy" : protection & PROT_WRITE ? "write" : "read";
    this.view = interpreter().host.windows && mapView(fd, offset, size, mode, name || null);
    this.address = this.view?.address ?? posixCalls().call(MMAP, 0, size, protection, flags, fd, offset);
  }

  /** Valid until the mapping is closed. */
  range(start: number, length: number): Uint8Array {
    checkViewable(length);
    return posixCalls().foreign.view(this.address + start, length);
  }

  /** A view that is safe to keep. */
  whole(): Uint8Array {
    checkViewable(this.size);
    this.lent ??= posixCalls().foreign.viewAlone(this.address, this.size);
    return this.lent;
  }

  close(): void {
    const { address, size, lent, view } = this;
    this.lent = undefined;
    if (view !== undefined) unmapView(view);
    if (lent !== undefined) retired().set(new WeakRef(lent.buffer), (view ? blankOut : mapBlankPages)(address, size));
    else if (view === undefined) unmap(address, size);
  }
}

/** Gives the way to free them. */
function mapBlankPages(address: number, size: number): () => void {
  const blank = MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE | MAP_FIXED;
  posixCalls().call(MMAP, address, size, PROT_READ | PROT_WRITE, blank, -1, 0);
  return () => unmap(address, size);
}
