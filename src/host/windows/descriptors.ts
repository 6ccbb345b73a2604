/** The descriptors of files, pipes and the console. They are libuv's, each a number for a handle. */
import {
  type Descriptors,
  type FileSummary,
  HostError,
  isHostError,
  POLLIN,
  POLLNVAL,
  POLLOUT,
  type PollRequest,
  S_IFCHR,
  S_IFIFO,
  S_IFMT,
  SEEK_END,
} from "../index.ts";
import { hasFfi, routed } from "../node/index.ts";
import { hasConsoleInput, readConsole, writeConsole } from "./console.ts";
import { call, invoke, lastError, Slot, windowsError } from "./library.ts";
import { pipeReadiness, writeWithoutWaiting } from "./pipes.ts";

const CURRENT_PROCESS = -1;
const DUPLICATE_SAME_ACCESS = 2;
const HANDLE_FLAG_INHERIT = 1;
const STD_INPUT_HANDLE = -10;
const ERROR_NEGATIVE_SEEK = 131;
const CLOSED = -1;
/** The most descriptors that the C runtime has. */
const DESCRIPTOR_LIMIT = 8192;
/** How long a pipe that took nothing counts as full. */
const FULL_PIPE_MS = 1;

interface State {
  readonly kind: "file" | "pipe" | "console";
  isBlocking: boolean;
  /** Whether `poll` has promised that the next write will not block. */
  owesPromptWrite: boolean;
  fullUntil: number;
}

/** By libuv's number. */
const states = new Map<number, State>();

/** libuv never closes 0, 1 or 2, so a standard stream that is redirected stands for another of its numbers. */
const standardStreams = [0, 1, 2];

export function systemDescriptor(fd: number): number {
  return standardStreams[fd] ?? fd;
}

function newState(kind: State["kind"]): State {
  return { kind, isBlocking: true, owesPromptWrite: false, fullUntil: 0 };
}

export function noteOpened(fd: number, mayBeSpecial: boolean): number {
  if (mayBeSpecial) states.delete(fd);
  else states.set(fd, newState("file"));
  return fd;
}

export function handleOfFile(fd: number): number {
  const own = systemDescriptor(fd);
  const handle = own >= 0 && own < DESCRIPTOR_LIMIT ? invoke("intptr_t uv_get_osfhandle(int)", own) : -1;
  if (handle < 0) throw new HostError("EBADF");
  return handle;
}

export function descriptorFor(handle: number): number {
  const fd = invoke("int uv_open_osfhandle(intptr_t)", handle);
  if (fd < 0) throw new HostError("EBADF");
  return noteOpened(fd, true);
}

export function isHandleInheritable(handle: number): boolean {
  const flags = new Slot();
  call("int GetHandleInformation(intptr_t, void *)", handle, flags.bytes);
  return (flags.value & HANDLE_FLAG_INHERIT) !== 0;
}

export function setHandleInheritable(handle: number, isOn: boolean): void {
  call("int SetHandleInformation(intptr_t, uint32_t, uint32_t)", handle, HANDLE_FLAG_INHERIT, Number(isOn));
}

function dup(fd: number): number {
  const copy = new Slot();
  const signature = "int DuplicateHandle(intptr_t, intptr_t, intptr_t, void *, uint32_t, int, uint32_t)";
  call(signature, CURRENT_PROCESS, handleOfFile(fd), CURRENT_PROCESS, copy.bytes, 0, 0, DUPLICATE_SAME_ACCESS);
  return descriptorFor(copy.value);
}

function pipe(): [number, number] {
  const [reading, writing] = [new Slot(), new Slot()];
  call("int CreatePipe(void *, void *, void *, uint32_t)", reading.bytes, writing.bytes, null, 0);
  return [descriptorFor(reading.value), descriptorFor(writing.value)];
}

export interface FileDescriptors extends Omit<Descriptors, "poll"> {
  /** The events that hold now. */
  readiness(request: PollRequest): number;
}

export function windowsFiles(system: Descriptors): FileDescriptors {
  const node = routed(() => system, systemDescriptor);

  /** A standard stream may be a handle that can be written but not examined. */
  function summarize(fd: number): FileSummary {
    try {
      return node.summarize(fd);
    } catch (thrown) {
      if (standardStreams[fd] !== fd || !(thrown instanceof HostError)) throw thrown;
      return { mode: S_IFCHR, size: 0, blockSize: 0, inode: 0 };
    }
  }

  function stateOf(fd: number): State {
    let state = states.get(systemDescriptor(fd));
    if (state === undefined) {
      const isPipe = (summarize(fd).mode & S_IFMT) === S_IFIFO;
      state = newState(isPipe ? "pipe" : node.isTerminal(fd) ? "console" : "file");
      states.set(systemDescriptor(fd), state);
    }
    return state;
  }

  function read(fd: number, target: Uint8Array, start: number, length: number, position?: number): number {
    const { kind, isBlocking } = stateOf(fd);
    if (kind === "console" && hasFfi()) return readConsole(handleOfFile(fd), target.subarray(start, start + length));
    if (!isBlocking && pipeReadiness(handleOfFile(fd)) === 0) throw new HostError("EAGAIN");
    try {
      return node.read(fd, target, start, length, position);
    } catch (thrown) {
      if (isHostError(thrown, "EPIPE")) return 0;
      throw thrown;
    }
  }

  function write(fd: number, source: Uint8Array, start: number, length: number, position?: number): number {
    const state = stateOf(fd);
    if (state.kind === "console") return writeConsole(source.subarray(start, start + length));
    if (length === 0 || (state.isBlocking && !state.owesPromptWrite))
      return node.write(fd, source, start, length, position);
    state.owesPromptWrite = false;
    const count = writeWithoutWaiting(handleOfFile(fd), source.subarray(start, start + length));
    if (count > 0) return count;
    state.fullUntil = performance.now() + FULL_PIPE_MS;
    if (state.isBlocking) return 0;
    throw new HostError("EAGAIN");
  }

  function readiness({ fd, events }: PollRequest): number {
    let state: State;
    try {
      state = stateOf(fd);
    } catch (thrown) {
      if (thrown instanceof HostError) return POLLNVAL;
      throw thrown;
    }
    const handle = handleOfFile(fd);
    if (state.kind === "file") return events & (POLLIN | POLLOUT);
    if (state.kind === "console") return (events & POLLOUT) | (events & POLLIN && hasConsoleInput(handle) ? POLLIN : 0);
    const isWritable = (events & POLLOUT) !== 0 && performance.now() >= state.fullUntil;
    state.owesPromptWrite ||= isWritable;
    return (isWritable ? POLLOUT : 0) | (events & POLLIN ? pipeReadiness(handle) : 0);
  }

  function seek(fd: number, offset: number, whence: number): number {
    if (stateOf(fd).kind !== "file") throw new HostError("ESPIPE");
    if (!hasFfi()) return node.seek(fd, offset, whence);
    if (whence < 0 || whence > SEEK_END) throw new HostError("EINVAL");
    const position = new Slot();
    const signature = "int SetFilePointerEx(intptr_t, int64_t, void *, uint32_t)";
    if (invoke(signature, handleOfFile(fd), BigInt(offset), position.bytes, whence)) return position.value;
    throw lastError() === ERROR_NEGATIVE_SEEK ? new HostError("EINVAL") : windowsError(lastError());
  }

  function close(fd: number): void {
    states.delete(systemDescriptor(fd));
    node.close(fd);
    if (fd < standardStreams.length) standardStreams[fd] = CLOSED;
  }

  /** The C runtime gives out the lowest free number, so copies are made until one has the number wanted. */
  function copyTo(fd: number, target: number): void {
    const spares: number[] = [];
    try {
      for (let copy = dup(fd); copy !== target; copy = dup(fd)) spares.push(copy);
    } finally {
      for (const spare of spares) close(spare);
    }
  }

  function dup2(fd: number, target: number, inheritable: boolean): void {
    handleOfFile(fd);
    if (target < 0 || target >= DESCRIPTOR_LIMIT) throw new HostError("EBADF");
    if (fd === target) return;
    if (readiness({ fd: target, events: 0 }) !== POLLNVAL) close(target);
    if (target < standardStreams.length) {
      standardStreams[target] = dup(fd);
      call("int SetStdHandle(int, intptr_t)", STD_INPUT_HANDLE - target, handleOfFile(target));
    } else copyTo(fd, target);
    setHandleInheritable(handleOfFile(target), inheritable);
  }

  return {
    ...node,
    read,
    write,
    seek,
    close,
    dup,
    dup2,
    pipe,
    readiness,
    summarize,
    isInheritable: (fd) => isHandleInheritable(handleOfFile(fd)),
    setInheritable: (fd, isOn) => setHandleInheritable(handleOfFile(fd), isOn),
    isBlocking: (fd) => stateOf(fd).isBlocking,
    setBlocking(fd, isOn) {
      if (stateOf(fd).kind !== "pipe" && !isOn) throw new HostError("EINVAL");
      stateOf(fd).isBlocking = isOn;
    },
  };
}
