/** `listdir`, `scandir` and `DirEntry`. */
import { type DirectoryEntry, type Host, S_IFDIR, S_IFLNK, S_IFMT, S_IFREG } from "../../host/index.ts";
import {
  arg,
  audit,
  defineType,
  FileNotFoundError,
  getAttribute,
  type ModuleBuilder,
  PyIterator,
  PyList,
  PyObject,
  reprText,
  strFromText,
  suppress,
  typeError,
  type Value,
} from "../../runtime/index.ts";
import { fromOsText, osArg, type Path, withFilename } from "../shared/os.ts";
import { locate } from "./paths.ts";
import { makeStatResult } from "./stat.ts";

type Directory = Path<string | number>;

class DirEntry extends PyObject {
  private ownStatus: Value | undefined = undefined;
  private targetStatus: Value | undefined = undefined;

  constructor(
    private readonly host: Host,
    private readonly directory: Directory,
    readonly entry: DirectoryEntry,
  ) {
    super();
  }

  get name(): Value {
    return fromOsText(this.entry.name, this.directory.isBytes);
  }

  get path(): Value {
    return fromOsText(this.pathText, this.directory.isBytes);
  }

  private get pathText(): string {
    const { target } = this.directory;
    if (typeof target === "number") return this.entry.name;
    const [ending, separator] = this.host.platform === "win32" ? [/[\\/:]$/, "\\"] : [/\/$/, "/"];
    return (ending.test(target) ? target : target + separator) + this.entry.name;
  }

  stat(follow: boolean): Value {
    if (follow && this.entry.type === S_IFLNK) {
      this.targetStatus ??= this.fetchStatus(true);
      return this.targetStatus;
    }
    this.ownStatus ??= this.fetchStatus(false);
    return this.ownStatus;
  }

  hasType(type: number, follow: boolean): boolean {
    if (!follow || this.entry.type !== S_IFLNK) return this.entry.type === type;
    const status = suppress(FileNotFoundError, () => this.stat(true));
    return status !== undefined && ((getAttribute(status, "st_mode") as number) & S_IFMT) === type;
  }

  private fetchStatus(follow: boolean): Value {
    const { host, directory } = this;
    const parent = typeof directory.target === "number" ? directory.target : undefined;
    return makeStatResult(withFilename(this.path, () => host.stat(locate(host, this.pathText, parent), follow)));
  }
}

function refusePickling(self: PyObject): never {
  throw typeError(`cannot pickle '${self.type.displayName}' object`);
}

const dirEntryType = defineType<DirEntry>({
  name: "posix.DirEntry",
  doc: "One entry from os.scandir().",
  layout: DirEntry,
  slots: { repr: (self) => strFromText(`<DirEntry ${reprText(self.name)}>`) },
  members(type) {
    type.generic();
    type.member("name", (self) => self.name);
    type.member("path", (self) => self.path);
    type.method("__fspath__()", [], (self) => self.path);
    type.method("__reduce__()", [], refusePickling);
    type.method("is_dir(*, follow_symlinks=True)", [arg.bool], (self, follow) => self.hasType(S_IFDIR, follow));
    type.method("is_file(*, follow_symlinks=True)", [arg.bool], (self, follow) => self.hasType(S_IFREG, follow));
    type.method("is_symlink()", [], (self) => self.entry.type === S_IFLNK);
    type.method("is_junction()", [], () => false);
    type.method("stat(*, follow_symlinks=True)", [arg.bool], (self, follow) => self.stat(follow));
    type.method("inode()", [], (self) => getAttribute(self.stat(false), "st_ino"));
  },
});

/** The directory is read whole at the start, so this holds no descriptor. */
class ScandirIterator extends PyIterator {
  private index = 0;

  constructor(
    private readonly host: Host,
    private readonly directory: Directory,
    private entries: readonly DirectoryEntry[],
  ) {
    super();
  }

  override next(): Value | undefined {
    const entry = this.entries[this.index++];
    return entry && new DirEntry(this.host, this.directory, entry);
  }

  close(): void {
    this.entries = [];
  }
}

defineType<ScandirIterator>({
  name: "posix.ScandirIterator",
  layout: ScandirIterator,
  members(type) {
    type.method("__enter__()", [], (self) => self);
    type.method("__exit__(*args)", [arg.rest], (self) => self.close());
    type.method("__reduce__()", [], refusePickling);
    type.method("close()", [], (self) => self.close());
  },
});

export function addDirectoryFunctions(module: ModuleBuilder, host: Host): void {
  function list(event: string, { target, given }: Directory): DirectoryEntry[] {
    audit(event, given);
    return withFilename(given, () =>
      host.listDirectory(typeof target === "number" ? locate(host, ".", target) : target),
    );
  }

  module.type(dirEntryType);
  module.function("listdir(path=None) -- The names in a directory.", [osArg.directory], (directory) => {
    return new PyList(list("os.listdir", directory).map(({ name }) => fromOsText(name, directory.isBytes)));
  });
  module.function("scandir(path=None) -- Iterate over a directory's entries.", [osArg.directory], (directory) => {
    return new ScandirIterator(host, directory, list("os.scandir", directory));
  });
}
