// Character names, aliases and named sequences. See src/unicode/names.ts.
import { hex, readUcd } from "./support/ucd.js";

export default async () => {
  const rows = readUcd("UnicodeData");
  const line = (codes, name) => `${codes.map((code) => code.padStart(6, "0")).join(" ")};${name}\n`;
  const ideographBounds = rows.filter((row) => row.name.startsWith("<CJK Ideograph")).map((row) => hex(row.codepoint));
  const jamo = readUcd("Jamo");
  // One lead is silent, and has no entry.
  const jamoName = (code) => jamo[code.toString(16).toUpperCase()] ?? "";
  const jamoFrom = (first, last) => Array.from({ length: last - first + 1 }, (_, index) => jamoName(first + index));
  return {
    "unicode-names.txt": rows
      .filter((row) => !row.name.startsWith("<"))
      .map((row) => line([row.codepoint], row.name))
      .join(""),
    "unicode-aliases.txt": readUcd("NameAliases")
      .map((row) => line([row.codepoint], row.alias))
      .join(""),
    "unicode-sequences.txt": readUcd("NamedSequences")
      .map((row) => line(row.codepointSequence, row.name))
      .join(""),
    "unicode-derived-names.json": JSON.stringify({
      ideographBounds,
      leads: jamoFrom(0x1100, 0x1112),
      vowels: jamoFrom(0x1161, 0x1175),
      tails: ["", ...jamoFrom(0x11a8, 0x11c2)],
    }),
  };
};
