/** Windows's code pages, by way of the codecs of the same numbers. */
import { HostError } from "../../host/index.ts";
import {
  arg,
  call,
  callMethod,
  getAttribute,
  getItem,
  ImportError,
  importModule,
  interpreter,
  lengthOf,
  type ModuleBuilder,
  PyTuple,
  suppress,
  type Value,
  valueError,
} from "../../runtime/index.ts";

const [CP_ACP, CP_OEMCP, CP_UTF7, CP_UTF8] = [0, 1, 65000, 65001];

function actualPage(page: number): number {
  if (page < 0) throw valueError("invalid code page number");
  const query = page === CP_ACP ? "GetACP" : page === CP_OEMCP ? "GetOEMCP" : undefined;
  return query === undefined ? page : (interpreter().host.windows?.invoke(`uint32_t ${query}()`) ?? page);
}

/** Straight from its module, since a search for an unknown page would come back here. */
function codecOf(given: number): Value {
  const page = actualPage(given);
  const name = page === CP_UTF8 ? "utf_8" : page === CP_UTF7 ? "utf_7" : `cp${page}`;
  const module = suppress(ImportError, () => importModule(`encodings.${name}`));
  if (module === undefined) throw new HostError("EINVAL", undefined, `there is no codec for code page ${page}`);
  return callMethod(module, "getregentry");
}

function encode(page: number, text: Value, errors = "strict"): Value {
  return callMethod(codecOf(page), "encode", text, errors);
}

function decode(page: number, data: Value, errors = "strict", isFinal = false): Value {
  const decoder = call(getAttribute(codecOf(page), "incrementaldecoder"), errors);
  const text = callMethod(decoder, "decode", data, isFinal);
  return new PyTuple([text, arg.bytes(data).length - lengthOf(getItem(callMethod(decoder, "getstate"), 0))]);
}

export function declareCodePages(module: ModuleBuilder): void {
  if (interpreter().host.platform !== "win32") return;
  const errors = arg.orNone(arg.name);
  module.function("code_page_encode(code_page, str, errors=None, /)", [arg.int32, arg.str, errors], encode);
  module.function(
    "code_page_decode(codepage, data, errors=None, final=False, /)",
    [arg.int32, arg.any, errors, arg.bool],
    decode,
  );
  for (const [name, page] of Object.entries({ mbcs: CP_ACP, oem: CP_OEMCP })) {
    module.function(`${name}_encode(str, errors=None, /)`, [arg.str, errors], (...args) => encode(page, ...args));
    module.function(`${name}_decode(data, errors=None, final=False, /)`, [arg.any, errors, arg.bool], (...args) =>
      decode(page, ...args),
    );
  }
}
