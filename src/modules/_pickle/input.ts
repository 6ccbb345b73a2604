/** The bytes of a pickle as it is read. A file is left just after the pickle's end. */
import {
  call,
  concatAll,
  copyRange,
  EOFError,
  errorWithMessage,
  findAttribute,
  NotImplementedError,
  overflowError,
  PyBytes,
  type PyException,
  readableBytes,
  suppress,
  typeError,
  type Value,
} from "../../runtime/index.ts";
import { unpicklingError } from "./state.ts";

const PREFETCH = 128 * 1024;
/** A length in a pickle is not trusted with more memory than this beyond what has really arrived. */
const FIRST_CHUNK = 1024 * 1024;

interface FileMethods {
  readonly read: Value;
  readonly readline: Value;
  peek: Value | undefined;
}

const scratch = new DataView(new ArrayBuffer(8));

function truncated(): PyException {
  return unpicklingError("pickle data was truncated");
}

export class Input {
  private position = 0;
  /** Whether `bytes` was only peeked at, so that the file is still at its start. */
  private isPeeked = false;

  constructor(
    private bytes: Uint8Array,
    private readonly file?: FileMethods,
  ) {}

  static fromFile(file: Value): Input {
    const peek = findAttribute(file, "peek");
    const read = findAttribute(file, "read");
    const readline = findAttribute(file, "readline");
    if (read === undefined || readline === undefined)
      throw typeError("file must have 'read' and 'readline' attributes");
    return new Input(new Uint8Array(0), { read, readline, peek });
  }

  opcode(): number {
    if (this.position >= this.bytes.length && !this.fill(1)) throw errorWithMessage(EOFError, "Ran out of input");
    return this.bytes[this.position++];
  }

  /** Makes sure that so many bytes are at hand. */
  require(count: number): void {
    if (this.position + count > this.bytes.length && !this.fill(count)) throw truncated();
  }

  /** A little-endian number, rounded beyond 2**53. */
  unsigned(width: 1 | 2 | 4 | 8): number {
    this.require(width);
    let value = 0;
    for (let i = width - 1; i >= 0; i--) value = value * 256 + this.bytes[this.position + i];
    this.position += width;
    return value;
  }

  /** The length that follows an opcode. */
  size(width: 1 | 4 | 8, opcodeName: string): number {
    const size = this.unsigned(width);
    if (size >= 2 ** 63) throw overflowError(`${opcodeName} exceeds system's maximum size of ${2n ** 63n - 1n} bytes`);
    return size;
  }

  float(): number {
    this.require(8);
    for (let i = 0; i < 8; i++) scratch.setUint8(i, this.bytes[this.position++]);
    return scratch.getFloat64(0);
  }

  /** A copy of the next bytes. */
  take(count: number): Uint8Array {
    this.require(count);
    this.position += count;
    return copyRange(this.bytes, this.position - count, this.position);
  }

  /** The next bytes as text if they are few and ASCII. Otherwise they stay unread. */
  shortAscii(count: number): string | undefined {
    if (count > 32) return undefined;
    this.require(count);
    const codes: number[] = [];
    for (let i = 0; i < count; i++) {
      const code = this.bytes[this.position + i];
      if (code > 0x7f) return undefined;
      codes.push(code);
    }
    this.position += count;
    return String.fromCharCode.apply(null, codes);
  }

  /** The next line, without its end. */
  line(): Uint8Array {
    let end = this.bytes.indexOf(0x0a, this.position);
    if (end < 0 && this.file !== undefined) {
      this.settle();
      this.extend([readableBytes(call(this.file.readline))]);
      end = this.bytes.indexOf(0x0a);
    }
    if (end < 0) throw truncated();
    const line = this.take(end - this.position);
    this.position++;
    return line;
  }

  /** Moves the file past what has been used of the peeked bytes. */
  settle(): void {
    if (!this.isPeeked || this.file === undefined) return;
    const used = this.position;
    this.isPeeked = false;
    this.bytes = new Uint8Array(0);
    this.position = 0;
    if (used > 0) call(this.file.read, used);
  }

  private fill(count: number): boolean {
    const { file } = this;
    if (file === undefined) return false;
    this.settle();
    let available = this.bytes.length - this.position;
    if (available === 0 && count < PREFETCH && this.peek(file, count)) return true;
    const chunks: Uint8Array[] = [];
    while (available < count) {
      const wanted = Math.min(count - available, Math.max(FIRST_CHUNK, available));
      const chunk = call(file.read, wanted);
      const bytes = chunk instanceof PyBytes ? chunk.bytes : readableBytes(chunk).slice();
      chunks.push(bytes);
      available += bytes.length;
      if (bytes.length < wanted) break;
    }
    this.extend(chunks);
    return available >= count;
  }

  private peek(file: FileMethods, count: number): boolean {
    const { peek } = file;
    const peeked =
      peek === undefined ? undefined : suppress(NotImplementedError, () => readableBytes(call(peek, PREFETCH)));
    if (peeked === undefined) file.peek = undefined;
    if (peeked === undefined || peeked.length < count) return false;
    this.bytes = peeked;
    this.position = 0;
    this.isPeeked = true;
    return true;
  }

  private extend(chunks: Uint8Array[]): void {
    if (this.position < this.bytes.length) chunks.unshift(this.bytes.subarray(this.position));
    this.bytes = chunks.length === 1 ? chunks[0] : concatAll(chunks);
    this.position = 0;
  }
}
