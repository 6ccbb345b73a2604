#!/usr/bin/env node
const { loadChunk, saveCodeCaches } = require("../dist/loader.cjs");

// Outside a microtask, V8 works out a source position for every `throw`, which doubles the cost of raising.
queueMicrotask(() => {
  const status = loadChunk("cli").main(process.argv.slice(2), __filename);
  saveCodeCaches();
  process.exit(status);
});
