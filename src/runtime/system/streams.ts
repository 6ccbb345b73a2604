/** `sys.stdin`, `sys.stdout` and `sys.stderr`. */
import { loadChunk } from "../../host/assets.ts";
import {
  callMethod,
  findAttribute,
  getAttribute,
  interpreter,
  isTrue,
  type Str,
  textOf,
  type Value,
} from "../core/index.ts";
import { errorFrom, runUnraisable } from "./display.ts";
import { importModule } from "./imports.ts";
import { config, sysValue } from "./state.ts";

const STREAM_NAMES = ["stdin", "stdout", "stderr"];

/** What start-up needs of the `_io` module's chunk, which is in a later layer. */
interface StreamFactory {
  createStandardStream(fd: number, options: { encoding: string; errors: string; unbuffered: boolean }): Value;
}

function openStream(fd: number): Value {
  const { unbuffered, stdioEncoding, stdioErrors = "strict" } = config();
  const encoding = stdioEncoding === undefined ? "utf-8" : canonicalEncoding(stdioEncoding);
  const errors = STREAM_NAMES[fd] === "stderr" ? "backslashreplace" : stdioErrors;
  return loadChunk<StreamFactory>("modules/_io").createStandardStream(fd, { encoding, errors, unbuffered });
}

function canonicalEncoding(name: string): string {
  return textOf(getAttribute(callMethod(importModule("_codecs"), "lookup", name), "name") as Str);
}

export function openStandardStreams(): void {
  const { sys } = interpreter();
  importModule("_io");
  for (const [fd, name] of STREAM_NAMES.entries()) {
    const stream = openStream(fd);
    sys.set(`__${name}__`, stream);
    sys.set(name, stream);
  }
}

function flushIfOpen(stream: Value | undefined): void {
  if (stream === undefined) return;
  let isClosed = false;
  errorFrom(() => {
    isClosed = isTrue(findAttribute(stream, "closed") ?? false);
  });
  if (!isClosed) callMethod(stream, "flush");
}

/** Keeps a program's output ahead of what is printed about it. Failures show at exit. */
export function flushQuietly(): void {
  for (const name of ["stderr", "stdout"]) errorFrom(() => flushIfOpen(sysValue(name)));
}

/** Returns whether all output was written. */
export function flushAtExit(): boolean {
  const wroteOutput = runUnraisable("Exception ignored while flushing sys.stdout", () =>
    flushIfOpen(sysValue("stdout")),
  );
  const wroteErrors = errorFrom(() => flushIfOpen(sysValue("stderr"))) === undefined;
  for (const name of ["stdout", "stderr"]) {
    const original = sysValue(`__${name}__`);
    if (original !== sysValue(name)) errorFrom(() => flushIfOpen(original));
  }
  return wroteOutput && wroteErrors;
}
