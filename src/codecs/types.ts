/**
 * Text for an encoder: a JavaScript string, or its code points. Only the second form can hold a lone high surrogate
 * followed by a lone low one, which Python keeps apart and a JavaScript string reads as one character.
 */
export type Text = string | Uint32Array;

/** What a decoder knows about the text that it returned, so that its caller need not scan it. */
export interface TextTraits {
  /** False promises that the text holds no surrogate code unit, paired or lone. */
  readonly mayHoldSurrogates: boolean;
  /** The offsets of lone low surrogates that directly follow a lone high one. Nearly always null. */
  readonly seams: readonly number[] | null;
}

export interface Decoded extends TextTraits {
  readonly text: string;
  /** How many bytes were used. The rest is the start of a character that needs more input. */
  readonly consumed: number;
}

/** Characters that a codec cannot encode. `start` and `end` count code points. */
export interface EncodeFault {
  readonly encoding: string;
  readonly codePoints: Uint32Array;
  readonly start: number;
  readonly end: number;
  readonly reason: string;
}

/** Bytes that a codec cannot decode. `bytes` is the decoder's pending input followed by the chunk. */
export interface DecodeFault {
  readonly encoding: string;
  readonly bytes: Uint8Array;
  readonly start: number;
  readonly end: number;
  readonly reason: string;
}

export interface EncodeRemedy {
  /** Text is encoded in place of the fault; bytes are written as they are. */
  readonly replacement: Text | Uint8Array;
  readonly resume: number;
}

export interface DecodeRemedy {
  readonly replacement: Text;
  readonly resume: number;
  /** The input to go on with, when the handler has swapped it. */
  readonly bytes?: Uint8Array;
}

/** Python's `errors` argument. A handler that has no remedy returns null, and the codec then calls `reject`. */
export interface ErrorHandler {
  onEncode(fault: EncodeFault): EncodeRemedy | null;
  onDecode(fault: DecodeFault): DecodeRemedy | null;
  reject(fault: EncodeFault | DecodeFault): never;
}

/** As Python's `getstate()`: feeding `pending` to a decoder in the state `(empty, flags)` restores this one. */
export interface DecoderState {
  readonly pending: Uint8Array;
  readonly flags: number;
}

/** Its traits describe the text that the latest `decode` returned. It keeps no reference to a chunk. */
export interface Decoder extends TextTraits {
  decode(chunk: Uint8Array, final: boolean): string;
  getState(): DecoderState;
  setState(state: DecoderState): void;
  reset(): void;
}

export interface Encoder {
  /** The result is the caller's own, but may share its `buffer` with other arrays. */
  encode(text: Text, final?: boolean): Uint8Array;
  getState(): number;
  /** State 0 is the middle of a stream: no byte order mark follows. */
  setState(state: number): void;
  /** Goes back to the start of a stream. */
  reset(): void;
}

export interface Codec {
  /** The name that Python's `codecs.lookup` gives. */
  readonly name: string;
  /** True when the codec has no state and encodes ASCII text as the same bytes. */
  readonly extendsAscii: boolean;
  createDecoder(errors: ErrorHandler): Decoder;
  createEncoder(errors: ErrorHandler): Encoder;
}
