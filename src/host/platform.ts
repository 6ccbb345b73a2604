/** The system under the engine. A browser counts as Linux. */

const node = globalThis.process?.versions?.node === undefined ? undefined : globalThis.process;

/** As `process.platform`. An interpreter's own is `Host.platform`, which is "linux" wherever it is confined. */
export const PLATFORM: string = node?.platform ?? "linux";

export const ARCHITECTURE: string = node?.arch ?? "x64";

/** The entry of a table for this system, or Linux's if it has none. */
export function forPlatform<T>(table: { readonly linux: T; readonly darwin?: T; readonly win32?: T }): T {
  return table[PLATFORM as keyof typeof table] ?? table.linux;
}

/** The bytes in C's `long` and in its `wchar_t`. */
export function cSizes(platform: string): { readonly long: number; readonly wideChar: number } {
  return platform === "win32" ? { long: 4, wideChar: 2 } : { long: 8, wideChar: 4 };
}

/** `os.linesep`. */
export function lineSeparator(platform: string): string {
  return platform === "win32" ? "\r\n" : "\n";
}

/** `os.pathsep`. */
export function searchPathSeparator(platform: string): string {
  return platform === "win32" ? ";" : ":";
}

/** A path as the system's own programs write it. */
export function nativePath(platform: string, path: string): string {
  return platform === "win32" ? path.replaceAll("/", "\\") : path;
}

/** A path whose only separator is the slash. */
export function slashedPath(platform: string, path: string): string {
  return platform === "win32" ? path.replaceAll("\\", "/") : path;
}
