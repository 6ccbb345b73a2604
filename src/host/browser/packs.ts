/** Reads files out of packs. Python's `import` cannot wait, so a pack that is not inline is fetched synchronously. */
import { inflateSync } from "fflate";
import type { Image } from "./image.ts";

export interface PackedFile {
  readonly size: number;
  /** A view of the pack, which must not be changed. */
  content(): Uint8Array;
}

function download(url: string): string {
  const request = new XMLHttpRequest();
  request.open("GET", url, false);
  // A page may ask synchronously only for text. In this character set, each character's low byte is the byte sent.
  request.overrideMimeType("text/plain; charset=x-user-defined");
  request.send();
  if (request.status !== 200) throw new Error(`status ${request.status}`);
  return request.responseText;
}

function inflate(text: string): Uint8Array {
  const bytes = new Uint8Array(text.length);
  for (let index = 0; index < text.length; index++) bytes[index] = text.charCodeAt(index);
  return inflateSync(bytes);
}

function unpack(source: Image["sources"][number], size: number): Uint8Array {
  if ("base64" in source) return inflate(atob(source.base64));
  try {
    const content = inflate(download(source.url));
    if (content.length !== size) throw new Error("it is not the file expected");
    return content;
  } catch (cause) {
    throw new Error(`Taipan could not load ${source.url}: ${(cause as Error).message}`, { cause });
  }
}

export function packedFiles({ packs, sources }: Image): Map<string, PackedFile> {
  const files = new Map<string, PackedFile>();
  for (const [index, pack] of packs.entries()) {
    let unpacked: Uint8Array | undefined;
    let packSize = 0;
    for (const [path, size] of Object.entries(pack)) {
      const start = packSize;
      const content = (): Uint8Array => {
        unpacked ??= unpack(sources[index], packSize);
        return unpacked.subarray(start, start + size);
      };
      files.set(path, { size, content });
      packSize += size;
    }
  }
  return files;
}
