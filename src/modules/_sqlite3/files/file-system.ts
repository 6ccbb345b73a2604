/** The files that SQLite has open, and the calls that it makes by name. All go through the interpreter's host. */
import {
  type Host,
  HostError,
  isHostError,
  O_CREAT,
  O_EXCL,
  O_NOFOLLOW,
  O_RDONLY,
  O_RDWR,
  R_OK,
  S_IFDIR,
  S_IFMT,
  S_IFREG,
  W_OK,
} from "../../../host/index.ts";
import { Code, Open, RESULT_CODES } from "../constants.ts";
import type { Address } from "../engine/api.ts";
import type { Engine } from "../engine/engine.ts";
import { operationalError } from "../errors.ts";
import { DatabaseLock } from "./database-lock.ts";
import { HostStorage, type Lockers, MemoryFile, MemoryStorage, NO_LOCKS, type Storage } from "./storage.ts";
import { WalIndex } from "./wal-index.ts";

/** A name that starts so is of a database in memory that connections share. */
export const SHARED_MEMORY_PREFIX = ":shared:";

const DEFAULT_PERMISSIONS = 0o644;
const JOURNALS = Open.MAIN_JOURNAL | Open.SUPER_JOURNAL | Open.WAL;
const Access = { EXISTS: 0, READ_WRITE: 1 };

const LOCKS_MISSING =
  "cannot lock the database file: that needs the optional npm package koffi. " +
  "If nothing else will use the file, connect to 'file:NAME?nolock=1' with uri=True";

/** A failure that has a result code of its own. */
export class FileFailure {
  constructor(readonly code: number) {}
}

export interface OpenRequest {
  /** Absent for a temporary file. */
  readonly path: string | undefined;
  readonly flags: number;
  readonly usesLocks: boolean;
}

export class OpenFile {
  readonly lock: DatabaseLock;
  walIndex: WalIndex | undefined = undefined;
  /** Whether it is a new journal, which a power cut could lose until its folder is synchronised. */
  needsFolderSync = false;

  constructor(
    readonly storage: Storage,
    readonly path: string,
    readonly isReadOnly: boolean,
    usesLocks: boolean,
  ) {
    this.lock = new DatabaseLock(usesLocks ? storage.locks : NO_LOCKS);
  }
}

/** Gives `undefined` if the host refuses. */
function unlessRefused<T>(action: () => T): T | undefined {
  try {
    return action();
  } catch (thrown) {
    if (thrown instanceof HostError) return undefined;
    throw thrown;
  }
}

export class FileSystem {
  /** By the address of their `sqlite3_file`. */
  readonly files = new Map<Address, OpenFile>();
  private readonly memoryFiles = new Map<string, MemoryFile>();
  private readonly privateFiles = new Map<bigint, Lockers>();

  constructor(
    private readonly engine: Engine,
    private readonly host: Host,
  ) {}

  open({ path, flags, usesLocks }: OpenRequest): OpenFile {
    const wantsReadOnly = (flags & Open.READWRITE) === 0;
    if (path === undefined) return new OpenFile(new MemoryStorage(new MemoryFile()), "", false, false);
    if (path.startsWith(SHARED_MEMORY_PREFIX)) return new OpenFile(this.openInMemory(path), path, wantsReadOnly, true);
    if ((this.host.modeOf(path, true) & S_IFMT) === S_IFDIR) throw new FileFailure(Code.CANTOPEN);
    const writable = wantsReadOnly ? undefined : this.openForWriting(path, flags);
    const storage = writable ?? this.openStorage(path, O_RDONLY, 0);
    if (flags & Open.MAIN_DB && usesLocks && !storage.canLock) {
      storage.close();
      throw operationalError(LOCKS_MISSING);
    }
    const file = new OpenFile(storage, path, writable === undefined, usesLocks);
    file.needsFolderSync = (flags & JOURNALS) !== 0 && (flags & Open.CREATE) !== 0;
    return file;
  }

  private openInMemory(path: string): Storage {
    const file = this.memoryFiles.get(path) ?? new MemoryFile();
    this.memoryFiles.set(path, file);
    return new MemoryStorage(file, () => this.memoryFiles.delete(path));
  }

  private openStorage(path: string, flags: number, mode: number): HostStorage {
    return new HostStorage(this.host, this.privateFiles, path, flags | O_NOFOLLOW, mode);
  }

  private openForWriting(path: string, flags: number): HostStorage | undefined {
    const creation = (flags & Open.CREATE ? O_CREAT : 0) | (flags & Open.EXCLUSIVE ? O_EXCL : 0);
    const isJournal = (flags & JOURNALS) !== 0;
    try {
      if (isJournal && creation !== 0) return this.openBeside(path.slice(0, path.lastIndexOf("-")), path, creation);
      return this.openStorage(path, O_RDWR | creation, DEFAULT_PERMISSIONS);
    } catch (thrown) {
      if (!(thrown instanceof HostError)) throw thrown;
      const isFolderReadOnly = isJournal && isHostError(thrown, "EACCES") && this.host.modeOf(path, true) === 0;
      if (isFolderReadOnly) throw new FileFailure(RESULT_CODES.READONLY_DIRECTORY);
      return undefined;
    }
  }

  /** Whoever can use a database must be able to use the files beside it, so they get its permissions and its owner. */
  private openBeside(database: string, path: string, creation: number): HostStorage {
    const { host } = this;
    const model = unlessRefused(() => host.stat(database, true));
    const permissions = model === undefined ? DEFAULT_PERMISSIONS : model.mode & 0o777;
    const storage = this.openStorage(path, O_RDWR | creation, permissions);
    const made = host.fstat(storage.fd);
    if (model === undefined || made.size > 0) return storage;
    if ((made.mode & 0o777) !== permissions) unlessRefused(() => host.chmod(storage.fd, permissions));
    if (made.uid !== model.uid) unlessRefused(() => host.chown(storage.fd, model.uid, model.gid, true));
    return storage;
  }

  openWalIndex({ path: database }: OpenFile): WalIndex {
    const path = `${database}-shm`;
    const writable = unlessRefused(() => this.openBeside(database, path, O_CREAT));
    const storage = writable ?? unlessRefused(() => this.openStorage(path, O_RDONLY, 0));
    if (storage === undefined) throw new FileFailure(Code.CANTOPEN);
    const index = new WalIndex(this.engine, storage, writable === undefined);
    const outcome = unlessRefused(() => index.join());
    if (outcome === "joined") return index;
    index.close();
    if (outcome === undefined) throw new FileFailure(RESULT_CODES.IOERR_SHMOPEN);
    throw new FileFailure(outcome === "busy" ? Code.BUSY : RESULT_CODES.READONLY_CANTINIT);
  }

  closeWalIndex(file: OpenFile, deletes: boolean): void {
    file.walIndex?.close();
    file.walIndex = undefined;
    if (deletes) unlessRefused(() => this.host.unlink(`${file.path}-shm`));
  }

  sync(file: OpenFile): void {
    file.storage.sync();
    if (file.needsFolderSync) this.syncFolderOf(file.path);
    file.needsFolderSync = false;
  }

  /** Not every system can do this, so a failure is no error. */
  private syncFolderOf(path: string): void {
    unlessRefused(() => {
      const folder = this.openStorage(path.replace(/[^/\\]*$/, "."), O_RDONLY, 0);
      try {
        folder.sync();
      } finally {
        folder.close();
      }
    });
  }

  delete(path: string, syncsFolder: boolean): void {
    if (path.startsWith(SHARED_MEMORY_PREFIX)) return;
    try {
      this.host.unlink(path);
    } catch (thrown) {
      throw isHostError(thrown, "ENOENT") ? new FileFailure(RESULT_CODES.IOERR_DELETE_NOENT) : thrown;
    }
    if (syncsFolder) this.syncFolderOf(path);
  }

  /** To SQLite, an empty file does not exist. */
  isAccessible(path: string, how: number): boolean {
    const { host } = this;
    if (path.startsWith(SHARED_MEMORY_PREFIX) || host.modeOf(path, true) === 0) return false;
    const check = (): boolean => {
      if (how !== Access.EXISTS) host.access(path, how === Access.READ_WRITE ? R_OK | W_OK : R_OK);
      const { mode, size } = host.stat(path, true);
      return how !== Access.EXISTS || size > 0 || (mode & S_IFMT) !== S_IFREG;
    };
    return unlessRefused(check) ?? false;
  }

  /** Whether the file was renamed or deleted, after which a journal would protect the wrong one. */
  hasMoved({ storage, path }: OpenFile): boolean {
    return storage instanceof HostStorage && unlessRefused(() => this.host.stat(path, true).inode) !== storage.inode;
  }

  /** Lets go of every file without SQLite's help. What was not committed is rolled back by the next to open it. */
  abandon(): void {
    for (const file of this.files.values()) {
      unlessRefused(() => file.walIndex?.abandon());
      unlessRefused(() => file.storage.close());
    }
    this.files.clear();
  }
}
