/** The search functions behind `codecs.lookup`, and calls to the codecs that they find. */
import { normalizeEncodingName } from "../../codecs/index.ts";
import {
  call,
  caught,
  findAttribute,
  interpreter,
  interpreterState,
  isTrue,
  lookupError,
  None,
  PyTuple,
  strFromText,
  thread,
  typeError,
  type Value,
} from "../core/index.ts";
import { addNote } from "../exceptions/base.ts";

export const codecRegistry = interpreterState(() => ({
  searchFunctions: [] as Value[],
  found: new Map<string, PyTuple>(),
  hasStandardCodecs: false,
}));

/** Start-up leaves `encodings` out. Its search function must still come first, so any use of the registry loads it. */
export function loadStandardCodecs(): void {
  const registry = codecRegistry();
  if (registry.hasStandardCodecs) return;
  registry.hasStandardCodecs = true;
  try {
    interpreter().importModule("encodings");
  } catch (thrown) {
    registry.hasStandardCodecs = false;
    throw thrown;
  }
}

/** `codecs.lookup`. */
export function lookupCodecInfo(encoding: string): PyTuple {
  const { searchFunctions, found } = codecRegistry();
  const name = normalizeEncodingName(encoding);
  const known = found.get(name);
  if (known !== undefined) return known;
  loadStandardCodecs();
  for (const search of searchFunctions) {
    const info = call(search, name);
    if (info === None) continue;
    if (!(info instanceof PyTuple) || info.items.length !== 4)
      throw typeError("codec search functions must return 4-tuples");
    found.set(name, info);
    return info;
  }
  throw lookupError(`unknown encoding: ${encoding}`);
}

/** Refuses a codec that is marked as not converting between `str` and `bytes`, and points to `alternative`. */
export function lookupTextCodec(encoding: string, alternative?: string): PyTuple {
  const info = lookupCodecInfo(encoding);
  if (isTrue(findAttribute(info, "_is_text_encoding") ?? true)) return info;
  const advice = alternative === undefined ? "" : `; use ${alternative} to handle arbitrary codecs`;
  throw lookupError(`'${encoding}' is not a text encoding${advice}`);
}

export type CodecDirection = "encoding" | "decoding";

/** Runs a codec's stateless function. A failure gains a note that names the codec. */
export function applyCodec(
  info: PyTuple,
  direction: CodecDirection,
  input: Value,
  encoding: string,
  errors: string | undefined,
): Value {
  const convert = info.items[direction === "encoding" ? 0 : 1];
  const depth = thread.depth;
  let result: Value;
  try {
    result = errors === undefined ? call(convert, input) : call(convert, input, strFromText(errors));
  } catch (thrown) {
    const error = caught(thrown, depth);
    addNote(error, strFromText(`${direction} with '${encoding}' codec failed`));
    throw error;
  }
  if (result instanceof PyTuple && result.items.length === 2) return result.items[0];
  throw typeError(
    direction === "encoding"
      ? "encoder must return a tuple (object, integer)"
      : "decoder must return a tuple (object,integer)",
  );
}
