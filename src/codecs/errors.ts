import { backslashEscape, hexDigits } from "./text.ts";
import type { DecodeFault, EncodeFault } from "./types.ts";

export class EncodeError extends Error {
  override readonly name = "EncodeError";
  readonly fault: EncodeFault;

  constructor(fault: EncodeFault) {
    const { encoding, codePoints, start, end, reason } = fault;
    const culprit =
      end === start + 1
        ? `character '${backslashEscape(codePoints[start])}' in position ${start}`
        : `characters in position ${start}-${end - 1}`;
    super(`'${encoding}' codec can't encode ${culprit}: ${reason}`);
    this.fault = fault;
  }
}

export class DecodeError extends Error {
  override readonly name = "DecodeError";
  readonly fault: DecodeFault;

  constructor(fault: DecodeFault) {
    const { encoding, bytes, start, end, reason } = fault;
    const culprit =
      end === start + 1
        ? `byte 0x${hexDigits(bytes[start], 2)} in position ${start}`
        : `bytes in position ${start}-${end - 1}`;
    super(`'${encoding}' codec can't decode ${culprit}: ${reason}`);
    this.fault = fault;
  }
}
