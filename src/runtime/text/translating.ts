/** `str.translate` and `str.maketrans`. */
import { MAX_CODE_POINT, TextWriter } from "../../codecs/index.ts";
import {
  dictType,
  getItem,
  intValue,
  isStr,
  LookupError,
  None,
  PyDict,
  type Str,
  suppress,
  typeError,
  type Value,
  valueError,
} from "../core/index.ts";
import { codePointAt, strLength } from "./indexing.ts";
import { finishStr, writeStr } from "./str-builder.ts";

/** `table[code]`, or `undefined` for a `LookupError`. */
export function lookUpCode(table: Value, code: number): Value | undefined {
  if (table instanceof PyDict && table.type === dictType) return table.get(code);
  return suppress(LookupError, () => getItem(table, code));
}

function writeTranslation(found: Value, output: TextWriter): void {
  if (isStr(found)) {
    writeStr(output, found);
    return;
  }
  const code = intValue(found);
  if (code === undefined) throw typeError("character mapping must return integer, None or str");
  if (code < 0 || code > MAX_CODE_POINT) throw valueError("character mapping must be in range(0x110000)");
  output.write(Number(code));
}

/** Beyond this length, remembering what each ASCII character maps to pays for itself. */
const WORTH_REMEMBERING = 64;

export function translate(text: Str, table: Value): Str {
  const length = strLength(text);
  const output = new TextWriter();
  const remembered = new Array<Value | undefined>(length > WORTH_REMEMBERING ? 0x80 : 0).fill(undefined);
  for (let index = 0; index < length; index++) {
    const code = codePointAt(text, index);
    let found = code < remembered.length ? remembered[code] : undefined;
    if (found === undefined) {
      found = lookUpCode(table, code) ?? code;
      if (code < remembered.length) remembered[code] = found;
    }
    if (found === code) output.write(code);
    else if (found !== None) writeTranslation(found, output);
  }
  return finishStr(output);
}

function tableFromDict(source: Value): PyDict {
  if (!(source instanceof PyDict) || source.type !== dictType) {
    throw typeError("if you give only one argument to maketrans it must be a dict");
  }
  const table = new PyDict();
  source.forEach((key, value) => {
    if (isStr(key) && strLength(key) !== 1) throw valueError("string keys in translate table must be of length 1");
    if (!isStr(key) && intValue(key) === undefined)
      throw typeError("keys in translate table must be strings or integers");
    table.set(isStr(key) ? codePointAt(key, 0) : key, value);
  });
  return table;
}

export function makeTranslationTable(from: Value, to: Str | undefined, deleted: Str = ""): PyDict {
  if (to === undefined) return tableFromDict(from);
  if (!isStr(from)) throw typeError("first maketrans argument must be a string if there is a second argument");
  if (strLength(from) !== strLength(to)) throw valueError("the first two maketrans arguments must have equal length");
  const table = new PyDict();
  for (let index = 0; index < strLength(from); index++) table.set(codePointAt(from, index), codePointAt(to, index));
  for (let index = 0; index < strLength(deleted); index++) table.set(codePointAt(deleted, index), None);
  return table;
}
