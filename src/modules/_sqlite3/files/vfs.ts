/** Gives SQLite a `FileSystem` as its `sqlite3_vfs`, in place of those that it was built with. */
import { decodeOsText, encodeOsText, HostError, isHostError } from "../../../host/index.ts";
import { call, importAttribute, interpreter, strFromText } from "../../../runtime/index.ts";
import { osText } from "../../shared/os.ts";
import { Code, Open, RESULT_CODES } from "../constants.ts";
import type { Address } from "../engine/api.ts";
import type { Engine } from "../engine/engine.ts";
import type { Callback, Prototype } from "../engine/function-pointers.ts";
import { FileFailure, type FileSystem, type OpenFile, SHARED_MEMORY_PREFIX } from "./file-system.ts";
import { MemoryStorage } from "./storage.ts";

const MAX_PATH = 4096;
const APP_DATA_OFFSET = 20;
const SECTOR_SIZE = 4096;
const POWERSAFE_OVERWRITE = 0x1000;
const SUBPAGE_READ = 0x8000;
const FILE_CONTROL_HAS_MOVED = 20;
const JULIAN_MS_AT_1970 = 210_866_760_000_000;

/** What the file system tells, and asks of, the connection that is running. */
export interface FileUser {
  opened(file: OpenFile): void;
  closed(file: OpenFile): void;
  sleep(milliseconds: number): void;
}

function structure(engine: Engine, fields: number[]): Address {
  const address = engine.allocate(4 * fields.length);
  engine.words.set(fields, address / 4);
  return address;
}

/** A C function that gives the named result code if the host refuses. */
function method(engine: Engine, prototype: Prototype, failure: string, body: Callback): Address {
  return engine.functionPointer(prototype, RESULT_CODES[failure], (...args) => {
    try {
      return body(...args);
    } catch (thrown) {
      if (thrown instanceof FileFailure) return thrown.code;
      if (!(thrown instanceof HostError)) throw thrown;
      return failure !== "CANTOPEN" && isHostError(thrown, "ENOSPC") ? Code.FULL : RESULT_CODES[failure];
    }
  });
}

/** The members of version 1 of `sqlite3_io_methods`, in order. */
function fileMethods(engine: Engine, system: FileSystem, user: FileUser): Address[] {
  const at = (address: Address): OpenFile => system.files.get(address) as OpenFile;
  return [
    method(engine, "i:i", "IOERR_CLOSE", (address: Address) => {
      const file = at(address);
      system.files.delete(address);
      user.closed(file);
      file.storage.close();
    }),
    method(engine, "iiij:i", "IOERR_READ", (file: Address, buffer: Address, length: number, position: bigint) => {
      const target = engine.view(buffer, length);
      const count = at(file).storage.read(target, Number(position));
      if (count === length) return Code.OK;
      target.fill(0, count);
      return RESULT_CODES.IOERR_SHORT_READ;
    }),
    method(engine, "iiij:i", "IOERR_WRITE", (file: Address, buffer: Address, length: number, position: bigint) =>
      at(file).storage.write(engine.view(buffer, length), Number(position)),
    ),
    method(engine, "ij:i", "IOERR_TRUNCATE", (file: Address, size: bigint) => at(file).storage.truncate(Number(size))),
    method(engine, "ii:i", "IOERR_FSYNC", (file: Address) => system.sync(at(file))),
    method(engine, "ii:i", "IOERR_FSTAT", (file: Address, out: Address) =>
      engine.setLong(out, at(file).storage.size()),
    ),
    method(engine, "ii:i", "IOERR_LOCK", (file: Address, level: number) =>
      at(file).lock.raise(level) ? Code.OK : Code.BUSY,
    ),
    method(engine, "ii:i", "IOERR_UNLOCK", (file: Address, level: number) => at(file).lock.lower(level)),
    method(engine, "ii:i", "IOERR_CHECKRESERVEDLOCK", (file: Address, out: Address) =>
      engine.setWord(out, Number(at(file).lock.isReserved())),
    ),
    method(engine, "iii:i", "IOERR", (file: Address, request: number, out: Address) =>
      request === FILE_CONTROL_HAS_MOVED ? engine.setWord(out, Number(system.hasMoved(at(file)))) : Code.NOTFOUND,
    ),
    engine.functionPointer("i:i", 0, () => SECTOR_SIZE),
    engine.functionPointer("i:i", 0, () => POWERSAFE_OVERWRITE | SUBPAGE_READ),
  ];
}

/** The members that version 2 adds. */
function walMethods(engine: Engine, system: FileSystem): Address[] {
  const at = (address: Address): OpenFile => system.files.get(address) as OpenFile;
  const map = (address: Address, region: number, size: number, mayGrow: number, out: Address): number => {
    const file = at(address);
    engine.setWord(out, 0);
    file.walIndex ??= system.openWalIndex(file);
    engine.setWord(out, file.walIndex.map(region, size, mayGrow !== 0));
    return file.walIndex.isReadOnly ? Code.READONLY : Code.OK;
  };
  // With no index, the connection has read the log into its own memory, and has no lock to take.
  const lock = (file: Address, slot: number, count: number, flags: number): number =>
    at(file).walIndex?.lock(slot, count, flags) === false ? Code.BUSY : Code.OK;
  return [
    method(engine, "iiiii:i", "IOERR_SHMMAP", map),
    method(engine, "iiii:i", "IOERR_SHMLOCK", lock),
    engine.functionPointer("i:", 0, (file: Address) => void at(file).walIndex?.exchange()),
    method(engine, "ii:i", "IOERR", (file: Address, deletes: number) => system.closeWalIndex(at(file), deletes !== 0)),
  ];
}

/** Links are resolved, so that every program finds the same journal whatever it calls the database. */
function fullPath(path: string): string {
  if (path.startsWith(SHARED_MEMORY_PREFIX)) return path;
  return osText(call(importAttribute("os.path", "realpath"), strFromText(path)));
}

/** The members of `sqlite3_vfs` from `xOpen` on. One whose `pAppData` is not null takes no locks. */
function systemMethods(engine: Engine, system: FileSystem, user: FileUser): Address[] {
  const { host } = interpreter();
  const common = fileMethods(engine, system, user);
  const withoutWal = structure(engine, [1, ...common]);
  const withWal = structure(engine, [2, ...common, ...walMethods(engine, system)]);
  const optOuts = ["nolock", "immutable"].map((name) => engine.copyIn(encodeOsText(name)));
  const pathAt = (name: Address): string => decodeOsText(engine.stringBytes(name));
  const open = (vfs: Address, name: Address, address: Address, flags: number, outFlags: Address): void => {
    engine.setWord(address, 0);
    const isOptedOut = flags & Open.MAIN_DB && optOuts.some((key) => engine.api.uri_boolean(name, key, 0));
    const usesLocks = !isOptedOut && engine.word(vfs + APP_DATA_OFFSET) === 0;
    const file = system.open({ path: name === 0 ? undefined : pathAt(name), flags, usesLocks });
    system.files.set(address, file);
    user.opened(file);
    engine.setWord(address, usesLocks && !(file.storage instanceof MemoryStorage) ? withWal : withoutWal);
    const granted = file.isReadOnly ? (flags & ~(Open.READWRITE | Open.CREATE)) | Open.READONLY : flags;
    if (outFlags !== 0) engine.setWord(outFlags, granted);
  };
  const noExtensions = [0, 0, 0, 0];
  return [
    method(engine, "iiiii:i", "CANTOPEN", open),
    method(engine, "iii:i", "IOERR_DELETE", (_: Address, name: Address, syncsFolder: number) =>
      system.delete(pathAt(name), syncsFolder !== 0),
    ),
    method(engine, "iiii:i", "IOERR_ACCESS", (_: Address, name: Address, how: number, out: Address) =>
      engine.setWord(out, Number(system.isAccessible(pathAt(name), how))),
    ),
    method(engine, "iiii:i", "CANTOPEN", (_: Address, name: Address, room: number, out: Address) => {
      const path = encodeOsText(`${fullPath(pathAt(name))}\0`);
      return path.length > room ? Code.CANTOPEN : engine.bytes.set(path, out);
    }),
    ...noExtensions,
    engine.functionPointer("iii:i", 0, (_: Address, length: number, out: Address) => {
      host.randomBytes(engine.view(out, length));
      return length;
    }),
    engine.functionPointer("ii:i", 0, (_: Address, microseconds: number) => {
      user.sleep(microseconds / 1000);
      return microseconds;
    }),
    // `xCurrentTime` and `xGetLastError`, which SQLite does without.
    0,
    0,
    engine.functionPointer("ii:i", Code.ERROR, (_: Address, out: Address) =>
      engine.setLong(out, JULIAN_MS_AT_1970 + Number(host.wallTimeNs() / 1_000_000n)),
    ),
  ];
}

export function installFileSystem(engine: Engine, system: FileSystem, user: FileUser): void {
  const { api } = engine;
  const inMemory = engine.withString("memdb", api.vfs_find);
  for (let vfs = api.vfs_find(0); vfs !== 0; vfs = api.vfs_find(0)) api.vfs_unregister(vfs);
  const methods = systemMethods(engine, system, user);
  const register = (name: string, appData: number, isDefault: boolean): Address => {
    const vfs = structure(engine, [2, 8, MAX_PATH, 0, engine.copyIn(encodeOsText(name)), appData, ...methods]);
    api.vfs_register(vfs, Number(isDefault));
    return vfs;
  };
  const main = register("unix", 0, true);
  register("unix-none", 1, false);
  // `deserialize` needs this one, which borrows its clock and its sleep from the one in its `pAppData`.
  engine.setWord(inMemory + APP_DATA_OFFSET, main);
  api.vfs_register(inMemory, 0);
}
