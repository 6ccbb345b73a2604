/**
 * Text that the library compiles as it is imported, as `namedtuple` and `dataclass` do. The build stores the results,
 * so that an import need not load the parser and the compiler.
 */
import type { ParseMode } from "../../syntax/index.ts";
import { interpreter, type PyCode } from "../core/index.ts";
import { compileSource } from "./compile.ts";
import { libraryFolder, packKeyedCode, unpackKeyedCode } from "./compiled-files.ts";
import { readFile, replaceFile, unlessHostFails } from "./raw-files.ts";

const FILENAME = "<string>";

/** Only the build writes, so that no text of a user's ends up in the installation. */
let isRecording = false;

export function recordLibraryTexts(): void {
  isRecording = true;
}

function nameOf(text: string, futureFlags: number): string {
  let hash = futureFlags;
  for (let i = 0; i < text.length; i += 1 + (text.length >> 7)) hash = (Math.imul(hash, 31) + text.charCodeAt(i)) | 0;
  return `__pycache__/text-${text.length}-${(hash >>> 0).toString(16)}`;
}

function load(name: string, key: string): PyCode | undefined {
  const path = `${libraryFolder()}/${name}`;
  const content = interpreter().host.modeOf(path, true) ? unlessHostFails(() => readFile(path)) : undefined;
  return content && unpackKeyedCode(key, content);
}

/** Compiles the argument of `exec` or `eval`. */
export function compileText(text: string | Uint8Array, mode: ParseMode, futureFlags: number): PyCode {
  const { isImportingLibrary, optimize } = interpreter();
  if (!isImportingLibrary || typeof text !== "string") return compileSource(text, FILENAME, mode, { futureFlags });
  const name = nameOf(text, futureFlags);
  const key = `${mode} ${optimize} ${futureFlags} ${text}`;
  const stored = load(name, key);
  if (stored !== undefined) return stored;
  const code = compileSource(text, FILENAME, mode, { futureFlags });
  if (isRecording) replaceFile(`${libraryFolder()}/${name}`, packKeyedCode(key, code));
  return code;
}
