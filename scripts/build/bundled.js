// Writes dist/bundled/, which is what a bundler for Node takes in place of the files of dist/.
// The shape of an archive is `Archive` in src/host/bundled-loader.ts.
import fs from "node:fs";
import path from "node:path";
import { promisify } from "node:util";
import { deflateRaw } from "node:zlib";
import { build } from "esbuild";
import { publicExports } from "./entries.js";
import { dist, listFiles, root, writeFile } from "./files.js";

const FOLDER = path.join(dist, "bundled");

/** With what they import, these are all that `taipan/io` can load. */
const IO_CHUNKS = ["io/public", "host/assets", "host/darwin", "host/windows"];

function listIoFiles(chunks) {
  const names = new Set(IO_CHUNKS);
  for (const name of names) {
    for (const imported of [...Object.keys(chunks[name].imports), ...chunks[name].reexported]) names.add(imported);
  }
  const tables = listFiles(path.join(dist, "data")).filter((name) => name.startsWith("codec-"));
  return ["manifest.json", ...[...names].map((name) => `chunks/${name}.js`), ...tables.map((name) => `data/${name}`)];
}

function listAllFiles() {
  const inside = (folder) => listFiles(path.join(dist, folder)).map((name) => `${folder}/${name}`);
  return ["loader.cjs", "worker.cjs", ...["chunks", "data", "lib"].flatMap(inside)];
}

async function writeArchive(file, names) {
  const pack = async (name) => {
    const content = fs.readFileSync(path.join(dist, name));
    return [name, [content.length, (await promisify(deflateRaw)(content)).toString("base64")]];
  };
  const archive = Object.fromEntries(await Promise.all(names.map(pack)));
  writeFile(path.join(FOLDER, file), `export default ${JSON.stringify(archive)};\n`);
}

function writeEntry(file, chunk, record, archives) {
  const imports = archives.map((name) => `import ${name} from "./${name}-files.js";\n`).join("");
  const code = `import { boot } from "./loader.js";\n${imports}
export const { ${publicExports(record).join(", ")} } = boot("${chunk}", [${archives.join(", ")}]);\n`;
  writeFile(path.join(FOLDER, file), code);
}

export async function buildBundled({ chunks }) {
  const outfile = path.join(FOLDER, "loader.js");
  const options = { bundle: true, format: "esm", platform: "node", target: "es2022", logLevel: "silent" };
  await build({ ...options, absWorkingDir: root, entryPoints: ["src/host/bundled-loader.ts"], outfile });
  const io = listIoFiles(chunks);
  await writeArchive("io-files.js", io);
  await writeArchive(
    "python-files.js",
    listAllFiles().filter((name) => !io.includes(name)),
  );
  writeEntry("io.js", "io/public", chunks["io/public"], ["io"]);
  writeEntry("index.js", "embed", chunks.embed, ["io", "python"]);
}
