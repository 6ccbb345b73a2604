/** `MemoryBIO`: a queue of bytes between a connection and whatever carries its records. */
import { allocateBytes, joinBytes } from "../../io/index.ts";
import { arg, defineType, memoryError, overflowError, PyBytes, PyObject } from "../../runtime/index.ts";
import { plainSslError } from "./errors.ts";
import { allocated, c, hasOpenSsl } from "./library.ts";
import { type Owned, own, reclaimIfDue } from "./ownership.ts";

export const INT_MAX = 2 ** 31 - 1;
const SET_RESULT_WHEN_EMPTY = 130;
/** `BIO_FLAGS_RWS` and `BIO_FLAGS_SHOULD_RETRY`. */
const RETRY_FLAGS = 0xf;
const TYPICAL_KILOBYTES = 16;

export class MemoryBio extends PyObject {
  /** Absent where there is no OpenSSL. The bytes are then in `held`. */
  readonly bio: Owned | undefined = hasOpenSsl()
    ? own(allocated(c.BIO_new(c.BIO_s_mem())), c.BIO_free, TYPICAL_KILOBYTES)
    : undefined;
  private held: Uint8Array = new Uint8Array(0);
  hasEnded = false;

  get pending(): number {
    return this.bio ? c.BIO_ctrl_pending(this.bio.address) : this.held.length;
  }

  read(size: number): Uint8Array {
    const length = Math.min(size < 0 ? INT_MAX : size, this.pending);
    const bytes = allocateBytes(length);
    if (this.bio === undefined) {
      bytes.set(this.held.subarray(0, length));
      this.held = this.held.subarray(length);
    } else if (length > 0) {
      c.BIO_read(this.bio.address, bytes, length);
    }
    return bytes;
  }

  write(data: Uint8Array): number {
    if (data.length > INT_MAX) throw overflowError(`string longer than ${INT_MAX} bytes`);
    if (this.hasEnded) throw plainSslError("cannot write() after write_eof()");
    if (this.bio === undefined) this.held = joinBytes([this.held, data.slice()]);
    else if (data.length > 0 && c.BIO_write(this.bio.address, data, data.length) < 0) throw memoryError();
    return data.length;
  }

  end(): void {
    this.hasEnded = true;
    if (this.bio === undefined) return;
    c.BIO_clear_flags(this.bio.address, RETRY_FLAGS);
    c.BIO_ctrl(this.bio.address, SET_RESULT_WHEN_EMPTY, 0, 0);
  }
}

export const memoryBioType = defineType<MemoryBio>({
  name: "_ssl.MemoryBIO",
  doc: "A buffer that carries TLS records to or from an SSLObject.",
  layout: MemoryBio,
  members(type) {
    type.new("()", [], () => {
      reclaimIfDue();
      return new MemoryBio();
    });
    type.method(
      "read(size=-1, /) -- Take at most so many bytes, or all of them.",
      [arg.int32],
      (self, size) => new PyBytes(self.read(size)),
    );
    type.method("write(b, /) -- Add bytes, and return their number.", [arg.bytes], (self, data) => self.write(data));
    type.method("write_eof() -- Mark the end of the stream.", [], (self) => self.end());
    type.property("pending", (self) => self.pending);
    type.property("eof", (self) => self.hasEnded && self.pending === 0);
  },
});
