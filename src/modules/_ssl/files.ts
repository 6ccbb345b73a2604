/** The files that OpenSSL opens by itself. */
import { S_IFMT, S_IFREG } from "../../host/index.ts";
import {
  call,
  callMethod,
  caught,
  importAttribute,
  interpreter,
  OSError,
  PyTypeError,
  strFromText,
  suppress,
  thread,
  typeError,
  type Value,
} from "../../runtime/index.ts";
import { osText } from "../shared/os.ts";
import { lastError } from "./errors.ts";
import { c, cString, using } from "./library.ts";

export function pathArgument(value: Value, parameter: string): string {
  const depth = thread.depth;
  try {
    return osText(value);
  } catch (thrown) {
    caught(thrown, depth, PyTypeError);
    throw typeError(`${parameter} should be a valid filesystem path`);
  }
}

/** A path for OpenSSL. Opening the file as Python does first writes out what a dropped writer still holds for it. */
export function fileForOpenSsl(path: string): Uint8Array {
  if ((interpreter().host.modeOf(path, true) & S_IFMT) === S_IFREG) {
    suppress(OSError, () => callMethod(call(importAttribute("_io", "open"), strFromText(path), "rb", 0), "close"));
  }
  return cString(path);
}

/** All that can be done with a file where there is no OpenSSL. */
export function checkExists(path: string | undefined): void {
  if (path !== undefined) interpreter().host.stat(path, true);
}

export function withFileBio<Result>(path: string, use: (bio: number) => Result): Result {
  const bio = c.BIO_new_file(fileForOpenSsl(path), "rb");
  if (bio === 0) throw lastError();
  return using(bio, c.BIO_free, use);
}
