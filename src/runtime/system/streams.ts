/** `sys.stdin`, `sys.stdout` and `sys.stderr`. */
import {
  callMethod,
  findAttribute,
  getAttribute,
  interpreter,
  isTrue,
  None,
  setAttribute,
  type Value,
} from "../core/index.ts";
import { errorFrom, runUnraisable } from "./display.ts";
import { importModule } from "./imports.ts";
import { unlessHostFails } from "./raw-files.ts";
import { config, sysValue } from "./state.ts";

const STREAM_NAMES = ["stdin", "stdout", "stderr"];

function openStream(fd: number): Value {
  if (unlessHostFails(() => interpreter().host.summarize(fd)) === undefined) return None;
  const { unbuffered, stdioEncoding = "utf-8", stdioErrors = "strict" } = config();
  const io = importModule("_io");
  const name = STREAM_NAMES[fd];
  const mode = name === "stdin" ? "r" : "w";
  const isRaw = unbuffered && mode === "w";
  const buffer = callMethod(io, "open", fd, `${mode}b`, isRaw ? 0 : -1, None, None, None, false);
  const raw = isRaw ? buffer : getAttribute(buffer, "raw");
  setAttribute(raw, "name", `<${name}>`);
  const errors = name === "stderr" ? "backslashreplace" : stdioErrors;
  const flushesLines = !unbuffered && (name === "stderr" || isTrue(callMethod(raw, "isatty")));
  const encoding = stdioEncoding === "utf-8" ? stdioEncoding : canonicalEncoding(stdioEncoding);
  const stream = callMethod(io, "TextIOWrapper", buffer, encoding, errors, "\n", flushesLines, unbuffered);
  setAttribute(stream, "mode", mode);
  return stream;
}

function canonicalEncoding(name: string): Value {
  return getAttribute(callMethod(importModule("_codecs"), "lookup", name), "name");
}

export function openStandardStreams(): void {
  const { sys } = interpreter();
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
