import { lookupErrorHandler } from "../../codecs/index.ts";
import {
  applyCodec,
  arg,
  codecRegistry,
  defineModule,
  isCallable,
  loadStandardCodecs,
  lookupCodecInfo,
  type ModuleBuilder,
  registeredErrorHandlers,
  typeError,
  unknownErrorHandler,
  valueError,
} from "../../runtime/index.ts";
import { declareCharmapCodec } from "./charmap.ts";
import { declareCodePages } from "./code-pages.ts";
import { declareEscapeCodecs } from "./escapes.ts";
import { standardHandlerFunction } from "./standard-handlers.ts";
import { declareUnicodeCodecs } from "./unicode.ts";

function declareRegistry(module: ModuleBuilder): void {
  const registry = codecRegistry();
  module.function("register(search_function, /) -- Add a function that finds codecs by name.", [arg.any], (search) => {
    if (!isCallable(search)) throw typeError("argument must be callable");
    loadStandardCodecs();
    registry.searchFunctions.push(search);
  });
  module.function(
    "unregister(search_function, /) -- Remove a search function, if it is there.",
    [arg.any],
    (search) => {
      const index = registry.searchFunctions.indexOf(search);
      if (index < 0) return;
      registry.searchFunctions.splice(index, 1);
      registry.found.clear();
    },
  );
  module.function("lookup(encoding, /) -- Return the CodecInfo of an encoding.", [arg.name], lookupCodecInfo);
  const conversion = [arg.any, arg.name, arg.optional(arg.name)] as const;
  module.function(
    "encode(obj, encoding='utf-8', errors=?) -- Encode with any codec.",
    conversion,
    (input, encoding, errors) => applyCodec(lookupCodecInfo(encoding), "encoding", input, encoding, errors),
  );
  module.function(
    "decode(obj, encoding='utf-8', errors=?) -- Decode with any codec.",
    conversion,
    (input, encoding, errors) => applyCodec(lookupCodecInfo(encoding), "decoding", input, encoding, errors),
  );
}

function declareErrorRegistry(module: ModuleBuilder): void {
  const handlers = registeredErrorHandlers();
  module.function(
    "register_error(errors, handler, /) -- Name a function that takes a UnicodeError and returns (replacement, position).",
    [arg.name, arg.any],
    (name, handler) => {
      if (!isCallable(handler)) throw typeError("handler must be callable");
      handlers.set(name, handler);
    },
  );
  module.function(
    "_unregister_error(errors, /) -- Remove a handler; tell whether it was there.",
    [arg.name],
    (name) => {
      if (lookupErrorHandler(name) !== undefined)
        throw valueError(`cannot un-register built-in error handler '${name}'`);
      return handlers.delete(name);
    },
  );
  module.function("lookup_error(name, /) -- Return the error handler of this name.", [arg.name], (name) => {
    const handler = handlers.get(name) ?? standardHandlerFunction(name);
    if (handler === undefined) throw unknownErrorHandler(name);
    return handler;
  });
}

export default defineModule("_codecs", "The codec registry and the built-in codecs.", (module) => {
  declareRegistry(module);
  declareErrorRegistry(module);
  declareUnicodeCodecs(module);
  declareEscapeCodecs(module);
  declareCharmapCodec(module);
  declareCodePages(module);
});
