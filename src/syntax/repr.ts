/** `repr()` of constants, for text that is produced before any runtime value exists. */

import { isPrintable } from "../unicode/index.ts";
import type { ConstantValue } from "./ast.ts";
import { codePoints } from "./tokenizer/characters.ts";

const ESCAPES: Partial<Record<string, string>> = { "\\": "\\\\", "\t": "\\t", "\n": "\\n", "\r": "\\r" };

export function reprConstant(constant: ConstantValue): string {
  switch (constant.type) {
    case "none":
      return "None";
    case "ellipsis":
      return "Ellipsis";
    case "bool":
      return constant.value ? "True" : "False";
    case "int":
      return String(constant.value);
    case "float":
      return shortestFloat(constant.value).replace(/^-?\d+$/, "$&.0");
    case "complex":
      return reprComplex(constant.real, constant.imag);
    case "bytes":
      return `b${quote(Array.from(constant.value), (byte) => byte < 128 && isPrintable(byte))}`;
    case "str":
      return quote(constant.points ?? codePoints(constant.value), isPrintable);
    case "tuple":
      return `(${constant.items.map(reprConstant).join(", ")}${constant.items.length === 1 ? "," : ""})`;
    case "frozenset":
      return constant.items.length === 0
        ? "frozenset()"
        : `frozenset({${constant.items.map(reprConstant).join(", ")}})`;
  }
}

function shortestFloat(value: number): string {
  if (!Number.isFinite(value)) return Number.isNaN(value) ? "nan" : value > 0 ? "inf" : "-inf";
  if (value === 0) return Object.is(value, -0) ? "-0" : "0";
  const isPlain = Math.abs(value) >= 1e-4 && Math.abs(value) < 1e16;
  return isPlain ? String(value) : value.toExponential().replace(/e([+-])(\d)$/, "e$10$2");
}

function reprComplex(real: number, imag: number): string {
  const imaginary = `${shortestFloat(imag)}j`;
  return Object.is(real, 0) ? imaginary : `(${shortestFloat(real)}${imaginary.startsWith("-") ? "" : "+"}${imaginary})`;
}

function quote(points: number[], showsAsItself: (point: number) => boolean): string {
  const mark = points.includes(39) && !points.includes(34) ? '"' : "'";
  const pieces = points.map((point) => {
    const character = String.fromCodePoint(point);
    if (character === mark) return `\\${mark}`;
    return ESCAPES[character] ?? (showsAsItself(point) ? character : hexEscape(point));
  });
  return mark + pieces.join("") + mark;
}

function hexEscape(point: number): string {
  const [letter, width] = point <= 0xff ? ["x", 2] : point <= 0xffff ? ["u", 4] : ["U", 8];
  return `\\${letter}${point.toString(16).padStart(width, "0")}`;
}
