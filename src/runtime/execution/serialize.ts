/**
 * Code objects as bytes, for `marshal` and so for `.pyc` files.
 *
 * The bytes are 32-bit words (a checksum, the number of pieces, and where each piece ends), then the pieces in UTF-8.
 * The last piece is a `Summary` in JSON, the one before it the source text, and the rest belong to the templates.
 */
import { assets } from "../../host/assets.ts";
import {
  installationPrefix,
  interpreter,
  type PyCode,
  type Str,
  sites,
  strFromText,
  textOf,
  valueError,
} from "../core/index.ts";
import { readFile } from "../system/raw-files.ts";
import { compileSource, type Recipe, Source } from "./compile.ts";
import { helpers } from "./helpers.ts";
import { BODY_PARAMETERS, childCode, Program, programOf } from "./program.ts";
import { type PieceReader, StoredTemplate, storeTemplate } from "./stored-template.ts";

interface Summary {
  readonly head: ReturnType<typeof storeTemplate>;
  readonly recipe: Omit<Recipe, "text" | "path" | "tree">;
  readonly filename: string;
  /** Where the source is in the installation, which may have moved since. */
  readonly installedPath: string | undefined;
}

/** Starts the checksum, so that a change here makes older files count as damaged. */
const FORMAT_VERSION = 2;
const WORD = 4;
const FIRST_END = 2;

let decoder: TextDecoder | undefined;

export function checksum(words: Int32Array): number {
  let sum = FORMAT_VERSION + words.length;
  for (let index = 1; index < words.length; index++) sum = (Math.imul(sum, 31) + words[index]) | 0;
  return sum;
}

function joinPieces(pieces: readonly string[]): Uint8Array {
  const encoder = new TextEncoder();
  const longest = pieces.reduce((size, piece) => size + 3 * piece.length, 0);
  const words = new Int32Array(FIRST_END + pieces.length + Math.ceil(longest / WORD));
  const bytes = new Uint8Array(words.buffer);
  let end = WORD * (FIRST_END + pieces.length);
  for (const [index, piece] of pieces.entries()) {
    end += encoder.encodeInto(piece, bytes.subarray(end)).written;
    words[FIRST_END + index] = end;
  }
  const used = words.subarray(0, Math.ceil(end / WORD));
  used[1] = pieces.length;
  used[0] = checksum(used);
  return bytes.subarray(0, used.byteLength);
}

/** Without the source, the code must come from a file of the installation, which will not change. */
export function serializeCode(code: PyCode, { withSource }: { withSource: boolean }): Uint8Array {
  // A tree can hold what JSON cannot, so code made from one comes back without a way to a faster form.
  const { text, path, tree: _, shownText: __, ...recipe } = programOf(code).source.recipe;
  const filename = textOf(code.filename);
  const installedPath = (withSource ? path : filename)?.slice(installationPrefix().length).replaceAll("\\", "/");
  const pieces: string[] = [];
  const summary: Summary = { head: storeTemplate(code.template, pieces), recipe, filename, installedPath };
  return joinPieces([...pieces, JSON.stringify((withSource ? text : undefined) ?? null), JSON.stringify(summary)]);
}

function pieceReader(words: Int32Array): PieceReader {
  const firstStart = WORD * (FIRST_END + words[1]);
  return (index) => {
    const start = index === 0 ? firstStart : words[FIRST_END + index - 1];
    decoder ??= new TextDecoder();
    return decoder.decode(new Uint8Array(words.buffer, words.byteOffset + start, words[FIRST_END + index] - start));
  };
}

/** The words must stay as they are, for the pieces that are read later. */
function wordsOf(bytes: Uint8Array, areOurs: boolean): Int32Array {
  if (bytes.length % WORD !== 0) return new Int32Array(0);
  const kept = areOurs && bytes.byteOffset % WORD === 0 ? bytes : new Uint8Array(bytes);
  return new Int32Array(kept.buffer, kept.byteOffset, kept.length / WORD);
}

/**
 * The bytes hold JavaScript. From a confined guest, who could have written any, only the Python source is taken.
 * `libraryName` vouches for them as a file of the library, and hands them over.
 */
export function deserializeCode(bytes: Uint8Array, libraryName: string | undefined): PyCode {
  const words = wordsOf(bytes, libraryName !== undefined);
  if (words.length <= FIRST_END || words[0] !== checksum(words)) throw valueError("bad marshal data (damaged code)");
  const read = pieceReader(words);
  const count = words[1];
  if (interpreter().host.sandbox !== undefined && libraryName === undefined) return compileAgain(read, count);
  const { head, recipe, filename, installedPath }: Summary = JSON.parse(read(count - 1));
  let text: string | null | undefined;
  const source = new Source({
    ...recipe,
    path: installedPath === undefined ? undefined : installationPrefix() + installedPath,
    get text() {
      if (text === undefined) text = JSON.parse(read(count - 2));
      return text ?? undefined;
    },
  });
  if (libraryName !== undefined) {
    source.cache = assets().openFunctionCache?.({
      name: `lib/${libraryName}`,
      version: `${assets().compilerHash} ${words[0]}`,
      parameters: BODY_PARAMETERS,
      arguments: [helpers(), sites],
      sourceOf: read,
    });
  }
  return new Program(new StoredTemplate(head, read), source).newCode(strFromText(filename));
}

function compileAgain(read: PieceReader, count: number): PyCode {
  let stored: { summary: Summary; text: unknown; scopeId: number };
  try {
    const summary: Summary = JSON.parse(read(count - 1));
    stored = { summary, text: JSON.parse(read(count - 2)), scopeId: new StoredTemplate(summary.head, read).scopeId };
  } catch {
    throw valueError("bad marshal data (damaged code)");
  }
  const { recipe, filename, installedPath } = stored.summary;
  const text =
    typeof stored.text === "string" ? stored.text : installedPath && readFile(installationPrefix() + installedPath);
  if (typeof text !== "string" && !(text instanceof Uint8Array))
    throw valueError("bad marshal data (code without source)");
  const mode = recipe?.mode === "eval" || recipe?.mode === "single" ? recipe.mode : "exec";
  const options = {
    optimize: recipe?.optimize | 0,
    futureFlags: recipe?.futureFlags | 0,
    allowTopLevelAwait: recipe?.allowTopLevelAwait === true,
  };
  const codes = [compileSource(text, strFromText(String(filename)), mode, options)];
  for (const code of codes) {
    if (code.template.scopeId === stored.scopeId) return code;
    codes.push(...code.template.children.map((_, index) => childCode(code, index)));
  }
  throw valueError("bad marshal data (damaged code)");
}

/** The text that the code was compiled from, unless that is in the library. */
export function sourceTextOf(code: PyCode): string | undefined {
  const { recipe } = programOf(code).source;
  return recipe.text ?? recipe.shownText;
}

/** For a compiled file that has moved. */
export function renameCodeFile(code: PyCode, filename: Str): void {
  code.filename = filename;
  for (const child of code.children ?? []) if (child) renameCodeFile(child, filename);
}
