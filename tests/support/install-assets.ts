// Bundled ahead of every unit test, so that code imported from src/ finds the tables and chunks in dist/.
import { createRequire } from "node:module";
import { installAssets } from "../../src/host/assets.ts";

installAssets(createRequire(import.meta.url)("../loader.cjs").nodeAssets);
