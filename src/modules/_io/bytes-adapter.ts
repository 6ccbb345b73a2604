import { type BufferedStream, type ByteStream, copyOf } from "../../io/index.ts";
import {
  callMethod,
  findAttribute,
  getAttribute,
  isBytesLike,
  isTrue,
  None,
  PyBytes,
  readableBytes,
  toSize,
  typeError,
  typeName,
  type Value,
} from "../../runtime/index.ts";
import { PyBuffered } from "./buffered.ts";
import { callUninterrupted, toPythonInt } from "./support.ts";

/** A Python object as the byte stream under a text stream. A plain buffered stream is used directly. */
export class BytesAdapter implements ByteStream {
  private readonly native: PyBuffered | undefined;
  private readonly chunkMethod: string;

  constructor(readonly object: Value) {
    this.native = object instanceof PyBuffered && !object.type.isHeapType ? object : undefined;
    this.chunkMethod = this.native !== undefined || findAttribute(object, "read1") !== undefined ? "read1" : "read";
  }

  get closed(): boolean {
    return this.native !== undefined ? this.native.attached.closed : isTrue(getAttribute(this.object, "closed"));
  }

  readChunk(size: number): Uint8Array | null {
    return this.streamFor("read1")?.readChunk(size) ?? this.readBy(this.chunkMethod, size);
  }

  read(size: number): Uint8Array | null {
    const stream = this.streamFor("read");
    return stream !== undefined ? stream.read(size) : this.readBy("read", size);
  }

  readRest(): Uint8Array | null {
    const stream = this.streamFor("read");
    return stream !== undefined ? stream.readRest() : this.readBy("read");
  }

  write(bytes: Uint8Array): unknown {
    const stream = this.streamFor("write");
    return stream?.write(bytes) ?? callUninterrupted(this.object, "write", new PyBytes(copyOf(bytes, 0, bytes.length)));
  }

  flush(): void {
    callMethod(this.object, "flush");
  }

  seekable(): boolean {
    return isTrue(callMethod(this.object, "seekable"));
  }

  seek(offset: number, whence: number): number {
    if (whence !== 0) return toSize(callMethod(this.object, "seek", offset, whence));
    callMethod(this.object, "seek", toPythonInt(offset));
    return offset;
  }

  tell(): number {
    return toSize(callMethod(this.object, "tell"));
  }

  private streamFor(method: string): BufferedStream | undefined {
    const { native } = this;
    return native?.usesOwnMethod(method) ? native.attached : undefined;
  }

  private readBy(method: string, ...args: number[]): Uint8Array | null {
    const data = callUninterrupted(this.object, method, ...args);
    if (data === None) return null;
    if (isBytesLike(data)) return readableBytes(data);
    throw typeError(`underlying ${method}() should have returned a bytes-like object, not '${typeName(data)}'`);
  }
}
