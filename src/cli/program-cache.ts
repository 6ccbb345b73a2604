import {
  compileSource,
  config,
  interpreter,
  type PyCode,
  packKeyedCode,
  readFile,
  replaceFile,
  type Str,
  unlessHostFails,
  unpackKeyedCode,
} from "../runtime/index.ts";

const DEFAULT_MAX_INT_DIGITS = 4300;
const FILE_COUNT = 509;
const MAX_CACHED_LENGTH = 200_000;
const PRIVATE_FOLDER = 0o700;
const ACCESS_BY_OTHERS = 0o077;

function cacheHome(): string | undefined {
  const { host } = interpreter();
  if (host.getEnv("TAIPAN_NO_CACHE")) return undefined;
  const home = host.getEnv("HOME");
  const folder = host.getEnv("XDG_CACHE_HOME") || (home && `${home}/.cache`);
  return folder?.startsWith("/") ? folder : undefined;
}

function fileNumber(text: string): number {
  let hash = text.length;
  for (let i = 0; i < text.length; i += 1 + (text.length >> 8)) hash = (Math.imul(hash, 31) + text.charCodeAt(i)) | 0;
  return (hash >>> 0) % FILE_COUNT;
}

function isPrivate(folder: string): boolean {
  const { host } = interpreter();
  const status = host.modeOf(folder, false) ? unlessHostFails(() => host.stat(folder, false)) : undefined;
  return status !== undefined && status.uid === process.geteuid?.() && (status.mode & ACCESS_BY_OTHERS) === 0;
}

function load(path: string, key: string): PyCode | undefined {
  const content = interpreter().host.modeOf(path, false) ? unlessHostFails(() => readFile(path)) : undefined;
  return content && unpackKeyedCode(key, content);
}

function save(home: string, path: string, content: Uint8Array): void {
  const folder = `${home}/taipan`;
  for (const needed of [home, folder]) unlessHostFails(() => interpreter().host.mkdir(needed, PRIVATE_FOLDER));
  if (isPrivate(folder)) unlessHostFails(() => replaceFile(path, content));
}

/** Compiles the text, or finds that done, and gives the code to `run`. */
export function withCompiled(text: string, filename: Str, run: (code: PyCode) => void): void {
  const isUsual = text.length <= MAX_CACHED_LENGTH && config().flags.int_max_str_digits === DEFAULT_MAX_INT_DIGITS;
  const home = isUsual ? cacheHome() : undefined;
  if (home === undefined) return run(compileSource(text, filename, "exec"));
  const path = `${home}/taipan/${fileNumber(text)}`;
  const key = `${interpreter().optimize} ${text}`;
  const cached = isPrivate(`${home}/taipan`) ? load(path, key) : undefined;
  cached?.renameFile(filename);
  let hasWarned = false;
  const beforeWarning = (): void => {
    hasWarned = true;
  };
  const code = cached ?? compileSource(text, filename, "exec", { beforeWarning });
  // A program with warnings must give them each time.
  if (cached === undefined && !hasWarned) save(home, path, packKeyedCode(key, code));
  run(code);
}
