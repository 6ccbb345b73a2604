/** The sandbox's files that have no position: its standard streams, pipes and devices. */
import { S_IFCHR, S_IFDIR, S_IFIFO } from "../constants.ts";
import { HostError } from "../errno.ts";
import { type OpenFile, plainStatus, type Volume } from "./volume.ts";

const PIPE_CAPACITY = 65536;

function refuse(): never {
  throw new HostError("EINVAL");
}

export function stream(parts: Partial<Pick<OpenFile, "read" | "write" | "close">>, type = S_IFIFO): OpenFile {
  return {
    read: refuse,
    write: refuse,
    truncate: refuse,
    close() {},
    status: () => plainStatus(type | 0o666, 0),
    ...parts,
  };
}

/** Reads what `supply` gives, asking again when that is used up. `undefined` is the end, for now. */
export function reader(supply: () => Uint8Array | undefined): OpenFile["read"] {
  let pending: Uint8Array = new Uint8Array(0);
  return (target) => {
    if (pending.length === 0) pending = supply() ?? pending;
    const part = pending.subarray(0, target.length);
    target.set(part);
    pending = pending.subarray(part.length);
    return part.length;
  };
}

/** Nothing else runs while Python does, so where a real pipe would wait, this one fails. */
export function pipeEnds(): [OpenFile, OpenFile] {
  const chunks: Uint8Array[] = [];
  const state = { held: 0, hasReader: true, hasWriter: true };
  const read = reader(() => {
    if (chunks.length === 0 && state.hasWriter) throw new HostError("EDEADLK");
    state.held -= chunks[0]?.length ?? 0;
    return chunks.shift();
  });
  const write = (source: Uint8Array): number => {
    if (!state.hasReader) throw new HostError("EPIPE");
    if (state.held >= PIPE_CAPACITY) throw new HostError("EDEADLK");
    const part = source.slice(0, PIPE_CAPACITY - state.held);
    if (part.length > 0) chunks.push(part);
    state.held += part.length;
    return part.length;
  };
  return [
    stream({ read, close: () => Object.assign(state, { hasReader: false }) }),
    stream({ write, close: () => Object.assign(state, { hasWriter: false }) }),
  ];
}

/** `/dev`, with `null` in it. */
export const devices: Volume = {
  status(path) {
    if (path === "") return plainStatus(S_IFDIR | 0o755, 0);
    return path === "/null" ? plainStatus(S_IFCHR | 0o666, 0) : undefined;
  },
  open: (path) => (path === "/null" ? stream({ read: () => 0, write: (source) => source.length }, S_IFCHR) : refuse()),
  list: () => [{ name: "null", type: S_IFCHR }],
  readlink: refuse,
  changes: undefined,
};
