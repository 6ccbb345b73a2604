import {
  type Codec,
  concatBytes,
  DecodeError,
  type Decoder,
  type DecoderState,
  type ErrorHandler,
  lookupCodec,
} from "../../codecs/index.ts";
import { EMPTY_BYTES } from "../index.ts";
import { DecodingError } from "./errors.ts";

/** In the order of trying, since one mark starts with another. The last matches any input. */
const MARKS: readonly (readonly [encoding: string, mark: readonly number[]])[] = [
  ["utf-32-le", [0xff, 0xfe, 0, 0]],
  ["utf-32-be", [0, 0, 0xfe, 0xff]],
  ["utf-16-le", [0xff, 0xfe]],
  ["utf-16-be", [0xfe, 0xff]],
  ["utf-8", [0xef, 0xbb, 0xbf]],
  ["utf-8", []],
];
const UNMARKED = MARKS.length - 1;

/** The index in `MARKS` of the mark that the input starts with, or -1 if more input is needed to tell. */
function findMark(bytes: Uint8Array, final: boolean): number {
  const fits = (mark: readonly number[]) => mark.every((byte, index) => index >= bytes.length || bytes[index] === byte);
  const index = MARKS.findIndex(([, mark]) => fits(mark) && (!final || mark.length <= bytes.length));
  return MARKS[index][1].length > bytes.length ? -1 : index;
}

/** Follows a byte order mark, and otherwise decodes UTF-8. Its flags are 0 for plain UTF-8, so positions stay offsets. */
export class SniffingDecoder implements Decoder {
  readonly seams = null;
  private readonly errors: ErrorHandler;
  private inner: Decoder | null = null;
  private choice = -1;
  private head: Uint8Array = EMPTY_BYTES;

  constructor(errors: ErrorHandler) {
    this.errors = errors;
  }

  get mayHoldSurrogates(): boolean {
    return this.inner?.mayHoldSurrogates ?? false;
  }

  decode(chunk: Uint8Array, final: boolean): string {
    if (this.inner !== null) return this.inner.decode(chunk, final);
    const bytes = this.head.length === 0 ? chunk : concatBytes(this.head, chunk);
    const choice = bytes.length === 0 ? -1 : findMark(bytes, final);
    this.head = choice < 0 ? bytes.slice() : EMPTY_BYTES;
    return choice < 0 ? "" : this.choose(choice).decode(bytes.subarray(MARKS[choice][1].length), final);
  }

  getState(): DecoderState {
    const isUtf8 = MARKS[this.choice]?.[0] === "utf-8";
    return { pending: this.inner?.getState().pending ?? this.head, flags: isUtf8 ? 0 : this.choice + 2 };
  }

  setState({ pending, flags }: DecoderState): void {
    this.reset();
    if (flags === 1) this.head = pending;
    else this.choose(flags === 0 ? UNMARKED : flags - 2).setState({ pending, flags: 0 });
  }

  reset(): void {
    this.inner = null;
    this.choice = -1;
    this.head = EMPTY_BYTES;
  }

  private choose(choice: number): Decoder {
    this.choice = choice;
    this.inner = (lookupCodec(MARKS[choice][0]) as Codec).createDecoder(this.errors);
    return this.inner;
  }
}

/** For writing to a file that starts with these bytes, so that it stays in one encoding. */
export function encodingOfExisting(head: Uint8Array): string {
  const [encoding, mark] = MARKS[findMark(head, true)];
  if (encoding.endsWith("-be") || mark.length === 0) return encoding;
  return encoding === "utf-8" ? "utf-8-sig" : encoding.replace("-le", "");
}

/** Says where in the file a decoding error is. */
export class LocatingDecoder implements Decoder {
  readonly seams = null;
  private readonly inner: Decoder;
  private readonly name: string | number;
  /** The offset of the end of the latest chunk, if the file can tell. */
  private readonly tell: () => number | undefined;
  private bytesFed = 0;

  constructor(inner: Decoder, name: string | number, tell: () => number | undefined) {
    this.inner = inner;
    this.name = name;
    this.tell = tell;
  }

  get mayHoldSurrogates(): boolean {
    return this.inner.mayHoldSurrogates;
  }

  decode(chunk: Uint8Array, final: boolean): string {
    this.bytesFed += chunk.length;
    try {
      return this.inner.decode(chunk, final);
    } catch (error) {
      if (!(error instanceof DecodeError)) throw error;
      const { bytes, start } = error.fault;
      throw new DecodingError(error, (this.tell() ?? this.bytesFed) - bytes.length + start, this.name);
    }
  }

  getState(): DecoderState {
    return this.inner.getState();
  }

  setState(state: DecoderState): void {
    this.inner.setState(state);
  }

  reset(): void {
    this.inner.reset();
  }
}
