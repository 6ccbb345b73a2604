import { HostError } from "../../host/index.ts";
import {
  arg,
  defineModule,
  intValue,
  isSequence,
  makeError,
  newExceptionClass,
  overflowError,
  PyBytes,
  PyList,
  PyTuple,
  type PyType,
  toArray,
  toIndex,
  typeError,
  type Value,
} from "../../runtime/index.ts";
import { osArg, posixCalls } from "../shared/os.ts";
import { CONSTANTS, LAYOUT } from "./constants.ts";
import { speedFromLibrary, speedToLibrary } from "./speeds.ts";

const FLAG_OFFSETS = [0, 1, 2, 3].map((index) => index * LAYOUT.wordSize);

class Terminal {
  private readonly record = new Uint8Array(LAYOUT.size);
  private readonly view = new DataView(this.record.buffer);
  private readonly characters = this.record.subarray(LAYOUT.characters, LAYOUT.characters + CONSTANTS.NCCS);

  constructor(
    readonly fd: number,
    private readonly errorType: PyType,
  ) {}

  call(signature: string, ...args: (number | Uint8Array)[]): number {
    try {
      return posixCalls().call(signature, ...args);
    } catch (thrown) {
      throw thrown instanceof HostError ? makeError(this.errorType, thrown.errno, thrown.reason) : thrown;
    }
  }

  getAttributes(): Value {
    this.call("int tcgetattr(int, void *)", this.fd, this.record);
    const speeds = ["i", "o"].map((side) =>
      speedFromLibrary(this.call(`unsigned int cfget${side}speed(void *)`, this.record)),
    );
    const flags = FLAG_OFFSETS.map((offset) => this.view.getUint32(offset, true));
    const isCanonical = (flags[3] & CONSTANTS.ICANON) !== 0;
    const isCount = (index: number) => !isCanonical && (index === CONSTANTS.VMIN || index === CONSTANTS.VTIME);
    const characters = Array.from(this.characters, (code, index) =>
      isCount(index) ? code : new PyBytes(Uint8Array.of(code)),
    );
    return new PyList([...flags, ...speeds, new PyList(characters)]);
  }

  setAttributes(when: number, attributes: Value): void {
    if (!(attributes instanceof PyList) || attributes.items.length !== 7) {
      throw typeError("tcsetattr, arg 3: must be 7 element list");
    }
    this.call("int tcgetattr(int, void *)", this.fd, this.record);
    const numbers = attributes.items.slice(0, 6).map(arg.size);
    for (const [index, offset] of FLAG_OFFSETS.entries()) this.view.setUint32(offset, numbers[index], true);
    this.characters.set(controlCharacters(attributes.items[6]));
    this.call("int cfsetispeed(void *, unsigned long)", this.record, speedToLibrary(numbers[4]));
    this.call("int cfsetospeed(void *, unsigned long)", this.record, speedToLibrary(numbers[5]));
    this.call("int tcsetattr(int, int, void *)", this.fd, when, this.record);
  }

  /** Rows, columns, and two sizes in pixels. */
  windowSize(): Uint16Array {
    const size = new Uint16Array(4);
    this.call("int ioctl(int, unsigned long, void *)", this.fd, CONSTANTS.TIOCGWINSZ, new Uint8Array(size.buffer));
    return size;
  }

  setWindowSize(value: Value): void {
    const items = isSequence(value) ? toArray(value) : [];
    if (items.length !== 2) throw typeError("tcsetwinsize, arg 2: must be a two-item sequence");
    const extents = items.map((item) => Number(toIndex(item)));
    const size = this.windowSize();
    if (extents.some((extent) => extent < 0 || extent > 0xffff)) throw overflowError("winsize value(s) out of range.");
    size.set(extents);
    this.call("int ioctl(int, unsigned long, void *)", this.fd, CONSTANTS.TIOCSWINSZ, new Uint8Array(size.buffer));
  }
}

function controlCharacters(list: Value): number[] {
  if (!(list instanceof PyList) || list.items.length !== CONSTANTS.NCCS) {
    throw typeError(`tcsetattr: attributes[6] must be ${CONSTANTS.NCCS} element list`);
  }
  return list.items.map((item) => {
    if (item instanceof PyBytes && item.bytes.length === 1) return item.bytes[0];
    if (intValue(item) !== undefined) return arg.size(item);
    throw typeError("tcsetattr: elements of attributes must be characters or integers");
  });
}

export default defineModule("termios", "Control of terminals; see termios(3).", (module) => {
  const errorType = module.type(newExceptionClass("termios.error"));
  const terminal = (file: Value) => new Terminal(osArg.file(file), errorType);
  module.values(CONSTANTS);
  module.function("tcgetattr(fd, /) -- [iflag, oflag, cflag, lflag, ispeed, ospeed, cc].", [terminal], (tty) =>
    tty.getAttributes(),
  );
  module.function(
    "tcsetattr(fd, when, attributes, /) -- Set what tcgetattr gets.",
    [terminal, arg.int32, arg.any],
    (tty, when, list) => tty.setAttributes(when, list),
  );
  module.function(
    "tcgetwinsize(fd, /) -- (rows, columns).",
    [terminal],
    (tty) => new PyTuple([...tty.windowSize().subarray(0, 2)]),
  );
  module.function("tcsetwinsize(fd, winsize, /) -- Set (rows, columns).", [terminal, arg.any], (tty, size) =>
    tty.setWindowSize(size),
  );
  module.function(
    "tcdrain(fd, /) -- Wait until output has been sent.",
    [terminal],
    (tty) => void tty.call("int tcdrain(int)", tty.fd),
  );
  for (const [name, parameter] of Object.entries({ tcflush: "queue", tcflow: "action", tcsendbreak: "duration" })) {
    module.function(`${name}(fd, ${parameter}, /) -- See ${name}(3).`, [terminal, arg.int32], (tty, value) => {
      tty.call(`int ${name}(int, int)`, tty.fd, value);
    });
  }
});
