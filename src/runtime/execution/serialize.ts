/**
 * Code objects as bytes, for `marshal` and so for `.pyc` files: a checksum, then JSON.
 */
import type { CodeTemplate } from "../../compiler/index.ts";
import { type PyCode, type Str, strFromText, textOf, valueError } from "../core/index.ts";
import { type Recipe, Source } from "./compile.ts";
import { Program, programOf } from "./program.ts";

interface Stored {
  readonly template: CodeTemplate;
  readonly recipe: Recipe;
  readonly filename: string;
}

const CHECKSUM_SIZE = 4;

function checksum(bytes: Uint8Array): number {
  const words = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  let sum = bytes.length;
  let index = 0;
  for (; index + 4 <= bytes.length; index += 4) sum = (Math.imul(sum, 31) + words.getInt32(index, true)) | 0;
  for (; index < bytes.length; index++) sum = (Math.imul(sum, 31) + bytes[index]) | 0;
  return sum;
}

/** Without the source, the code must come from a file that will not change. */
export function serializeCode(code: PyCode, { withSource }: { withSource: boolean }): Uint8Array {
  const { recipe } = programOf(code).source;
  const filename = textOf(code.filename);
  // A tree can hold what JSON cannot, so code made from one comes back without a way to a faster form.
  const kept = withSource ? { ...recipe, tree: undefined } : { ...recipe, text: undefined, path: filename };
  const stored: Stored = { template: code.template, recipe: kept, filename };
  const json = new TextEncoder().encode(JSON.stringify(stored));
  const bytes = new Uint8Array(CHECKSUM_SIZE + json.length);
  new DataView(bytes.buffer).setInt32(0, checksum(json));
  bytes.set(json, CHECKSUM_SIZE);
  return bytes;
}

export function deserializeCode(bytes: Uint8Array): PyCode {
  const json = bytes.subarray(CHECKSUM_SIZE);
  if (json.length === 0 || new DataView(bytes.buffer, bytes.byteOffset).getInt32(0) !== checksum(json)) {
    throw valueError("bad marshal data (damaged code)");
  }
  const { template, recipe, filename }: Stored = JSON.parse(new TextDecoder().decode(json));
  return new Program(template, new Source(recipe)).newCode(strFromText(filename));
}

/** For a compiled file that has moved. */
export function renameCodeFile(code: PyCode, filename: Str): void {
  code.filename = filename;
  for (const child of code.children) if (child) renameCodeFile(child, filename);
}
