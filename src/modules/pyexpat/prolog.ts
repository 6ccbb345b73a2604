/** Everything outside the root element: the prolog, the document type with its subsets, and the epilog. */
import { type Cursor, INCOMPLETE, SPACE } from "./cursor.ts";
import { DeclarationTokens, readToken } from "./declaration-tokens.ts";
import { DECLARATIONS, externalId } from "./declarations.ts";
import type { ExternalId } from "./doctype.ts";
import { readStartTag } from "./elements.ts";
import { XmlFault } from "./errors.ts";
import { readComment, readInstruction } from "./markup.ts";
import type { Reader } from "./reader.ts";

const NO_ID: ExternalId = { systemId: null, publicId: null };
const TAG_START = /[A-Za-z_\u0080-\uffff]/;

export function readOutsideElements(reader: Reader): void {
  const { cursor } = reader;
  if (cursor.match(SPACE) !== "") {
    // The other half of a CRLF may be on its way.
    if (cursor.atEnd && !cursor.isFinal && cursor.text.endsWith("\r")) throw INCOMPLETE;
    reader.reportDefault();
  } else if (cursor.peek() === "<") {
    readMarkup(reader, cursor);
  } else if (reader.stage === "subset" && cursor.peek() === "%") {
    includeParameterEntity(reader, String(cursor.reference()));
  } else if (reader.stage === "subset" && cursor.peek() === "]") {
    closeBracket(reader, cursor);
  } else {
    readToken(cursor);
    rejectMisplaced(reader);
  }
}

function rejectMisplaced(reader: Reader): never {
  throw new XmlFault(reader.stage === "epilog" ? "JUNK_AFTER_DOC_ELEMENT" : "SYNTAX");
}

function readMarkup(reader: Reader, cursor: Cursor): void {
  const second = cursor.peek(1);
  if (second === "?") readInstruction(reader, cursor);
  else if (second !== "!") readRoot(reader, cursor);
  else if (cursor.peek(2) === "-") readComment(reader, cursor);
  else if (cursor.peek(2) === "[") readConditionalSection(reader, cursor);
  else readDeclaration(reader);
}

function readRoot(reader: Reader, cursor: Cursor): void {
  if (!TAG_START.test(cursor.peek(1))) throw new XmlFault("INVALID_TOKEN", cursor.pos + 1);
  if (reader.stage === "epilog" || reader.stage === "subset") rejectMisplaced(reader);
  if (reader.usesForeignDtd) readExternalSubset(reader);
  readStartTag(reader, cursor);
}

function readDeclaration(reader: Reader): void {
  const tokens = new DeclarationTokens(reader);
  const opener = tokens.expect("opener").text;
  const rule = reader.stage === "subset" ? DECLARATIONS.get(opener) : undefined;
  if (reader.stage === "prolog" && opener === "<!DOCTYPE") openDoctype(reader, tokens);
  else if (rule === undefined) rejectMisplaced(reader);
  else if (!rule(reader, tokens)) tokens.reportDefault();
}

function openDoctype(reader: Reader, tokens: DeclarationTokens): void {
  const { handlers } = reader;
  const name = tokens.name();
  const id = tokens.current.type === "word" ? externalId(tokens) : null;
  const hasInternalSubset = tokens.accept("[");
  if (!hasInternalSubset) tokens.expect(">");
  if (id !== null) {
    reader.externalSubset = id;
    reader.doctype.hasOutsideDeclarations = true;
    if (!reader.readsParameterEntities) reader.reportNotStandalone();
  }
  const details = [name, id?.systemId ?? null, id?.publicId ?? null].map((part) => handlers.intern(part));
  if (handlers.emit("StartDoctypeDecl", ...details, Number(hasInternalSubset)) === undefined) tokens.reportDefault();
  if (hasInternalSubset) reader.stage = "subset";
  else closeDoctype(reader);
}

function closeDoctype(reader: Reader): void {
  if (reader.externalSubset !== null || reader.usesForeignDtd) readExternalSubset(reader);
  reader.stage = "afterDoctype";
  reader.handlers.emit("EndDoctypeDecl");
}

function readExternalSubset(reader: Reader): void {
  const { doctype } = reader;
  reader.usesForeignDtd = false;
  doctype.wasExternalEntityRead = false;
  if (reader.readsParameterEntities) reader.requestExternal(null, reader.base, reader.externalSubset ?? NO_ID);
  if (!doctype.wasExternalEntityRead) return;
  doctype.hasOutsideDeclarations = true;
  reader.reportNotStandalone();
}

/** Ends an included section, or the internal subset. */
function closeBracket(reader: Reader, cursor: Cursor): void {
  if (reader.includeDepth > 0) {
    cursor.expect("]]>");
    reader.includeDepth--;
    reader.reportDefault();
    return;
  }
  if (reader.role !== "document" || cursor !== reader.input) rejectMisplaced(reader);
  cursor.pos++;
  const tokens = new DeclarationTokens(reader);
  tokens.expect(">");
  if (!reader.handlers.has("StartDoctypeDecl")) reader.handlers.emit("Default", "]");
  if (!reader.handlers.has("EndDoctypeDecl")) tokens.reportDefault();
  closeDoctype(reader);
}

function readConditionalSection(reader: Reader, cursor: Cursor): void {
  if (reader.role !== "subset") rejectMisplaced(reader);
  const start = cursor.pos;
  cursor.expect("<![");
  const tokens = new DeclarationTokens(reader);
  const isIncluded = tokens.accept("INCLUDE");
  if (!isIncluded && !tokens.accept("IGNORE")) tokens.reject();
  tokens.expect("[");
  if (reader.cursor !== cursor) throw new XmlFault("INCOMPLETE_PE");
  if (isIncluded) reader.includeDepth++;
  else skipIgnoredSection(cursor);
  reader.start = start;
  reader.reportDefault();
}

function skipIgnoredSection(cursor: Cursor): void {
  for (let depth = 1; depth > 0; depth--) depth += cursor.until("]]>").split("<![").length - 1;
}

function includeParameterEntity(reader: Reader, name: string): void {
  const { doctype } = reader;
  const entity = reader.readsParameterEntities ? doctype.parameterEntities.get(name) : undefined;
  doctype.hasOutsideDeclarations = true;
  if (entity !== undefined && entity.text !== null) {
    reader.enterEntity(entity, entity.text);
    return;
  }
  doctype.wasExternalEntityRead = false;
  if (entity !== undefined) {
    doctype.open(entity);
    if (!reader.requestExternal(null, entity.base, entity)) reader.reportDefault();
    entity.isOpen = false;
  } else if (!reader.readsParameterEntities) {
    reader.reportNotStandalone();
    reader.reportDefault();
  } else if (doctype.isStandalone) {
    throw new XmlFault("UNDEFINED_ENTITY");
  } else {
    reader.report("SkippedEntity", reader.handlers.intern(name), 1);
  }
  if (doctype.wasExternalEntityRead) reader.reportNotStandalone();
  else doctype.acceptsDeclarations = doctype.isStandalone;
}
