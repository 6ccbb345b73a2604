/** Quoted values, with their references replaced. */
import { Cursor, INCOMPLETE, normalizeLines, referencedCharacter } from "./cursor.ts";
import { type Doctype, type Entity, PREDEFINED_ENTITIES } from "./doctype.ts";
import { XmlFault } from "./errors.ts";

const ATTRIBUTE_TEXT = /[^<&]+/y;
const ENTITY_TEXT = /[^%&]+/y;

/** Reads a reference in text that will not grow. `origin` is where that text lies in the input, if it does. */
function wholeReference(cursor: Cursor, origin: number | undefined): string | number {
  try {
    return cursor.reference();
  } catch (error) {
    if (error !== INCOMPLETE && !(error instanceof XmlFault)) throw error;
    throw new XmlFault("INVALID_TOKEN", origin === undefined ? undefined : origin + cursor.pos);
  }
}

function within(doctype: Doctype, entity: Entity, expand: () => string): string {
  doctype.open(entity);
  const text = expand();
  entity.isOpen = false;
  return text;
}

export function attributeValue(doctype: Doctype, raw: string, isCdata: boolean, origin?: number): string {
  const value = /[<&\t\r\n]/.test(raw) ? expandAttribute(doctype, raw, origin) : raw;
  return isCdata ? value : value.split(" ").filter(Boolean).join(" ");
}

function expandAttribute(doctype: Doctype, raw: string, origin?: number): string {
  const cursor = new Cursor(raw, true);
  let value = "";
  for (;;) {
    value += cursor.match(ATTRIBUTE_TEXT).replace(/\r\n|[\t\r\n]/g, " ");
    if (cursor.atEnd) return value;
    const index = origin === undefined ? undefined : origin + cursor.pos;
    if (cursor.peek() === "<") throw new XmlFault("INVALID_TOKEN", index);
    const target = wholeReference(cursor, origin);
    value +=
      typeof target === "number" ? referencedCharacter(target, index) : entityInAttribute(doctype, target, index);
  }
}

function entityInAttribute(doctype: Doctype, name: string, index: number | undefined): string {
  const predefined = PREDEFINED_ENTITIES.get(name);
  if (predefined !== undefined) return predefined;
  const entity = doctype.entities.get(name);
  if (entity === undefined) {
    if (doctype.mustDeclareEntities) throw new XmlFault("UNDEFINED_ENTITY");
    return "";
  }
  const { text, notation } = entity;
  if (text === null)
    throw new XmlFault(notation === null ? "ATTRIBUTE_EXTERNAL_ENTITY_REF" : "BINARY_ENTITY_REF", index);
  return within(doctype, entity, () => expandAttribute(doctype, text));
}

/** The replacement text of an entity: references to general entities stay as they are until it is used. */
export function entityValue(doctype: Doctype, raw: string, allowsParameters: boolean, origin?: number): string {
  const cursor = new Cursor(raw, true);
  let value = "";
  for (;;) {
    value += normalizeLines(cursor.match(ENTITY_TEXT));
    if (cursor.atEnd) return value;
    const index = origin === undefined ? undefined : origin + cursor.pos;
    const isParameter = cursor.peek() === "%";
    const target = wholeReference(cursor, origin);
    if (isParameter && !allowsParameters) throw new XmlFault("PARAM_ENTITY_REF", index);
    if (typeof target === "number") value += referencedCharacter(target, index);
    else value += isParameter ? parameterInValue(doctype, target) : `&${target};`;
  }
}

function parameterInValue(doctype: Doctype, name: string): string {
  const entity = doctype.parameterEntities.get(name);
  const text = entity?.text ?? null;
  if (entity !== undefined && text !== null) return within(doctype, entity, () => entityValue(doctype, text, true));
  doctype.acceptsDeclarations = doctype.isStandalone;
  return "";
}
