import {
  flattened,
  holdsSurrogate,
  isSurrogate,
  pieceOf,
  stringFromUnits,
  type Text,
  toCodePoints,
} from "../codecs/index.ts";
import { SEEK_END, SEEK_SET } from "../host/index.ts";
import { allocateBytes } from "./bytes.ts";
import { badState, closedError, invalidValue } from "./errors.ts";
import { expandNewlines, findLineEnding, type Newline, NewlineFilter } from "./newlines.ts";

const LONG_TAIL = 2048;

/** Code points as a string if none of them needs a surrogate, and otherwise as a copy. */
function toText(codes: Uint32Array): Text {
  return codes.some((code) => code > 0xffff || isSurrogate(code))
    ? codes.slice()
    : stringFromUnits(new Uint16Array(codes));
}

/**
 * A text stream in memory, with positions in code points. The content is a string while it holds no surrogate and is
 * only appended to, and code points from then on. A string that it returns never holds a surrogate.
 */
export class MemoryText {
  closed = false;
  position = 0;
  length = 0;
  readonly newline: Newline;
  readonly filter: NewlineFilter | null;
  /** The string is `head + tail`. The engine keeps 32 bytes for each piece of a string until it is read. */
  private head = "";
  private tail = "";
  /** Zero from `length` on. */
  private codes: Uint32Array | null = null;
  /** While false, lines can be found by the quick search for "\n" even though `newline` is "". */
  private hasCarriageReturn = false;

  constructor(newline: Newline) {
    this.newline = newline;
    this.filter = newline === null || newline === "" ? new NewlineFilter(newline === null) : null;
  }

  private get text(): string {
    if (this.tail !== "") this.text = this.head + this.tail;
    return this.head;
  }

  private set text(text: string) {
    this.head = text;
    this.tail = "";
  }

  checkOpen(): void {
    if (this.closed) throw closedError("I/O operation on closed file");
  }

  getValue(): Text {
    this.checkOpen();
    return this.slice(0, this.length);
  }

  read(size: number): Text {
    return this.takeUpTo(this.limitOf(size));
  }

  readline(size: number): Text {
    const limit = this.limitOf(size);
    if (this.codes !== null) return this.takeUpTo(this.findLineEndInCodes(this.codes, limit));
    const newline = this.newline === "" && !this.hasCarriageReturn ? "\n" : this.newline;
    // With a limit, searching only that far keeps many short reads of one long line linear.
    const end = findLineEnding(size < 0 ? this.text : this.text.slice(0, limit), this.position, newline);
    return this.takeUpTo(end < 0 ? limit : end);
  }

  write(text: Text): void {
    this.checkOpen();
    this.writeUntranslated(this.translate(text));
  }

  /** As `write`, for a string that is known to hold no surrogate. */
  writePlain(text: string): void {
    if (this.newline === "\n" && this.codes === null && this.position === this.length && !this.closed)
      this.append(text);
    else this.write(text);
  }

  private append(text: string): void {
    this.tail += text;
    this.position = this.length = this.head.length + this.tail.length;
    if (this.newline === "") this.hasCarriageReturn ||= text.includes("\r");
    if (this.tail.length >= LONG_TAIL) this.text = this.head + flattened(this.tail);
  }

  writeUntranslated(text: Text): void {
    if (text.length === 0) return;
    if (this.codes === null && this.position === this.length && typeof text === "string" && !holdsSurrogate(text)) {
      this.append(text);
      return;
    }
    const codes = toCodePoints(text);
    this.reserve(this.position + codes.length).set(codes, this.position);
    this.position += codes.length;
    this.length = Math.max(this.length, this.position);
  }

  seek(offset: number, whence: number): number {
    this.checkOpen();
    if (whence < SEEK_SET || whence > SEEK_END) throw invalidValue(`Invalid whence (${whence}, should be 0, 1 or 2)`);
    if (whence === SEEK_SET && offset < 0) throw invalidValue(`Negative seek position ${offset}`);
    if (whence !== SEEK_SET && offset !== 0) throw badState("Can't do nonzero cur-relative seeks");
    if (whence === SEEK_SET) this.position = offset;
    else if (whence === SEEK_END) this.position = this.length;
    return this.position;
  }

  truncate(size: number = this.position): number {
    this.checkOpen();
    if (size < 0) throw invalidValue(`Negative size value ${size}`);
    if (size >= this.length) return size;
    if (size === 0) this.codes = null;
    this.codes?.fill(0, size, this.length);
    this.text = this.text.slice(0, size);
    this.length = size;
    return size;
  }

  close(): void {
    if (!this.closed) this.truncate(0);
    this.closed = true;
  }

  private translate(text: Text): Text {
    if (this.filter === null) return this.newline === "\n" ? text : expandNewlines(text, this.newline as string);
    if (typeof text === "string") return this.filter.filter(text, true);
    // The filter takes strings, so it is shown the line endings with a stand-in for everything else.
    this.filter.filter(
      stringFromUnits(Uint8Array.from(text, (code) => (code === 10 || code === 13 ? code : 32))),
      true,
    );
    if (this.newline !== null) return text;
    return text.filter((code, index) => code !== 13 || text[index + 1] !== 10).map((code) => (code === 13 ? 10 : code));
  }

  private limitOf(size: number): number {
    this.checkOpen();
    return size < 0 ? this.length : Math.min(this.position + size, this.length);
  }

  private slice(start: number, end: number): Text {
    return this.codes === null ? pieceOf(this.text, start, end) : toText(this.codes.subarray(start, end));
  }

  private takeUpTo(end: number): Text {
    const start = this.position;
    if (end <= start) return "";
    this.position = end;
    return this.slice(start, end);
  }

  private findLineEndInCodes(codes: Uint32Array, limit: number): number {
    const newline = this.newline ?? "\n";
    for (let index = this.position; index < limit; index++) {
      const code = codes[index];
      if (code === 10 && (newline === "" || newline === "\n")) return index + 1;
      if (code !== 13 || newline === "\n") continue;
      if (newline !== "\r" && index + 1 < limit && codes[index + 1] === 10) return index + 2;
      if (newline !== "\r\n") return index + 1;
    }
    return limit;
  }

  private reserve(size: number): Uint32Array {
    if (this.codes !== null && size <= this.codes.length) return this.codes;
    const capacity = Math.max(size, Math.floor(this.length * 1.5));
    const grown = new Uint32Array(allocateBytes(capacity * 4).buffer);
    grown.set(this.codes?.subarray(0, this.length) ?? toCodePoints(this.text));
    this.codes = grown;
    this.text = "";
    return grown;
  }
}
