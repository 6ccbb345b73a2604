/** Filters and their stored properties. A chain is up to three filters that keep the size, then LZMA1 or LZMA2. */
import { BAD_OPTIONS, check, checkProperties, type Properties, propertiesByte, propertiesOfByte } from "./model.ts";

export const FILTER_LZMA1: bigint = 0x4000000000000001n;
export const FILTER_LZMA2 = 0x21;
export const FILTER_DELTA = 3;
export const BRANCH_FILTERS = { X86: 4, POWERPC: 5, IA64: 6, ARM: 7, ARMTHUMB: 8, SPARC: 9 } as const;

export const MIN_DICTIONARY = 4096;

export interface LzmaFilter extends Properties {
  readonly kind: "lzma1" | "lzma2";
  readonly dictionarySize: number;
  /** How many earlier places the encoder tries for each match. */
  readonly depth: number;
}

export type Prefilter =
  | { readonly kind: "delta"; readonly distance: number }
  | { readonly kind: "branch"; readonly id: number; readonly startOffset: number };

export type Filter = LzmaFilter | Prefilter;

export interface Chain {
  readonly prefilters: readonly Prefilter[];
  readonly last: LzmaFilter;
}

export function isBranchFilter(id: number | bigint): boolean {
  return Object.values<unknown>(BRANCH_FILTERS).includes(id);
}

export function checkFilter(filter: Filter): void {
  if (filter.kind === "delta") check(filter.distance >= 1 && filter.distance <= 256, BAD_OPTIONS);
  else if (filter.kind !== "branch") checkProperties(filter, BAD_OPTIONS);
}

export function chainOf(filters: readonly Filter[]): Chain {
  filters.forEach(checkFilter);
  const prefilters = filters.filter((filter) => filter.kind === "delta" || filter.kind === "branch");
  const last = filters.at(-1);
  check(prefilters.length === filters.length - 1 && (last?.kind === "lzma1" || last?.kind === "lzma2"), BAD_OPTIONS);
  return { prefilters, last: last as LzmaFilter };
}

export function filterId(filter: Filter): number | bigint {
  if (filter.kind === "branch") return filter.id;
  return { delta: FILTER_DELTA, lzma1: FILTER_LZMA1, lzma2: FILTER_LZMA2 }[filter.kind];
}

export function littleEndian(value: number, size: number): number[] {
  return Array.from({ length: size }, (_, i) => Math.floor(value / 256 ** i) % 256);
}

export function fromLittleEndian(bytes: Uint8Array): number {
  return bytes.reduceRight((value, byte) => value * 256 + byte, 0);
}

const LARGEST_SIZE_CODE = 40;

function sizeOfCode(code: number): number {
  return code === LARGEST_SIZE_CODE ? 0xffffffff : (2 | (code & 1)) * 2 ** ((code >> 1) + 11);
}

/** The code of the first of the sizes 4 KiB, 6 KiB, 8 KiB, 12 KiB... that is large enough. */
function codeOfSize(size: number): number {
  let code = 0;
  while (sizeOfCode(code) < size) code++;
  return code;
}

export function roundedSize(size: number): number {
  return sizeOfCode(codeOfSize(size));
}

export function encodeProperties(filter: Filter): number[] {
  checkFilter(filter);
  switch (filter.kind) {
    case "lzma1":
      return [propertiesByte(filter), ...littleEndian(filter.dictionarySize, 4)];
    case "lzma2":
      return [codeOfSize(filter.dictionarySize)];
    case "delta":
      return [filter.distance - 1];
    case "branch":
      return filter.startOffset === 0 ? [] : littleEndian(filter.startOffset, 4);
  }
}

export function decodeProperties(id: number | bigint, bytes: Uint8Array, message = BAD_OPTIONS): Filter {
  if (id === FILTER_LZMA1) {
    check(bytes.length === 5, message);
    const dictionarySize = fromLittleEndian(bytes.subarray(1));
    return { kind: "lzma1", ...propertiesOfByte(bytes[0], message), dictionarySize, depth: 0 };
  }
  if (isBranchFilter(id)) {
    check(bytes.length === 0 || bytes.length === 4, message);
    return { kind: "branch", id: Number(id), startOffset: fromLittleEndian(bytes) };
  }
  check(bytes.length === 1, message);
  if (id === FILTER_DELTA) return { kind: "delta", distance: bytes[0] + 1 };
  check(id === FILTER_LZMA2 && bytes[0] <= LARGEST_SIZE_CODE, message);
  return { kind: "lzma2", lc: 0, lp: 0, pb: 0, dictionarySize: sizeOfCode(bytes[0]), depth: 0 };
}
