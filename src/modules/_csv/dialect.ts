import {
  arg,
  codePointAt,
  defineType,
  Exception,
  findAttribute,
  instantiate,
  isStr,
  isTrue,
  None,
  PyObject,
  type PyType,
  type Str,
  strContains,
  strFromCodePoint,
  strLength,
  suppress,
  typeError,
  typeName,
  type Value,
  valueError,
} from "../../runtime/index.ts";
import { csvError, csvState } from "./state.ts";

export const Quoting = { MINIMAL: 0, ALL: 1, NONNUMERIC: 2, NONE: 3, STRINGS: 4, NOTNULL: 5 } as const;

/** The code of a quote or escape character that is `None`. */
export const NO_CHARACTER = -1;

export const SPACE = 0x20;

export function isNewline(code: number): boolean {
  return code === 0x0a || code === 0x0d;
}

const SETTING_NAMES = [
  "delimiter",
  "doublequote",
  "escapechar",
  "lineterminator",
  "quotechar",
  "quoting",
  "skipinitialspace",
  "strict",
] as const;

type Settings = Partial<Record<(typeof SETTING_NAMES)[number], Value>>;

function characterSetting(name: string, value: Value, mayBeNone: boolean): number {
  if (mayBeNone && value === None) return NO_CHARACTER;
  if (isStr(value) && strLength(value) === 1) return codePointAt(value, 0);
  const found = isStr(value) ? `a string of length ${strLength(value)}` : typeName(value);
  throw typeError(`"${name}" must be a unicode character${mayBeNone ? " or None" : ""}, not ${found}`);
}

function lineTerminatorSetting(value: Value): Str {
  if (!isStr(value)) throw typeError(`"lineterminator" must be a string, not ${typeName(value)}`);
  return value;
}

function quotingSetting(value: Value): number {
  if (typeof value !== "number" && typeof value !== "bigint") throw typeError('"quoting" must be an integer');
  const quoting = arg.int32(value);
  if (quoting < Quoting.MINIMAL || quoting > Quoting.NOTNULL) throw typeError('bad "quoting" value');
  return quoting;
}

export class Dialect extends PyObject {
  readonly delimiter: number;
  readonly doubleQuote: boolean;
  readonly escape: number;
  readonly lineTerminator: Str;
  readonly quote: number;
  readonly quoting: number;
  readonly skipsInitialSpace: boolean;
  readonly strict: boolean;

  constructor(settings: Settings) {
    super();
    this.delimiter = characterSetting("delimiter", settings.delimiter ?? ",", false);
    this.doubleQuote = isTrue(settings.doublequote ?? true);
    this.escape = characterSetting("escapechar", settings.escapechar ?? None, true);
    this.lineTerminator = lineTerminatorSetting(settings.lineterminator ?? "\r\n");
    this.quote = characterSetting("quotechar", settings.quotechar ?? '"', true);
    this.quoting = quotingSetting(settings.quoting ?? (this.quote === NO_CHARACTER ? Quoting.NONE : Quoting.MINIMAL));
    this.skipsInitialSpace = isTrue(settings.skipinitialspace ?? false);
    this.strict = isTrue(settings.strict ?? false);
    this.checkCharacters();
  }

  /** Whether an empty field without quotes stands for `None`. */
  get distinguishesNull(): boolean {
    return this.quoting === Quoting.STRINGS || this.quoting === Quoting.NOTNULL;
  }

  private checkCharacters(): void {
    if (this.quote === NO_CHARACTER && this.quoting !== Quoting.NONE)
      throw typeError("quotechar must be set if quoting enabled");
    const named = Object.entries({ delimiter: this.delimiter, escapechar: this.escape, quotechar: this.quote });
    const characters = named.filter(([, code]) => code !== NO_CHARACTER);
    for (const [name, code] of characters) {
      const isSkipped = code === SPACE && this.skipsInitialSpace && name !== "delimiter";
      if (isNewline(code) || isSkipped) throw valueError(`bad ${name} value`);
      if (strContains(this.lineTerminator, strFromCodePoint(code)))
        throw valueError(`bad ${name} or lineterminator value`);
    }
    for (const [index, [name, code]] of characters.entries()) {
      const twin = characters.slice(index + 1).find(([, other]) => other === code);
      if (twin !== undefined) throw valueError(`bad ${name} or ${twin[0]} value`);
    }
  }
}

export function registeredDialect(name: Value): Value {
  const dialect = csvState().dialects.get(name);
  if (dialect === undefined) throw csvError("unknown dialect");
  return dialect;
}

/** `overrides` are in the order of `SETTING_NAMES`; the rest come from `given`, a dialect, a name or any object. */
function makeDialect(type: PyType, given: Value | undefined, ...overrides: (Value | undefined)[]): Value {
  const base = isStr(given) ? registeredDialect(given) : given;
  if (base instanceof Dialect && overrides.every((value) => value === undefined)) return base;
  const settings: Settings = {};
  for (const [index, name] of SETTING_NAMES.entries()) {
    settings[name] = overrides[index];
    if (base !== undefined) settings[name] ??= suppress(Exception, () => findAttribute(base, name));
  }
  return instantiate(type, Dialect, settings);
}

function characterOrNone(code: number): Value {
  return code === NO_CHARACTER ? None : strFromCodePoint(code);
}

export const dialectType = defineType({
  name: "_csv.Dialect",
  layout: Dialect,
  doc: "The checked, unchangeable settings for reading and writing CSV.",
  subclassable: true,
  members(type) {
    const parameters = ["dialect", ...SETTING_NAMES];
    type.new(
      `(${parameters.map((name) => `${name}=?`).join(", ")})`,
      parameters.map(() => arg.maybe),
      (subtype, given, ...overrides) => makeDialect(subtype, given, ...overrides),
    );
    type.property("delimiter", (self) => characterOrNone(self.delimiter));
    type.property("escapechar", (self) => characterOrNone(self.escape));
    type.property("quotechar", (self) => characterOrNone(self.quote));
    type.property("lineterminator", (self) => self.lineTerminator);
    type.property("quoting", (self) => self.quoting);
    type.member("doublequote", (self) => self.doubleQuote);
    type.member("skipinitialspace", (self) => self.skipsInitialSpace);
    type.member("strict", (self) => self.strict);
    for (const name of ["__reduce__", "__reduce_ex__"]) {
      type.method(`${name}(*args) -- Refuse to be pickled.`, [arg.rest], (self) => {
        throw typeError(`cannot pickle '${self.type.name}' instances`);
      });
    }
  },
});
