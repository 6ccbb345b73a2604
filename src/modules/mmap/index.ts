import { PLATFORM, S_IFMT, S_IFREG } from "../../host/index.ts";
import {
  arg,
  audit,
  byteBuffer,
  defineModule,
  defineType,
  fitBound,
  fitSlice,
  hasIndex,
  indexError,
  instantiate,
  interpreter,
  intFromSize,
  OSError,
  overflowError,
  PyBytes,
  PyIterator,
  PySlice,
  type PyType,
  readableBytes,
  registerFinalizer,
  strFromText,
  type TypeBuilder,
  toIndex,
  toPosition,
  typeError,
  typeName,
  unpackSlice,
  type Value,
  valueError,
} from "../../runtime/index.ts";
import { osArg, posixCalls } from "../shared/os.ts";
import { MAP_ANONYMOUS, MAP_NORESERVE, MAP_PRIVATE, MAP_SHARED, Mapping, PROT_READ, PROT_WRITE } from "./mapping.ts";
import { ACCESS, ANONYMOUS, MemoryMap, moveMemory } from "./memory-map.ts";
import { ALLOCATION_GRANULARITY } from "./windows.ts";

// biome-ignore format: a table
const CONSTANTS = {
  ACCESS_DEFAULT: ACCESS.DEFAULT, ACCESS_READ: ACCESS.READ, ACCESS_WRITE: ACCESS.WRITE, ACCESS_COPY: ACCESS.COPY,
};

// biome-ignore format: a table
const POSIX_CONSTANTS = {
  PROT_READ, PROT_WRITE, PROT_EXEC: 4,
  MAP_SHARED, MAP_PRIVATE, MAP_ANON: MAP_ANONYMOUS, MAP_ANONYMOUS, MAP_NORESERVE,
  MADV_NORMAL: 0, MADV_RANDOM: 1, MADV_SEQUENTIAL: 2, MADV_WILLNEED: 3, MADV_DONTNEED: 4,
};

// biome-ignore format: a table
const LINUX_CONSTANTS = {
  MAP_DENYWRITE: 0x800, MAP_EXECUTABLE: 0x1000, MAP_POPULATE: 0x8000, MAP_STACK: 0x20000, MADV_FREE: 8, MADV_REMOVE: 9,
  MADV_DONTFORK: 10, MADV_DOFORK: 11, MADV_MERGEABLE: 12, MADV_UNMERGEABLE: 13, MADV_HUGEPAGE: 14,
  MADV_NOHUGEPAGE: 15, MADV_DONTDUMP: 16, MADV_DODUMP: 17, MADV_HWPOISON: 100,
};

const READ_WRITE = PROT_READ | PROT_WRITE;
const USUAL_PAGE_SIZE = 4096;
const LINE_FEED = Uint8Array.of(10);

interface Permissions {
  readonly flags: number;
  readonly protection: number;
  readonly access: number;
}

/** `access` is a shorthand for the other two, and they in turn imply one. */
function reconcile({ flags, protection, access }: Permissions): Permissions {
  if (access === ACCESS.DEFAULT) {
    if ((protection & READ_WRITE) === READ_WRITE) return { flags, protection, access };
    return { flags, protection, access: protection & PROT_WRITE ? ACCESS.WRITE : ACCESS.READ };
  }
  if (flags !== MAP_SHARED || protection !== READ_WRITE)
    throw valueError("mmap can't specify both access and flags, prot.");
  if (access < 0 || access > ACCESS.COPY) throw valueError("mmap invalid access parameter.");
  return {
    flags: access === ACCESS.COPY ? MAP_PRIVATE : MAP_SHARED,
    protection: access === ACCESS.READ ? PROT_READ : READ_WRITE,
    access,
  };
}

/** A length of 0 means the rest of the file. */
function lengthInFile(fd: number, length: number, offset: number): number {
  const { mode, size } = interpreter().host.summarize(fd);
  if ((mode & S_IFMT) !== S_IFREG) return length;
  // Windows lengthens the file instead.
  if (length > 0 && offset + length > size && !interpreter().host.windows)
    throw valueError("mmap length is greater than file size");
  if (length > 0) return length;
  if (size === 0) throw valueError("cannot mmap an empty file");
  if (offset >= size) throw valueError("mmap offset is greater than file size");
  return size - offset;
}

function create(
  type: PyType,
  fd: number,
  length: number,
  offset: number,
  given: Permissions,
  tracksFile: boolean,
  name?: string,
) {
  if (length < 0) throw overflowError("memory mapped length must be positive");
  if (offset < 0) throw overflowError("memory mapped offset must be positive");
  const { flags, protection, access } = reconcile(given);
  audit("mmap.__new__", fd, intFromSize(length), access, intFromSize(offset));
  const isFile = fd !== ANONYMOUS;
  const request = { protection, flags: isFile ? flags : flags | MAP_ANONYMOUS, fd, offset, name };
  const mapping = new Mapping(isFile ? lengthInFile(fd, length, offset) : length, request);
  const ownFd = isFile && tracksFile ? interpreter().host.dup(fd) : ANONYMOUS;
  const map = instantiate(type, MemoryMap, mapping, { ...request, fd: ownFd }, access, tracksFile);
  if (!type.onAllocation) registerFinalizer(map);
  return map;
}

function indexIn(self: MemoryMap, key: Value): number {
  const position = toPosition(key);
  const { size } = self.open;
  const index = position < 0 ? position + size : position;
  if (index < 0 || index >= size) throw indexError("mmap index out of range");
  return index;
}

function getItem(self: MemoryMap, key: Value): Value {
  void self.open;
  if (key instanceof PySlice) {
    const { start, step, count } = fitSlice(unpackSlice(key), self.open.size);
    if (step === 1) return self.copy(start, count);
    return new PyBytes(new Uint8Array(count).map((_, index) => self.open.range(start + index * step, 1)[0]));
  }
  if (!hasIndex(key)) throw typeError("mmap indices must be integers");
  const index = indexIn(self, key);
  return self.open.range(index, 1)[0];
}

function setSlice(self: MemoryMap, key: PySlice, value: Value): void {
  const bounds = unpackSlice(key);
  const bytes = readableBytes(value);
  const { start, step, count } = fitSlice(bounds, self.open.size);
  if (bytes.length !== count) throw indexError("mmap slice assignment is wrong size");
  if (step === 1) self.open.range(start, count).set(bytes);
  else for (const [index, byte] of bytes.slice().entries()) self.open.range(start + index * step, 1)[0] = byte;
}

function setItem(self: MemoryMap, key: Value, value: Value): void {
  void self.writable;
  if (key instanceof PySlice) return setSlice(self, key, value);
  if (!hasIndex(key)) throw typeError("mmap indices must be integer");
  const index = indexIn(self, key);
  if (!hasIndex(value)) throw typeError("mmap item value must be an int");
  const byte = toIndex(value);
  if (byte < 0 || byte > 255) throw valueError("mmap item value must be in range(0, 256)");
  self.open.range(indexIn(self, index), 1)[0] = Number(byte);
}

function describe(self: MemoryMap): string {
  if (self.isClosed) return `<${typeName(self)} closed=True>`;
  const access = `ACCESS_${Object.keys(ACCESS)[self.access]}`;
  const extent = `length=${self.open.size}, pos=${self.position}, offset=${self.request.offset}`;
  return `<${typeName(self)} closed=False, access=${access}, ${extent}>`;
}

function addFileMethods(type: TypeBuilder<MemoryMap>): void {
  type.method("read(n=None, /) -- Read up to n bytes.", [arg.orNone(arg.size)], (self, count) =>
    self.read(count ?? -1),
  );
  type.method("read_byte() -- Read one byte, as an int.", [], (self) => {
    if (self.remaining === 0) throw valueError("read byte out of range");
    return self.open.range(self.position++, 1)[0];
  });
  type.method("readline() -- Read up to and including the next line feed.", [], (self) => {
    const end = self.find(LINE_FEED, self.position, self.open.size, false);
    return self.read(end < 0 ? -1 : end + 1 - self.position);
  });
  type.method("write(bytes, /) -- Write at the position.", [arg.bytes], (self, bytes) => {
    self.write(bytes, "data out of range");
    return bytes.length;
  });
  type.method("write_byte(byte, /) -- Write one byte, given as an int.", [arg.int32], (self, byte) => {
    if (byte < 0) throw overflowError("unsigned byte integer is less than minimum");
    if (byte > 255) throw overflowError("unsigned byte integer is greater than maximum");
    self.write(Uint8Array.of(byte), "write byte out of range");
  });
  type.method("seek(pos, whence=0, /) -- Move the position.", [arg.size, arg.int32], (self, distance, whence) => {
    const { size } = self.open;
    const origin: number | undefined = [0, self.position, size][whence];
    if (origin === undefined) throw valueError("unknown seek type");
    if (origin + distance < 0 || origin + distance > size) throw valueError("seek out of range");
    self.position = origin + distance;
    return self.position;
  });
  type.method("seekable() -- True.", [], () => true);
  type.method("tell() -- The position.", [], (self) => self.open && self.position);
  type.method("size() -- The size of the whole file.", [], (self) => {
    return self.open && interpreter().host.summarize(self.request.fd).size;
  });
  type.method("close() -- Unmap the memory.", [], (self) => self.close());
  type.property("closed", (self) => self.isClosed);
  type.method("__enter__()", [], (self) => self.open && self);
  type.method("__exit__(*args)", [arg.rest], (self) => self.close());
  type.method("__del__()", [], (self) => self.discard());
}

function addMemoryMethods(type: TypeBuilder<MemoryMap>): void {
  const optionalSize = arg.optional(arg.size);
  for (const name of ["find", "rfind"]) {
    type.method(
      `${name}(sub, start=?, end=?, /) -- Where sub is, at or after the position, or -1.`,
      [arg.bytes, optionalSize, optionalSize],
      (self, needle, start, end) => {
        const { size } = self.open;
        return self.find(needle, fitBound(start ?? self.position, size), fitBound(end ?? size, size), name === "rfind");
      },
    );
  }
  type.method(
    "flush(offset=0, size=?, /) -- Write changes to the disk.",
    [arg.size, optionalSize],
    (self, offset, size) => self.flush(offset, size ?? self.open.size),
  );
  type.method("resize(newsize, /) -- Resize the map, and its file.", [arg.size], (self, size) => self.resize(size));
  type.method("move(dest, src, count, /) -- Copy bytes.", [arg.size, arg.size, arg.size], (self, to, from, count) => {
    const { address, size } = self.writable;
    if (Math.min(to, from, count) < 0 || Math.max(to, from) + count > size) {
      throw valueError("source, destination, or count out of range");
    }
    moveMemory(address + to, address + from, count);
  });
  type.method(
    "madvise(option, start=0, length=?, /) -- Tell the system how the memory will be used.",
    [arg.int32, arg.size, optionalSize],
    (self, option, start, length = self.open.size) => {
      const { address, size } = self.open;
      if (start < 0 || start >= size) throw valueError("madvise start out of bounds");
      if (length < 0) throw valueError("madvise length invalid");
      if (start > 0 && start + length >= 2 ** 63) throw overflowError("madvise length too large");
      posixCalls().call("int madvise(size_t, size_t, int)", address + start, Math.min(length, size - start), option);
    },
  );
}

/** Unlike indexing, iteration gives `bytes`. */
class ByteIterator extends PyIterator {
  private index = 0;

  constructor(private readonly map: MemoryMap) {
    super();
  }

  override next(): Value | undefined {
    return this.index < this.map.open.size ? this.map.copy(this.index++, 1) : undefined;
  }
}

defineType({ name: "mmap.iterator", layout: ByteIterator });

function addWindowsConstructor(type: TypeBuilder<MemoryMap>): void {
  type.new(
    "(fileno, length, tagname=None, access=0, offset=0)",
    [arg.int32, arg.size, arg.orNone(arg.name), arg.int32, osArg.offset],
    (subclass, fd, length, name, access, offset) =>
      create(
        subclass,
        fd === 0 ? ANONYMOUS : fd,
        length,
        offset,
        { flags: MAP_SHARED, protection: READ_WRITE, access },
        true,
        name,
      ),
  );
}

const mapType = defineType({
  name: "mmap.mmap",
  layout: MemoryMap,
  doc: "A file, or anonymous memory, that is mapped into the address space.",
  subclassable: true,
  weakReferenceable: true,
  slots: {
    repr: (self) => strFromText(describe(self)),
    length: (self) => self.open.size,
    iter: (self) => new ByteIterator(self),
    getItem,
    setItem,
    deleteItem(_, key) {
      throw typeError(`mmap object doesn't support ${key instanceof PySlice ? "slice" : "item"} deletion`);
    },
    buffer: (self) => byteBuffer(self, self.open.whole(), self.access === ACCESS.READ, self.lock.acquire()),
  },
  members(type) {
    if (PLATFORM === "win32") addWindowsConstructor(type);
    else
      type.new(
        `(fileno, length, flags=${MAP_SHARED}, prot=${READ_WRITE}, access=0, offset=0, *, trackfd=True)`,
        [arg.int32, arg.size, arg.int32, arg.int32, arg.int32, osArg.offset, arg.bool],
        (subclass, fd, length, flags, protection, access, offset, tracksFile) =>
          create(subclass, fd, length, offset, { flags, protection, access }, tracksFile),
      );
    addFileMethods(type);
    addMemoryMethods(type);
  },
});

export default defineModule("mmap", "Files and memory mapped into the address space.", (module) => {
  const { posix, windows } = interpreter().host;
  const pageSize = !windows && posix?.foreign.isAvailable() ? posix.call("int getpagesize()") : USUAL_PAGE_SIZE;
  module.type(mapType);
  if (!windows) module.values(POSIX_CONSTANTS);
  if (interpreter().host.platform === "linux") module.values(LINUX_CONSTANTS);
  module.values({
    ...CONSTANTS,
    error: OSError,
    PAGESIZE: pageSize,
    ALLOCATIONGRANULARITY: windows ? ALLOCATION_GRANULARITY : pageSize,
  });
});
