/**
 * What `taipan-pack` writes: a signature, then a zip. Later releases must go on reading it, which the sources under
 * `packages/` allow. The rest is a cache for the release that wrote it.
 *
 *     taipan-pack.json   { format, build }, where `build` names the browser build that the next two come from
 *     lib/...            the compiled library modules that the packages import
 *     browser/...        the native modules and tables that those need, by their paths in dist/
 *     packages/...       the packages, with compiled files in their `__pycache__` folders
 */
import { assets } from "../../host/assets.ts";
import type { Volume } from "../../host/sandbox/index.ts";
import { volumeOfFiles } from "./volumes.ts";
import type { ZipMember } from "./zip.ts";

const SIGNATURE = "TAIPACK\n";
const FORMAT = 1;

export interface PackedFile {
  readonly packages: Volume;
  /** Absent unless this is the browser build that it was packed for. */
  readonly library: Volume | undefined;
}

export function isPackedFile(bytes: Uint8Array): boolean {
  return String.fromCharCode(...bytes.subarray(0, SIGNATURE.length)) === SIGNATURE;
}

function under(members: ReadonlyMap<string, ZipMember>, folder: string): [string, ZipMember][] {
  return [...members]
    .filter(([name]) => name.startsWith(folder))
    .map(([name, file]) => [name.slice(folder.length), file]);
}

export function openPackedFile(members: ReadonlyMap<string, ZipMember>): PackedFile {
  const manifest = members.get("taipan-pack.json");
  if (manifest === undefined) throw new Error("it has no manifest");
  const { format, build } = JSON.parse(new TextDecoder().decode(manifest.content()));
  if (format !== FORMAT) throw new Error(`it is in format ${format}, which needs a later release of Taipan`);
  const packages = volumeOfFiles(under(members, "packages/"));
  const { browserBuild } = assets();
  if (browserBuild === undefined || browserBuild.id !== build) return { packages, library: undefined };
  for (const [path, file] of under(members, "browser/")) browserBuild.copies.set(path, file);
  return { packages, library: volumeOfFiles(under(members, "lib/")) };
}
