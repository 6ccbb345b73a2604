import { type DecodeError, EncodeError } from "../../codecs/index.ts";
import { HostError } from "../../host/index.ts";
import { StreamError } from "../index.ts";

/** Bytes that are not valid in the file's encoding. */
export class DecodingError extends StreamError {
  override readonly name = "DecodingError";
  /** Where in the file the first bad byte is. */
  readonly offset: number;

  constructor(cause: DecodeError, offset: number, name: string | number) {
    const { encoding, bytes, start, reason } = cause.fault;
    const file = typeof name === "string" ? `'${name}'` : `descriptor ${name}`;
    const problem = `byte 0x${bytes[start].toString(16).padStart(2, "0")} at offset ${offset}: ${reason}`;
    const remedy = `pass the file's { encoding }, or { errors: "replace" } to read on`;
    super("ERR_DECODE", `${file} is not valid ${encoding} (${problem}); ${remedy}`, { cause });
    this.offset = offset;
  }
}

/** Gives an error the path of the file that it is about. */
export function withPath(thrown: unknown, name: string | number | undefined): unknown {
  const error =
    thrown instanceof EncodeError ? new StreamError("ERR_ENCODE", thrown.message, { cause: thrown }) : thrown;
  if (typeof name !== "string" || !(error instanceof HostError || error instanceof StreamError)) return error;
  if (error.path === undefined && !(error instanceof DecodingError)) error.message += `: '${name}'`;
  error.path ??= name;
  return error;
}

export function checkInteger(value: number, name: string): number {
  if (Number.isSafeInteger(value)) return value;
  throw new TypeError(`${name} must be an integer, not ${typeof value === "number" ? value : typeof value}`);
}

export function checkBytes(value: ArrayBufferView): Uint8Array {
  if (value instanceof Uint8Array) return value;
  if (ArrayBuffer.isView(value)) return new Uint8Array(value.buffer, value.byteOffset, value.byteLength);
  throw new TypeError(`a Uint8Array or another view of bytes is required, not ${typeof value}`);
}

export function checkString(value: string): string {
  if (typeof value === "string") return value;
  throw new TypeError(`a string is required, not ${typeof value}`);
}
