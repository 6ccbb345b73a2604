/** The standard streams of an embedded interpreter. */
import { assets } from "../host/assets.ts";
import { type OpenFile, reader, stream } from "../host/sandbox/index.ts";
import { typeError } from "../runtime/index.ts";
import { isPromise } from "./kinds.ts";
import type { Limits } from "./limits.ts";
import type { PythonOptions } from "./types.ts";
import { resultOf, waitFor } from "./waiting.ts";
import { writeFully } from "./whole-files.ts";

/** What the streams need of the running interpreter. */
export interface Supervisor {
  readonly limits: Limits | undefined;
  /** Does something that is not the guest's own computing, and then checks its limits. */
  idly<T>(action: () => T): T;
  /** Records where Python is, since a limit has just been passed. */
  noteStop(): void;
  /** Runs the embedder's code, and turns what it throws into a Python exception. */
  callOut<T>(action: () => T): T;
}

type Writer = (text: string) => void;

export function defaultWriter(fd: 1 | 2): Writer {
  const system = assets().system?.();
  if (system) return (text) => writeFully(system.host, fd, new TextEncoder().encode(text));
  return (text) => console[fd === 1 ? "log" : "error"](text.replace(/\n$/, ""));
}

/** A turn's output goes to its listener, and also to the writer if the embedder gave one. */
export function outputStream(supervisor: Supervisor, fd: 1 | 2, given: Writer | undefined): OpenFile {
  const decoder = new TextDecoder("utf-8", { ignoreBOM: true });
  const writer = given ?? defaultWriter(fd);
  const deliver = (text: string): void => {
    const listener = supervisor.limits?.listener;
    listener?.(fd, text);
    if (listener === undefined || given !== undefined) writer(text);
  };
  const write = (source: Uint8Array): number => {
    const admitted = supervisor.limits?.admitOutput(source.length) ?? source.length;
    const text = decoder.decode(source.subarray(0, admitted), { stream: true });
    // What is over the limit is dropped, not refused: a buffer would keep it for the next run. The next poll stops Python.
    if (admitted < source.length) {
      supervisor.noteStop();
      decoder.decode();
    }
    if (text !== "") supervisor.callOut(() => deliver(text));
    return source.length;
  };
  return stream({ write });
}

function encodeLine(line: unknown): Uint8Array | undefined {
  if (line === null || line === undefined) return undefined;
  if (typeof line !== "string") throw typeError(`the stdin function must give a string or null, not ${typeof line}`);
  return new TextEncoder().encode(line.endsWith("\n") ? line : `${line}\n`);
}

export function inputStream(supervisor: Supervisor, stdin: PythonOptions["stdin"] = ""): OpenFile {
  if (typeof stdin !== "function") {
    const chunks = [typeof stdin === "string" ? new TextEncoder().encode(stdin) : stdin.slice()];
    return stream({ read: reader(() => chunks.pop()) });
  }
  // A read that has to wait is made again, and so is one that a limit stopped; the line is asked for only once.
  let promised: Promise<unknown> | undefined;
  const nextLine = (): Uint8Array | undefined => {
    const line = promised ?? supervisor.callOut(stdin);
    if (!isPromise(line)) return encodeLine(line);
    promised = line;
    const outcome = waitFor(line);
    promised = undefined;
    return encodeLine(resultOf(outcome));
  };
  return stream({ read: reader(nextLine) });
}
