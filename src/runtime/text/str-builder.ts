/** Making a `str` from many small pieces, with no string for each. */
import type { TextWriter } from "../../codecs/index.ts";
import type { Str } from "../core/index.ts";
import { encodableText, strFromDecoded } from "./transcoding.ts";

export function writeStr(output: TextWriter, text: Str): void {
  if (typeof text === "string") output.writePlain(text);
  else output.writeText(encodableText(text));
}

export function finishStr(output: TextWriter): Str {
  const written = output.finish(0);
  return strFromDecoded(written.text, written);
}
