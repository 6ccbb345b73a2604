/** What stands between an element's tags. */
import { type Cursor, FORBIDDEN, referencedCharacter } from "./cursor.ts";
import { PREDEFINED_ENTITIES } from "./doctype.ts";
import { readEndTag, readStartTag } from "./elements.ts";
import { XmlFault } from "./errors.ts";
import { readComment, readInstruction } from "./markup.ts";
import type { Reader } from "./reader.ts";

// Like Expat, these stop at each line end. They also stop at a bracket that begins "]]>" or might yet.
const TEXT = new RegExp(`[^<&\\]\\r\\n${FORBIDDEN}]*(?:\\](?!\\]>|\\]?$)[^<&\\]\\r\\n${FORBIDDEN}]*){0,1000}`, "y");
const CDATA_TEXT = new RegExp(`\\]?[^\\]\\r\\n${FORBIDDEN}]*`, "y");

export function readContent(reader: Reader): void {
  const { cursor } = reader;
  const first = cursor.peek();
  if (first === "<") readMarkup(reader, cursor);
  else if (first === "&") readReference(reader, cursor);
  else reader.reportText(lineEnd(cursor) || cursor.match(TEXT) || trailingBracket(cursor));
}

/** Consumes a line end of any form, if one comes next. */
function lineEnd(cursor: Cursor): string {
  if (cursor.accept("\n")) return "\n";
  if (!cursor.accept("\r")) return "";
  if (!(cursor.atEnd && cursor.isFinal)) cursor.accept("\n");
  return "\n";
}

function atCdataEnd(cursor: Cursor): boolean {
  return cursor.peek() === "]" && cursor.peek(1) === "]" && cursor.peek(2) === ">";
}

function trailingBracket(cursor: Cursor): string {
  if (cursor.peek() !== "]") cursor.reject();
  const isLast = cursor.isFinal && cursor.text.length - cursor.pos < "]]>".length;
  if (!isLast && atCdataEnd(cursor)) throw new XmlFault("INVALID_TOKEN", cursor.pos + 2);
  cursor.pos++;
  return "]";
}

function readMarkup(reader: Reader, cursor: Cursor): void {
  const second = cursor.peek(1);
  if (second === "/") {
    readEndTag(reader, cursor);
  } else if (second === "?") {
    readInstruction(reader, cursor);
  } else if (second !== "!") {
    readStartTag(reader, cursor);
  } else if (cursor.peek(2) === "-") {
    readComment(reader, cursor);
  } else {
    cursor.expect("<![CDATA[");
    reader.stage = "cdata";
    reader.report("StartCdataSection");
  }
}

export function readCdata(reader: Reader): void {
  const { cursor } = reader;
  if (atCdataEnd(cursor)) {
    cursor.expect("]]>");
    reader.stage = "content";
    reader.report("EndCdataSection");
  } else {
    reader.reportText(lineEnd(cursor) || cursor.match(CDATA_TEXT) || cursor.reject());
  }
}

function readReference(reader: Reader, cursor: Cursor): void {
  const target = cursor.reference();
  const character = typeof target === "number" ? referencedCharacter(target) : PREDEFINED_ENTITIES.get(target);
  if (character !== undefined) reader.reportText(character);
  else includeEntity(reader, String(target));
}

function includeEntity(reader: Reader, name: string): void {
  const { doctype, handlers } = reader;
  const entity = doctype.entities.get(name);
  if (entity === undefined && doctype.mustDeclareEntities) throw new XmlFault("UNDEFINED_ENTITY");
  if (entity === undefined || (entity.text !== null && !handlers.expandsEntities)) {
    reader.report("SkippedEntity", handlers.intern(name), 0);
  } else if (entity.text !== null) {
    reader.enterEntity(entity, entity.text);
  } else {
    doctype.open(entity);
    if (!reader.requestExternal((reader.namespaces?.describe() ?? "") + name, entity.base, entity))
      reader.reportDefault();
    entity.isOpen = false;
  }
}
