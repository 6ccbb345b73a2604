import { XmlFault } from "./errors.ts";

const XML_NAMESPACE = "http://www.w3.org/XML/1998/namespace";
const XMLNS_NAMESPACE = "http://www.w3.org/2000/xmlns/";
const URI_CHARACTER = /[\w\-.~%!$&'()*+,;=:/?#[\]@]/;

/** A prefix that an element binds ("" for the default namespace), and what it meant before. */
export interface Declaration {
  prefix: string;
  previous: string | undefined;
}

export class Namespaces {
  constructor(
    readonly separator: string,
    /** An empty URI stands for no namespace. */
    readonly uris = new Map([["xml", XML_NAMESPACE]]),
  ) {}

  copy(): Namespaces {
    return new Namespaces(this.separator, new Map(this.uris));
  }

  declare(prefix: string, uri: string): Declaration {
    if (prefix !== "" && uri === "") throw new XmlFault("UNDECLARING_PREFIX");
    if (prefix === "xmlns") throw new XmlFault("RESERVED_PREFIX_XMLNS");
    // A separator inside the URI would let a document forge the parts of an expanded name.
    const { separator } = this;
    if (separator !== "" && uri.includes(separator) && !URI_CHARACTER.test(separator)) throw new XmlFault("SYNTAX");
    if (prefix === "xml" && uri !== XML_NAMESPACE) throw new XmlFault("RESERVED_PREFIX_XML");
    if (prefix !== "xml" && (uri === XML_NAMESPACE || uri === XMLNS_NAMESPACE))
      throw new XmlFault("RESERVED_NAMESPACE_URI");
    const previous = this.uris.get(prefix);
    this.uris.set(prefix, uri);
    return { prefix, previous };
  }

  undo({ prefix, previous }: Declaration): void {
    if (previous === undefined) this.uris.delete(prefix);
    else this.uris.set(prefix, previous);
  }

  /** Joins the URI, the local name and, if asked, the prefix. */
  expand(name: string, keepsPrefix: boolean): string {
    const colon = name.indexOf(":");
    const prefix = colon < 0 ? "" : name.slice(0, colon);
    const uri = this.uris.get(prefix);
    if (!uri) {
      if (colon >= 0) throw new XmlFault("UNBOUND_PREFIX");
      return name;
    }
    const expanded = uri + this.separator + name.slice(colon + 1);
    return keepsPrefix && colon >= 0 ? expanded + this.separator + prefix : expanded;
  }

  /** The bindings in the form that precedes an entity's name in its context string. */
  describe(): string {
    return [...this.uris].map(([prefix, uri]) => `${prefix}=${uri}\f`).join("");
  }
}
