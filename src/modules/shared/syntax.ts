import { loadChunk } from "../../host/assets.ts";

/** The parser, on first need: many modules import `ast` or `tokenize` and never use them. */
export function syntax(): typeof import("../../syntax/index.ts") {
  return loadChunk("syntax");
}
