// Times reading the lines of a 100 MB file from JavaScript: `taipan/io` against `node:readline`.
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import readline from "node:readline";

const FILE_SIZE = 100e6;
const ROUNDS = 5;
const LINES = {
  ASCII: "2024-05-17T10:00000 GET /items/page?sort=name 200 a plain line of a log\n",
  "UTF-8": "2024-05-17T10:00000 GET /café/crème?sort=größe 200 日本語のテキスト, a log\n",
};

async function withTaipan(name) {
  const { open } = await import("taipan/io");
  const file = open(name);
  let characters = 0;
  for (const line of file) characters += line.length;
  file.close();
  return characters;
}

async function withReadline(name) {
  const lines = readline.createInterface({ input: fs.createReadStream(name), crlfDelay: Infinity });
  let characters = 0;
  for await (const line of lines) characters += line.length + 1;
  return characters;
}

async function bestTime(read, name, expected) {
  let best = Infinity;
  for (let round = 0; round < ROUNDS; round++) {
    const started = performance.now();
    if ((await read(name)) !== expected) throw new Error(`${read.name} read the wrong number of characters`);
    best = Math.min(best, performance.now() - started);
  }
  return best;
}

export async function measureLines() {
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), "taipan-bench-"));
  const name = path.join(folder, "data");
  console.log(`\nLines of a 100 MB file from JavaScript, best of ${ROUNDS}:`);
  try {
    for (const [label, line] of Object.entries(LINES)) {
      const count = Math.floor(FILE_SIZE / Buffer.byteLength(line));
      fs.writeFileSync(name, line.repeat(count));
      const ours = await bestTime(withTaipan, name, count * line.length);
      const theirs = await bestTime(withReadline, name, count * line.length);
      const times = `taipan/io ${ours.toFixed(0)} ms, node:readline ${theirs.toFixed(0)} ms`;
      console.log(`  ${label}: ${times}, ${(theirs / ours).toFixed(1)}x`);
    }
  } finally {
    fs.rmSync(folder, { recursive: true });
  }
}
