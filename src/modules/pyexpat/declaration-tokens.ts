import { strFromText } from "../../runtime/index.ts";
import { type Cursor, INCOMPLETE, NAME_TOKEN, SPACE } from "./cursor.ts";
import { XmlFault } from "./errors.ts";
import type { Reader } from "./reader.ts";

/** A piece of a declaration, as the default handler receives it. */
export interface Token {
  /** Punctuation is its own type; a "word" is a name, a name token or a `#KEYWORD`, and a "quantified" one ends in `?`, `*` or `+`. */
  type: string;
  text: string;
  /** Its place in the input; undefined inside a parameter entity. */
  index: number | undefined;
}

const PUNCTUATION = /\)[?*+]?|[(|,>[\]]/y;
const QUANTIFIER = /[?*+]/y;
const TAG_OR_OPENER = /<[A-Za-z_]+|<![A-Za-z_]+/y;
const AFTER_WORD = /[ \t\r\n>),[|%?*+]/;
const AFTER_LITERAL = /[ \t\r\n>%[]/;

/** Reads a token outside elements, and returns its type. */
export function readToken(cursor: Cursor): string {
  const start = cursor.pos;
  const first = cursor.peek();
  if (cursor.match(SPACE) !== "") return "space";
  // A quantifier may yet follow a closing parenthesis.
  if (first === ")" && !cursor.isFinal) cursor.peek(1);
  if (cursor.match(PUNCTUATION) !== "") return first;
  if (first === "<") {
    if (cursor.match(TAG_OR_OPENER) === "") cursor.pos += cursor.peek(1) === "!" ? 2 : 1;
    if (cursor.atEnd || !/[A-Za-z_]/.test(cursor.text[cursor.pos - 1])) cursor.reject();
    if (cursor.text[start + 1] === "!" && !/\s/.test(cursor.peek())) cursor.reject();
    return "opener";
  }
  if (first === "%") {
    if (/[ \t\r\n%]/.test(cursor.peek(1))) return cursor.text[cursor.pos++];
    cursor.reference();
    return "reference";
  }
  const isLiteral = cursor.accept('"') || cursor.accept("'");
  if (isLiteral) {
    cursor.until(first);
  } else {
    cursor.accept("#");
    if (cursor.match(NAME_TOKEN) === "") cursor.reject();
  }
  const isLast = cursor.atEnd && cursor.isFinal;
  if (!isLast && !(isLiteral ? AFTER_LITERAL : AFTER_WORD).test(cursor.peek())) cursor.reject();
  if (isLiteral) return "literal";
  return cursor.match(QUANTIFIER) === "" ? "word" : "quantified";
}

/** The tokens of one declaration, up to its `>` or `[`, with parameter entities replaced. */
export class DeclarationTokens {
  private readonly all: Token[] = [];
  private readonly significant: Token[];
  private position = 0;
  /** What is wrong after the last token. It is raised only if nothing earlier is. */
  private fault: XmlFault | null = null;

  constructor(private readonly reader: Reader) {
    try {
      this.collect();
    } catch (error) {
      if (error instanceof XmlFault) this.fault = error;
      else if (error === INCOMPLETE && reader.cursor.isFinal) this.fault = new XmlFault("UNCLOSED_TOKEN", reader.start);
      else throw error;
    }
    this.significant = this.all.filter((token) => token.type !== "space");
  }

  private collect(): void {
    const { reader } = this;
    const home = reader.cursor;
    for (;;) {
      while (reader.cursor.atEnd && reader.cursor !== home) reader.closeEntity();
      const { cursor } = reader;
      const start = cursor.pos;
      if (cursor.atEnd && cursor.isFinal) {
        throw new XmlFault(
          cursor === reader.input && reader.role === "document" ? "NO_ELEMENTS" : "INCOMPLETE_PE",
          start,
        );
      }
      reader.start = start;
      const type = readToken(cursor);
      const token = {
        type,
        text: cursor.text.slice(start, cursor.pos),
        index: cursor === reader.input ? start : undefined,
      };
      if (type === "reference") this.expand(token);
      else this.all.push(token);
      if (type === ">" || type === "[") return;
    }
  }

  private expand({ text, index }: Token): void {
    const { doctype, role } = this.reader;
    if (role === "document") throw new XmlFault("PARAM_ENTITY_REF", index);
    const entity = doctype.parameterEntities.get(text.slice(1, -1));
    if (entity === undefined || entity.text === null) doctype.acceptsDeclarations = doctype.isStandalone;
    else this.reader.enterEntity(entity, entity.text);
  }

  get current(): Token {
    const token = this.significant[this.position];
    if (token === undefined) throw this.fault ?? new XmlFault("SYNTAX");
    return token;
  }

  reject(): never {
    throw new XmlFault("SYNTAX", this.current.index);
  }

  /** Consumes a keyword or punctuation mark, if it comes next. */
  accept(text: string): boolean {
    if (this.current.text !== text) return false;
    this.position++;
    return true;
  }

  expect(type: string): Token {
    if (this.current.type !== type) this.reject();
    return this.significant[this.position++];
  }

  name(): string {
    const { text } = this.current;
    const pattern = this.reader.namePattern;
    pattern.lastIndex = 0;
    return pattern.exec(text)?.[0] === text ? this.expect("word").text : this.reject();
  }

  /** A quoted value's content, and where that lies in the input. */
  literal(): [content: string, index: number | undefined] {
    const { text, index } = this.expect("literal");
    return [text.slice(1, -1), index === undefined ? undefined : index + 1];
  }

  /** Hands the declaration to the default handler, a token at a time. */
  reportDefault(): void {
    for (const { text } of this.all) this.reader.handlers.emit("Default", strFromText(text));
  }
}
