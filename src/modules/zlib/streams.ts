/** zlib's streams, through pako's port of its low-level interface. */
import {
  Z_BUF_ERROR,
  type Z_CallStatus,
  Z_DATA_ERROR,
  type Z_FlushMode,
  Z_NEED_DICT,
  Z_OK,
  Z_STREAM_END,
  Z_STREAM_ERROR,
  type Z_Strategy,
  ZStream,
  zlibDeflate,
  zlibDeflateInit2,
  zlibInflate,
  zlibInflateInit2,
  zlibInflateSetDictionary,
} from "pako";
import {
  concatAll,
  errorWithMessage,
  interpreterState,
  NO_BYTES,
  newExceptionClass,
  type PyException,
  valueError,
} from "../../runtime/index.ts";

export const DEFLATED = 8;
export const DEFAULT_MEMORY_LEVEL = 8;

const FIRST_CHUNK = 4 * 1024;
const LARGEST_CHUNK = 16 * 1024 * 1024;

const REASONS: Readonly<Record<number, string>> = {
  [Z_BUF_ERROR]: "incomplete or truncated stream",
  [Z_STREAM_ERROR]: "inconsistent stream state",
  [Z_DATA_ERROR]: "invalid input data",
};

export const errorType = interpreterState(() => newExceptionClass("zlib.error"));

export function zlibError(stream: ZStream, status: number, activity: string): PyException {
  const reason = stream.msg && stream.msg !== "stream error" && status !== Z_BUF_ERROR ? stream.msg : REASONS[status];
  return errorWithMessage(errorType(), `Error ${status} ${activity}${reason ? `: ${reason}` : ""}`);
}

export interface Progress {
  readonly status: Z_CallStatus;
  readonly output: Uint8Array;
  /** A view of the input that was not read. */
  readonly rest: Uint8Array;
}

/** Repeats `step` with more room for as long as it fills what it has, up to `limit` bytes. */
function pump(stream: ZStream, input: Uint8Array, limit: number, step: () => Z_CallStatus): Progress {
  Object.assign(stream, { input, next_in: 0, avail_in: input.length });
  const chunks: Uint8Array[] = [];
  let status: Z_CallStatus;
  let size = FIRST_CHUNK + input.length;
  do {
    const room = Math.min(size, LARGEST_CHUNK, limit);
    Object.assign(stream, { output: new Uint8Array(room), next_out: 0, avail_out: room });
    status = step();
    chunks.push(stream.avail_out === 0 ? stream.output : stream.output.subarray(0, stream.next_out));
    limit -= stream.next_out;
    size *= 2;
  } while (stream.avail_out === 0 && limit > 0 && (status === Z_OK || status === Z_BUF_ERROR));
  const output = chunks.length === 1 && stream.avail_out === 0 ? chunks[0] : concatAll(chunks);
  const rest = input.subarray(stream.next_in);
  Object.assign(stream, { input: NO_BYTES, output: NO_BYTES });
  return { status, output, rest };
}

/** Gives `undefined` for options that zlib refuses. */
export function openDeflater(
  level: number,
  method: number,
  windowBits: number,
  memoryLevel: number,
  strategy: number,
): ZStream | undefined {
  const stream = new ZStream();
  // The legacy hash is that of zlib itself, which makes the output CPython's to the byte.
  const status = zlibDeflateInit2(stream, level, method, windowBits, memoryLevel, strategy as Z_Strategy, true);
  return status === Z_OK ? stream : undefined;
}

export function deflate(stream: ZStream, input: Uint8Array, mode: number, activity: string): Uint8Array {
  const { status, output } = pump(stream, input, Number.POSITIVE_INFINITY, () =>
    zlibDeflate(stream, mode as Z_FlushMode),
  );
  if (status === Z_STREAM_ERROR) throw zlibError(stream, status, activity);
  return output;
}

export class Inflater {
  constructor(
    readonly stream: ZStream,
    private readonly dictionary: (() => Uint8Array) | undefined,
  ) {}

  /** @param dictionary Asked when the stream calls for one, since the program may fill it in until then. */
  static open(windowBits: number, dictionary?: () => Uint8Array): Inflater | undefined {
    const inflater = new Inflater(new ZStream(), dictionary);
    if (zlibInflateInit2(inflater.stream, windowBits) !== Z_OK) return undefined;
    if (windowBits < 0 && dictionary) inflater.setDictionary(dictionary());
    return inflater;
  }

  run(input: Uint8Array, limit: number, mode: Z_FlushMode): Progress {
    return pump(this.stream, input, limit, () => {
      const status = zlibInflate(this.stream, mode);
      if (status !== Z_NEED_DICT || this.dictionary === undefined) return status;
      this.setDictionary(this.dictionary());
      return zlibInflate(this.stream, mode);
    });
  }

  /** Running out of input or of room is no fault. */
  check({ status }: Progress): void {
    if (status !== Z_OK && status !== Z_BUF_ERROR && status !== Z_STREAM_END) {
      throw zlibError(this.stream, status, "while decompressing data");
    }
  }

  copy(): Inflater {
    return new Inflater(copyStream(this.stream), this.dictionary);
  }

  private setDictionary(dictionary: Uint8Array): void {
    const status = zlibInflateSetDictionary(this.stream, dictionary);
    if (status !== Z_OK) throw zlibError(this.stream, status, "while setting zdict");
  }
}

/** pako has no `deflateCopy` or `inflateCopy`, but a stream's state is plain data. */
export function copyStream(stream: ZStream): ZStream {
  if (stream.state === null) throw valueError("Inconsistent stream state");
  const copies = new Map<unknown, unknown>();
  const copy = (original: unknown): unknown => {
    if (typeof original !== "object" || original === null) return original;
    if (copies.has(original)) return copies.get(original);
    const isTyped = ArrayBuffer.isView(original);
    const duplicate =
      isTyped || Array.isArray(original)
        ? (original as Uint8Array).slice()
        : Object.create(Object.getPrototypeOf(original));
    copies.set(original, duplicate);
    if (!isTyped) for (const [key, value] of Object.entries(original)) duplicate[key] = copy(value);
    return duplicate;
  };
  return copy(stream) as ZStream;
}
