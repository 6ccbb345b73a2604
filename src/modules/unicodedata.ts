import { isAscii } from "../codecs/index.ts";
import {
  arg,
  type Converted,
  type Converters,
  codePointAt,
  codePointsOf,
  defineModule,
  defineType,
  encodeText,
  exactStr,
  isStr,
  keyError,
  PyFloat,
  PyObject,
  readableBytes,
  type Str,
  strFromCodePoints,
  strFromText,
  strLength,
  strsEqual,
  textOf,
  typeError,
  type Value,
  valueError,
  wrongArgument,
} from "../runtime/index.ts";
import * as unicode from "../unicode/index.ts";

const LONGEST_NAME = 256;

/** One version of the database. Unicode 3.2 is today's data, less what came later, with its own categories. */
class Database extends PyObject {
  constructor(readonly isUnicode32: boolean) {
    super();
  }

  get version(): string {
    return this.isUnicode32 ? "3.2.0" : "16.0.0";
  }

  lacks(code: number): boolean {
    return this.isUnicode32 && !unicode.isInUnicode32(code);
  }

  category(code: number): string {
    return this.isUnicode32 ? unicode.unicode32PropertiesOf(code).category : unicode.generalCategory(code);
  }

  bidiProperties(code: number): { bidiClass: string; mirrored: boolean } {
    return this.isUnicode32 ? unicode.unicode32PropertiesOf(code) : unicode.propertiesOf(code);
  }

  lookUp(name: string): Str {
    if (name.length > LONGEST_NAME) throw keyError("name too long");
    const code = this.isUnicode32 && unicode.isNameAlias(name) ? undefined : unicode.lookupCharacterName(name);
    if (code !== undefined) return strFromCodePoints([code]);
    const sequence = this.isUnicode32 ? undefined : unicode.lookupNamedSequence(name);
    if (sequence === undefined) throw keyError(strFromText(`undefined character name '${name}'`));
    return strFromCodePoints(sequence);
  }

  normalize(form: unicode.NormalForm, text: Str): Str {
    if (isAscii(textOf(text))) return exactStr(text);
    return strFromCodePoints(unicode.normalize(form, codePointsOf(text), this.isUnicode32));
  }
}

function character(value: Value, label: string): number {
  if (!isStr(value)) throw wrongArgument(label, "a unicode character", value);
  if (strLength(value) === 1) return codePointAt(value, 0);
  const subject = label.replace("() ", "(): ");
  throw typeError(`${subject} must be a unicode character, not a string of length ${strLength(value)}`);
}

function characterName(value: Value): string {
  return new TextDecoder().decode(isStr(value) ? encodeText(value) : readableBytes(value));
}

function normalForm(form: string, text: Str): unicode.NormalForm {
  if (form === "NFC" || form === "NFD" || form === "NFKC" || form === "NFKD") return form;
  if (strLength(text) === 0) return "NFC";
  throw valueError("invalid normalization form");
}

/** Declares a query as a function of the module or as a method of a database. */
type Declare = <const C extends Converters>(
  signature: string,
  converters: C,
  body: (database: Database, ...args: Converted<C>) => Value,
) => void;

function declareOptionalProperties(declare: Declare): void {
  const optional = (name: string, noun: string, complaint: string, find: (code: number) => Value | undefined) =>
    declare(
      `${name}(chr, default=?, /) -- Return the character's ${noun}; if it has none, default, or raise ValueError.`,
      [character, arg.maybe],
      (database, code, fallback) => {
        const found = (database.lacks(code) ? undefined : find(code)) ?? fallback;
        if (found === undefined) throw valueError(complaint);
        return found;
      },
    );
  const unlessNegative = (value: number) => (value < 0 ? undefined : value);
  optional("name", "name", "no such name", unicode.characterName);
  optional("decimal", "decimal value", "not a decimal", (code) => unlessNegative(unicode.decimalValue(code)));
  optional("digit", "digit value", "not a digit", (code) => unlessNegative(unicode.digitValue(code)));
  optional("numeric", "numeric value", "not a numeric character", (code) => {
    const { numeric } = unicode.propertiesOf(code);
    return numeric === null ? undefined : new PyFloat(numeric);
  });
}

function declareQueries(declare: Declare): void {
  const property = (name: string, noun: string, find: (database: Database, code: number) => Value) =>
    declare(`${name}(chr, /) -- Return the character's ${noun}.`, [character], find);
  property("category", "general category", (database, code) => database.category(code));
  property("bidirectional", "bidirectional class", (database, code) => database.bidiProperties(code).bidiClass);
  property("mirrored", "mirrored property, 1 or 0", (database, code) => Number(database.bidiProperties(code).mirrored));
  property("combining", "canonical combining class", (database, code) =>
    database.lacks(code) ? 0 : unicode.propertiesOf(code).combiningClass,
  );
  property("east_asian_width", "East Asian width", (database, code) =>
    database.lacks(code) ? "N" : unicode.propertiesOf(code).width,
  );
  property("decomposition", "decomposition mapping", (database, code) =>
    database.lacks(code) ? "" : unicode.decompositionMapping(code),
  );
  declareOptionalProperties(declare);
  declare(
    "lookup(name, /) -- Return the character of this name, or raise KeyError.",
    [characterName],
    (database, name) => database.lookUp(name),
  );
  declare(
    "normalize(form, unistr, /) -- Convert to NFC, NFD, NFKC or NFKD.",
    [arg.text, arg.str],
    (database, form, text) => database.normalize(normalForm(form, text), text),
  );
  declare(
    "is_normalized(form, unistr, /) -- Tell whether the text is in this form.",
    [arg.text, arg.str],
    (database, form, text) => strsEqual(database.normalize(normalForm(form, text), text), text),
  );
}

const databaseType = defineType({
  name: "unicodedata.UCD",
  layout: Database,
  members(type) {
    type.member("unidata_version", (self) => self.version);
    declareQueries((signature, converters, body) => type.method(signature, converters, body));
  },
});

export default defineModule("unicodedata", "The Unicode Character Database.", (module) => {
  const current = new Database(false);
  declareQueries((signature, converters, body) =>
    module.function(signature, converters, body.bind(null, current) as () => Value),
  );
  module.type(databaseType);
  module.values({ unidata_version: current.version, ucd_3_2_0: new Database(true) });
});
