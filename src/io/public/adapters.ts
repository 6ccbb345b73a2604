// Each adapter takes the stream over, and closes it when the work ends or is abandoned.

import type { Readable, Writable } from "node:stream";
import { nodeStreams } from "../../host/node/index.ts";
import type { Stream } from "./stream.ts";

const CHUNK_SIZE = 64 * 1024;

/** Runs an operation for a Node stream, which wants its outcome through a callback. */
function report(operation: () => void, done: (error?: Error | null) => void): void {
  try {
    operation();
  } catch (error) {
    done(error as Error);
    return;
  }
  done();
}

/** Runs an operation for a web stream, which makes no further call after one fails. */
function closeOnFailure<Result>(stream: { close(): void }, operation: () => Result): Result {
  try {
    return operation();
  } catch (error) {
    stream.close();
    throw error;
  }
}

export function toNodeReadable<Data extends string | Uint8Array>(source: Stream<Data>): Readable {
  return new (nodeStreams().Readable)({
    encoding: source.isText ? "utf8" : undefined,
    read() {
      const chunk = source.read(CHUNK_SIZE);
      this.push(chunk.length === 0 ? null : chunk);
    },
    destroy: (cause, done) =>
      report(
        () => source.close(),
        (error) => done(cause ?? error ?? null),
      ),
  });
}

/** A text stream takes strings, and bytes as UTF-8; a binary one takes bytes, and strings in their given encoding. */
export function toNodeWritable<Data extends string | Uint8Array>(target: Stream<Data>): Writable {
  const decoder = new TextDecoder("utf-8", { fatal: true, ignoreBOM: true });
  const convert = (chunk: string | Uint8Array) =>
    (target.isText && typeof chunk !== "string" ? decoder.decode(chunk, { stream: true }) : chunk) as Data;
  const finish = () => {
    decoder.decode();
    target.close();
  };
  return new (nodeStreams().Writable)({
    decodeStrings: !target.isText,
    write: (chunk, _encoding, done) => report(() => target.write(convert(chunk)), done),
    final: (done) => report(finish, done),
    destroy: (cause, done) =>
      report(
        () => target.close(),
        (error) => done(cause ?? error ?? null),
      ),
  });
}

export function toReadableStream<Data extends string | Uint8Array>(source: Stream<Data>): ReadableStream<Data> {
  return new ReadableStream<Data>({
    pull(controller) {
      const chunk = closeOnFailure(source, () => source.read(CHUNK_SIZE));
      if (chunk.length > 0) return controller.enqueue(chunk);
      source.close();
      controller.close();
    },
    cancel: () => source.close(),
  });
}

export function toWritableStream<Data extends string | Uint8Array>(target: Stream<Data>): WritableStream<Data> {
  return new WritableStream<Data>({
    write: (chunk) => void closeOnFailure(target, () => target.write(chunk)),
    close: () => target.close(),
    abort: () => target.close(),
  });
}
