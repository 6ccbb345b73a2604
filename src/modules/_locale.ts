/** Taipan has one locale: C's conventions, with UTF-8 text. It goes by any of the names that mean that. */
import {
  arg,
  codePointsOf,
  defineModule,
  dictFromRecord,
  interpreter,
  type ModuleBuilder,
  makeError,
  newExceptionClass,
  PyList,
  type Str,
  type Value,
  valueError,
} from "../runtime/index.ts";

const CATEGORIES = { LC_CTYPE: 0, LC_NUMERIC: 1, LC_TIME: 2, LC_COLLATE: 3, LC_MONETARY: 4, LC_MESSAGES: 5 };
const LC_ALL = 6;
const CHAR_MAX = 127;
const KNOWN_LOCALE = /^(C|POSIX|C\.utf-?8)$/i;

const DAYS = "Sunday Monday Tuesday Wednesday Thursday Friday Saturday";
const MONTHS = "January February March April May June July August September October November December";

type Item = [name: string, text: string];

function numbered(prefix: string, words: string): Item[] {
  const names = words.split(" ");
  return [
    ...names.map((name, index): Item => [`AB${prefix}_${index + 1}`, name.slice(0, 3)]),
    ...names.map((name, index): Item => [`${prefix}_${index + 1}`, name]),
  ];
}

/** Runs of `nl_langinfo` items, each under the number that glibc gives its first. */
// biome-ignore format: a table
function languageItems(): [number, Item[]][] {
  return [
    [14, [["CODESET", "UTF-8"]]],
    [0x10000, [["RADIXCHAR", "."], ["THOUSEP", ""]]],
    [0x20000, [
      ...numbered("DAY", DAYS), ...numbered("MON", MONTHS), ["AM_STR", "AM"], ["PM_STR", "PM"],
      ["D_T_FMT", "%a %b %e %H:%M:%S %Y"], ["D_FMT", "%m/%d/%y"], ["T_FMT", "%H:%M:%S"], ["T_FMT_AMPM", "%I:%M:%S %p"],
      ["ERA", ""],
    ]],
    [0x2002e, [["ERA_D_FMT", ""], ["ALT_DIGITS", ""], ["ERA_D_T_FMT", ""], ["ERA_T_FMT", ""]]],
    [0x4000f, [["CRNCYSTR", "-"]]],
    [0x50000, [["YESEXPR", "^[yY]"], ["NOEXPR", "^[nN]"]]],
  ];
}

function addLanguageInfo(module: ModuleBuilder): void {
  const texts = new Map<number, string>();
  for (const [first, items] of languageItems()) {
    for (const [index, [name, text]] of items.entries()) {
      module.value(name, first + index);
      texts.set(first + index, text);
    }
  }
  module.function("nl_langinfo(key, /) -- Return one item of the locale's conventions.", [arg.int32], (key) => {
    const text = texts.get(key);
    if (text === undefined) throw valueError("unsupported langinfo constant");
    return text;
  });
}

// biome-ignore format: a table
function conventions(): Value {
  return dictFromRecord({
    int_curr_symbol: "", currency_symbol: "", mon_decimal_point: "", mon_thousands_sep: "",
    mon_grouping: new PyList([]), positive_sign: "", negative_sign: "", int_frac_digits: CHAR_MAX,
    frac_digits: CHAR_MAX, p_cs_precedes: CHAR_MAX, p_sep_by_space: CHAR_MAX, n_cs_precedes: CHAR_MAX,
    n_sep_by_space: CHAR_MAX, p_sign_posn: CHAR_MAX, n_sign_posn: CHAR_MAX, decimal_point: ".", thousands_sep: "",
    grouping: new PyList([]),
  });
}

function withoutNull(value: Value, label: string): Str {
  arg.name(value, label);
  return value as Str;
}

function collate(first: Str, second: Str): number {
  const [left, right] = [codePointsOf(first), codePointsOf(second)];
  const index = left.findIndex((point, position) => point !== right[position]);
  return Math.sign(index < 0 ? left.length - right.length : left[index] - (right[index] ?? 0));
}

/** A locale from the environment that Taipan lacks falls back to its own, so that such programs still run. */
function localeFromEnvironment(category: string): string {
  const { host } = interpreter();
  const name = host.getEnv("LC_ALL") || host.getEnv(category) || host.getEnv("LANG") || "C";
  return KNOWN_LOCALE.test(name) ? name : "C.UTF-8";
}

/** What to call each category's locale after `setlocale`; "LC_CTYPE=...;..." names them one by one. */
function resolveLocale(requested: string, category: string): string | undefined {
  if (requested === "") return localeFromEnvironment(category);
  const name = requested.includes("=") ? new RegExp(`${category}=([^;]*)`).exec(requested)?.[1] : requested;
  if (name === undefined || !KNOWN_LOCALE.test(name)) return undefined;
  return name === "POSIX" ? "C" : name;
}

export default defineModule("_locale", "The C locale's conventions.", (module) => {
  const localeError = newExceptionClass("locale.Error");
  const categoryNames = Object.keys(CATEGORIES);
  const current = new Map(categoryNames.map((name) => [name, name === "LC_CTYPE" ? "C.UTF-8" : "C"]));
  module.values({ ...CATEGORIES, LC_ALL, CHAR_MAX, Error: localeError });

  module.function(
    "setlocale(category, locale=None, /) -- Set or query a category's locale.",
    [arg.int32, arg.orNone(arg.name)],
    (category, requested) => {
      const chosen = category === LC_ALL ? categoryNames : categoryNames.filter((_, index) => index === category);
      const names = chosen.map((name) =>
        requested === undefined ? current.get(name) : resolveLocale(requested, name),
      );
      if (names.length === 0 || names.includes(undefined)) {
        throw makeError(localeError, requested === undefined ? "locale query failed" : "unsupported locale setting");
      }
      for (const [index, name] of chosen.entries()) current.set(name, names[index]!);
      return new Set(names).size === 1 ? names[0] : chosen.map((name) => `${name}=${current.get(name)}`).join(";");
    },
  );
  module.function("localeconv() -- Return the conventions for numbers and money.", [], conventions);
  module.function(
    "strcoll(os1, os2, /) -- Compare strings in the locale's order.",
    [withoutNull, withoutNull],
    collate,
  );
  module.function(
    "strxfrm(string, /) -- Return a key that sorts in the locale's order.",
    [withoutNull],
    (text) => text,
  );
  module.function("getencoding() -- Return the locale's encoding.", [], () => "UTF-8");
  addLanguageInfo(module);
});
