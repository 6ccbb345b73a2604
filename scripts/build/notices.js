// Writes the licences of the packages whose code or data is built into dist/.
import fs from "node:fs";
import path from "node:path";
import { dist, root, writeFile } from "./files.js";

const BUNDLED = ["@noble/hashes", "fflate", "pako"];
const UNICODE = `The tables in data/ are derived from the Unicode Character Database, copyright Unicode, Inc., used
under the Unicode License v3: https://www.unicode.org/license.txt\n`;
const SQLITE = `data/sqlite3.wasm is SQLite, which is in the public domain (https://www.sqlite.org/copyright.html), as
published in the package @sqlite.org/sqlite-wasm under the Apache License 2.0. It includes parts of Emscripten and musl,
both under the MIT licence.\n`;

const TIME_ZONES = `data/time-zones is derived from the IANA Time Zone Database, which is in the public domain, by way of the
packages moment-timezone and tzdata, both under the MIT licence.\n`;

export function buildNotices() {
  const licences = BUNDLED.map((name) => {
    const text = fs.readFileSync(path.join(root, "node_modules", name, "LICENSE"), "utf8");
    return `${name}\n${"=".repeat(name.length)}\n\n${text}`;
  });
  writeFile(path.join(dist, "THIRD_PARTY_NOTICES.txt"), [...licences, UNICODE, TIME_ZONES, SQLITE].join("\n\n"));
}
