/**
 * One interpreter's copy of SQLite, and its memory.
 *
 * Nothing may be thrown through SQLite's frames, which would leave its data half changed. So a callback keeps what it
 * caught, and fails in C's way; `run` throws it when SQLite has returned.
 */
import { loadData } from "../../../host/assets.ts";
import { caught, decodeBytes, encodeText, memoryError, type Str, Termination, thread } from "../../../runtime/index.ts";
import { type Address, type Api, apiOf } from "./api.ts";
import { addToTable, type Callback, type Prototype } from "./function-pointers.ts";
import { importsFor } from "./system.ts";

const PAGE = 65536;
/** As the module declares them. */
const INITIAL_PAGES = 128;
const MAX_PAGES = 32768;
const GROWTH = 1.25;

const STAGE_SIZE = 16384;
/** Up to this length, a loop over ASCII beats a call of a codec. */
const SHORT_TEXT = 24;

let compiled: WebAssembly.Module | undefined;

export class Engine {
  readonly memory = new WebAssembly.Memory({ initial: INITIAL_PAGES, maximum: MAX_PAGES });
  /** Views of the memory. Any call of SQLite may replace them. */
  bytes = new Uint8Array(this.memory.buffer);
  words = new Int32Array(this.memory.buffer);
  readonly api: Api;
  /** Sixteen bytes for results that come back through pointers. Read them before anything else runs. */
  readonly out: Address;
  /** Where `stage` last put something. */
  staged: Address = 0;
  /** What a callback caught. */
  pending: unknown = undefined;
  /** The calls into SQLite that have not returned, less the callbacks from it that have not. */
  private unanswered = 0;
  private readonly smallStage: Address;
  private readonly table: WebAssembly.Table;

  constructor() {
    compiled ??= new WebAssembly.Module(loadData("sqlite3.wasm") as Uint8Array<ArrayBuffer>);
    const { exports } = new WebAssembly.Instance(compiled, importsFor(this, compiled));
    this.api = apiOf(exports);
    this.table = exports.__indirect_function_table as WebAssembly.Table;
    (exports.__wasm_call_ctors as () => void)();
    this.api.initialize();
    this.out = this.allocate(16);
    this.smallStage = this.allocate(STAGE_SIZE);
    this.staged = this.smallStage;
  }

  /** Keeps the search for unreachable objects from looking inside. */
  get [Symbol.toStringTag](): string {
    return "Engine";
  }

  /** Whether a call was abandoned part way, by a trap or by a time limit that had to use force. */
  get isBroken(): boolean {
    return this.unanswered > 0;
  }

  /** Makes calls of SQLite that may call back. `action` itself must not throw. */
  run(action: () => number): number {
    this.unanswered++;
    const result = action();
    this.unanswered--;
    const { pending } = this;
    if (pending === undefined) return result;
    this.pending = undefined;
    throw pending;
  }

  /** Wraps a callback, so that it gives `failure` in place of throwing. */
  guarded<Args extends unknown[]>(failure: number, body: (...args: Args) => number | void): (...args: Args) => number {
    return (...args) => {
      const { depth } = thread;
      const { unanswered } = this;
      this.unanswered = 0;
      try {
        return body(...args) ?? 0;
      } catch (thrown) {
        this.pending ??= thrown instanceof Termination ? thrown : caught(thrown, depth);
        return failure;
      } finally {
        this.unanswered += unanswered;
      }
    };
  }

  /** A C function that runs `body`. It lasts as long as the engine. */
  functionPointer(prototype: Prototype, failure: number, body: Callback): Address {
    return addToTable(this.table, prototype, this.guarded(failure, body));
  }

  grow(size: number): boolean {
    const pages = this.bytes.length / PAGE;
    const needed = Math.ceil(size / PAGE);
    try {
      this.memory.grow(Math.max(needed, Math.min(Math.ceil(pages * GROWTH), MAX_PAGES)) - pages);
    } catch {
      return false;
    }
    this.bytes = new Uint8Array(this.memory.buffer);
    this.words = new Int32Array(this.memory.buffer);
    return true;
  }

  allocate(size: number): Address {
    const address = size < 2 ** 31 ? this.api.malloc(Math.max(size, 1)) : 0;
    if (address === 0) throw memoryError();
    return address;
  }

  word(address: Address): number {
    return this.words[address >> 2];
  }

  setWord(address: Address, value: number): void {
    this.words[address >> 2] = value;
  }

  setLong(address: Address, value: number): void {
    this.setWord(address, value % 2 ** 32);
    this.setWord(address + 4, Math.floor(value / 2 ** 32));
  }

  /** Valid until SQLite is next called. */
  view(address: Address, length: number): Uint8Array {
    return this.bytes.subarray(address, address + length);
  }

  /** The bytes of a C string. */
  stringBytes(address: Address): Uint8Array {
    return this.bytes.subarray(address, this.bytes.indexOf(0, address));
  }

  readString(address: Address, errors?: string): Str {
    return this.readText(address, this.bytes.indexOf(0, address) - address, errors);
  }

  readText(address: Address, length: number, errors?: string): Str {
    if (length <= SHORT_TEXT) {
      const { bytes } = this;
      const units: number[] = [];
      for (let i = 0; i < length && bytes[address + i] < 0x80; i++) units.push(bytes[address + i]);
      if (units.length === length) return String.fromCharCode.apply(null, units);
    }
    return decodeBytes(this.view(address, length), "utf-8", errors);
  }

  /** A copy with a null byte after it, for the caller to free. */
  copyIn(content: Uint8Array): Address {
    const address = this.allocate(content.length + 1);
    this.bytes.set(content, address);
    this.bytes[address + content.length] = 0;
    return address;
  }

  withString<T>(text: Str | Uint8Array, use: (address: Address) => T): T {
    const address = this.copyIn(text instanceof Uint8Array ? text : encodeText(text));
    try {
      return use(address);
    } finally {
      if (!this.isBroken) this.api.free(address);
    }
  }

  /** Puts bytes at `staged`, for a call that copies them at once, and returns their length. */
  stage(content: Uint8Array): number {
    this.unstage();
    if (content.length > STAGE_SIZE) this.staged = this.allocate(content.length);
    this.bytes.set(content, this.staged);
    return content.length;
  }

  stageText(text: Str): number {
    if (typeof text !== "string" || text.length > 4 * SHORT_TEXT) return this.stage(encodeText(text));
    this.unstage();
    const { bytes, staged } = this;
    for (let i = 0; i < text.length; i++) {
      const unit = text.charCodeAt(i);
      if (unit >= 0x80) return this.stage(encodeText(text));
      bytes[staged + i] = unit;
    }
    return text.length;
  }

  private unstage(): void {
    if (this.staged === this.smallStage) return;
    this.api.free(this.staged);
    this.staged = this.smallStage;
  }
}
