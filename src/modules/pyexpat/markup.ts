/** What may stand both inside and outside elements: comments, processing instructions and the XML declaration. */
import { strFromText } from "../../runtime/index.ts";
import { Cursor, normalizeLines, PLAIN_NAME, SPACE } from "./cursor.ts";
import { XmlFault } from "./errors.ts";
import { textOrNone } from "./handlers.ts";
import type { Reader } from "./reader.ts";

const SETTING_NAME = /[!-<>-~]+/y;
const SETTING_VALUE = /[\w.-]+/y;
const QUOTE = /["']/y;
const EQUALS = /=/y;

export function readComment(reader: Reader, cursor: Cursor): void {
  cursor.expect("<!--");
  const text = cursor.until("--");
  cursor.expect(">");
  reader.report("Comment", strFromText(normalizeLines(text)));
}

export function readInstruction(reader: Reader, cursor: Cursor): void {
  cursor.expect("<?");
  const target = cursor.word(PLAIN_NAME);
  if (target !== "xml" && target.toLowerCase() === "xml") cursor.reject();
  const dataIndex = cursor.pos;
  let data = "";
  if (cursor.match(SPACE) === "") cursor.expect("?>");
  else data = cursor.until("?>");
  if (target !== "xml") {
    reader.report("ProcessingInstruction", reader.handlers.intern(target), strFromText(normalizeLines(data)));
  } else if (reader.atBeginning) {
    readXmlDeclaration(reader, cursor.text.slice(0, cursor.pos - "?>".length), dataIndex);
  } else {
    throw new XmlFault(reader.stage === "epilog" ? "JUNK_AFTER_DOC_ELEMENT" : "MISPLACED_XML_PI");
  }
}

/** A `name="value"` pair of the XML declaration. */
interface Setting {
  name: string;
  value: string;
  index: number;
  valueIndex: number;
}

/** An external entity's declaration must give the encoding rather than the version, and cannot say `standalone`. */
function readXmlDeclaration(reader: Reader, text: string, start: number): void {
  const isDocument = reader.role === "document";
  const cursor = new Cursor(text, true);
  cursor.pos = start;
  const reject = (index: number): never => {
    throw new XmlFault(isDocument ? "XML_DECL" : "TEXT_DECL", index);
  };
  let next = readSetting(cursor, reject);
  const take = (name: string, isRequired: boolean): Setting | null => {
    const setting = next;
    if (setting?.name !== name) return isRequired ? reject(setting?.index ?? cursor.pos) : null;
    next = readSetting(cursor, reject);
    return setting;
  };
  const version = take("version", isDocument);
  const encoding = take("encoding", !isDocument);
  if (encoding !== null && !/^[a-z]/i.test(encoding.value)) reject(encoding.valueIndex);
  const standalone = isDocument ? take("standalone", false) : null;
  if (standalone !== null && standalone.value !== "yes" && standalone.value !== "no") reject(standalone.valueIndex);
  if (next !== null) reject(next.index);

  if (standalone?.value === "yes") reader.doctype.isStandalone = true;
  const standaloneCode = standalone === null ? -1 : Number(standalone.value === "yes");
  reader.report("XmlDecl", textOrNone(version?.value ?? null), textOrNone(encoding?.value ?? null), standaloneCode);
  if (encoding !== null) reader.decoder.declare(encoding.value, encoding.valueIndex);
}

function readSetting(cursor: Cursor, reject: (index: number) => never): Setting | null {
  const isSeparated = cursor.match(SPACE) !== "";
  if (cursor.atEnd) return null;
  const demand = (pattern: RegExp): string => cursor.match(pattern) || reject(cursor.pos);
  const index = cursor.pos;
  const name = isSeparated ? demand(SETTING_NAME) : reject(index);
  cursor.match(SPACE);
  demand(EQUALS);
  cursor.match(SPACE);
  const quote = demand(QUOTE);
  const valueIndex = cursor.pos;
  const value = cursor.match(SETTING_VALUE);
  if (cursor.text[cursor.pos] !== quote) reject(cursor.pos);
  cursor.pos++;
  return { name, value, index, valueIndex };
}
