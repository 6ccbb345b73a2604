/** Paths as Windows reads them. Node hands them on in a form that skips its rules, so they are applied here. */
import { win32 } from "node:path";

const VERBATIM = /^\\\\\?\\/;
const DEVICE_PREFIX = "\\\\.\\";

/** The names that stand for a device in every folder. */
const DEVICE = /(?:^|[\\/:])(nul|con|conin\$|conout\$|aux|prn|com[1-9]|lpt[1-9])[ .:]*$/i;

/** The path to give Node: devices under their own prefix, and no dots or spaces at the end. */
export function systemPath(path: string): string {
  if (VERBATIM.test(path)) return path;
  const device = /^[\\/]{2}/.test(path) ? null : DEVICE.exec(path);
  if (device !== null) return DEVICE_PREFIX + device[1];
  return path.replace(/([^\\/. :])[. ]+$/, "$1");
}

export function isDevicePath(path: string): boolean {
  return path.startsWith(DEVICE_PREFIX);
}

/** As `GetFullPathNameW`. */
export function fullPath(path: string): string {
  const given = systemPath(path).replaceAll("/", "\\");
  if (VERBATIM.test(given) || /^\\\\[^\\]*(\\[^\\]*)?$/.test(given)) return given;
  const resolved = win32.resolve(given);
  return given.endsWith("\\") && !resolved.endsWith("\\") ? `${resolved}\\` : resolved;
}

/** The form that `GetFinalPathNameByHandleW` gives. */
export function verbatimPath(path: string): string {
  return win32.toNamespacedPath(path);
}

export function parentOf(path: string): string {
  return win32.dirname(path);
}
