/** The files that OpenSSL opens by itself. */
import {
  caught,
  interpreter,
  PyTypeError,
  thread,
  typeError,
  unlessHostFails,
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

/** A path for OpenSSL. Looking at the file through the host writes out what a dropped writer still holds for it. */
export function fileForOpenSsl(path: string): Uint8Array {
  unlessHostFails(() => checkExists(path));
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
