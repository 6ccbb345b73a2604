import { HostError } from "../host/index.ts";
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
} from "../runtime/index.ts";
import { osArg, posixCalls } from "./shared/os.ts";

// biome-ignore format: a table
const CONSTANTS = {
  _POSIX_VDISABLE: 0,
  B0: 0, B1000000: 4104, B110: 3, B115200: 4098, B1152000: 4105, B1200: 9, B134: 4, B150: 5, B1500000: 4106,
  B1800: 10, B19200: 14, B200: 6, B2000000: 4107, B230400: 4099, B2400: 11, B2500000: 4108, B300: 7, B3000000: 4109,
  B3500000: 4110, B38400: 15, B4000000: 4111, B460800: 4100, B4800: 12, B50: 1, B500000: 4101, B57600: 4097,
  B576000: 4102, B600: 8, B75: 2, B921600: 4103, B9600: 13, BRKINT: 2, BS0: 0, BS1: 8192, BSDLY: 8192, CBAUD: 4111,
  CLOCAL: 2048, CR0: 0, CR1: 512, CR2: 1024, CR3: 1536, CRDLY: 1536, CREAD: 128, CRTSCTS: 2147483648, CS5: 0, CS6: 16,
  CS7: 32, CS8: 48, CSIZE: 48, CSTOPB: 64, ECHO: 8, ECHOCTL: 512, ECHOE: 16, ECHOK: 32, ECHOKE: 2048, ECHONL: 64,
  ECHOPRT: 1024, FF0: 0, FF1: 32768, FFDLY: 32768, FIOASYNC: 21586, FIOCLEX: 21585, FIONBIO: 21537, FIONCLEX: 21584,
  FIONREAD: 21531, FLUSHO: 4096, HUPCL: 1024, ICANON: 2, ICRNL: 256, IEXTEN: 32768, IGNBRK: 1, IGNCR: 128, IGNPAR: 4,
  IMAXBEL: 8192, INLCR: 64, INPCK: 16, ISIG: 1, ISTRIP: 32, IUCLC: 512, IXANY: 2048, IXOFF: 4096, IXON: 1024,
  NCCS: 32, NL0: 0, NL1: 256, NLDLY: 256, NOFLSH: 128, OCRNL: 8, OFDEL: 128, OFILL: 64, OLCUC: 2, ONLCR: 4,
  ONLRET: 32, ONOCR: 16, OPOST: 1, PARENB: 256, PARMRK: 8, PARODD: 512, PENDIN: 16384, TAB0: 0, TAB1: 2048,
  TAB2: 4096, TAB3: 6144, TABDLY: 6144, TCFLSH: 21515, TCGETA: 21509, TCGETS: 21505, TCIFLUSH: 0, TCIOFF: 2,
  TCIOFLUSH: 2, TCION: 3, TCOFLUSH: 1, TCOOFF: 0, TCOON: 1, TCSADRAIN: 1, TCSAFLUSH: 2, TCSANOW: 0, TCSBRK: 21513,
  TCSBRKP: 21541, TCSETA: 21510, TCSETAF: 21512, TCSETAW: 21511, TCSETS: 21506, TCSETSF: 21508, TCSETSW: 21507,
  TCXONC: 21514, TIOCEXCL: 21516, TIOCGPGRP: 21519, TIOCGWINSZ: 21523, TIOCINQ: 21531, TIOCMBIC: 21527,
  TIOCMBIS: 21526, TIOCMGET: 21525, TIOCMSET: 21528, TIOCM_CAR: 64, TIOCM_CD: 64, TIOCM_CTS: 32, TIOCM_DSR: 256,
  TIOCM_DTR: 2, TIOCM_LE: 1, TIOCM_RI: 128, TIOCM_RNG: 128, TIOCM_RTS: 4, TIOCM_SR: 16, TIOCM_ST: 8, TIOCNOTTY: 21538,
  TIOCNXCL: 21517, TIOCOUTQ: 21521, TIOCPKT: 21536, TIOCSCTTY: 21518, TIOCSPGRP: 21520, TIOCSWINSZ: 21524,
  TOSTOP: 256, VDISCARD: 13, VEOF: 4, VEOL: 11, VEOL2: 16, VERASE: 2, VINTR: 0, VKILL: 3, VLNEXT: 15, VMIN: 6,
  VQUIT: 1, VREPRINT: 12, VSTART: 8, VSTOP: 9, VSUSP: 10, VSWTC: 7, VSWTCH: 7, VT0: 0, VT1: 16384, VTDLY: 16384,
  VTIME: 5, VWERASE: 14, XCASE: 4, XTABS: 6144,
};

// struct termios: four words of flags, a line discipline, the control characters, and two words of speed.
const TERMIOS_WORDS = 15;
const CHARACTERS_OFFSET = 17;

class Terminal {
  private readonly words = new Uint32Array(TERMIOS_WORDS);
  private readonly record = new Uint8Array(this.words.buffer);
  private readonly characters = this.record.subarray(CHARACTERS_OFFSET, CHARACTERS_OFFSET + CONSTANTS.NCCS);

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
    const speeds = ["i", "o"].map((side) => this.call(`unsigned int cfget${side}speed(void *)`, this.record));
    const isCanonical = (this.words[3] & CONSTANTS.ICANON) !== 0;
    const isCount = (index: number) => !isCanonical && (index === CONSTANTS.VMIN || index === CONSTANTS.VTIME);
    const characters = Array.from(this.characters, (code, index) =>
      isCount(index) ? code : new PyBytes(Uint8Array.of(code)),
    );
    return new PyList([...this.words.subarray(0, 4), ...speeds, new PyList(characters)]);
  }

  setAttributes(when: number, attributes: Value): void {
    if (!(attributes instanceof PyList) || attributes.items.length !== 7) {
      throw typeError("tcsetattr, arg 3: must be 7 element list");
    }
    this.call("int tcgetattr(int, void *)", this.fd, this.record);
    const numbers = attributes.items.slice(0, 6).map(arg.size);
    this.words.set(numbers.slice(0, 4));
    this.characters.set(controlCharacters(attributes.items[6]));
    this.call("int cfsetispeed(void *, unsigned int)", this.record, numbers[4]);
    this.call("int cfsetospeed(void *, unsigned int)", this.record, numbers[5]);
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
