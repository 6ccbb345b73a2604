import { HzScheme } from "./hz.ts";
import { Iso2022Scheme } from "./iso2022.ts";
import type { Scheme } from "./scheme.ts";
import { EucKrScheme, Gb18030Scheme, TableScheme } from "./table-schemes.ts";

/** The CJK encodings, grouped as Python's `_codecs_*` modules group them. */
export const MULTIBYTE_FAMILIES = {
  cn: ["gb2312", "gbk", "gb18030", "hz"],
  hk: ["big5hkscs"],
  iso2022: [
    "iso2022_jp",
    "iso2022_jp_1",
    "iso2022_jp_2",
    "iso2022_jp_2004",
    "iso2022_jp_3",
    "iso2022_jp_ext",
    "iso2022_kr",
  ],
  jp: ["cp932", "euc_jis_2004", "euc_jisx0213", "euc_jp", "shift_jis", "shift_jis_2004", "shift_jisx0213"],
  kr: ["cp949", "euc_kr", "johab"],
  tw: ["big5", "cp950"],
};

const schemes = new Map<string, Scheme>();

function createScheme(name: string): Scheme {
  if (name === "hz") return new HzScheme(name);
  if (name === "gb18030") return new Gb18030Scheme(name);
  if (name === "euc_kr") return new EucKrScheme(name);
  return name.startsWith("iso2022") ? new Iso2022Scheme(name) : new TableScheme(name);
}

export function lookupMultibyteScheme(name: string): Scheme | undefined {
  if (!schemes.has(name) && Object.values(MULTIBYTE_FAMILIES).some((family) => family.includes(name))) {
    schemes.set(name, createScheme(name));
  }
  return schemes.get(name);
}
