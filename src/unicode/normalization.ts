/** The normalization forms of Unicode Standard Annex 15. The engine's own follow the engine's Unicode version. */

import { isSyllable, joinSyllable, LEAD_COUNT, splitSyllable, TAIL_COUNT, VOWEL_COUNT } from "./hangul.ts";
import { isInUnicode32, propertiesOf } from "./properties.ts";
import { loadJson } from "./table.ts";

export type NormalForm = "NFC" | "NFD" | "NFKC" | "NFKD";

interface Decompositions {
  /** As the database spells them: "0041 0300", or "<compat> 0020 0308". */
  readonly mappings: Readonly<Record<number, string | undefined>>;
  /** The mappings of Unicode 3.2 that were later corrected. */
  readonly oldMappings: Readonly<Record<number, string | undefined>>;
  /** The characters that composition yields. */
  readonly composites: readonly number[];
}

const FIRST_LEAD = 0x1100;
const FIRST_VOWEL = 0x1161;
const BEFORE_FIRST_TAIL = 0x11a7;

let loaded: Decompositions | undefined;
let compositeByPair: Map<number, number> | undefined;

function decompositions(): Decompositions {
  loaded ??= loadJson<Decompositions>("unicode-decompositions.json");
  return loaded;
}

export function decompositionMapping(code: number): string {
  if (!isSyllable(code)) return decompositions().mappings[code] ?? "";
  return normalize("NFD", [code])
    .map((jamo) => jamo.toString(16).toUpperCase())
    .join(" ");
}

function parseMapping(mapping: string): number[] {
  const parts = mapping.split(" ").filter((part) => !part.startsWith("<"));
  return parts.map((digits) => Number.parseInt(digits, 16));
}

function combiningClass(code: number): number {
  return propertiesOf(code).combiningClass;
}

function decomposeInto(output: number[], code: number, compatibility: boolean, unicode32: boolean): void {
  if (isSyllable(code)) {
    const [lead, vowel, tail] = splitSyllable(code);
    output.push(FIRST_LEAD + lead, FIRST_VOWEL + vowel);
    if (tail !== 0) output.push(BEFORE_FIRST_TAIL + tail);
    return;
  }
  const { mappings, oldMappings } = decompositions();
  let mapping = mappings[code];
  if (unicode32) mapping = isInUnicode32(code) ? (oldMappings[code] ?? mapping) : undefined;
  if (mapping === undefined || (mapping.startsWith("<") && !compatibility)) output.push(code);
  else for (const part of parseMapping(mapping)) decomposeInto(output, part, compatibility, unicode32);
}

/** Sorts each run of combining marks by class, keeping the order of equals. */
function orderMarks(codes: number[]): void {
  for (let start = 0; start < codes.length; start++) {
    let end = start;
    while (end < codes.length && combiningClass(codes[end]) !== 0) end++;
    if (end - start < 2) continue;
    const marks = codes.slice(start, end).sort((left, right) => combiningClass(left) - combiningClass(right));
    for (const mark of marks) codes[start++] = mark;
  }
}

function pairKey(first: number, second: number): number {
  return first * 0x110000 + second;
}

function composePair(first: number, second: number): number | undefined {
  const lead = first - FIRST_LEAD;
  const vowel = second - FIRST_VOWEL;
  if (lead >= 0 && lead < LEAD_COUNT && vowel >= 0 && vowel < VOWEL_COUNT) return joinSyllable(lead, vowel, 0);
  const tail = second - BEFORE_FIRST_TAIL;
  if (tail > 0 && tail < TAIL_COUNT && isSyllable(first) && splitSyllable(first)[2] === 0) return first + tail;
  compositeByPair ??= new Map(
    decompositions().composites.map((composite) => {
      const [base, mark] = parseMapping(decompositionMapping(composite));
      return [pairKey(base, mark), composite];
    }),
  );
  return compositeByPair.get(pairKey(first, second));
}

function compose(codes: readonly number[]): number[] {
  const output: number[] = [];
  let starter = -1;
  let previousClass = 0;
  for (const code of codes) {
    const ownClass = combiningClass(code);
    const reachesStarter = starter >= 0 && (starter === output.length - 1 || previousClass < ownClass);
    const composite = reachesStarter ? composePair(output[starter], code) : undefined;
    if (composite !== undefined) {
      output[starter] = composite;
      continue;
    }
    if (ownClass === 0) starter = output.length;
    previousClass = ownClass;
    output.push(code);
  }
  return output;
}

export function normalize(form: NormalForm, codePoints: Iterable<number>, unicode32 = false): number[] {
  const codes: number[] = [];
  const compatibility = form === "NFKC" || form === "NFKD";
  for (const code of codePoints) decomposeInto(codes, code, compatibility, unicode32);
  orderMarks(codes);
  return form === "NFC" || form === "NFKC" ? compose(codes) : codes;
}
