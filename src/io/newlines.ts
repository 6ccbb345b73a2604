import type { Decoder, DecoderState, Text } from "../codecs/index.ts";
import { EMPTY_BYTES } from "./bytes.ts";

/** The `newline` argument of `open`. Null and "" accept any line ending, and null also turns each into "\n". */
export type Newline = null | "" | "\n" | "\r" | "\r\n";

const SEEN_CR = 1;
const SEEN_LF = 2;
const SEEN_CRLF = 4;
const ENDINGS = ["\r", "\n", "\r\n"];

export function isNewline(value: unknown): value is Newline {
  return value === null || value === "" || ENDINGS.includes(value as string);
}

/** Universal newlines: notes the kinds that pass, and holds back a final "\r" until it is known what follows. */
export class NewlineFilter {
  holdsCarriageReturn = false;
  private readonly translates: boolean;
  private seen = 0;

  constructor(translates: boolean) {
    this.translates = translates;
  }

  /** The line endings met so far, in the order that Python lists them. */
  get endings(): string[] {
    return ENDINGS.filter((_, index) => (this.seen & (1 << index)) !== 0);
  }

  filter(input: string, final: boolean): string {
    let text = input;
    if (this.holdsCarriageReturn && (final || text !== "")) {
      text = `\r${text}`;
      this.holdsCarriageReturn = false;
    }
    if (!text.includes("\r")) {
      if ((this.seen & SEEN_LF) === 0 && text.includes("\n")) this.seen |= SEEN_LF;
      return text;
    }
    if (!final && text.endsWith("\r")) {
      text = text.slice(0, -1);
      this.holdsCarriageReturn = true;
    }
    if ((this.seen & SEEN_CRLF) === 0 && text.includes("\r\n")) this.seen |= SEEN_CRLF;
    if ((this.seen & SEEN_CR) === 0 && /\r(?!\n)/.test(text)) this.seen |= SEEN_CR;
    if ((this.seen & SEEN_LF) === 0 && /(?<!\r)\n/.test(text)) this.seen |= SEEN_LF;
    return this.translates ? text.replace(/\r\n?/g, "\n") : text;
  }

  reset(): void {
    this.seen = 0;
    this.holdsCarriageReturn = false;
  }
}

/** A decoder followed by a `NewlineFilter`, whose held "\r" is the lowest bit of the state's flags. */
export class NewlineDecoder extends NewlineFilter implements Decoder {
  readonly seams = null;
  private readonly inner: Decoder;

  constructor(inner: Decoder, translates: boolean) {
    super(translates);
    this.inner = inner;
  }

  get mayHoldSurrogates(): boolean {
    return this.inner.mayHoldSurrogates;
  }

  decode(chunk: Uint8Array, final: boolean): string {
    return this.filter(this.inner.decode(chunk, final), final);
  }

  getState(): DecoderState {
    const { pending, flags } = this.inner.getState();
    return { pending, flags: flags * 2 + Number(this.holdsCarriageReturn) };
  }

  setState({ pending, flags }: DecoderState): void {
    this.holdsCarriageReturn = flags % 2 === 1;
    this.inner.setState({ pending, flags: Math.floor(flags / 2) });
  }

  override reset(): void {
    super.reset();
    this.inner.reset();
  }
}

export function cleanState(flags: number): DecoderState {
  return { pending: EMPTY_BYTES, flags };
}

/** The index just after the first line ending from `start` on, or -1, in text that has been through any filter. */
export function findLineEnding(text: string, start: number, newline: Newline): number {
  if (newline !== "") {
    const index = text.indexOf(newline ?? "\n", start);
    return index < 0 ? -1 : index + (newline?.length ?? 1);
  }
  for (let index = start; index < text.length; index++) {
    const code = text.charCodeAt(index);
    if (code === 10) return index + 1;
    if (code === 13) return index + (text.charCodeAt(index + 1) === 10 ? 2 : 1);
  }
  return -1;
}

/** Replaces each "\n" with `ending`. */
export function expandNewlines(text: Text, ending: string): Text {
  if (typeof text === "string") return text.replaceAll("\n", ending);
  const codes = [...ending].map((character) => character.charCodeAt(0));
  return Uint32Array.from([...text].flatMap((code) => (code === 10 ? codes : code)));
}
