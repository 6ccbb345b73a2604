#!/usr/bin/env node
const { loadChunk, saveCodeCaches } = require("../dist/loader.cjs");

const status = loadChunk("cli").main(process.argv.slice(2), __filename);
saveCodeCaches();
process.exit(status);
