/** The stateful halves of a CJK codec, which the incremental and the stream classes share. */
import { concatBytes, encodeUtf8, MultibyteEncoder, type Scheme, type Shift } from "../../codecs/index.ts";
import {
  codePointsOf,
  decodeBytes,
  errorHandlerFor,
  type Int,
  intFitsBytes,
  intFromBytes,
  intToBytes,
  makeError,
  None,
  overflowError,
  PyBytes,
  PyObject,
  type Str,
  strFromDecoded,
  UnicodeDecodeError,
  UnicodeEncodeError,
  type Value,
} from "../../runtime/index.ts";
import { codePointsToEncode } from "./codec.ts";

/** The sizes, in bytes, of the parts of the numbers that `getstate()` returns. */
const STATE_SIZE = 8;
const MAX_PENDING = 8;

function stateBytes(state: Int, size: number): Uint8Array {
  if (state < 0) throw overflowError("can't convert negative int to unsigned");
  if (!intFitsBytes(state, size, false)) throw overflowError("int too big to convert");
  return intToBytes(state, size, true);
}

function readShiftState(bytes: Uint8Array): number {
  return Number(intFromBytes(bytes, true, false));
}

export abstract class Converter extends PyObject {
  constructor(
    readonly scheme: Scheme,
    public errors: string,
    readonly stream: Value = None,
  ) {
    super();
  }
}

export class EncodingConverter extends Converter {
  readonly encoder = new MultibyteEncoder(this.scheme, errorHandlerFor(this.errors));

  encode(input: Value, final: boolean): PyBytes {
    this.encoder.errors = errorHandlerFor(this.errors);
    return new PyBytes(this.encoder.encode(codePointsToEncode(input), final));
  }

  /** From the lowest byte up: the size of the pending text, that text in UTF-8, and the shift state. */
  getState(): Int {
    const pending = encodeUtf8(this.encoder.pending, errorHandlerFor());
    const state = stateBytes(this.encoder.shift.state, STATE_SIZE);
    return intFromBytes(Uint8Array.of(pending.length, ...pending, ...state), true, false);
  }

  setState(state: Int): void {
    const bytes = stateBytes(state, 1 + MAX_PENDING + STATE_SIZE);
    if (bytes[0] > MAX_PENDING) {
      throw makeError(UnicodeEncodeError, this.scheme.name, "", 0, bytes.length, "pending buffer too large");
    }
    const pendingEnd = 1 + bytes[0];
    this.encoder.pending = codePointsOf(decodeBytes(bytes.subarray(1, pendingEnd)));
    this.encoder.shift.state = readShiftState(bytes.subarray(pendingEnd, pendingEnd + STATE_SIZE));
  }
}

export class DecodingConverter extends Converter {
  pending: Uint8Array = new Uint8Array(0);
  readonly shift: Shift = { state: this.scheme.initialDecoderState };

  decode(chunk: Uint8Array, final: boolean): Str {
    const bytes = this.pending.length === 0 ? chunk : concatBytes(this.pending, chunk);
    const decoded = this.scheme.decode(bytes, errorHandlerFor(this.errors), final, this.shift);
    const rest = bytes.slice(decoded.consumed);
    if (rest.length > MAX_PENDING) throw this.refusal(bytes, "pending buffer overflow");
    this.pending = rest;
    return strFromDecoded(decoded.text, decoded);
  }

  setState(pending: Uint8Array, state: Int): void {
    const shiftState = readShiftState(stateBytes(state, STATE_SIZE));
    if (pending.length > MAX_PENDING) throw this.refusal(pending, "pending buffer too large");
    this.pending = pending;
    this.shift.state = shiftState;
  }

  reset(): void {
    this.scheme.resetDecoder(this.shift);
    this.pending = new Uint8Array(0);
  }

  private refusal(bytes: Uint8Array, reason: string): Value {
    return makeError(UnicodeDecodeError, this.scheme.name, new PyBytes(bytes.slice()), 0, bytes.length, reason);
  }
}
