import { arg, strFromText, type Value } from "../../runtime/index.ts";
import { readCdata, readContent } from "./content.ts";
import { Cursor, INCOMPLETE, PLAIN_NAME, QUALIFIED_NAME } from "./cursor.ts";
import { Decoder } from "./decoder.ts";
import { Doctype, type Entity, type ExternalId } from "./doctype.ts";
import type { OpenElement } from "./elements.ts";
import { type ErrorName, XmlFault } from "./errors.ts";
import { type Handlers, textOrNone, type XmlEvent } from "./handlers.ts";
import type { Namespaces } from "./namespaces.ts";
import { readOutsideElements } from "./prolog.ts";

/** What a reader is fed: a document, an external entity in content, or an external part of the document type. */
export type Role = "document" | "entity" | "subset";

export type Stage = "prolog" | "subset" | "afterDoctype" | "content" | "cdata" | "epilog";

const FIRST_STAGES: Record<Role, Stage> = { document: "prolog", entity: "content", subset: "subset" };

export interface Location {
  line: number;
  column: number;
  byteIndex: number;
}

/**
 * A push parser with Expat's events and errors. Each step reads one whole construct before reporting anything about it,
 * so a construct cut short by the end of the input is simply read again later.
 */
export class Reader {
  stage: Stage;
  readonly input = new Cursor("", false);
  readonly decoder: Decoder;
  /** The input, or the innermost entity being expanded. */
  cursor = this.input;
  private readonly suspended: Cursor[] = [];
  /** Where the current construct began, in `cursor`. */
  start = 0;
  /** Where the current event lies in the input. It stays on the reference while an entity is expanded. */
  eventIndex = 0;
  readonly elements: OpenElement[] = [];
  readonly namePattern: RegExp;
  externalSubset: ExternalId | null = null;
  /** Open `<![INCLUDE[` sections. */
  includeDepth = 0;

  base: string | null = null;
  /** 0 for never, 1 unless the document is standalone, 2 for always. */
  parameterEntityParsing = 0;
  usesForeignDtd = false;
  /** Retry a cut-off construct only once the input has doubled, so that a huge one fed in pieces takes linear time. */
  defersReparsing = true;

  hasStarted = false;
  failure: ErrorName | null = null;
  private stalledLength = 0;
  private hasDiscardedInput = false;
  private readonly located: Location = { line: 1, column: 0, byteIndex: 0 };
  private locatedIndex = 0;

  constructor(
    readonly handlers: Handlers,
    readonly namespaces: Namespaces | null,
    encoding: string | undefined,
    readonly role: Role = "document",
    readonly doctype = new Doctype(),
  ) {
    this.stage = FIRST_STAGES[role];
    this.decoder = new Decoder(encoding);
    this.namePattern = namespaces === null ? PLAIN_NAME : QUALIFIED_NAME;
  }

  forExternalEntity(role: Role, encoding: string | undefined): Reader {
    const child = new Reader(this.handlers.copy(), this.namespaces?.copy() ?? null, encoding, role, this.doctype);
    child.parameterEntityParsing = this.parameterEntityParsing;
    child.defersReparsing = this.defersReparsing;
    return child;
  }

  /** Sets `failure` if the document is at fault, or if a handler raises. */
  feed(bytes: Uint8Array, isFinal: boolean): void {
    if (this.input.isFinal && this.failure === null) this.failure = "FINISHED";
    if (this.failure !== null) return;
    this.hasStarted = true;
    try {
      this.account(bytes.length);
      this.decoder.add(bytes);
      this.process(isFinal);
    } catch (error) {
      this.failure = error instanceof XmlFault ? error.name : "ABORTED";
      if (!(error instanceof XmlFault)) throw error;
      if (error.index !== undefined && this.cursor === this.input) this.eventIndex = error.index;
    }
  }

  private account(length: number): void {
    if (this.role === "document") this.doctype.documentLength += length;
    else this.doctype.chargeExpansion(length);
    if (this.role === "subset") this.doctype.wasExternalEntityRead = true;
  }

  private process(isFinal: boolean): void {
    const { input, decoder } = this;
    for (let text = decoder.take(isFinal); text !== ""; text = decoder.take(isFinal)) {
      input.text += text;
      if (decoder.pendingLength === 0) break;
      this.readAvailable();
    }
    input.isFinal = isFinal;
    if (!isFinal && this.defersReparsing && input.text.length < 2 * this.stalledLength) return;
    this.readAvailable();
    if (isFinal) this.checkEnd();
    else this.discardConsumedInput();
  }

  private readAvailable(): void {
    for (;;) {
      const { cursor, input } = this;
      if (cursor === input) this.eventIndex = input.pos;
      if (cursor.atEnd) {
        if (cursor === input) return;
        this.closeEntity();
        continue;
      }
      const start = cursor.pos;
      this.start = start;
      try {
        if (this.stage === "content") readContent(this);
        else if (this.stage === "cdata") readCdata(this);
        else readOutsideElements(this);
      } catch (error) {
        if (error !== INCOMPLETE) throw error;
        if (cursor !== input || this.cursor !== input) throw new XmlFault("UNCLOSED_TOKEN");
        input.pos = start;
        return;
      }
    }
  }

  private checkEnd(): void {
    if (this.stage === "cdata") throw new XmlFault("UNCLOSED_CDATA_SECTION");
    if (this.decoder.pendingLength > 0 && this.decoder.byteLength("a") === 1) throw new XmlFault("PARTIAL_CHAR");
    if (!this.input.atEnd || this.decoder.pendingLength > 0) throw new XmlFault("UNCLOSED_TOKEN");
    if (this.role === "document" && this.stage !== "epilog") throw new XmlFault("NO_ELEMENTS");
    if (this.elements.length > 0) throw new XmlFault("ASYNC_ENTITY");
    if (this.includeDepth > 0) throw new XmlFault("INCOMPLETE_PE");
  }

  private discardConsumedInput(): void {
    const { input } = this;
    this.eventIndex = input.pos;
    this.stalledLength = input.pos === 0 ? input.text.length : 0;
    if (input.pos === 0) return;
    this.locate();
    input.text = input.text.slice(input.pos);
    input.pos = this.eventIndex = this.locatedIndex = 0;
    this.hasDiscardedInput = true;
  }

  /** Whether the current construct is the very first. */
  get atBeginning(): boolean {
    return this.cursor === this.input && this.start === 0 && !this.hasDiscardedInput;
  }

  /** The position of the current event, worked out only when someone asks. */
  locate(): Location {
    const { located } = this;
    const passed = this.input.text.slice(this.locatedIndex, Math.max(this.eventIndex, this.locatedIndex));
    const lines = passed.split(/\r\n?|\n/);
    this.locatedIndex += passed.length;
    located.line += lines.length - 1;
    located.column =
      (lines.length > 1 ? 0 : located.column) + lines[lines.length - 1].replace(/[\udc00-\udfff]/g, "").length;
    located.byteIndex += this.decoder.byteLength(passed);
    const mark = this.decoder.skippedBytes;
    const markColumn = mark > 0 && located.line === 1 ? 1 : 0;
    return {
      line: located.line,
      column: located.column + markColumn,
      byteIndex: this.hasStarted ? located.byteIndex + mark : -1,
    };
  }

  /** Goes on reading from an internal entity's text. */
  enterEntity(entity: Entity, text: string): void {
    this.doctype.open(entity);
    this.suspended.push(this.cursor);
    this.cursor = new Cursor(text, true, entity);
    this.cursor.elementDepth = this.elements.length;
  }

  closeEntity(): void {
    const { entity, elementDepth } = this.cursor;
    if (this.stage === "cdata") throw new XmlFault("UNCLOSED_CDATA_SECTION");
    if (this.elements.length !== elementDepth) throw new XmlFault("ASYNC_ENTITY");
    if (entity !== null) entity.isOpen = false;
    this.cursor = this.suspended.pop() ?? this.input;
  }

  get readsParameterEntities(): boolean {
    return this.parameterEntityParsing === 2 || (this.parameterEntityParsing === 1 && !this.doctype.isStandalone);
  }

  /** Asks the program to parse an external entity. Returns false if it has no handler for that. */
  requestExternal(context: string | null, base: string | null, { systemId, publicId }: ExternalId): boolean {
    const { handlers } = this;
    const answer = handlers.emit(
      "ExternalEntityRef",
      textOrNone(context),
      handlers.intern(base),
      handlers.intern(systemId),
      handlers.intern(publicId),
    );
    if (answer !== undefined && arg.int32(answer) === 0) throw new XmlFault("EXTERNAL_ENTITY_HANDLING");
    return answer !== undefined;
  }

  /** Tells the program that the document depends on declarations outside it. */
  reportNotStandalone(): void {
    const answer = this.doctype.isStandalone ? undefined : this.handlers.emit("NotStandalone");
    if (answer !== undefined && arg.int32(answer) === 0) throw new XmlFault("NOT_STANDALONE");
  }

  /** Reports the construct just read, to the default handler if the event has none of its own. */
  report(event: XmlEvent, ...args: Value[]): void {
    if (this.handlers.emit(event, ...args) === undefined) this.reportDefault();
  }

  reportText(text: string): void {
    if (this.handlers.has("CharacterData")) this.handlers.characters(text);
    else this.reportDefault();
  }

  reportDefault(): void {
    if (!this.handlers.has("Default")) return;
    this.handlers.emit("Default", strFromText(this.cursor.text.slice(this.start, this.cursor.pos)));
  }
}
