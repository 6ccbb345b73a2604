/** Loads chunks in a page or a worker. It is built on its own, and is the counterpart of ../loader.ts. */
import type { BrowserBuild } from "../assets.ts";
import type { Image } from "./image.ts";
import { packedFiles } from "./packs.ts";

type LoadChunk = (name: string) => unknown;

function refuseNodeModule(name: string): never {
  throw new Error(`${name} needs Node`);
}

/** Installs the assets, and returns the way to load a chunk. */
export function boot(image: Image): LoadChunk {
  const files = packedFiles(image);
  const loaded = new Map<string, unknown>();
  const browserBuild: BrowserBuild = { id: image.id, copies: new Map(), fetched: new Map() };

  function read(path: string): Uint8Array {
    const file = browserBuild.copies.get(path) ?? files.get(path);
    if (file === undefined) throw new Error(`${path} is not in Taipan's browser build`);
    browserBuild.fetched.set(path, file.content());
    return file.content();
  }

  function loadChunk(name: string): unknown {
    if (!loaded.has(name)) {
      const code = image.chunks[name] ?? new TextDecoder().decode(read(`chunks/${name}.js`));
      const evaluate = new Function(`return ${code}\n//# sourceURL=taipan/${name}.js`)();
      loaded.set(name, evaluate(loadChunk, refuseNodeModule, name));
    }
    return loaded.get(name);
  }

  const browser = loadChunk("host/browser") as typeof import("./index.ts");
  (loadChunk("host/assets") as typeof import("../assets.ts")).installAssets({
    loadChunk,
    loadData: (name) => read(`data/${name}`).slice(),
    nativeModules: image.nativeModules,
    compilerHash: image.compilerHash,
    prefix: "/usr",
    library: browser.packedVolume(files, "lib"),
    browserBuild,
    startWorker: (settings) => browser.startWebWorker(image, settings),
  });
  return loadChunk;
}
