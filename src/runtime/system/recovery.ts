/** importlib rebuilds a `.pyc` file with a bad header, but lets damage after the header end the program. */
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
  type PyModule,
  textOf,
  thread,
} from "../core/index.ts";
import { unlessHostFails } from "./raw-files.ts";

/** Makes importlib drop a cache that it cannot load, and use the source, so that the next import writes a new one. */
export function rebuildDamagedCaches(external: PyModule): void {
  const loadCompiled = getAttribute(external, "_compile_bytecode");
  const signature = "_compile_bytecode(*args, **kwargs) -- Load the code in a .pyc file, or else compile its source.";
  const recovering = defineFunction(signature, arg.vector, (args, names) => {
    const depth = thread.depth;
    try {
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
