import { holdsSurrogate, type Text, toCodePoints } from "../../codecs/index.ts";
import { copyOf, isNewline, MemoryBytes, MemoryText, type Newline, StreamError } from "../index.ts";
import { checkBytes, checkInteger, checkString } from "./errors.ts";
import { Stream } from "./stream.ts";

export function checkNewline(newline: Newline): Newline {
  if (isNewline(newline)) return newline;
  throw new StreamError("ERR_INVALID_ARG_VALUE", `illegal newline value: ${JSON.stringify(newline)}`);
}

function toJsString(text: Text): string {
  return typeof text === "string" ? text : Array.from(text, (code) => String.fromCodePoint(code)).join("");
}

abstract class MemoryStream<Data extends string | Uint8Array> extends Stream<Data> {
  protected abstract readonly content: MemoryBytes | MemoryText;

  get closed(): boolean {
    return this.content.closed;
  }

  tell(): number {
    this.content.checkOpen();
    return this.content.position;
  }

  seek(offset: number, whence: 0 | 1 | 2 = 0): number {
    return this.content.seek(checkInteger(offset, "offset"), whence);
  }

  truncate(size: number = this.tell()): number {
    return this.content.truncate(checkInteger(size, "size"));
  }

  flush(): void {
    this.content.checkOpen();
  }

  close(): void {
    this.content.close();
  }

  readable(): boolean {
    return this.seekable();
  }

  writable(): boolean {
    return this.seekable();
  }

  seekable(): boolean {
    this.content.checkOpen();
    return true;
  }
}

/** A binary stream in memory. */
export class BytesIO extends MemoryStream<Uint8Array> {
  readonly isText = false;
  protected readonly content = new MemoryBytes();

  constructor(initial?: Uint8Array) {
    super();
    if (initial !== undefined) this.content.load(copyOf(checkBytes(initial), 0, initial.byteLength));
  }

  getValue(): Uint8Array {
    return this.content.getValue();
  }

  read(size = -1): Uint8Array {
    return this.content.read(checkInteger(size, "size"));
  }

  readInto(target: ArrayBufferView): number {
    return this.content.readInto(checkBytes(target));
  }

  readline(limit = -1): Uint8Array {
    return this.content.readline(checkInteger(limit, "limit"));
  }

  write(data: ArrayBufferView): number {
    return this.content.write(checkBytes(data));
  }
}

/** A text stream in memory. Sizes and positions count code points. */
export class StringIO extends MemoryStream<string> {
  readonly isText = true;
  protected readonly content: MemoryText;

  constructor(initial = "", options: { readonly newline?: Newline } = {}) {
    super();
    this.content = new MemoryText(options.newline === undefined ? "\n" : checkNewline(options.newline));
    this.write(initial);
    this.content.position = 0;
  }

  getValue(): string {
    return toJsString(this.content.getValue());
  }

  read(size = -1): string {
    return toJsString(this.content.read(checkInteger(size, "size")));
  }

  readline(limit = -1): string {
    return toJsString(this.content.readline(checkInteger(limit, "limit")));
  }

  write(text: string): number {
    this.content.write(holdsSurrogate(checkString(text)) ? toCodePoints(text) : text);
    return text.length;
  }
}
