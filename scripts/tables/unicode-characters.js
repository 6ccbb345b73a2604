// The character classes and case mappings that `str`, `re` and the tokenizer need. See src/unicode/characters.ts.
import { hex, packTable, readCharacters, readUcd, repeats, spread } from "./support/ucd.js";

/** In the order of their bits in a record's flags. */
const CORE_PROPERTIES = ["Lowercase", "Uppercase", "Cased", "Case_Ignorable", "XID_Start", "XID_Continue"];

function readFlags(characters) {
  const rows = readUcd("DerivedCoreProperties");
  const columns = CORE_PROPERTIES.map((name) => spread(rows, (row) => row.property === name || undefined));
  const numeric = spread(readUcd("extracted/DerivedNumericType"), () => true);
  const isSpace = (row) => row?.category === "Zs" || ["WS", "B", "S"].includes(row?.bidirectionalCategory);
  const isLetter = (row) => row?.category[0] === "L";
  const isPrintable = (row) => row !== undefined && (row.name === "SPACE" || !"CZ".includes(row.category[0]));
  columns.push(numeric, characters.map(isSpace), characters.map(isLetter), characters.map(isPrintable));
  return characters.map((_, code) => columns.reduce((flags, column, bit) => flags | (column[code] << bit), 0));
}

export default async () => {
  const characters = readCharacters();
  const flags = readFlags(characters);
  const byCode = (rows) => new Map(rows.map((row) => [hex(row.codepoint), row]));
  const special = byCode(readUcd("SpecialCasing").filter((row) => !row.conditions));
  const folding = byCode(readUcd("CaseFolding").filter((row) => "CF".includes(row.status)));

  return packTable("unicode-characters", (code) => {
    if (repeats([characters, flags], code)) return undefined;
    const row = characters[code] ?? { category: "Cn" };
    // A distance lets the letters of an alphabet share one record.
    const mapping = (codes) => {
      if (codes.length > 1) return codes.map(hex);
      return codes[0] ? hex(codes[0]) - code : 0;
    };
    return {
      category: row.category,
      flags: flags[code],
      digit: Number(row.digitValue ?? -1),
      upper: mapping(special.get(code)?.upperSequence ?? [row.upper]),
      lower: mapping(special.get(code)?.lowerSequence ?? [row.lower]),
      title: mapping(special.get(code)?.titleSequence ?? [row.title ?? row.upper]),
      fold: mapping(folding.get(code)?.mapping.split(" ") ?? []),
    };
  });
};
