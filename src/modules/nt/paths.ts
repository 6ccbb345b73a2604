/** The functions that `ntpath`, `shutil` and importlib need. */
import { type Host, S_IFDIR, S_IFMT } from "../../host/index.ts";
import { type ModuleBuilder, PyList, PyTuple, strFromText, type Value } from "../../runtime/index.ts";
import { fromOsText, osArg, type Path, withFilename } from "../shared/os.ts";
import { windowsArg, windowsCalls } from "../shared/windows.ts";

/** A drive, a share or a device, with the separator after it; or a separator alone. */
const ROOT = /^(?:[\\/]{2}\?[\\/]UNC(?:[\\/][^\\/]*){0,2}|[\\/]{2}[^\\/]*(?:[\\/][^\\/]*)?|[A-Za-z]:)?[\\/]?/i;

function rootOf(path: string): string {
  return ROOT.exec(path)?.[0] ?? "";
}

/** A function from a path to a path of the same type. */
function mapping(change: (path: string) => string): (path: Path) => Value {
  return ({ target, given, isBytes }) =>
    fromOsText(
      withFilename(given, () => change(target)),
      isBytes,
    );
}

function lastName(path: string): string {
  return path.slice(path.lastIndexOf("\\") + 1);
}

export function addWindowsPathFunctions(module: ModuleBuilder, host: Host): void {
  const { path: pathArg } = osArg;
  const windows = windowsCalls();
  const volumeOf = (path: string): string => rootOf(windows.fullPath(path)).replace(/\\?$/, "\\");
  const nameOnDisk = (path: string): string => {
    host.stat(path, false);
    const full = windows.fullPath(path);
    const name = lastName(full);
    const siblings = host.listDirectory(full.slice(0, full.length - name.length));
    return siblings.find((entry) => entry.name.toLowerCase() === name.toLowerCase())?.name ?? name;
  };
  module.function("_path_splitroot(path) -- A path's root, and the rest.", [pathArg], ({ target }) => {
    const root = rootOf(target);
    return new PyTuple([root, target.slice(root.length)].map(strFromText));
  });
  module.function("_getfullpathname(path, /) -- An absolute path.", [pathArg], mapping(windows.fullPath));
  module.function("_getfinalpathname(path, /) -- A path with no links in it.", [pathArg], mapping(windows.finalPath));
  module.function("_findfirstfile(path, /) -- A file's name as its folder spells it.", [pathArg], mapping(nameOnDisk));
  module.function("_getvolumepathname(path) -- The root of a path's drive or share.", [pathArg], mapping(volumeOf));
  module.function("_getdiskusage(path) -- A volume's bytes: all, and those free.", [pathArg], ({ target, given }) => {
    const { total, free } = withFilename(given, () => {
      host.stat(target, true);
      return windows.diskUsage(volumeOf(target));
    });
    return new PyTuple([total, free]);
  });
  module.function(
    "_add_dll_directory(path) -- Search a folder for DLLs; return a cookie.",
    [pathArg],
    ({ target, given }) => withFilename(given, () => windows.call("intptr_t AddDllDirectory(str16)", target)),
  );
  module.function("_remove_dll_directory(cookie) -- Search it no more.", [windowsArg.handle], (cookie) => {
    windows.call("int RemoveDllDirectory(intptr_t)", cookie);
  });
  module.function("listdrives() -- The roots of the drives.", [], () => {
    const roots = Array.from("ABCDEFGHIJKLMNOPQRSTUVWXYZ", (letter) => `${letter}:\\`);
    return new PyList(roots.filter((root) => (host.modeOf(root, true) & S_IFMT) === S_IFDIR));
  });
}
