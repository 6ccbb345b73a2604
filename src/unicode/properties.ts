/** The properties that only `unicodedata` asks for. */

import { CodePointTable } from "./table.ts";

export interface Properties {
  /** Empty for an unassigned code point. */
  readonly bidiClass: string;
  readonly combiningClass: number;
  readonly mirrored: boolean;
  readonly width: string;
  readonly numeric: number | null;
}

/** IDNA and stringprep are defined on Unicode 3.2. */
export interface Unicode32Properties {
  readonly category: string;
  readonly bidiClass: string;
  readonly mirrored: boolean;
}

let current: CodePointTable<Properties> | undefined;
let unicode32: CodePointTable<Unicode32Properties> | undefined;

export function propertiesOf(code: number): Properties {
  current ??= new CodePointTable("unicode-properties");
  return current.get(code);
}

export function unicode32PropertiesOf(code: number): Unicode32Properties {
  unicode32 ??= new CodePointTable("unicode-3.2-properties");
  return unicode32.get(code);
}

export function isInUnicode32(code: number): boolean {
  return unicode32PropertiesOf(code).category !== "Cn";
}
