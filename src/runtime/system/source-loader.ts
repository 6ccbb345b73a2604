/** Where Taipan's handling of compiled files departs from that of importlib's `SourceFileLoader`. */

import { concatBytes } from "../../codecs/index.ts";
import {
  arg,
  call,
  callMethod,
  callVector,
  caught,
  defineFunction,
  Exception,
  getAttribute,
  interpreter,
  isStr,
  keywordsOf,
  NativeMethod,
  PyBytes,
  type PyModule,
  type PyType,
  readableBytes,
  setAttribute,
  textOf,
  thread,
  typeOf,
  type Value,
  valueError,
} from "../core/index.ts";
import { libraryCode, libraryPathOf, matchesSeal, PYC_HEADER_SIZE, sealFor } from "./compiled-files.ts";
import { unlessHostFails } from "./raw-files.ts";
import { config } from "./state.ts";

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

/** Seals the files that imports write, so that damage to one shows. */
function sealCaches(external: PyModule): void {
  const loaderClass = getAttribute(external, "SourceFileLoader") as PyType;
  const write = getAttribute(loaderClass, "_cache_bytecode");
  const body = (loader: Value, source: Value, cache: Value, data: Uint8Array): Value =>
    call(write, loader, source, cache, new PyBytes(concatBytes(data, sealFor(data.subarray(PYC_HEADER_SIZE)))));
  const signature = "_cache_bytecode(source_path, bytecode_path, data) -- Write a compiled file.";
  const converters = [arg.any, arg.any, arg.bytes];
  setAttribute(loaderClass, "_cache_bytecode", new NativeMethod({ signature, converters, body }, loaderClass));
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
      if (matchesSeal(readableBytes(args[0] ?? 0)) === false) throw valueError("bad marshal data (wrong checksum)");
      return callVector(loadCompiled, args, names);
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
  sealCaches(external);
  rebuildDamagedCaches(external);
}
