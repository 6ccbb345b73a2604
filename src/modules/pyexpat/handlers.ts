import { callVector, None, type PyDict, strFromText, type Value } from "../../runtime/index.ts";

/** Each event's handler is the parser attribute of this name followed by "Handler". */
export const EVENTS = [
  "StartElement",
  "EndElement",
  "ProcessingInstruction",
  "CharacterData",
  "UnparsedEntityDecl",
  "NotationDecl",
  "StartNamespaceDecl",
  "EndNamespaceDecl",
  "Comment",
  "StartCdataSection",
  "EndCdataSection",
  "Default",
  "NotStandalone",
  "ExternalEntityRef",
  "StartDoctypeDecl",
  "EndDoctypeDecl",
  "EntityDecl",
  "XmlDecl",
  "ElementDecl",
  "AttlistDecl",
  "SkippedEntity",
] as const;

export type XmlEvent = (typeof EVENTS)[number];

export function textOrNone(text: string | null): Value {
  return text === null ? None : strFromText(text);
}

/** The Python side of a parser: its callbacks, and the settings that shape their arguments. */
export class Handlers {
  callbacks = new Map<XmlEvent, Value>();
  /** False when the default handler is to see references to internal entities instead of their text. */
  expandsEntities = true;
  orderedAttributes = false;
  specifiedAttributes = false;
  namespacePrefixes = false;
  buffersText = false;
  bufferSize = 8192;
  buffered = "";

  constructor(readonly interned: PyDict | undefined) {}

  copy(): Handlers {
    return Object.assign(new Handlers(this.interned), this, { callbacks: new Map(this.callbacks), buffered: "" });
  }

  has(event: XmlEvent): boolean {
    return this.callbacks.has(event);
  }

  /** Gives `undefined` when the event has no handler. */
  emit(event: XmlEvent, ...args: Value[]): Value | undefined {
    if (this.buffered !== "" && this.callbacks.has(event)) this.flush();
    const callback = this.callbacks.get(event);
    return callback === undefined ? undefined : callVector(callback, args);
  }

  /** Passes text on, or collects it while it fits the buffer. */
  characters(text: string): void {
    if (this.buffersText && this.buffered.length + text.length > this.bufferSize) this.flush();
    if (this.buffersText && text.length <= this.bufferSize) this.buffered += text;
    else this.emit("CharacterData", strFromText(text));
  }

  flush(): void {
    const text = this.buffered;
    this.buffered = "";
    if (text !== "") this.emit("CharacterData", strFromText(text));
  }

  intern(name: string | null): Value {
    const value = textOrNone(name);
    return name === null || this.interned === undefined ? value : this.interned.setDefault(value, value);
  }
}
