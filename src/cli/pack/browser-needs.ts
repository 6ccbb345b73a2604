/** Finds what a browser would fetch for some code, by running the browser build here and watching it. */
import { readFileSync } from "node:fs";
import { type Assets, assets } from "../../host/assets.ts";
import type { Image } from "../../host/browser/index.ts";
import { S_IFDIR, S_IFMT } from "../../host/index.ts";
import { folderVolume, type Volume } from "../../host/sandbox/index.ts";

export interface BrowserTrial {
  /** The browser build's own class. */
  readonly Python: typeof import("../../embed/index.ts").Python;
  readonly build: string;
  /** What has been read so far, by its path in a packed file. */
  neededFiles(): Map<string, Uint8Array>;
}

function readImage(): Image {
  const folder = `${assets().prefix}/browser`;
  const module = readFileSync(`${folder}/image.js`, "utf8");
  const image = JSON.parse(module.slice(module.indexOf("{"), module.lastIndexOf("}") + 1));
  const names: string[] = JSON.parse(readFileSync(`${folder}/packs.json`, "utf8"));
  return { ...image, sources: names.map((name) => ({ base64: readFileSync(`${folder}/${name}`, "base64") })) };
}

/** The library as Node has it, where every module is compiled. */
function watchedLibrary(needed: Map<string, Uint8Array>): Volume {
  const folder = `${assets().prefix}/lib`;
  const library = folderVolume(assets().system!().host, `${folder}/.`, false);
  const open: Volume["open"] = (path, flags, mode) => {
    const file = library.open(path, flags, mode);
    if ((file.status().mode & S_IFMT) !== S_IFDIR) needed.set(`lib${path}`, readFileSync(folder + path));
    return file;
  };
  return { ...library, open };
}

export function startBrowserTrial(): BrowserTrial {
  const image = readImage();
  const loadChunk: Assets["loadChunk"] = new Function(`return ${image.loader}`)()(image);
  const inner = loadChunk("host/assets") as typeof import("../../host/assets.ts");
  const library = new Map<string, Uint8Array>();
  inner.installAssets({ ...inner.assets(), library: watchedLibrary(library) });
  const { id, fetched } = inner.assets().browserBuild!;
  return {
    Python: (loadChunk("embed") as typeof import("../../embed/index.ts")).Python,
    build: id,
    neededFiles: () =>
      new Map([...library, ...Array.from(fetched, ([path, file]) => [`browser/${path}`, file] as const)]),
  };
}
