/** OpenSSL as typed functions, and the few ways in which its memory is read. */
import { type CLibrary, type CLibraryValue, decodeOsText, encodeOsText, HostError } from "../../host/index.ts";
import { interpreter, memoryError } from "../../runtime/index.ts";
import { PROTOTYPES } from "./prototypes.ts";

interface ValueOfKind {
  void: undefined;
  int: number;
  long: number;
  ulong: number;
  size: number;
  uint32: number;
  uint64: number | bigint;
  double: number;
  ptr: number;
  bytes: Uint8Array | bigint | null;
  text: string | null;
}

const C_TYPES: Readonly<Record<string, string>> = {
  ulong: "unsigned long",
  size: "size_t",
  ptr: "uintptr_t",
  bytes: "void *",
  text: "const char *",
};

type ValuesOf<Kinds extends string> = Kinds extends `${infer First} ${infer Rest}`
  ? [...ValuesOf<First>, ...ValuesOf<Rest>]
  : [ValueOfKind[Kinds & keyof ValueOfKind]];

type FunctionOf<Prototype extends string> =
  ValuesOf<Prototype> extends [infer Result, ...infer Parameters] ? (...args: Parameters) => Result : never;

type OpenSsl = { readonly [Name in keyof typeof PROTOTYPES]: FunctionOf<(typeof PROTOTYPES)[Name]> };

export const POINTER_SIZE = 8;
/** `OPENSSL_INIT_LOAD_SSL_STRINGS` and `OPENSSL_INIT_LOAD_CRYPTO_STRINGS`. */
const LOAD_ERROR_STRINGS = 0x200002;

/** One for the process. An interpreter reaches it only through `requireOpenSsl`, or an object that this let it make. */
let loaded: CLibrary | undefined;

export function hasOpenSsl(): boolean {
  const library = interpreter().host.crypto?.openssl();
  if (library !== undefined && loaded === undefined) {
    loaded = library;
    c.OPENSSL_init_ssl(LOAD_ERROR_STRINGS, 0);
  }
  return library !== undefined;
}

export function unavailable(): HostError {
  const reason = interpreter().host.crypto
    ? "TLS needs the optional npm package koffi, and a 64-bit Node that exports OpenSSL 3"
    : "TLS needs OpenSSL, and this interpreter has no access to the system";
  return new HostError("ENOTSUP", undefined, reason);
}

export function requireOpenSsl(): void {
  if (!hasOpenSsl()) throw unavailable();
}

export function library(): CLibrary {
  if (loaded === undefined) throw unavailable();
  return loaded;
}

function cTypesOf(prototype: string): string[] {
  return prototype.split(" ").map((kind) => C_TYPES[kind] ?? kind);
}

function bindOnFirstCall(): OpenSsl {
  const functions: Record<string, (...args: CLibraryValue[]) => CLibraryValue> = {};
  for (const [name, prototype] of Object.entries(PROTOTYPES)) {
    functions[name] = (...args) => {
      const [result, ...parameters] = cTypesOf(prototype);
      functions[name] = library().bind(name, result, parameters);
      return functions[name](...args);
    };
  }
  return functions as unknown as OpenSsl;
}

export const c: OpenSsl = bindOnFirstCall();

/** Declares a C function, in the notation of `prototypes.ts`. The result gives its address. */
export function defineCallback(prototype: string, body: (...args: number[]) => number | void): () => number {
  let address: number | undefined;
  return () => {
    const [result, ...parameters] = cTypesOf(prototype);
    address ??= library().callback(result, parameters, body);
    return address;
  };
}

export function allocated(address: number): number {
  if (address === 0) throw memoryError();
  return address;
}

/** Room for C to write an integer or an address into. */
export class Out {
  private readonly word = new BigUint64Array(1);
  readonly bytes: Uint8Array = new Uint8Array(this.word.buffer);

  get value(): number {
    return Number(this.word[0]);
  }
}

export function readPointer(address: number): number {
  const out = new Out();
  out.bytes.set(library().read(address, POINTER_SIZE));
  return out.value;
}

export function writePointer(address: number, value: number): void {
  library().write(address, new Uint8Array(BigUint64Array.of(BigInt(value)).buffer));
}

/** The bytes before the null one. Nothing beyond it is touched. */
export function readCString(address: number): Uint8Array {
  const bytes: number[] = [];
  for (;;) {
    const [byte] = library().read(address + bytes.length, 1);
    if (byte === 0) return Uint8Array.from(bytes);
    bytes.push(byte);
  }
}

export function cString(text: string): Uint8Array {
  return encodeOsText(`${text}\0`);
}

/** The addresses in a `STACK_OF`, which may be null. */
export function itemsOf(stack: number): number[] {
  return Array.from({ length: Math.max(c.OPENSSL_sk_num(stack), 0) }, (_, index) => c.OPENSSL_sk_value(stack, index));
}

export function using<Result>(
  address: number,
  free: (address: number) => void,
  use: (address: number) => Result,
): Result {
  try {
    return use(address);
  } finally {
    free(address);
  }
}

export function withMemoryBio<Result>(use: (bio: number) => Result): Result {
  return using(allocated(c.BIO_new(c.BIO_s_mem())), c.BIO_free, use);
}

/** What `print` writes to a BIO. */
export function printedBytes(print: (bio: number) => void): Uint8Array {
  return withMemoryBio((bio) => {
    print(bio);
    const bytes = new Uint8Array(c.BIO_ctrl_pending(bio));
    if (bytes.length > 0) c.BIO_read(bio, bytes, bytes.length);
    return bytes;
  });
}

export function printedText(print: (bio: number) => void): string {
  return decodeOsText(printedBytes(print));
}
