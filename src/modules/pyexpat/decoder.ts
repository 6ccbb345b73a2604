import { concatAll, decodeBytes, textOf, valueError } from "../../runtime/index.ts";
import { XmlFault } from "./errors.ts";

type UnicodeForm = "utf-8" | "utf-16le" | "utf-16be";

const GREATER_THAN = 0x3e;
/** Stands for bytes that do not decode. XML forbids it, so the parser rejects it in its place. */
const UNDECODABLE = "\uffff";
/** The ASCII characters that markup relies on, which a one-byte encoding must leave as they are. */
const MARKUP_CHARACTER = /[\t\n\r -#%-?A-[\]_a-z|]/;

/** Turns the bytes of a document into text as they arrive, in the encoding that its start announces. */
export class Decoder {
  /** A Unicode form, or the character for each byte. */
  private encoding: UnicodeForm | string[] | null = null;
  private pending: Uint8Array = new Uint8Array(0);
  private mayMeetDeclaration = true;
  /** The length of the byte order mark. */
  skippedBytes = 0;

  /** @param imposed An encoding that overrides the document's own declaration. */
  constructor(public imposed: string | undefined) {}

  get pendingLength(): number {
    return this.pending.length;
  }

  add(bytes: Uint8Array): void {
    this.pending = concatAll([this.pending, bytes]);
  }

  /** Decodes what it can. It pauses after the first `>`, since a declaration there may change the encoding. */
  take(isFinal: boolean): string {
    if (this.encoding === null) {
      if (this.pending.length < 3 && !isFinal && this.pending[0] !== 0x3c) return "";
      if (this.pending.length < 2 && !isFinal) return "";
      this.detect();
    }
    const pause = this.mayMeetDeclaration && this.encoding === "utf-8" ? this.pending.indexOf(GREATER_THAN) + 1 : 0;
    if (pause > 0) this.mayMeetDeclaration = false;
    const bytes = this.pending.subarray(0, pause || this.completeLength());
    this.pending = this.pending.subarray(bytes.length);
    return this.decode(bytes);
  }

  private detect(): void {
    const [first, second, third] = this.pending;
    const hasWideMark = (first === 0xfe && second === 0xff) || (first === 0xff && second === 0xfe);
    this.skippedBytes = hasWideMark ? 2 : first === 0xef && second === 0xbb && third === 0xbf ? 3 : 0;
    this.pending = this.pending.subarray(this.skippedBytes);
    if (hasWideMark) this.encoding = first === 0xfe ? "utf-16be" : "utf-16le";
    else this.encoding = first === 0 ? "utf-16be" : second === 0 ? "utf-16le" : "utf-8";
    if (this.imposed !== undefined && this.encoding === "utf-8" && this.skippedBytes === 0)
      this.encoding = resolve(this.imposed);
  }

  /** Follows the `encoding` of an XML declaration, which stands at `index`. */
  declare(name: string, index: number): void {
    if (this.imposed !== undefined) return;
    const isWide = this.encoding !== "utf-8";
    if (isWide && name.toLowerCase() === "utf-16") return;
    const declared = resolve(name, index);
    const mustAgree = isWide || typeof declared === "string";
    if (mustAgree && declared !== this.encoding) throw new XmlFault("INCORRECT_ENCODING", index);
    this.encoding = declared;
  }

  /** How many of the pending bytes make whole characters. */
  private completeLength(): number {
    const { pending, encoding } = this;
    const { length } = pending;
    if (encoding === "utf-8") {
      for (let back = 1; back <= Math.min(3, length); back++) {
        const byte = pending[length - back];
        if (byte >= 0xc0) return Math.clz32(~byte << 24) > back && byte < 0xf5 ? length - back : length;
        if (byte < 0x80) break;
      }
    } else if (typeof encoding === "string") {
      const even = length & ~1;
      const highByte = pending[even - (encoding === "utf-16be" ? 2 : 1)];
      return (highByte & 0xfc) === 0xd8 ? even - 2 : even;
    }
    return length;
  }

  private decode(bytes: Uint8Array): string {
    const { encoding } = this;
    if (Array.isArray(encoding)) return Array.from(bytes, (byte) => encoding[byte]).join("");
    try {
      return new TextDecoder(encoding ?? undefined, { fatal: true, ignoreBOM: true }).decode(bytes);
    } catch {
      return decodeLeniently(bytes, encoding ?? "utf-8");
    }
  }

  /** How many bytes of the document `text` came from. */
  byteLength(text: string): number {
    if (this.encoding === "utf-8")
      return /[\u0080-\uffff]/.test(text) ? new TextEncoder().encode(text).length : text.length;
    return typeof this.encoding === "string" ? text.length * 2 : text.length;
  }
}

function decodeLeniently(bytes: Uint8Array, encoding: string): string {
  return textOf(decodeBytes(bytes, encoding, "replace")).replaceAll("\ufffd", UNDECODABLE);
}

function resolve(name: string, index?: number): UnicodeForm | string[] {
  const lower = name.toLowerCase();
  if (lower === "utf-8" || lower === "utf-16le" || lower === "utf-16be") return lower;
  if (lower === "utf-16") return "utf-16be";
  const everyByte = Uint8Array.from({ length: 256 }, (_, byte) => byte);
  const table = [...decodeLeniently(everyByte, name)];
  if (table.length !== everyByte.length) throw valueError("multi-byte encodings are not supported");
  table.forEach((character, byte) => {
    const ascii = String.fromCharCode(byte);
    if (character !== ascii && (MARKUP_CHARACTER.test(ascii) || MARKUP_CHARACTER.test(character))) {
      throw new XmlFault("UNKNOWN_ENCODING", index);
    }
  });
  return table;
}
