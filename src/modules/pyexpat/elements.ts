/** Start and end tags. */
import { pieceOf } from "../../codecs/index.ts";
import { PyDict, PyList, strFromText, type Value } from "../../runtime/index.ts";
import { type Cursor, FORBIDDEN, SPACE } from "./cursor.ts";
import { XmlFault } from "./errors.ts";
import type { Handlers } from "./handlers.ts";
import type { Declaration, Namespaces } from "./namespaces.ts";
import type { Reader } from "./reader.ts";
import { attributeValue } from "./values.ts";

const VALUE_TEXT = new RegExp(`[^"'<&${FORBIDDEN}]+`, "y");

export interface OpenElement {
  /** As written. */
  tag: string;
  /** As reported. */
  name: string;
  declarations: Declaration[];
}

interface Attribute {
  name: string;
  value: string;
  /** Where the name and the value stand in the text; undefined for a default from the document type. */
  index?: number;
  valueIndex?: number;
}

export function readStartTag(reader: Reader, cursor: Cursor): void {
  cursor.pos++;
  const tag = cursor.word(reader.namePattern);
  let attributes: Attribute[] = [];
  while (cursor.match(SPACE) !== "" && cursor.peek() !== ">" && cursor.peek() !== "/") {
    attributes.push(readAttribute(reader, cursor));
  }
  const isEmpty = cursor.accept("/");
  cursor.expect(">");

  completeAttributes(reader, tag, attributes);
  const { handlers, namespaces } = reader;
  const element: OpenElement = { tag, name: tag, declarations: [] };
  if (namespaces !== null) attributes = applyNamespaces(handlers, namespaces, element, attributes);
  reader.elements.push(element);
  reader.stage = "content";
  const isReported = handlers.has("StartElement");
  if (isReported)
    handlers.emit("StartElement", handlers.intern(element.name), attributesToPython(handlers, attributes));
  else if (!isEmpty || !handlers.has("EndElement")) reader.reportDefault();
  if (!isEmpty) return;
  if (isReported && cursor === reader.input) reader.eventIndex = cursor.pos;
  handlers.emit("EndElement", handlers.intern(element.name));
  closeElement(reader, element);
}

function readAttribute(reader: Reader, cursor: Cursor): Attribute {
  const index = cursor.pos;
  const name = cursor.word(reader.namePattern);
  cursor.match(SPACE);
  cursor.expect("=");
  cursor.match(SPACE);
  const quote = cursor.peek();
  if (quote !== '"' && quote !== "'") cursor.reject();
  const valueIndex = ++cursor.pos;
  for (cursor.match(VALUE_TEXT); !cursor.accept(quote); cursor.match(VALUE_TEXT)) {
    if (cursor.peek() === "&") cursor.reference();
    else cursor.expect(quote === '"' ? "'" : '"');
  }
  return { name, value: pieceOf(cursor.text, valueIndex, cursor.pos - 1), index, valueIndex };
}

/** Normalizes the values, and adds the defaults that the document type gives. */
function completeAttributes({ doctype }: Reader, tag: string, attributes: Attribute[]): void {
  const definitions = doctype.attributes.get(tag);
  if (attributes.length === 0 && definitions === undefined) return;
  const seen = new Set<string>();
  for (const attribute of attributes) {
    const { name, value, index, valueIndex } = attribute;
    if (seen.has(name)) throw new XmlFault("DUPLICATE_ATTRIBUTE", index);
    seen.add(name);
    attribute.value = attributeValue(doctype, value, definitions?.get(name)?.isCdata ?? true, valueIndex);
  }
  definitions?.forEach(({ defaultValue }, name) => {
    if (defaultValue !== null && !seen.has(name)) attributes.push({ name, value: defaultValue });
  });
}

/** Binds the prefixes that the element declares, and returns its other attributes. Expands every name. */
function applyNamespaces(
  handlers: Handlers,
  namespaces: Namespaces,
  element: OpenElement,
  attributes: Attribute[],
): Attribute[] {
  const ordinary: Attribute[] = [];
  for (const attribute of attributes) {
    const { name, value } = attribute;
    if (name === "xmlns" || name.startsWith("xmlns:")) {
      const prefix = name.slice("xmlns:".length);
      element.declarations.push(namespaces.declare(prefix, value));
      handlers.emit("StartNamespaceDecl", handlers.intern(prefix || null), handlers.intern(value || null));
    } else {
      ordinary.push(attribute);
    }
  }
  let seen: Set<string> | undefined;
  for (const attribute of ordinary) {
    if (!attribute.name.includes(":")) continue;
    const identity = namespaces.expand(attribute.name, false);
    seen ??= new Set();
    if (seen.has(identity)) throw new XmlFault("DUPLICATE_ATTRIBUTE");
    seen.add(identity);
    attribute.name = namespaces.expand(attribute.name, handlers.namespacePrefixes);
  }
  element.name = namespaces.expand(element.tag, handlers.namespacePrefixes);
  return ordinary;
}

function attributesToPython(handlers: Handlers, attributes: Attribute[]): Value {
  const result = handlers.orderedAttributes ? new PyList([]) : new PyDict();
  for (const { name, value, index } of attributes) {
    if (index === undefined && handlers.specifiedAttributes) break;
    if (result instanceof PyList) result.items.push(handlers.intern(name), strFromText(value));
    else result.set(handlers.intern(name), strFromText(value));
  }
  return result;
}

export function readEndTag(reader: Reader, cursor: Cursor): void {
  cursor.pos += "</".length;
  const index = cursor.pos;
  const tag = cursor.word(reader.namePattern);
  cursor.match(SPACE);
  cursor.expect(">");
  const element = reader.elements.at(-1);
  if (element === undefined || reader.elements.length === cursor.elementDepth) throw new XmlFault("ASYNC_ENTITY");
  if (element.tag !== tag) throw new XmlFault("TAG_MISMATCH", index);
  reader.report("EndElement", reader.handlers.intern(element.name));
  closeElement(reader, element);
}

function closeElement(reader: Reader, { declarations }: OpenElement): void {
  const { handlers, elements } = reader;
  elements.pop();
  for (const declaration of declarations.reverse()) {
    reader.namespaces?.undo(declaration);
    handlers.emit("EndNamespaceDecl", handlers.intern(declaration.prefix || null));
  }
  if (elements.length === 0 && reader.role === "document") reader.stage = "epilog";
}
