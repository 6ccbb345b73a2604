/** Windows maps a view of a section, which is an object with a handle and perhaps a name. */
import { closeHandle, INVALID_HANDLE, windowsCalls } from "../shared/windows.ts";

export const ALLOCATION_GRANULARITY = 65536;

/** The section's protection and the view's access, from winnt.h. */
const MODES = { read: [2, 4], write: [4, 2], copy: [8, 1] } as const;
const MEM_COMMIT_AND_RESERVE = 0x3000;
const MEM_RELEASE = 0x8000;

export interface View {
  readonly address: number;
  /** Kept open so that its name lasts. */
  readonly section: number;
}

function halves(number: number): number[] {
  return [Math.floor(number / 2 ** 32), number >>> 0];
}

/** A file that is too short is lengthened. */
export function mapView(fd: number, offset: number, size: number, mode: keyof typeof MODES, name: string | null): View {
  const windows = windowsCalls();
  const [protection, access] = MODES[mode];
  const file = fd < 0 ? INVALID_HANDLE : windows.handleOf(fd);
  const create = "intptr_t CreateFileMappingW(intptr_t, void *, uint32_t, uint32_t, uint32_t, str16)";
  const section = windows.call(create, file, null, protection, ...halves(offset + size), name);
  try {
    const map = "intptr_t MapViewOfFile(intptr_t, uint32_t, uint32_t, uint32_t, size_t)";
    return { section, address: windows.call(map, section, access, ...halves(offset), size) };
  } catch (thrown) {
    closeHandle(section);
    throw thrown;
  }
}

export function unmapView({ address, section }: View): void {
  windowsCalls().call("int UnmapViewOfFile(intptr_t)", address);
  closeHandle(section);
}

/** Puts blank pages where a view was, unless another thread has taken the place. Gives the way to free them. */
export function blankOut(address: number, size: number): () => void {
  const windows = windowsCalls();
  const signature = "intptr_t VirtualAlloc(intptr_t, size_t, uint32_t, uint32_t)";
  const blank = windows.invoke(signature, address, size, MEM_COMMIT_AND_RESERVE, MODES.write[0]);
  return () => void (blank && windows.invoke("int VirtualFree(intptr_t, size_t, uint32_t)", blank, 0, MEM_RELEASE));
}

export function flushView(address: number, size: number): void {
  windowsCalls().call("int FlushViewOfFile(intptr_t, size_t)", address, size);
}
