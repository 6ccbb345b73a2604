/** `posix`'s counterpart on Windows. The two share most of their functions, since the host evens out the systems. */
import { type Host, HostError, O_APPEND, O_CLOEXEC, O_CREAT, O_EXCL, O_TRUNC } from "../../host/index.ts";
import {
  arg,
  audit,
  call,
  defineModule,
  interpreter,
  ModuleBuilder,
  newModule,
  PyDict,
  PyList,
  PyTuple,
  strFromText,
  type Value,
  valueError,
} from "../../runtime/index.ts";
import { addCommonFunctions } from "../posix/index.ts";
import { Slot, windowsArg, windowsCalls } from "../shared/windows.ts";
import { addWindowsPathFunctions } from "./paths.ts";
import { addWindowsProcessFunctions } from "./processes.ts";

/** The C runtime's fcntl.h. libuv knows the flags for temporary files by the same numbers. */
// biome-ignore format: a table
const CONSTANTS = {
  F_OK: 0, X_OK: 1, W_OK: 2, R_OK: 4, EX_OK: 0, TMP_MAX: 0x7fffffff,
  O_RDONLY: 0, O_WRONLY: 1, O_RDWR: 2, O_APPEND, O_CREAT, O_EXCL, O_TRUNC, O_NOINHERIT: O_CLOEXEC,
  O_RANDOM: 0x10, O_SEQUENTIAL: 0x20, O_TEMPORARY: 0x40, O_SHORT_LIVED: 0x1000, O_TEXT: 0x4000, O_BINARY: 0x8000,
  _LOAD_LIBRARY_SEARCH_DLL_LOAD_DIR: 0x100, _LOAD_LIBRARY_SEARCH_DEFAULT_DIRS: 0x1000,
};

const COMMON = `access chdir chmod close closerange cpu_count device_encoding DirEntry dup dup2 error fchmod fspath fstat
  fsync ftruncate get_blocking get_inheritable getcwd getcwdb getpid getppid isatty link listdir lseek lstat mkdir open
  pipe read readinto readlink remove rename replace rmdir scandir set_blocking set_inheritable stat stat_result
  statvfs_result strerror symlink terminal_size times times_result truncate umask uname_result unlink urandom utime
  write _exit _is_inputhook_installed`;

const HANDLE_FLAG_INHERIT = 1;

function addCommon(module: ModuleBuilder, host: Host): void {
  const all = new ModuleBuilder(module.name, newModule(module.name));
  addCommonFunctions(all, host);
  for (const name of COMMON.split(/\s+/)) module.value(name, all.module.instanceDict.getName(name) as Value);
}

/** On Windows the environment is text, not bytes. */
function addEnvironment(module: ModuleBuilder, host: Host): void {
  function readEnvironment(): PyDict {
    const variables = new PyDict();
    for (const [name, value] of host.environment()) variables.set(strFromText(name), strFromText(value));
    return variables;
  }
  function variableName(value: Value, label: string): string {
    const name = windowsArg.wide(value, label);
    if (name === "" || name.includes("=", 1)) throw valueError("illegal environment variable name");
    return name;
  }
  module.value("environ", readEnvironment());
  module.function("_create_environ() -- The environment as it is now.", [], readEnvironment);
  module.function(
    "putenv(name, value, /) -- Set an environment variable.",
    [variableName, windowsArg.wide],
    (name, value) => {
      audit("os.putenv", strFromText(name), strFromText(value));
      host.setEnv(name, value);
    },
  );
  module.function("unsetenv(name, /) -- Remove an environment variable.", [variableName], (name) => {
    audit("os.unsetenv", strFromText(name));
    host.unsetEnv(name);
  });
  module.function("getlogin() -- The user's name.", [], () => strFromText(windowsCalls().userName()));
}

function addHandlesAndConsole(module: ModuleBuilder, host: Host): void {
  const sizeType = module.module.instanceDict.getName("terminal_size") as Value;
  module.function(
    "get_handle_inheritable(handle, /) -- Whether children inherit it.",
    [windowsArg.object],
    (object) => {
      const flags = new Slot();
      windowsCalls().call("int GetHandleInformation(intptr_t, void *)", object, flags.bytes);
      return (flags.value & HANDLE_FLAG_INHERIT) !== 0;
    },
  );
  module.function("set_handle_inheritable(handle, inheritable, /)", [windowsArg.object, arg.bool], (object, isOn) => {
    windowsCalls().call(
      "int SetHandleInformation(intptr_t, uint32_t, uint32_t)",
      object,
      HANDLE_FLAG_INHERIT,
      Number(isOn),
    );
  });
  module.function("get_terminal_size(fd=1, /) -- The size of the console.", [arg.int32], (fd) => {
    if (!host.isTerminal(fd)) throw new HostError("EBADF");
    return call(sizeType, new PyTuple(windowsCalls().consoleSize()));
  });
  // Where the console itself does not follow escape sequences, Node does it for it.
  module.function("_supports_virtual_terminal() -- Whether colours can be shown.", [], () => host.isTerminal(2));
}

export default defineModule("nt", "The operating system's own calls. Use them through the os module.", (module) => {
  const { host } = interpreter();
  module.values(CONSTANTS);
  module.value("_have_functions", new PyList(["HAVE_FTRUNCATE", "MS_WINDOWS"]));
  addCommon(module, host);
  addEnvironment(module, host);
  addHandlesAndConsole(module, host);
  addWindowsPathFunctions(module, host);
  addWindowsProcessFunctions(module, host);
});
