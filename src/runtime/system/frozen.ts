/** The modules that load without a search of `sys.path`, as CPython's frozen ones do. Their code is the library's. */
import { interpreterState, type PyCode } from "../core/index.ts";
import { libraryCode } from "./compiled-files.ts";
import { config } from "./state.ts";

export interface FrozenModule {
  /** The module whose source it has. */
  readonly original: string;
  readonly isPackage: boolean;
}

/** Those that importing itself needs, which cannot be switched off. */
const ESSENTIAL = new Map([
  ["_frozen_importlib", "importlib._bootstrap"],
  ["_frozen_importlib_external", "importlib._bootstrap_external"],
  ["zipimport", "zipimport"],
]);

// biome-ignore format: a table
const OPTIONAL = [
  "abc", "codecs", "io", "_collections_abc", "_sitebuiltins", "genericpath", "ntpath", "posixpath", "os", "site",
  "stat", "importlib.util", "importlib.machinery", "runpy", "__hello__", "__phello__", "__phello__.spam",
];
const PACKAGES = ["__phello__"];

export const frozenSwitch: () => { isOn: boolean } = interpreterState(() => ({ isOn: usesFrozenByDefault() }));

export function usesFrozenByDefault(): boolean {
  return !config().xOptions.includes("frozen_modules=off");
}

export function frozenModuleNames(): string[] {
  return [...ESSENTIAL.keys(), ...(frozenSwitch().isOn ? OPTIONAL : [])];
}

export function findFrozen(name: string): FrozenModule | undefined {
  const original = ESSENTIAL.get(name) ?? (frozenSwitch().isOn && OPTIONAL.includes(name) ? name : undefined);
  return original === undefined ? undefined : { original, isPackage: PACKAGES.includes(name) };
}

export function frozenCode({ original, isPackage }: FrozenModule): PyCode {
  const code = libraryCode(`${original.replaceAll(".", "/")}${isPackage ? "/__init__" : ""}.py`);
  code.renameFile(`<frozen ${original}>`);
  return code;
}
