// SQLite itself: the WebAssembly build that its makers publish. Their JavaScript is not used.
import fs from "node:fs";

export default async () => ({
  "sqlite3.wasm": fs.readFileSync(new URL(import.meta.resolve("@sqlite.org/sqlite-wasm/sqlite3.wasm"))),
});
