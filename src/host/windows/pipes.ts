/** Windows cannot wait for a pipe to become ready, so a pipe is asked, or written without waiting. */
import { HostError, POLLHUP, POLLIN } from "../index.ts";
import { invoke, Slot } from "./library.ts";

const [PIPE_WAIT, PIPE_NOWAIT] = [0, 1];

export function pipeReadiness(handle: number): number {
  const available = new Slot();
  const signature = "int PeekNamedPipe(intptr_t, void *, uint32_t, void *, void *, void *)";
  if (!invoke(signature, handle, null, 0, null, available.bytes, null)) return POLLHUP;
  return available.value > 0 ? POLLIN : 0;
}

function setWaiting(handle: number, mode: number): void {
  const signature = "int SetNamedPipeHandleState(intptr_t, void *, void *, void *)";
  invoke(signature, handle, Uint8Array.of(mode, 0, 0, 0), null, null);
}

/** Writes what there is room for, which may be nothing. */
export function writeWithoutWaiting(handle: number, bytes: Uint8Array): number {
  const written = new Slot();
  setWaiting(handle, PIPE_NOWAIT);
  try {
    // A write that does not fit whole is refused whole.
    for (let length = bytes.length; length > 0 && written.value === 0; length >>>= 1) {
      const signature = "int WriteFile(intptr_t, void *, uint32_t, void *, void *)";
      if (!invoke(signature, handle, bytes, length, written.bytes, null)) throw new HostError("EPIPE");
    }
    return written.value;
  } finally {
    setWaiting(handle, PIPE_WAIT);
  }
}
