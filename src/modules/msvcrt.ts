/** Descriptors and handles, file locks, and the keyboard. */
import { HostError, SEEK_CUR } from "../host/index.ts";
import {
  arg,
  audit,
  defineModule,
  interpreter,
  type ModuleBuilder,
  PyBytes,
  sleepWithSignals,
  strFromText,
  typeError,
  type Value,
} from "../runtime/index.ts";
import { windowsArg, windowsCalls } from "./shared/windows.ts";

const { int32 } = arg;
const O_BINARY = 0x8000;
const LOCK_ATTEMPTS = 10;

// biome-ignore format: a table
const CONSTANTS = {
  LK_UNLCK: 0, LK_LOCK: 1, LK_NBLCK: 2, LK_RLCK: 3, LK_NBRLCK: 4,
  SEM_FAILCRITICALERRORS: 1, SEM_NOGPFAULTERRORBOX: 2, SEM_NOALIGNMENTFAULTEXCEPT: 4, SEM_NOOPENFILEERRORBOX: 0x8000,
};

/** Locks bytes from the descriptor's offset on. The modes that wait try ten times, a second apart. */
function lock(fd: number, mode: number, length: number): void {
  audit("msvcrt.locking", fd, mode, length);
  if (mode < 0 || mode > CONSTANTS.LK_NBRLCK || length < 0) throw new HostError("EINVAL");
  const file = windowsCalls().handleOf(fd);
  const offset = interpreter().host.seek(fd, 0, SEEK_CUR);
  const signature = `int ${mode === CONSTANTS.LK_UNLCK ? "Unlock" : "Lock"}File(intptr_t, uint32_t, uint32_t, uint32_t, uint32_t)`;
  const waits = mode === CONSTANTS.LK_LOCK || mode === CONSTANTS.LK_RLCK;
  for (
    let attempt = 1;
    !windowsCalls().invoke(signature, file, offset >>> 0, Math.floor(offset / 2 ** 32), length, 0);
    attempt++
  ) {
    if (!waits || attempt === LOCK_ATTEMPTS) throw new HostError(waits ? "EDEADLK" : "EACCES");
    sleepWithSignals(1000);
  }
}

function setMode(fd: number, mode: number): number {
  interpreter().host.summarize(fd);
  if (mode !== O_BINARY) throw new HostError("EINVAL", undefined, "Taipan's descriptors are always binary");
  return O_BINARY;
}

function byte(value: Value, label: string): number {
  const bytes = arg.bytes(value);
  if (bytes.length !== 1) throw typeError(`${label} must be a byte string of length 1`);
  return bytes[0];
}

function character(value: Value, label: string): number {
  const text = arg.text(value, label);
  if ([...text].length !== 1) throw typeError(`${label} must be a unicode character`);
  return text.charCodeAt(0);
}

function addKeyboard(module: ModuleBuilder): void {
  const invoke = (signature: string, ...args: number[]): number => windowsCalls().invoke(signature, ...args);
  module.function("kbhit() -- Whether a key is waiting to be read.", [], () => invoke("int _kbhit()"));
  for (const name of ["getch", "getche"]) {
    module.function(
      `${name}() -- Read a key, as a byte.`,
      [],
      () => new PyBytes(Uint8Array.of(invoke(`int _${name}()`))),
    );
  }
  for (const name of ["getwch", "getwche"]) {
    module.function(`${name}() -- Read a key.`, [], () =>
      strFromText(String.fromCharCode(invoke(`uint16_t _${name}()`))),
    );
  }
  for (const name of ["putch", "ungetch"]) {
    module.function(`${name}(char, /)`, [byte], (code) => void invoke(`int _${name}(int)`, code));
  }
  for (const name of ["putwch", "ungetwch"]) {
    module.function(
      `${name}(unicode_char, /)`,
      [character],
      (code) => void invoke(`uint16_t _${name}(uint16_t)`, code),
    );
  }
}

export default defineModule("msvcrt", "Services of Microsoft's C runtime.", (module) => {
  module.values(CONSTANTS);
  module.function("get_osfhandle(fd, /) -- The handle behind a descriptor.", [int32], (fd) => {
    audit("msvcrt.get_osfhandle", fd);
    return windowsCalls().handleOf(fd);
  });
  module.function(
    "open_osfhandle(handle, flags, /) -- A descriptor for a handle.",
    [windowsArg.handle, int32],
    (file, flags) => {
      audit("msvcrt.open_osfhandle", file, flags);
      return windowsCalls().descriptorFor(file);
    },
  );
  module.function("setmode(fd, mode, /) -- Make a descriptor binary, as all are.", [int32, int32], setMode);
  module.function("locking(fd, mode, nbytes, /) -- Lock or unlock part of a file.", [int32, int32, int32], lock);
  module.function("GetErrorMode()", [], () => windowsCalls().invoke("uint32_t GetErrorMode()"));
  module.function("SetErrorMode(mode, /)", [windowsArg.word], (mode) =>
    windowsCalls().invoke("uint32_t SetErrorMode(uint32_t)", mode),
  );
  addKeyboard(module);
});
