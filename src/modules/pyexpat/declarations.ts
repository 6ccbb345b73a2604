/** The declarations of a document type: entities, attribute lists, elements and notations. */
import { None, PyTuple, strFromText, type Value } from "../../runtime/index.ts";
import type { DeclarationTokens } from "./declaration-tokens.ts";
import { type Entity, type ExternalId, PREDEFINED_ENTITIES } from "./doctype.ts";
import { XmlFault } from "./errors.ts";
import { textOrNone } from "./handlers.ts";
import type { Reader } from "./reader.ts";
import { attributeValue, entityValue } from "./values.ts";

export const CONTENT_TYPES = { EMPTY: 1, ANY: 2, MIXED: 3, NAME: 4, CHOICE: 5, SEQ: 6 };
export const QUANTIFIERS = { NONE: 0, OPT: 1, REP: 2, PLUS: 3 };

const ATTRIBUTE_TYPES = ["CDATA", "ID", "IDREF", "IDREFS", "ENTITY", "ENTITIES", "NMTOKEN", "NMTOKENS"];
const NOT_IN_PUBLIC_ID = /[^ \r\n\w\-'()+,./:=?;!*#@$%]/;

/** Applies a declaration whose opener has been consumed. Returns whether a handler was told of it. */
type DeclarationRule = (reader: Reader, tokens: DeclarationTokens) => boolean;

export const DECLARATIONS = new Map<string, DeclarationRule>([
  ["<!ENTITY", declareEntity],
  ["<!ATTLIST", declareAttributes],
  ["<!ELEMENT", declareElement],
  ["<!NOTATION", declareNotation],
]);

export function externalId(tokens: DeclarationTokens, mayLackSystemId = false): ExternalId {
  if (tokens.accept("SYSTEM")) return { publicId: null, systemId: tokens.literal()[0] };
  if (!tokens.accept("PUBLIC")) tokens.reject();
  const [raw, index] = tokens.literal();
  const illegal = raw.search(NOT_IN_PUBLIC_ID);
  if (illegal >= 0) throw new XmlFault("PUBLICID", index === undefined ? undefined : index + illegal);
  const systemId = mayLackSystemId && tokens.current.type === ">" ? null : tokens.literal()[0];
  return { publicId: raw.trim().replace(/\s+/g, " "), systemId };
}

function declareEntity(reader: Reader, tokens: DeclarationTokens): boolean {
  const { doctype, handlers, base } = reader;
  const isParameter = tokens.accept("%");
  const name = tokens.name();
  const entity: Entity = { name, text: null, systemId: null, publicId: null, notation: null, base, isOpen: false };
  if (tokens.current.type === "literal") {
    const [raw, index] = tokens.literal();
    entity.text = entityValue(doctype, raw, reader.role === "subset" || reader.cursor !== reader.input, index);
  } else {
    Object.assign(entity, externalId(tokens));
    if (!isParameter && tokens.accept("NDATA")) entity.notation = tokens.name();
  }
  tokens.expect(">");

  const table = isParameter ? doctype.parameterEntities : doctype.entities;
  if (!doctype.acceptsDeclarations) return false;
  if (table.has(name) || (!isParameter && PREDEFINED_ENTITIES.has(name))) return handlers.has("EntityDecl");
  table.set(name, entity);
  const origin = [base, entity.systemId, entity.publicId, entity.notation].map((part) => handlers.intern(part));
  const result =
    entity.notation === null ? undefined : handlers.emit("UnparsedEntityDecl", handlers.intern(name), ...origin);
  return (
    (result ??
      handlers.emit("EntityDecl", handlers.intern(name), Number(isParameter), textOrNone(entity.text), ...origin)) !==
    undefined
  );
}

function declareAttributes(reader: Reader, tokens: DeclarationTokens): boolean {
  const element = tokens.name();
  while (!tokens.accept(">")) declareAttribute(reader, tokens, element);
  return reader.doctype.acceptsDeclarations && reader.handlers.has("AttlistDecl");
}

function declareAttribute({ doctype, handlers }: Reader, tokens: DeclarationTokens, element: string): void {
  const name = tokens.name();
  const type = ATTRIBUTE_TYPES.find((keyword) => tokens.accept(keyword)) ?? enumeration(tokens);
  const isCdata = type === "CDATA";
  const isRequired = tokens.accept("#REQUIRED");
  const hasDefault = !isRequired && !tokens.accept("#IMPLIED");
  const isFixed = hasDefault && tokens.accept("#FIXED");
  const literal = hasDefault ? tokens.literal() : null;
  if (!doctype.acceptsDeclarations) return;

  const defaultValue = literal && attributeValue(doctype, literal[0], isCdata, literal[1]);
  const definitions = doctype.attributes.get(element) ?? new Map();
  doctype.attributes.set(element, definitions);
  if (!definitions.has(name)) definitions.set(name, { isCdata, defaultValue });
  const details = [strFromText(type), textOrNone(defaultValue), Number(isRequired || isFixed)];
  handlers.emit("AttlistDecl", handlers.intern(element), handlers.intern(name), ...details);
}

function enumeration(tokens: DeclarationTokens): string {
  const keyword = tokens.accept("NOTATION") ? "NOTATION" : "";
  const choices: string[] = [];
  tokens.expect("(");
  do choices.push(tokens.expect("word").text);
  while (tokens.accept("|"));
  if (!tokens.accept(")")) tokens.reject();
  return `${keyword}(${choices.join("|")})`;
}

function declareNotation({ handlers, base }: Reader, tokens: DeclarationTokens): boolean {
  const name = tokens.name();
  const { systemId, publicId } = externalId(tokens, true);
  tokens.expect(">");
  return (
    handlers.emit("NotationDecl", ...[name, base, systemId, publicId].map((part) => handlers.intern(part))) !==
    undefined
  );
}

function declareElement({ handlers }: Reader, tokens: DeclarationTokens): boolean {
  const name = tokens.name();
  const model = contentModel(tokens);
  tokens.expect(">");
  return handlers.emit("ElementDecl", handlers.intern(name), model) !== undefined;
}

function modelNode(type: number, quantifier: number, name: Value, children: Value[]): Value {
  return new PyTuple([type, quantifier, name, new PyTuple(children)]);
}

function contentModel(tokens: DeclarationTokens): Value {
  if (tokens.accept("EMPTY")) return modelNode(CONTENT_TYPES.EMPTY, QUANTIFIERS.NONE, None, []);
  if (tokens.accept("ANY")) return modelNode(CONTENT_TYPES.ANY, QUANTIFIERS.NONE, None, []);
  tokens.expect("(");
  if (!tokens.accept("#PCDATA")) return group(tokens);
  const names: Value[] = [];
  while (tokens.accept("|"))
    names.push(modelNode(CONTENT_TYPES.NAME, QUANTIFIERS.NONE, strFromText(tokens.name()), []));
  const closing = tokens.expect(")");
  const repeats = closing.text === ")*";
  if (!repeats && (names.length > 0 || closing.text !== ")")) throw new XmlFault("SYNTAX", closing.index);
  return modelNode(CONTENT_TYPES.MIXED, repeats ? QUANTIFIERS.REP : QUANTIFIERS.NONE, None, names);
}

/** The rest of a sequence or choice, after its opening parenthesis. */
function group(tokens: DeclarationTokens): Value {
  const children = [particle(tokens)];
  const isChoice = tokens.current.type === "|";
  while (tokens.accept(isChoice ? "|" : ",")) children.push(particle(tokens));
  return modelNode(
    isChoice ? CONTENT_TYPES.CHOICE : CONTENT_TYPES.SEQ,
    quantifierOf(tokens.expect(")").text),
    None,
    children,
  );
}

function particle(tokens: DeclarationTokens): Value {
  if (tokens.accept("(")) return group(tokens);
  const text = tokens.current.type === "quantified" ? tokens.expect("quantified").text : tokens.name();
  return modelNode(CONTENT_TYPES.NAME, quantifierOf(text), strFromText(text.replace(/[?*+]$/, "")), []);
}

function quantifierOf(token: string): number {
  if (token.endsWith("?")) return QUANTIFIERS.OPT;
  if (token.endsWith("*")) return QUANTIFIERS.REP;
  return token.endsWith("+") ? QUANTIFIERS.PLUS : QUANTIFIERS.NONE;
}
