/** Finds the decoder and encoder for a text stream: ours for the standard encodings, and otherwise Python's. */
import {
  type Decoder,
  type DecoderState,
  type Encoder,
  lookupCodec,
  lookupCommonCodec,
  type Text,
} from "../../codecs/index.ts";
import { copyOf, type Newline, type TextFormat } from "../../io/index.ts";
import {
  arg,
  callMethod,
  config,
  errorHandlerFor,
  lookupError,
  lookupTextCodec,
  PyBytes,
  PyTuple,
  strFromText,
  textOf,
  toSize,
  typeError,
  typeName,
  type Value,
} from "../../runtime/index.ts";
import { checkDecoded, splitDecoderState } from "./newline-decoder.ts";
import { fromText } from "./support.ts";

/** The locale's encoding is always taken to be UTF-8. Python spells it differently when it is told so. */
export function localeEncoding(): string {
  return config().flags.utf8_mode ? "utf-8" : "UTF-8";
}

function bytesObject(bytes: Uint8Array): PyBytes {
  return new PyBytes(copyOf(bytes, 0, bytes.length));
}

class PythonDecoder implements Decoder {
  mayHoldSurrogates = false;
  readonly seams = null;

  constructor(private readonly object: Value) {}

  decode(chunk: Uint8Array, final: boolean): string {
    const text = checkDecoded(callMethod(this.object, "decode", bytesObject(chunk), final));
    this.mayHoldSurrogates = typeof text !== "string";
    return textOf(text);
  }

  getState(): DecoderState {
    const [pending, flags] = splitDecoderState(callMethod(this.object, "getstate"), "illegal decoder state");
    if (pending instanceof PyBytes) return { pending: pending.bytes, flags: arg.int32(flags) };
    throw typeError(`illegal decoder state: the first item should be a bytes object, not '${typeName(pending)}'`);
  }

  setState({ pending, flags }: DecoderState): void {
    callMethod(this.object, "setstate", new PyTuple([bytesObject(pending), flags]));
  }

  reset(): void {
    callMethod(this.object, "reset");
  }
}

class PythonEncoder implements Encoder {
  constructor(private readonly object: Value) {}

  encode(text: Text): Uint8Array {
    const result = callMethod(this.object, "encode", fromText(text));
    if (result instanceof PyBytes) return result.bytes;
    throw typeError(`encoder should return a bytes object, not '${typeName(result)}'`);
  }

  getState(): number {
    return toSize(callMethod(this.object, "getstate"));
  }

  setState(state: number): void {
    callMethod(this.object, "setstate", state);
  }

  reset(): void {
    callMethod(this.object, "reset");
  }
}

export interface TextSettings {
  readonly encoding: string;
  readonly errors: string;
  readonly newline: Newline;
}

export function formatFor(
  { encoding, errors, newline }: TextSettings,
  canRead: boolean,
  canWrite: boolean,
): TextFormat {
  if (encoding.includes("\0")) throw lookupError(`unknown encoding: ${encoding}`);
  const codec = lookupCommonCodec(encoding) ?? lookupCodec(encoding);
  if (codec !== undefined) {
    const handler = errorHandlerFor(errors);
    const decoder = canRead ? codec.createDecoder(handler) : null;
    return { codec, newline, decoder, encoder: canWrite ? codec.createEncoder(handler) : null };
  }
  const info = lookupTextCodec(encoding, undefined);
  const create = (factory: string) => callMethod(info, factory, strFromText(errors));
  const decoder = canRead ? new PythonDecoder(create("incrementaldecoder")) : null;
  return { codec, newline, decoder, encoder: canWrite ? new PythonEncoder(create("incrementalencoder")) : null };
}
