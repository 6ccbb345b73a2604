import { XmlFault } from "./errors.ts";

export interface ExternalId {
  systemId: string | null;
  publicId: string | null;
}

export interface Entity extends ExternalId {
  name: string;
  /** The replacement text of an internal entity. */
  text: string | null;
  base: string | null;
  notation: string | null;
  /** Being expanded, so that a reference to it now would never end. */
  isOpen: boolean;
}

export interface AttributeDefinition {
  isCdata: boolean;
  defaultValue: string | null;
}

export const PREDEFINED_ENTITIES = new Map([
  ["lt", "<"],
  ["gt", ">"],
  ["amp", "&"],
  ["quot", '"'],
  ["apos", "'"],
]);

/** What the document type declares. The parsers of external entities share it with the document's. */
export class Doctype {
  readonly entities = new Map<string, Entity>();
  readonly parameterEntities = new Map<string, Entity>();
  /** By element, then by attribute. */
  readonly attributes = new Map<string, Map<string, AttributeDefinition>>();
  isStandalone = false;
  /** There is an external subset or a parameter entity reference, where anything might have been declared. */
  hasOutsideDeclarations = false;
  /** Cleared after a parameter entity that went unread, since it could have overridden later declarations. */
  acceptsDeclarations = true;
  /** Set when a parser has been fed an external parameter entity. */
  wasExternalEntityRead = false;

  // The guard against entities that expand without bound: once the output passes the threshold, it may be only so
  // many times the size of the document itself.
  activationThreshold = 8 * 1024 * 1024;
  maximumAmplification = 100;
  documentLength = 0;
  private expandedLength = 0;

  get mustDeclareEntities(): boolean {
    return this.isStandalone || !this.hasOutsideDeclarations;
  }

  chargeExpansion(length: number): void {
    this.expandedLength += length;
    const total = this.documentLength + this.expandedLength;
    if (total >= this.activationThreshold && total > this.maximumAmplification * Math.max(this.documentLength, 1)) {
      throw new XmlFault("AMPLIFICATION_LIMIT_BREACH");
    }
  }

  /** Begins expanding an entity. */
  open(entity: Entity): void {
    if (entity.isOpen) throw new XmlFault("RECURSIVE_ENTITY_REF");
    if (entity.notation !== null) throw new XmlFault("BINARY_ENTITY_REF");
    this.chargeExpansion(entity.text?.length ?? 0);
    entity.isOpen = true;
  }
}
