/** Filters as Python programs describe them: dicts with an "id" and options. */
import {
  dictFromRecord,
  forEachEntry,
  getItem,
  type Int,
  intValue,
  isSequence,
  isStr,
  lengthOf,
  overflowError,
  PyDict,
  textOf,
  typeError,
  typeOf,
  type Value,
  valueError,
} from "../../runtime/index.ts";
import {
  type Chain,
  chainOf,
  FILTER_DELTA,
  FILTER_LZMA1,
  FILTER_LZMA2,
  type Filter,
  filterId,
  isBranchFilter,
  type LzmaFilter,
} from "./filters.ts";
import { check } from "./model.ts";

export const PRESET_DEFAULT = 6;
export const PRESET_EXTREME = 2 ** 31;

/** For each preset: the dictionary's size as a power of two, as in xz, and the depth of our search for matches. */
const DICTIONARY_BITS = [18, 20, 21, 22, 22, 23, 23, 24, 25, 26];
const DEPTHS = [2, 4, 8, 12, 16, 24, 32, 48, 64, 96];
const MAX_FILTERS = 4;

export function unsignedArgument(value: Value, bits: number): Int {
  const int = intValue(value);
  if (int === undefined) throw typeError("an integer is required");
  if (int < 0) throw valueError("Cannot convert negative int");
  if (int >= 2 ** bits) throw overflowError(`Value too large for uint${bits}_t type`);
  return int;
}

export function presetFilter(kind: LzmaFilter["kind"], preset: number): LzmaFilter {
  const level = preset % PRESET_EXTREME;
  check(level < DEPTHS.length, `Invalid compression preset: ${preset}`);
  const depth = DEPTHS[level] * (preset >= PRESET_EXTREME ? 4 : 1);
  return { kind, lc: 3, lp: 0, pb: 2, dictionarySize: 2 ** DICTIONARY_BITS[level], depth };
}

function optionsOf(
  entries: ReadonlyMap<string, Value>,
  filterName: string,
  known: string,
): Partial<Record<string, number>> {
  const options: Record<string, number> = {};
  for (const [name, value] of entries) {
    const int = intValue(value);
    if (name === "id") continue;
    if (!known.split(" ").includes(name) || typeof int !== "number" || int < 0 || int >= 2 ** 32) {
      throw valueError(`Invalid filter specifier for ${filterName} filter`);
    }
    options[name] = int;
  }
  return options;
}

export function parseFilter(specifier: Value): Filter {
  if (!(specifier instanceof PyDict) && typeOf(specifier).lookup("keys") === undefined) {
    throw typeError("Filter specifier must be a dict or dict-like object");
  }
  const entries = new Map<string, Value>();
  forEachEntry(specifier, (key, value) => entries.set(isStr(key) ? textOf(key) : "", value));
  const idValue = entries.get("id");
  if (idValue === undefined) throw valueError('Filter specifier must have an "id" entry');
  const id = unsignedArgument(idValue, 64);
  if (id === FILTER_DELTA) return { kind: "delta", distance: optionsOf(entries, "delta", "dist").dist ?? 1 };
  if (isBranchFilter(id))
    return { kind: "branch", id: Number(id), startOffset: optionsOf(entries, "BCJ", "start_offset").start_offset ?? 0 };
  if (id !== FILTER_LZMA1 && id !== FILTER_LZMA2) throw valueError(`Invalid filter ID: ${id}`);
  // `mode`, `nice_len` and `mf` choose among match finders, and there is one here.
  const options = optionsOf(entries, "LZMA", "preset dict_size lc lp pb mode nice_len mf depth");
  const preset = presetFilter(id === FILTER_LZMA1 ? "lzma1" : "lzma2", options.preset ?? PRESET_DEFAULT);
  const { lc = preset.lc, lp = preset.lp, pb = preset.pb, dict_size: dictionarySize = preset.dictionarySize } = options;
  return { kind: preset.kind, lc, lp, pb, dictionarySize, depth: options.depth || preset.depth };
}

export function parseChain(specifiers: Value): Chain {
  const count = lengthOf(specifiers);
  if (!isSequence(specifiers)) throw typeError(`${typeOf(specifiers).name} is not a sequence`);
  if (count > MAX_FILTERS) throw valueError(`Too many filters - liblzma supports a maximum of ${MAX_FILTERS}`);
  return chainOf(Array.from({ length: count }, (_, i) => parseFilter(getItem(specifiers, i))));
}

export function specifierOf(filter: Filter): PyDict {
  const id = filterId(filter);
  switch (filter.kind) {
    case "lzma1":
      return dictFromRecord({ id, lc: filter.lc, lp: filter.lp, pb: filter.pb, dict_size: filter.dictionarySize });
    case "lzma2":
      return dictFromRecord({ id, dict_size: filter.dictionarySize });
    case "delta":
      return dictFromRecord({ id, dist: filter.distance });
    case "branch":
      return dictFromRecord(filter.startOffset === 0 ? { id } : { id, start_offset: filter.startOffset });
  }
}
