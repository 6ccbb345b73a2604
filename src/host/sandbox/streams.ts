/** The sandbox's files that have no position: its standard streams, pipes and devices. */
import { POLLERR, POLLHUP, POLLIN, POLLOUT, S_IFCHR, S_IFDIR, S_IFIFO, S_IFSOCK } from "../constants.ts";
import { HostError } from "../errno.ts";
import { type OpenFile, plainStatus, type Volume } from "./volume.ts";

const PIPE_CAPACITY = 65536;

function refuse(): never {
  throw new HostError("EINVAL");
}

export function stream(
  parts: Partial<Pick<OpenFile, "read" | "write" | "close" | "readiness">>,
  type = S_IFIFO,
): OpenFile {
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
  const readChunk = reader(() => chunks.shift());
  const read = (target: Uint8Array): number => {
    if (state.held === 0 && state.hasWriter && target.length > 0) throw new HostError("EDEADLK");
    let done = 0;
    while (done < target.length && done < state.held) done += readChunk(target.subarray(done), 0);
    state.held -= done;
    return done;
  };
  const readable = (): number => (state.held > 0 ? POLLIN : 0) | (state.hasWriter ? 0 : POLLHUP);
  const writable = (): number => (state.held < PIPE_CAPACITY ? POLLOUT : 0) | (state.hasReader ? 0 : POLLERR);
  const write = (source: Uint8Array): number => {
    if (!state.hasReader) throw new HostError("EPIPE");
    if (state.held >= PIPE_CAPACITY) throw new HostError("EDEADLK");
    const part = source.slice(0, PIPE_CAPACITY - state.held);
    if (part.length > 0) chunks.push(part);
    state.held += part.length;
    return part.length;
  };
  return [
    stream({ read, readiness: readable, close: () => Object.assign(state, { hasReader: false }) }),
    stream({ write, readiness: writable, close: () => Object.assign(state, { hasWriter: false }) }),
  ];
}

/** Two pipes, crossed. */
export function socketEnds(): [OpenFile, OpenFile] {
  const join = (incoming: OpenFile, outgoing: OpenFile): OpenFile => {
    const readiness = (): number => incoming.readiness!() | outgoing.readiness!();
    const close = (): void => {
      incoming.close();
      outgoing.close();
    };
    return stream({ read: incoming.read, write: outgoing.write, readiness, close }, S_IFSOCK);
  };
  const [there, back] = [pipeEnds(), pipeEnds()];
  return [join(back[0], there[1]), join(there[0], back[1])];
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
