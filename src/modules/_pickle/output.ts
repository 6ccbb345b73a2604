/** The bytes of a pickle as it is written, cut into frames from protocol 4 on. */
import { allocateBytes, tryEncodeUtf8Into } from "../../codecs/index.ts";
import { call, copyRange, PyBytes, type Value } from "../../runtime/index.ts";
import { Op } from "./format.ts";

const FRAME_HEADER = 9;
const MIN_FRAME = 4;
/** A frame ends at the first object boundary past this size. A payload as large goes outside any frame. */
export const FRAME_TARGET = 64 * 1024;

const scratch = new DataView(new ArrayBuffer(8));

export class Output {
  private bytes: Uint8Array = new Uint8Array(64);
  private length = 0;
  /** Where the open frame's header is, or -1 while there is no framing. */
  private frameStart = -1;

  /** @param write The file's method, if there is a file. */
  constructor(private readonly write: Value | undefined) {}

  byte(value: number): void {
    if (this.length === this.bytes.length) this.reserve(1);
    this.bytes[this.length++] = value;
  }

  /** An opcode with a little-endian argument of `width` bytes. */
  operation(opcode: number, argument: number, width: 1 | 2 | 4 | 8): void {
    this.reserve(1 + width);
    this.bytes[this.length] = opcode;
    this.storeInt(this.length + 1, argument, width);
    this.length += 1 + width;
  }

  /** An opcode with a line of ASCII text. */
  line(opcode: number, text: string): void {
    this.byte(opcode);
    this.ascii(text);
    this.byte(0x0a);
  }

  ascii(text: string): void {
    this.reserve(text.length);
    const { bytes, length } = this;
    if (text.length > 64) tryEncodeUtf8Into(text, bytes.subarray(length));
    else for (let i = 0; i < text.length; i++) bytes[length + i] = text.charCodeAt(i);
    this.length += text.length;
  }

  float(value: number): void {
    scratch.setFloat64(0, value);
    this.byte(Op.BINFLOAT);
    for (let i = 0; i < 8; i++) this.byte(scratch.getUint8(i));
  }

  raw(bytes: Uint8Array): void {
    this.reserve(bytes.length);
    this.bytes.set(bytes, this.length);
    this.length += bytes.length;
  }

  /** An opcode, a length and that many bytes. A large payload goes to the file as `owner`, without a copy. */
  payload(opcode: number, width: 1 | 4 | 8, bytes: Uint8Array, owner?: Value): void {
    const isLarge = bytes.length >= FRAME_TARGET;
    const wasFraming = isLarge && this.closeFrame();
    this.operation(opcode, bytes.length, width);
    if (isLarge && this.write !== undefined) {
      this.flush();
      call(this.write, owner ?? new PyBytes(bytes));
    } else {
      this.raw(bytes);
    }
    if (wasFraming) this.openFrame();
  }

  openFrame(): void {
    this.reserve(FRAME_HEADER);
    this.frameStart = this.length;
    this.length += FRAME_HEADER;
  }

  /** Returns whether one was open. */
  closeFrame(): boolean {
    const start = this.frameStart;
    if (start < 0) return false;
    const size = this.length - start - FRAME_HEADER;
    if (size >= MIN_FRAME) {
      this.bytes[start] = Op.FRAME;
      this.storeInt(start + 1, size, 8);
    } else {
      this.bytes.copyWithin(start, start + FRAME_HEADER, this.length);
      this.length -= FRAME_HEADER;
    }
    this.frameStart = -1;
    return true;
  }

  /** Called after each object. */
  boundary(): void {
    if (this.frameStart < 0 || this.length - this.frameStart - FRAME_HEADER < FRAME_TARGET) return;
    this.closeFrame();
    this.flush();
    this.openFrame();
  }

  flush(): void {
    if (this.write !== undefined) call(this.write, this.take());
  }

  take(): PyBytes {
    const taken = new PyBytes(copyRange(this.bytes, 0, this.length));
    this.length = 0;
    return taken;
  }

  private storeInt(at: number, value: number, width: number): void {
    const high = width > 4 ? Math.floor(value / 2 ** 32) : 0;
    for (let i = 0; i < width; i++) this.bytes[at + i] = i < 4 ? value >> (8 * i) : high >> (8 * (i - 4));
  }

  private reserve(extra: number): void {
    if (this.length + extra <= this.bytes.length) return;
    const larger = allocateBytes(Math.max(2 * this.length + extra, 512));
    larger.set(this.bytes);
    this.bytes = larger;
  }
}
