/** Where Taipan's handling of compiled files departs from that of importlib's `SourceFileLoader`. */
import {
  arg,
  call,
  callMethod,
  callVector,
  caught,
  defineFunction,
  Exception,
  findAttribute,
  getAttribute,
  interpreter,
  isStr,
  keywordsOf,
  NativeMethod,
  PyBytes,
  PyCode,
  type PyModule,
  type PyType,
  setAttribute,
  textOf,
  thread,
  typeOf,
  type Value,
  valueError,
} from "../core/index.ts";
import { sourceOf } from "../execution/index.ts";
import { libraryCode, libraryPathOf } from "./compiled-files.ts";
import { readFile, unlessHostFails } from "./raw-files.ts";
import { decodeSource } from "./source.ts";
import { config } from "./state.ts";

const PYC_FLAGS_OFFSET = 4;

/**
 * The library's compiled files are part of the installation. They are used with no look at the source, and a missing
 * one is written whatever `-B` says, since the library would otherwise be compiled anew in every run.
 */
function useLibraryCaches(external: PyModule): void {
  const loaderClass = getAttribute(external, "SourceFileLoader") as PyType;
  const baseClass = getAttribute(external, "SourceLoader");
  const body = (loader: Value, name: Value): Value => {
    const isPlain = typeOf(loader) === loaderClass && config().flags.optimize === 0;
    const path = isPlain ? libraryPathOf(callMethod(loader, "get_filename", name)) : undefined;
    return path === undefined ? callMethod(baseClass, "get_code", loader, name) : libraryCode(path);
  };
  const signature = "get_code(fullname) -- Return the module's code, from its compiled file if that is current.";
  setAttribute(loaderClass, "get_code", new NativeMethod({ signature, converters: [arg.any], body }, loaderClass));
}

/** A header's size and whole-second time miss a quick edit, so code that goes by those is checked against its text. */
function isOutdated(code: Value, marshalled: Value, sourcePath: Value | undefined): boolean {
  const file = findAttribute(marshalled, "obj");
  const goesByTime = file instanceof PyBytes && file.bytes[PYC_FLAGS_OFFSET] === 0;
  if (!goesByTime || !(code instanceof PyCode) || !isStr(sourcePath)) return false;
  const { text } = sourceOf(code).recipe;
  const content = text === undefined ? undefined : unlessHostFails(() => readFile(textOf(sourcePath)));
  return content !== undefined && decodeSource(content, sourcePath) !== text;
}

/**
 * importlib rebuilds a compiled file with a bad header, but lets damage after the header end the program. This drops
 * such a file and uses the source, so that the next import writes a new one.
 */
function rebuildDamagedCaches(external: PyModule): void {
  const loadCompiled = getAttribute(external, "_compile_bytecode");
  const signature = "_compile_bytecode(*args, **kwargs) -- Load the code in a .pyc file, or else compile its source.";
  const recovering = defineFunction(signature, arg.vector, (args, names) => {
    const depth = thread.depth;
    try {
      const code = callVector(loadCompiled, args, names);
      if (isOutdated(code, args[0], keywordsOf(args, names).getName("source_path"))) throw valueError("stale code");
      return code;
    } catch (thrown) {
      const error = caught(thrown, depth, Exception);
      const keywords = keywordsOf(args, names);
      const [name, cache, source] = ["name", "bytecode_path", "source_path"].map((key) => keywords.getName(key));
      if (name === undefined || !isStr(cache) || !isStr(source)) throw error;
      unlessHostFails(() => interpreter().host.unlink(textOf(cache)));
      const loader = call(getAttribute(external, "SourceFileLoader"), name, source);
      return callMethod(loader, "source_to_code", callMethod(loader, "get_data", source), source);
    }
  });
  external.instanceDict.set("_compile_bytecode", recovering);
}

export function adaptSourceLoader(external: PyModule): void {
  useLibraryCaches(external);
  rebuildDamagedCaches(external);
}
