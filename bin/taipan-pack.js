#!/usr/bin/env node
const { loadChunk } = require("../dist/loader.cjs");

process.exitCode = loadChunk("cli/pack").main(process.argv.slice(2));
