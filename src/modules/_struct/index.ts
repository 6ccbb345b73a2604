/** The `_struct` module. */
import {
  arg,
  BufferFlags,
  type BufferView,
  callMethod,
  checkArrayLength,
  defineModule,
  defineType,
  getBuffer,
  type Int,
  instantiate,
  intAdd,
  isStr,
  type ModuleBuilder,
  PyBytes,
  PyIterator,
  PyObject,
  PyTuple,
  readableBytes,
  reprText,
  runtimeError,
  strFromText,
  toIndex,
  toPosition,
  typeError,
  typeName,
  type Value,
  writableBytes,
} from "../../runtime/index.ts";
import { errorClass, structError } from "./items.ts";
import { Layout } from "./layout.ts";

const MAX_CACHED_LAYOUTS = 100;

function parseFormat(format: Value): Layout {
  const encoded = isStr(format) ? callMethod(format, "encode", "ascii") : format;
  if (!(encoded instanceof PyBytes)) {
    throw typeError(`Struct() argument 1 must be a str or bytes object, not ${typeName(format)}`);
  }
  return new Layout(Array.from(encoded.bytes, (byte) => String.fromCharCode(byte)).join(""));
}

function checkItemCount(name: string, layout: Layout, given: number): void {
  if (given !== layout.itemCount) {
    throw structError(`${name} expected ${layout.itemCount} items for packing (got ${given})`);
  }
}

function pack(layout: Layout, items: Value[]): PyBytes {
  checkItemCount("pack", layout, items.length);
  const bytes = new Uint8Array(Number(layout.size));
  layout.write(bytes, 0, items, 0);
  return new PyBytes(bytes);
}

/** Where the struct starts in a buffer of `length` bytes. A negative offset counts from the end. */
function startWithin(length: number, offset: Int, { size }: Layout, verb: "pack" | "unpack"): number {
  const end = intAdd(offset, size);
  if (offset < 0) {
    const lack = verb === "pack" ? "no space" : "not enough data";
    if (end > 0) throw structError(`${lack} to ${verb} ${size} bytes at offset ${offset}`);
    if (-offset > length) throw structError(`offset ${offset} out of range for ${length}-byte buffer`);
    return length + Number(offset);
  }
  if (end > length) {
    const need = `${verb === "pack" ? "pack_into" : "unpack_from"} requires a buffer of at least ${end} bytes`;
    throw structError(`${need} for ${verb}ing ${size} bytes at offset ${offset} (actual buffer size is ${length})`);
  }
  return Number(offset);
}

function packInto(layout: Layout, args: Value[]): void {
  if (args.length < 2) throw structError(`pack_into expected ${args.length === 0 ? "buffer" : "offset"} argument`);
  checkItemCount("pack_into", layout, args.length - 2);
  writableBytes(args[0], "argument");
  // Converting the items may run Python code, which must not resize the buffer meanwhile.
  const view = getBuffer(args[0]);
  try {
    const offset = toIndex(args[1]);
    toPosition(offset);
    const start = startWithin(view.bytes.length, offset, layout, "pack");
    view.bytes.fill(0, start, start + Number(layout.size));
    layout.write(view.bytes, start, args, 2);
  } finally {
    view.release?.();
  }
}

function readTuple(layout: Layout, bytes: Uint8Array, start: number): PyTuple {
  checkArrayLength(layout.itemCount);
  return new PyTuple(layout.read(bytes, start));
}

function unpack(layout: Layout, bytes: Uint8Array): PyTuple {
  if (bytes.length !== layout.size) throw structError(`unpack requires a buffer of ${layout.size} bytes`);
  return readTuple(layout, bytes, 0);
}

function unpackFrom(layout: Layout, buffer: Value, offset: Int): PyTuple {
  arg.size(offset);
  const bytes = readableBytes(buffer);
  return readTuple(layout, bytes, startWithin(bytes.length, offset, layout, "unpack"));
}

class UnpackIterator extends PyIterator {
  private offset = 0;

  constructor(
    private readonly layout: Layout,
    private view: BufferView | undefined,
  ) {
    super();
  }

  get remaining(): number {
    return this.view ? (this.view.bytes.length - this.offset) / Number(this.layout.size) : 0;
  }

  override next(): Value | undefined {
    if (this.view === undefined || this.remaining === 0) {
      this.view?.release?.();
      this.view = undefined;
      return undefined;
    }
    const items = readTuple(this.layout, this.view.bytes, this.offset);
    this.offset += Number(this.layout.size);
    return items;
  }
}

defineType({
  name: "_struct.unpack_iterator",
  layout: UnpackIterator,
  members(type) {
    type.method("__length_hint__()", [], (self) => self.remaining);
  },
});

function iterUnpack(layout: Layout, buffer: Value): UnpackIterator {
  if (layout.size === 0) throw structError("cannot iteratively unpack with a struct of length 0");
  if (readableBytes(buffer).length % Number(layout.size) !== 0) {
    throw structError(`iterative unpacking requires a buffer of a multiple of ${layout.size} bytes`);
  }
  return new UnpackIterator(layout, getBuffer(buffer, BufferFlags.SIMPLE));
}

class Struct extends PyObject {
  parsed: Layout | undefined = undefined;

  get layout(): Layout {
    if (this.parsed === undefined) throw runtimeError("Struct object is not initialized");
    return this.parsed;
  }
}

const PACK = " -- Pack the values into bytes.";
const PACK_INTO = " -- Pack the values that follow a writable buffer and an offset into that buffer.";
const UNPACK = " -- Unpack a buffer of exactly the right size into a tuple.";
const UNPACK_FROM = " -- Unpack the part of a buffer that starts at the offset.";
const ITER_UNPACK = " -- Iterate over the tuples that a buffer holds one after another.";

const structType = defineType({
  name: "_struct.Struct",
  doc: "A format, parsed once for repeated use.",
  layout: Struct,
  subclassable: true,
  weakReferenceable: true,
  slots: { repr: (self) => strFromText(`${self.type.name}(${reprText(self.layout.format)})`) },
  members(type) {
    type.new("(*args, **kwargs)", arg.vector, (cls) => instantiate(cls, Struct));
    type.init("(format)", [arg.any], (self, format) => {
      self.parsed = parseFormat(format);
    });
    type.property("format", (self) => self.layout.format);
    type.property("size", (self) => self.parsed?.size ?? -1);
    type.method("__sizeof__() -- Estimate the bytes in use.", [], (self) => 56 + 32 * (self.layout.runs.length + 1));
    type.method(`pack(*values)${PACK}`, [arg.rest], (self, items) => pack(self.layout, items));
    type.method(`pack_into(*args)${PACK_INTO}`, [arg.rest], (self, args) => packInto(self.layout, args));
    type.method(`unpack(buffer, /)${UNPACK}`, [arg.bytes], (self, bytes) => unpack(self.layout, bytes));
    type.method(`unpack_from(buffer, offset=0)${UNPACK_FROM}`, [arg.any, arg.int], (self, buffer, offset) =>
      unpackFrom(self.layout, buffer, offset),
    );
    type.method(`iter_unpack(buffer, /)${ITER_UNPACK}`, [arg.any], (self, buffer) => iterUnpack(self.layout, buffer));
  },
});

function setUp(module: ModuleBuilder): void {
  const cache = new Map<Value, Layout>();
  let recent: Layout | undefined;
  const layoutOf = (format: Value): Layout => {
    if (typeof format === "string" && format === recent?.format) return recent;
    let layout = cache.get(format);
    if (layout === undefined) {
      layout = parseFormat(format);
      if (cache.size >= MAX_CACHED_LAYOUTS) cache.clear();
      cache.set(format, layout);
    }
    recent = layout;
    return layout;
  };
  module.type(structType);
  module.value("error", errorClass());
  module.function("calcsize(format, /) -- Return the size in bytes of a format.", [layoutOf], (layout) => layout.size);
  module.function(`pack(format, /, *values)${PACK}`, [layoutOf, arg.rest], pack);
  module.function(`pack_into(format, /, *args)${PACK_INTO}`, [layoutOf, arg.rest], packInto);
  module.function(`unpack(format, buffer, /)${UNPACK}`, [layoutOf, arg.bytes], unpack);
  module.function(`unpack_from(format, /, buffer, offset=0)${UNPACK_FROM}`, [layoutOf, arg.any, arg.int], unpackFrom);
  module.function(`iter_unpack(format, buffer, /)${ITER_UNPACK}`, [layoutOf, arg.any], iterUnpack);
  module.function("_clearcache() -- Forget the parsed formats.", [], () => cache.clear());
}

export default defineModule(
  "_struct",
  `Convert between Python values and packed binary data.

A format may start with a byte order: @ (native sizes and alignment, the default), = (native order), < (little-endian),
> or ! (big-endian). Items follow, each with an optional count:

  x pad byte   c byte   ? bool   s bytes   p bytes with a length
  b B, h H, i I, l L, q Q   signed and unsigned char, short, int, long and long long
  n N P   ssize_t, size_t and pointer (native only)
  e f d   half, single and double floats   F D   single and double complex`,
  setUp,
);
