import type { TextWriter } from "../decoding.ts";
import type { ByteWriter } from "../encoding.ts";
import { Mapping } from "./mapping.ts";
import { NEEDS_MORE, Scheme, type Shift } from "./scheme.ts";

const IN_ASCII = 0;
const IN_CHINESE = 1;
const TILDE = 0x7e;

/** HZ (RFC 1843): GB 2312 without its high bits, between "~{" and "~}". */
export class HzScheme extends Scheme {
  private readonly mapping = new Mapping("gb2312");

  protected decodeStep(bytes: Uint8Array, position: number, output: TextWriter, shift: Shift): number {
    const first = bytes[position];
    if (first >= 0x80) return -1;
    if (first !== TILDE && shift.state === IN_ASCII) {
      output.write(first);
      return 1;
    }
    if (position + 2 > bytes.length) return NEEDS_MORE;
    const second = bytes[position + 1];
    if (first === TILDE) return this.decodeEscape(String.fromCharCode(second), output, shift) ? 2 : -1;
    return second < 0x80 && this.mapping.decode((first << 8) | second | 0x8080, output) ? 2 : -1;
  }

  private decodeEscape(character: string, output: TextWriter, shift: Shift): boolean {
    if (character === (shift.state === IN_ASCII ? "{" : "}")) {
      shift.state = shift.state === IN_ASCII ? IN_CHINESE : IN_ASCII;
      return true;
    }
    if (shift.state !== IN_ASCII) return false;
    if (character === "~") output.write(TILDE);
    return character === "~" || character === "\n";
  }

  protected encodeStep(
    codePoints: Uint32Array,
    position: number,
    _: boolean,
    output: ByteWriter,
    shift: Shift,
  ): number {
    const code = codePoints[position];
    if (code < 0x80) {
      this.endShift(output, shift);
      output.write(code);
      if (code === TILDE) output.write(TILDE);
      return 1;
    }
    const match = this.mapping.encode(codePoints, position, true);
    if (typeof match !== "object") return -1;
    if (shift.state === IN_ASCII) output.writeLatin1("~{");
    shift.state = IN_CHINESE;
    output.write((match.sequence >> 8) & 0x7f);
    output.write(match.sequence & 0x7f);
    return 1;
  }

  override endShift(output: ByteWriter, shift: Shift): void {
    if (shift.state !== IN_ASCII) output.writeLatin1("~}");
    shift.state = IN_ASCII;
  }
}
